"""Which column is taken as each field, and when the user is asked."""

import pytest

from surveys.vocabulary.meters import Descriptor, MeterSettings, Response, Weighting
from tests.facts import has_facts
from tests.surveys.readers.sheets import asked, assert_clean, column, levels, problems, read


@pytest.mark.parametrize(
    "heading",
    [
        "LAFmax",
        "Lmax",
        "L max",
        "LAmax",
        "Max dB(A)",
        "Level",
        "dBA",
        "Noise (dB)",
        "MaxLevel",
        "LmaxdBA",
        "Max",
        "SPL",
    ],
)
def test_headings_of_the_maximum_level(heading):
    file = read(f"Vehicle Type,{heading}", "car,67.4")
    assert_clean(file)
    assert file.layout.columns == {"category": "Vehicle Type", "lmax_dba": heading}


@pytest.mark.parametrize(
    ("heading", "meter"),
    [
        ("LAeq", MeterSettings(Weighting.A, None, Descriptor.LEQ)),
        ("LCpeak", MeterSettings(Weighting.C, None, Descriptor.PEAK)),
        ("Peak dB", MeterSettings(None, None, Descriptor.PEAK)),
        ("Lmax dB(C)", MeterSettings(Weighting.C, None, Descriptor.MAXIMUM)),
        ("LZFmax", MeterSettings(Weighting.Z, Response.FAST, Descriptor.MAXIMUM)),
        ("LAImax", MeterSettings(Weighting.A, Response.IMPULSE, Descriptor.MAXIMUM)),
        ("LA90", MeterSettings(Weighting.A)),
        ("Background dB", MeterSettings()),
    ],
)
def test_an_unfit_level_is_read_only_when_chosen(heading, meter):
    lines = (f"Type,{heading}", "car,67.4")
    assert (asked(read(*lines)), levels(read(*lines))) == (["column:lmax_dba"], [])
    chosen = read(*lines, columns={"lmax_dba": heading})
    assert (asked(chosen), levels(chosen), chosen.facts.meter) == ([], [67.4], meter)


def test_the_fittest_level_is_taken():
    assert levels(read("Type,LApk,LASmax,LAFmax,LAeq,Max speed mph", "car,90,66,67.4,60,31")) == [67.4]


def test_a_slow_maximum_is_taken_and_reported():
    assert read("LASmax", "66").facts.meter == MeterSettings(Weighting.A, Response.SLOW, Descriptor.MAXIMUM)


def test_a_row_of_units_belongs_to_the_headings():
    file = read("Level,Level,Speed", "dB(C),dB(A),km/h", "80,67.4,80.4672")
    assert_clean(file)
    assert (levels(file), column(file, "speed_mph")) == ([67.4], [pytest.approx(50)])  # 80.4672 / 1.609344


def test_two_equally_likely_levels_are_asked_about():
    [question] = read("Lmax,Lmax", "70,64").questions
    assert [value for value, _ in question.options] == ["Lmax", "Lmax (2)"]


def test_a_file_without_headings_loses_no_row():
    assert asked(read("car,70", "bus,80")) == ["column:lmax_dba", "column:category"]
    file = read("car,70", "bus,80", columns={"lmax_dba": "Column B", "category": "Column A"})
    assert levels(file) == [70, 80]


def test_unknown_headings_are_offered_as_they_stand():
    file = read("Zählung Hauptstraße", "Art;Wert", "car;70")
    assert (file.layout.headings, file.questions[0].options[0]) == (("Art", "Wert"), ("Wert", "Wert"))


def test_a_chosen_column_that_is_missing_is_asked_about():
    assert asked(read("Lmax", "70", columns={"lmax_dba": "Pegel"})) == ["column:lmax_dba"]


def test_the_signature_depends_on_the_headings_alone():
    first, second, other = (
        read("Type,Lmax", "car,70"),
        read("Title", "TYPE;lmax", "bus;80"),
        read("Lmax", "70"),
    )
    assert first.layout.signature == second.layout.signature != other.layout.signature


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Speed (mph)", "50"), ("Speed km/h", "80.4672"), ("kph", "80.4672"), ("Speed", "80.4672 km/h")],
)
def test_speeds_become_mph(heading, cell):
    file = read(f"Lmax,{heading},Speed limit", f"70,{cell},25")
    assert_clean(file)
    assert column(file, "speed_mph") == [pytest.approx(50)]


def test_a_speed_with_no_unit_anywhere_is_asked_about():
    lines = ("Lmax,Speed", "70,80.4672")
    assert asked(read(*lines)) == ["speed_unit"]
    assert column(read(*lines, speed_unit="km/h"), "speed_mph") == [pytest.approx(50)]
    assert_clean(read(*lines, columns={"speed_mph": ""}))
    assert_clean(read("Lmax,Speed", "70,"))


def test_a_title_may_give_the_unit_of_speed():
    file = read("Main Street (50 km/h)", "Lmax,Speed", "70,80.4672")
    assert (asked(file), column(file, "speed_mph")) == ([], [pytest.approx(50)])
    assert asked(read("Speed limit: 50 km/h", "Lmax,Speed", "70,40")) == ["speed_unit"]


def test_a_speed_that_cannot_be_read_makes_a_bad_row():
    assert has_facts(problems(read("Lmax,mph", "70,fast", "71,30"))[0], "Row 2, mph", "“fast”", "not", "speed")


@pytest.mark.parametrize(
    "lines",
    [
        ["Time,dB(A)", *(f"2026-10-14 07:00:{second:02},70" for second in range(20))],
        ["Time,dB(A)", *(f"2026-10-14 07:00:{tick // 4:02},70" for tick in range(20))],
        ["Time,dB(A)", *(f"2026-10-14 07:00:{2 * tick:02}.0{tick**2 % 7},70" for tick in range(20))],
        ["Time,dB(A)", *(f"07:{minute:02},70" for minute in range(59, 0, -5))],
        ["Elapsed (s),dB(A)", *(f"{tick / 8},70" for tick in range(20))],
        ["LAeq,dB(A)", "60,70"],
    ],
)
def test_a_meter_log_counts_as_vehicles_only_if_the_user_says_so(lines):
    file, chosen = read(*lines), read(*lines, columns={"lmax_dba": "dB(A)"}, answers={"repeated_rows": "count"})
    assert (asked(file), file.size) == (["column:lmax_dba"], 0)
    assert "meter’s log" in file.questions[0].text
    assert (asked(chosen), chosen.size) == ([], len(lines) - 1)


def test_a_log_with_no_maximum_is_named_as_a_log():
    [question] = read("Time,LAeq", "07:00:00,60", "07:00:01,61").questions
    assert "meter’s log" in question.text
    assert "“LAeq” is an average level" in question.text


@pytest.mark.parametrize(("headings", "rest"), [("Lmax,Type", ",car"), ("Lmax,mph", ",30")])
def test_vehicles_at_even_steps_of_time_are_not_asked_about(headings, rest):
    file = read(f"Time,{headings}", *(f"2026-10-14 07:{minute:02},70{rest}" for minute in range(20)))
    assert (asked(file), file.size) == ([], 20)


def test_bare_levels_at_uneven_times_are_vehicles():
    assert_clean(read("Time,Lmax", *(f"2026-10-14 07:{minute:02}:{minute**2 % 60:02},70" for minute in range(20))))


def test_a_title_about_noise_is_not_taken_for_the_headings():
    assert levels(read("Noise survey", "Art;Wert", "car;70", columns={"lmax_dba": "Wert"})) == [70]


@pytest.mark.parametrize("group", [",,Leq", "Vehicle,,Peak level"])
def test_a_group_above_the_heading_can_make_the_level_unfit(group):
    assert asked(read(group, "Type,Lane,dB(A)", "car,1,61", "car,2,62")) == ["column:lmax_dba"]


def test_groups_above_the_headings_tell_the_maximum_from_the_rest():
    file = read(",Leq,Lmax", "Type,dBA,dB", "car,61,70", "car,62,71")
    assert_clean(file)
    assert levels(file) == [70, 71]


@pytest.mark.parametrize(
    ("lines", "meter"),
    [
        (("Weighting:,C", "Type,Level", "car,70"), MeterSettings(Weighting.C)),
        (("Meter set to SLOW", "Type,Level", "car,67"), MeterSettings(response=Response.SLOW)),
        (("Type,Level,Unit", "car,67,dBC"), MeterSettings(Weighting.C)),
        (("Type,Level,Response", "car,67,Slow"), MeterSettings(response=Response.SLOW)),
    ],
)
def test_a_setting_named_outside_the_heading_is_read(lines, meter):
    assert (asked(read(*lines)), read(*lines).facts.meter) == ([], meter)


def test_a_title_that_may_be_about_the_levels_is_asked_about():
    lines = ("All readings are Leq", "Type,Level", "car,67")
    assert asked(read(*lines)) == ["descriptor"]
    assert read(*lines, answers={"descriptor": "leq"}).facts.meter.descriptor == Descriptor.LEQ


@pytest.mark.parametrize("title", ["Peak hour noise survey", "Background Leq 52 dB", "Fast response; slow traffic"])
def test_a_title_that_only_sounds_like_a_setting_passes(title):
    assert_clean(read(title, "Type,Level", "car,67"))


@pytest.mark.parametrize(("unit", "weighting"), [("dBC", Weighting.C), ("dB(Z)", Weighting.Z)])
def test_a_weighting_in_every_cell_is_the_columns(unit, weighting):
    rows = [f"car,73.2 {unit}", "car,", f"car,68 {unit}"]
    file = read("Type,Lmax", *rows)
    assert (levels(file), problems(file), file.facts.meter.weighting) == ([73.2, None, 68], [], weighting)
    assert read("Type,LAmax", *rows).bad_rows == 2


@pytest.mark.parametrize("heading", ["Description", "Notes"])
def test_notes_that_are_mostly_kinds_of_vehicle_may_be_the_category(heading):
    lines = [f"{heading},lmax_dba", "car,70", "person,55", "bicycle,52", "car,72"]
    assert asked(read(*lines)) == ["column:category"]
    file = read(*lines, columns={"category": heading})
    assert (levels(file), column(file, "category")) == ([70, 72], ["CAR", "CAR"])
    assert_clean(read(f"{heading},lmax_dba", ",70", "bus,78", ",66", ",72"))


def distance_ft(file):
    return file.microphones[file.reference].position.distance_ft


@pytest.mark.parametrize(("heading", "cell"), [("Offset (ft)", "50"), ("Setback ft", "50"), ("Mic offset, m", "15.24")])
def test_other_names_of_the_distance(heading, cell):
    file = read(f'Type,Lmax,"{heading}"', f"car,70,{cell}", f"car,72,{cell}")
    assert_clean(file)
    assert distance_ft(file) == pytest.approx(50)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Mic position", "50 ft"), ("Mic", "50'"), ("Range (ft)", "50"), ("D (m)", "15.24"), ("Setback", "50")],
)
def test_lengths_that_could_be_the_distance_are_asked_about(heading, cell):
    lines = [f"Type,Lmax,{heading}", f"car,70,{cell}", f"car,72,{cell}"]
    assert asked(read(*lines)) == ["column:distance_ft"]
    file = read(*lines, columns={"distance_ft": heading}, answers={"unit:distance_ft": "ft"})
    assert_clean(file)
    assert distance_ft(file) == pytest.approx(50)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Vehicle length (ft)", "15"),
        ("Mic height (ft)", "5"),
        ("Altitude (m)", "40"),
        ("Distance to house (ft)", "80"),
        ("Gust (m/s)", "4"),
        ("Mic position", "2"),
        ("D/M", "1"),
    ],
)
def test_other_lengths_are_not_asked_about(heading, cell):
    file = read(f"Type,Lmax,{heading}", f"car,70,{cell}", f"car,72,{cell}")
    assert (asked(file), distance_ft(file)) == ([], None)
