"""Rates of made-up runs, vehicles and loudspeakers, against arithmetic by hand."""

import math
from dataclasses import replace

import pytest

from assessment.methods.dropoff import (
    DistanceBasis,
    Heard,
    MeanRate,
    MicrophonePair,
    Origin,
    Rate,
    Reading,
    Rule,
    Run,
    Setup,
    SpeakerReading,
    SpeakerTest,
    StreamDescriptor,
    StudyOutcome,
    Volume,
    VolumeClass,
    WindClass,
    published_rate,
    run_rates,
    speaker_rates,
    study_runs,
    vehicle_rates,
    wind_vector_kn,
)
from surveys.vocabulary.conditions import Cover

L10, LEQ = StreamDescriptor.L10, StreamDescriptor.LEQ


def run(levels, **conditions):
    return Run("run", tuple(Reading(ft, 5, leq_dba=level) for ft, level in levels.items()), **conditions)


def test_only_microphones_of_one_height_and_cover_are_compared():
    readings = (
        Reading(200, 5, "lawn", leq_dba=60, l10_dba=63),
        Reading(50, 5, "lawn", leq_dba=70),
        Reading(100, 5, "yard", leq_dba=69),
        Reading(400, 20, "lawn", leq_dba=62),
    )
    assert [(each.setup, each.rate(LEQ), each.rate(L10)) for each in run_rates([Run("1", readings)])] == [
        (Setup(5, "lawn"), 5, None),
        (Setup(5, "yard"), None, None),
        (Setup(20, "lawn"), None, None),
    ]


def test_a_level_that_rises_with_distance_has_a_negative_rate():
    assert run_rates([run({50: 60, 100: 62})])[0].rate(LEQ) == -2


def test_percentiles_out_of_order_are_left_out_and_named():
    wrong = Reading(200, 5, l10_dba=50, l90_dba=60, leq_dba=40)
    study = study_runs([Run("1", (*run({50: 70, 100: 66}).readings, wrong))])
    assert (study.rates[0].rate(LEQ), [reading for _, reading in study.out_of_order]) == (4, [wrong])


def test_the_geometric_distance():
    assert DistanceBasis(Origin.GEOMETRIC, 36).distance_ft(64) == 80  # √(64 × 100)


@pytest.mark.parametrize(
    ("runs", "outcome"),
    [
        ([], StudyOutcome.NO_LEVELS),
        ([run({50: None})], StudyOutcome.NO_LEVELS),
        ([run({50: 70})], StudyOutcome.ONE_DISTANCE),
        ([run({50: 70}), run({100: 65})], StudyOutcome.CURVES_ONLY),
        ([run({50: 70, 100: 65}, wind_kn=-10.1)], StudyOutcome.TOO_WINDY),
        ([run({50: 70, 100: 65}, wind_kn=10)], StudyOutcome.RATED),
    ],
)
def test_too_little_is_an_outcome(runs, outcome):
    study = study_runs(runs)
    assert study.outcome == outcome
    assert "nan" not in repr(study)


def test_the_edges_of_the_classes():
    volumes = [999, 1000, 1999, 2000, 3000, 4000, 4001]
    assert [list(VolumeClass).index(VolumeClass.of(vph)) for vph in volumes] == [0, 1, 1, 2, 3, 3, 4]
    winds = [-10.1, -10, wind_vector_kn(10, 60), -4.9, wind_vector_kn(9, 270), 0.1, 5, 10, 10.1]
    assert [list(WindClass).index(WindClass.of(kn)) for kn in winds] == [0, 1, 1, 2, 3, 4, 5, 5, 6]


def test_the_equivalent_volume_and_a_wind_study_of_light_traffic_are_options():
    runs = [run({50: 70, 100: 65}, volume=Volume.of(700, 0, 100), wind_kn=3)]
    usual = study_runs(runs).findings[LEQ].effects
    chosen = study_runs(runs, equivalent_volume=True, wind_from_vph=0).findings[LEQ].effects
    assert (list(usual.volume), list(usual.wind)) == ([VolumeClass.UNDER_1000], [])
    assert (list(chosen.volume), list(chosen.wind)) == ([VolumeClass.FROM_1000], [WindClass.LIGHT_TOWARD])


def test_the_interval_of_a_mean_rate():
    interval = MeanRate.of([4.0, 5.0, 6.0]).interval
    assert (interval.low, interval.high) == pytest.approx((2.516, 7.484), abs=0.001)  # 5 ± 4.303 / √3
    assert MeanRate.of([4.0]).interval is None


@pytest.mark.parametrize(
    ("height_ft", "ground", "descriptor", "vph", "rule", "rate"),
    [
        (10.1, Cover.HIGH_WEEDS, L10, 500, Rule.HIGH_RECEIVER, 3.0),
        (10, Cover.PAVEMENT, L10, 500, Rule.REFLECTIVE, 3.0),
        (5, Cover.HIGH_WEEDS, L10, 500, Rule.EXTREMELY_ABSORPTIVE, 6.0),
        (5, Cover.SHORT_GRASS, L10, 999, Rule.LIGHT_TRAFFIC, 5.0),
        (5, Cover.SHORT_GRASS, L10, 1000, Rule.ORDINARY, 4.5),
        (5, "", LEQ, 500, Rule.ORDINARY, 4.5),
    ],
)
def test_the_first_rule_that_applies_is_used(height_ft, ground, descriptor, vph, rule, rate):
    chosen = published_rate(height_ft=height_ft, ground=ground, descriptor=descriptor, vehicles_per_hour=vph)
    assert (chosen.rule, chosen.db_per_doubling, chosen.measured) == (rule, rate, False)


@pytest.mark.parametrize(
    ("from_ft", "to_ft", "outside"),
    [(25, 400, False), (400, 7.5 / 0.3048, False), (24, 50, True), (50, 401, True), (401, 50, True)],
)
def test_the_calculator_warns_outside_25_to_400_ft(from_ft, to_ft, outside):
    assert Rate(4.5).carry(70, from_ft=from_ft, to_ft=to_ft).outside_studied_range == outside


@pytest.mark.parametrize("values", [(0, 5), (50, -1), (math.nan, 5), (50, 5, "", math.nan)])
def test_an_impossible_reading_is_refused(values):
    with pytest.raises(ValueError, match="must be"):
        Reading(*values)


def five_microphones(vehicle, levels, far_ft=100, **details):
    places = ((25, 5), (50, 5), (50, 10), (far_ft, 5), (far_ft, 10))
    return [Heard(vehicle, *place, level, **details) for place, level in zip(places, levels, strict=True)]


# Calveno's listing, model-transcribed: site 12, events 1 and 2, and site 5, event 71.
CAR = five_microphones("1", (81.1, 75.3, 75.0, 68.9, 70.6), group="auto", speed_mph=60)
TRUCK = five_microphones("2", (84.1, 78.5, 78.9, 71.5, 73.1), group="heavy truck", speed_mph=54)
AT_75_FT = five_microphones("71", (72.8, 65.4, 66.3, 61.8, 63.5), far_ft=75)


def test_five_microphones_give_calvenos_four_pairs():
    rates = vehicle_rates(CAR + TRUCK)
    # Microphones 1-2: (5.8 + 5.6) / 2; 1-3: (6.1 + 5.2) / 2; 2-4: (6.4 + 7.0) / 2; 3-5: (4.4 + 5.8) / 2.
    assert [step.mean.db_per_doubling for step in rates.steps] == pytest.approx([5.7, 5.65, 6.7, 5.1])
    assert [(step.pair.near_height_ft, step.pair.far_height_ft) for step in rates.steps[2:]] == [(5, 5), (10, 10)]
    assert rates.steps[0].by_group["heavy truck"].db_per_doubling == pytest.approx(5.6)
    assert {mph: mean.db_per_doubling for mph, mean in rates.steps[0].by_speed.items()} == pytest.approx(
        {50: 5.6, 60: 5.8}
    )
    assert [span.mean.db_per_doubling for span in rates.spans] == pytest.approx([6.2, 5.375])


def test_a_microphone_at_75_ft_gives_the_rate_of_calvenos_move_to_100_ft():
    x = (65.4 - 61.8) / math.log10(1.5)
    at_100_ft = 61.8 - x * math.log10(100 / 75)
    assert vehicle_rates(AT_75_FT).steps[2].mean.db_per_doubling == pytest.approx(65.4 - at_100_ft)


def test_quality_0_rejects_a_vehicle_and_quality_1_serves_to_50_ft():
    heard = [replace(CAR[0], quality=0), *CAR[1:], *(replace(each, quality=1) for each in TRUCK), AT_75_FT[0]]
    rates = vehicle_rates(heard)
    assert (rates.vehicles, rates.rejected, rates.unpaired) == (1, 1, 1)
    assert [step.pair.far_ft for step in rates.steps] == [50, 50]
    assert vehicle_rates([]).steps == ()


def test_a_loudspeaker_is_rated_from_25_to_100_ft_and_against_short_grass():
    tests = {
        Cover.SHORT_GRASS: {25: 84, 50: 79, 100: 68, 200: 50},
        Cover.HIGH_WEEDS: {25: 80, 100: 56.5},
        Cover.SNOW: {25: 80, 50: 73},
        Cover.GRAVEL: {25: 80},
    }
    grass, weeds, snow, gravel = speaker_rates(
        SpeakerReading(SpeakerTest(ground), ft, level, ambient_db=48)
        for ground, levels in tests.items()
        for ft, level in levels.items()
    )
    assert (grass.db_per_doubling, grass.near_ambient_ft, grass.rate_near_ambient) == (8, (200,), False)
    assert (weeds.db_per_doubling, weeds.shown_db_per_doubling, weeds.over_short_grass_db) == (11.75, 12, 3.75)
    assert (weeds.rate_near_ambient, weeds.standard_distances, snow.standard_distances) == (True, True, False)
    assert (gravel.db_per_doubling, gravel.shown_db_per_doubling, gravel.over_short_grass_db) == (None, None, None)


def test_a_loudspeaker_reading_must_be_10_db_above_the_ambient():
    readings = [SpeakerReading(SpeakerTest(Cover.SNOW), 25, level, ambient_db=54.1) for level in (64.0, 64.1)]
    assert [reading.near_ambient for reading in readings] == [True, False]


def test_the_fitted_line_is_against_doublings_of_feet():
    line = run_rates([run({32: 70, 64: 66, 128: 62})])[0].curves[LEQ].fit
    assert (line.intercept, line.slope, line.r2) == pytest.approx((70 + 5 * 4, -4, 1))


def test_rates_of_exactly_2_5_and_6_5_are_usual():
    runs = [run({50: 70, 100: 70 - rate}, volume=Volume(500)) for rate in (2.4, 2.5, 6.5, 6.6)]
    effects = study_runs(runs).findings[LEQ].effects
    assert (effects.below_usual, effects.volume_trimmed[VolumeClass.UNDER_1000].n, effects.above_usual) == (1, 2, 1)


def test_the_study_is_of_the_set_up_with_most_rates_or_else_most_runs():
    low, high = run({50: 70}), Run("run", (Reading(50, 20, leq_dba=70),))
    rated = Run("run", (Reading(50, 10, leq_dba=70), Reading(100, 10, leq_dba=66)))
    assert study_runs([low, high, high, rated]).setup == Setup(10)
    assert study_runs([low, high, high]).setup == Setup(20)


def test_one_negative_count_is_refused():
    with pytest.raises(ValueError, match="count must be 0 or more"):
        Volume.of(100, -1)


def test_a_wind_along_the_road_is_never_shown_as_minus_zero():
    assert str(wind_vector_kn(9, 90)) == "0.0"


def test_a_span_runs_between_microphones_of_the_same_height():
    heard = [Heard("1", ft, height_ft, 100 - ft / 5) for ft in (25, 50) for height_ft in (5, 10)]
    assert [span.pair for span in vehicle_rates(heard).spans] == [
        MicrophonePair("", 25, 50, 5, 5),
        MicrophonePair("", 25, 50, 10, 10),
    ]


def test_a_far_microphone_is_paired_with_the_near_one_closest_in_height():
    (step,) = vehicle_rates([Heard("1", 25, 5, 80), Heard("1", 25, 10, 82), Heard("1", 50, 6, 74)]).steps
    assert (step.pair.near_height_ft, step.mean.db_per_doubling) == (5, 6)


def test_levels_that_never_vary_have_a_flat_line_and_no_r2():
    line = run_rates([run({32: 70, 64: 70, 128: 70})])[0].curves[LEQ].fit
    assert (line.slope, line.r2) == (0, None)
