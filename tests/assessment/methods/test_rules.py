"""The rules of the assessment, on simulated fleets small enough for hand arithmetic."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assessment.epa.result_json import result_json
from assessment.methods.baseline import Zone
from assessment.methods.epa import assess
from assessment.methods.obstacles import Conclusion, Obstacle
from assessment.methods.pooling import Mismatch, pool
from assessment.methods.protocol import Item, Outcome, SurveyRecord, check_protocol
from assessment.published import epa
from assessment.results.from_file import file_result
from surveys.vocabulary.conditions import EPA_PAST_STOP_FT, Flow
from tests.records import assessed, fleet, sample

# L50 (NON) is 68 and D/M - NON is 13, where the EPA's band runs from 6.7 to 10.0.
LOUD = fleet(normal=[68.0] * 90, defective=[81.0] * 30)


def test_the_three_kinds_of_large_car_are_one_group():
    rows = [row for code in ("V-8", "COM", "CAL", "8&6", "BUG") for row in fleet(code, normal=[68])]
    assert {code: group.n for code, group in assessed(rows).groups.items()} == {"8&6": 4, "BUG": 1}


def test_a_modern_category_brings_all_cars_together_on_the_large_cars_bands():
    others = [row for code in ("EV", "IMP", "BUG", "M/C", "HT") for row in fleet(code, normal=[68])]
    light = assessed(fleet("CAR", normal=[68] * 40, defective=[81] * 30) + others).lead
    assert (light.code, light.n, light.baseline.group) == ("light", 73, "8&6")
    assert light.indicative
    assert light.verdict == "above"


def test_one_electric_car_does_not_take_the_headline_from_the_large_cars():
    assert assessed(LOUD + fleet("EV", normal=[60])).lead.code == "8&6"


def test_the_worksheet_uses_judged_vehicles_and_the_totals_use_all():
    group = assessed(fleet(normal=[60], defective=[70], unjudged=[80])).groups["8&6"]
    assert (group.worksheet.n_all, group.worksheet.n_unjudged, group.n) == (2, 1, 3)
    assert group.worksheet.lave_all == pytest.approx(67.404, abs=0.0005)  # 10 lg(11e6 / 2)
    assert group.levels.every.lave == pytest.approx(75.682, abs=0.0005)  # 10 lg(111e6 / 3)


def test_a_fifth_unjudged_is_allowed():
    assert assessed(LOUD + fleet(unjudged=[68] * 30)).lead.verdict == "above"  # 30 of 150


def test_over_a_fifth_unjudged_withholds_shares_gains_and_positions_and_ranks_l50():
    result = assessed(LOUD + fleet(unjudged=[68] * 31))
    group = result.lead
    assert (group.share_dm, group.dm_placement, group.all_placement, group.driving) == (None,) * 4
    assert (result.exhaust_gain, result.total_gain_db) == (None, None)
    assert [(rank.measure, rank.level_dba) for rank in group.ranks] == [("l50", 68)]
    assert group.indicative


def test_distance_raises_every_level_and_no_difference():
    sheet = assessed(LOUD, distance_ft=50).lead.worksheet
    assert sheet.l50_non == pytest.approx(74.02, abs=0.005)
    assert sheet.dm_minus_non == pytest.approx(13, abs=1e-9)


@pytest.mark.parametrize(("limit", "zone"), [(35, Zone.LOW), (35.1, Zone.HIGH)])
def test_low_speed_is_35_mph_or_less(limit, zone):
    assert assessed(LOUD, speed_limit_mph=limit).zone == zone


def test_cruising_traffic_is_plotted_as_indicative_with_no_verdict_or_driving_gain():
    result = assessed(LOUD, flow=Flow.CRUISING)
    assert result.lead.dm_placement.position == "above"
    assert (result.lead.indicative, result.lead.verdict, result.lead.driving) == (True, None, None)
    assert result.exhaust_gain is not None


# The EPA's own sites run from 65.912 to 70.434.
@pytest.mark.parametrize(("l50", "extrapolated"), [(65.9, True), (65.92, False), (70.43, False), (70.44, True)])
def test_extrapolation_is_judged_unrounded(l50, extrapolated):
    group = assessed(fleet(normal=[l50] * 40, defective=[80] * 30)).lead
    assert group.extrapolated is extrapolated
    assert group.dm_placement is not None
    assert (group.verdict is None) is extrapolated


@pytest.mark.parametrize(
    "setting", [{"response": "slow"}, {"descriptor": "leq"}, {"meter_class": "phone"}, {"weighting": "C"}]
)
def test_unfit_readings_get_statistics_but_no_position(setting):
    group = assessed(LOUD, **setting).lead
    assert group.worksheet.dm_minus_non == pytest.approx(13)
    assert (group.dm_placement, group.driving, group.ranks) == (None, None, ())
    assert group.withheld(Conclusion.POSITION) == Obstacle.UNFIT


def test_a_sample_of_only_loud_vehicles_withholds_shares_and_gains():
    result = assessed(LOUD, selection="loud only")
    assert (result.lead.share_dm, result.lead.verdict, result.total_gain_db) == (None, None, None)


def test_a_kind_of_car_with_no_normal_one_is_repaired_to_the_other_cars():
    gain = assessed(fleet("CAR", normal=[70] * 90) + fleet("LT", defective=[80] * 10)).exhaust_gain
    assert (gain.unchanged, gain.gain_db) == ((), pytest.approx(2.788, abs=0.0005))  # 10 lg(190 / 100)


def test_the_exhaust_gain_is_of_all_vehicles_each_repaired_to_its_own_kind():
    # In units of 10^7: before, 90 + 100 + 10 + 100 + 100 = 400. After, 90 + 10 + 10 + 10 + 100 = 220.
    rows = (
        fleet(normal=[70] * 90, defective=[80] * 10)
        + fleet("M/C", normal=[80], defective=[90])
        + fleet("HT", normal=[90])
    )
    result = assessed(rows)
    assert result.exhaust_gain.gain_db == pytest.approx(2.596, abs=0.0005)  # 10 lg(400 / 220)
    assert (result.exhaust_gain.repaired, result.trucks) == (11, 1)


def test_modern_cars_are_repaired_once_although_they_are_in_two_groups():
    gain = assessed(fleet("CAR", normal=[70] * 90, defective=[80] * 10)).exhaust_gain
    assert (gain.repaired, gain.gain_db) == (10, pytest.approx(2.788, abs=0.0005))  # 10 lg(190 / 100)


def test_a_kind_with_no_normal_vehicle_stays_as_it_is_and_is_named():
    gain = assessed(fleet(normal=[70] * 90, defective=[80] * 10) + fleet("M/C", defective=[90])).exhaust_gain
    assert (gain.unchanged, gain.gain_db) == (("M/C",), pytest.approx(1.614, abs=0.0005))  # 10 lg(290 / 200)


def test_defective_vehicles_that_are_quieter_give_no_negative_gain():
    assert assessed(fleet(normal=[68] * 40, defective=[60] * 5)).exhaust_gain.gain_db == 0


# The EPA's zone means are 67.18 and 69.49, and its quietest site is 65.9.
@pytest.mark.parametrize(
    ("l50", "limit", "gain", "position"),
    [
        (67.9, 25, 0.72, "within"),
        (68.0, 25, 0.82, "above"),
        (66.0, 25, 0, "below"),
        (72.0, 45, 2.51, "above"),
    ],
)
def test_the_driving_gain(l50, limit, gain, position):
    driving = assessed(fleet(normal=[l50] * 40), speed_limit_mph=limit).lead.driving
    assert (driving.gain_db, driving.position) == (pytest.approx(gain, abs=0.005), position)


def test_the_driving_gain_is_withheld_below_the_baseline():
    assert assessed(fleet(normal=[65] * 40)).lead.driving is None


def test_the_two_gains_add():
    # Before: 90 + 30 × 10^1.3 = 688.6. After: 120.
    assert assessed(LOUD).total_gain_db == pytest.approx(7.588 + 0.817, abs=0.005)


@pytest.mark.parametrize(
    ("record", "item", "outcome"),
    [
        ({"distance_ft": 7.5 / 0.3048}, Item.DISTANCE, Outcome.MET),
        ({"distance_ft": 50}, Item.DISTANCE, Outcome.DEPARTURE),
        ({"height_ft": 1.2 / 0.3048}, Item.HEIGHT, Outcome.MET),
        ({"height_ft": 8}, Item.HEIGHT, Outcome.DEPARTURE),
        ({"past_stop_ft": EPA_PAST_STOP_FT + 20}, Item.PAST_STOP, Outcome.MET),
        ({"past_stop_ft": 40}, Item.PAST_STOP, Outcome.DEPARTURE),
        ({"reflectors": "near"}, Item.REFLECTORS, Outcome.DEPARTURE),
        ({"meter_class": "2"}, Item.METER_CLASS, Outcome.DEPARTURE),
        ({"descriptor": "peak"}, Item.DESCRIPTOR, Outcome.UNFIT),
        ({"calibration_before_db": 93.9, "calibration_after_db": 94.4}, Item.DRIFT, Outcome.MET),
        ({"calibration_before_db": 94.0, "calibration_after_db": 93.4}, Item.DRIFT, Outcome.DEPARTURE),
        ({"calibration_before_db": 94.0}, Item.DRIFT, Outcome.NOT_RECORDED),
        ({"wind_mph": 0}, Item.WIND, Outcome.MET),
        ({"wind_mph": 12}, Item.WIND, Outcome.MET),
        ({"wind_mph": 12.5}, Item.WIND, Outcome.DEPARTURE),
        ({"road": "wet"}, Item.ROAD, Outcome.DEPARTURE),
    ],
)
def test_the_protocol_check(record, item, outcome):
    assert check_protocol(SurveyRecord(**record), Flow.STOP)[item] == outcome


@pytest.mark.parametrize(
    ("odd", "why"), [({"response": "slow"}, Mismatch.METER), ({"selection": "loud only"}, Mismatch.SELECTION)]
)
def test_a_small_sound_survey_is_preferred_to_a_large_doubtful_one(odd, why):
    good, doubtful = sample(LOUD[:5]), sample(LOUD, **odd)
    pooled = pool([doubtful, good])
    assert (pooled.samples, pooled.left_out) == ((good,), ((doubtful, why),))


def test_surveys_that_counted_different_kinds_are_not_pooled():
    cars, everything, unsaid = sample(LOUD[:5], kinds="cars"), sample(LOUD, kinds="all"), sample(LOUD[:9])
    pooled = pool([cars, everything, unsaid])
    assert (pooled.samples, pooled.left_out) == ((everything, unsaid), ((cars, Mismatch.KINDS),))


def test_surveys_at_different_distances_are_each_moved_before_pooling():
    near, far = sample(fleet(normal=[76.0206])), sample(fleet(normal=[70]), distance_ft=50)
    result = assess([near, far], speed_limit_mph=25, flow=Flow.STOP, baselines=epa.baselines())
    assert (result.overall.every.n, result.overall.every.lave) == (2, pytest.approx(76.0206, abs=0.0001))


def test_an_assessment_of_nothing_concludes_nothing():
    nothing = assessed([])
    assert (nothing.lead.withheld(Conclusion.VERDICT), nothing.total_gain_db) == (Obstacle.TOO_FEW, None)


vehicles = st.lists(
    st.tuples(
        st.sampled_from(["CAR", "CAR", "V-8", "IMP", "M/C"]),
        st.sampled_from(["normal"] * 6 + ["defective", "not judged"]),
        st.integers(600, 850).map(lambda tenth: tenth / 10),
    ),
    min_size=40,
    max_size=120,
)


@pytest.mark.slow
@given(vehicles, st.randoms(), st.integers(1, 39))
def test_shuffling_and_splitting_change_not_even_the_last_digit(rows, random, cut):
    empty = file_result(sample([]), name="", speed_limit_mph=25, flow=Flow.STOP)

    def outcome(*parts):
        samples = [sample(part) for part in parts]
        assessment = assess(samples, speed_limit_mph=25, flow=Flow.STOP, baselines=epa.baselines())
        return {
            **result_json(replace(empty, measurements=assessment.measurements)),
            "surveys": None,
        }

    shuffled = random.sample(rows, len(rows))
    assert outcome(shuffled[:cut], shuffled[cut:]) == outcome(rows)
