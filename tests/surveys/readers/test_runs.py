import pytest

from surveys.readers import Choices
from surveys.readers.dropoff.loudspeaker import read_speaker_tests
from surveys.readers.dropoff.runs import read_runs
from tests.facts import has_facts
from tests.surveys.readers.sheets import as_xlsx, asked


def read(text, answers=None, **options):
    return read_runs(text.encode(), choices=Choices(answers=answers or {}), **options)


def test_a_sheet_as_a_person_writes_it_is_read_in_stored_units():
    file = read(
        "Ring road, north side\n\n"
        "Run no.;Distance (m);Mic height (m);LA10 dB;LAeq;Surface;Minutes;Cars;HGV;Wind (m/s);Wind angle;Temp °C;RH %\n"
        "1;15;1,5;70,5;67,6;Lawn;15;300;5;2;180;20;55\n"
        ";30;1,5;65,6;63,4;;;;;;;;\n"
        "Average;;;68;65\n"
    )
    (run,) = file.records
    assert not file.problems
    assert run.values == pytest.approx(
        {
            "name": "1",
            "minutes": 15,
            "cars_vph": 1200,  # 300 in a quarter of an hour
            "heavy_trucks_vph": 20,
            "wind_mph": 4.474,  # 2 × 3600 / 1609.344
            "wind_direction_deg": 180,
            "temperature_f": 68,
            "humidity_percent": 55,
        },
        abs=0.001,
    )
    assert [(round(at.distance_ft, 2), at.ground, levels["l10_dba"]) for at, levels in run.readings] == [
        (49.21, "short_grass", 70.5),
        (98.43, "short_grass", 65.6),
    ]


@pytest.mark.parametrize(
    ("row", "facts"),
    [
        ("1,100,5,656,60", ("l10_dba", "“656”", "not", "from 10")),
        ("1,0,5,65,60", ("distance_ft", "“0”", "not", "from 1")),
        ('1,"1,200",5,65,60', ("distance_ft", "comma", "“1,200”")),
        ("1,,5,65,60", ("distance_ft", "empty")),
        ("1,100,5,60,65", ("l10_dba", "L10 (60 dB)", "lower", "L90 (65 dB)")),
        ("1,50,5,65,60", ("run", "earlier row", "same distance")),
    ],
)
def test_a_bad_row_is_named_with_its_column(row, facts):
    file = read(f"run,distance_ft,height_ft,l10_dba,l90_dba\n1,50,5,70,60\n{row}\n")
    rest_of_run, problem = file.problems
    assert has_facts(str(rest_of_run), "Row 2", "another row of this run")
    assert (problem.row, problem.column) == (3, facts[0])
    assert has_facts(str(problem), "Row 3", *facts)


def test_a_length_with_no_unit_anywhere_is_not_guessed():
    assert asked(read("Run,Distance,Leq\n1,50,70\n")) == ["unit:distance_ft"]


def test_runs_numbered_afresh_each_day_stay_apart():
    file = read("date,run,distance_ft,leq_dba\n2026-05-01,1,50,70\n,1,100,66\n2026-05-02,1,50,71\n,1,100,65\n")
    assert [run.values["name"] for run in file.records] == ["2026-05-01 1", "2026-05-02 1"]


def test_a_c_weighted_level_is_not_taken_for_leq():
    assert "No column gives a level" in read("run,distance_ft,Leq dB(C)\n1,50,70\n").problems[0].message


def test_bands_are_read_however_they_are_written():
    rows = "".join(f'"{band}",25,80\n' for band in ("dB(A)", "Lin", "1 kHz", "2,000 Hz", "63", "800"))
    file = read_speaker_tests(f"band,distance_ft,level_db\n{rows}".encode(), choices=Choices())
    assert [each["band"] for each in file.records] == ["A", "linear", "1000", "2000", "63"]
    assert [(each.row, each.column) for each in file.problems] == [(7, "band")]


def test_a_column_for_each_level_at_each_distance_is_read():
    file = read("Run,L10 50 ft,Leq 50 ft,L10 100 ft,Leq 100 ft\nN,72,70,67,66\nS,73,71,,65\n")
    assert [
        (run.values["name"], at.distance_ft, dba["l10_dba"], dba["leq_dba"])
        for run in file.records
        for at, dba in run.readings
    ] == [
        ("N", 50, 72, 70),
        ("N", 100, 67, 66),
        ("S", 50, 73, 71),
        ("S", 100, None, 65),
    ]
    assert len(read('"Leq at 15 m, 3 m high","Leq at 30 m, 3 m high"\n70,66\n71,65\n').records) == 2


def two_distances(heading, cell, **options):
    return read(f"run,distance_ft,height_ft,leq_dba,{heading}\n1,50,5,70,{cell}\n1,100,5,66,{cell}\n", **options)


@pytest.mark.parametrize(
    ("heading", "volumes"),
    [
        ("Car speed (mph)", {}),
        ("Heavy trucks (%)", {}),
        ("Cars (15 min)", {"cars_vph": 160}),
        ("Trucks per hour", {"heavy_trucks_vph": 40}),
    ],
)
def test_only_a_count_is_a_volume(heading, volumes):
    assert two_distances(heading, 40).records[0].values == {"name": "1", **volumes}


def test_a_date_is_kept_with_or_without_a_start():
    assert str(two_distances("Date", "2019-05-01").records[0].day) == "2019-05-01"
    assert str(two_distances("Date,Start", "2019-05-01,09:00").records[0].values["time"]) == "2019-05-01 09:00:00+00:00"


def test_the_mean_under_a_wide_table_is_no_run():
    file = read("Time,Leq 15 m,Leq 30 m\n09:00,66,61\n09:15,67,62\nMean,66.5,61.5\n", rates_only=True)
    assert [run.values["name"] for run in file.records] == ["09:00", "09:15"]


def test_several_sites_are_not_stored_as_one():
    text = "site,run,distance_ft,leq_dba\nA,1,50,70\nA,1,100,66\nB,2,50,80\nB,2,100,77\n"
    assert asked(read(text)) == ["file_site"]
    assert (asked(read(text, rates_only=True)), read(text, rates_only=True).size) == ([], 2)


def test_swapped_microphones_are_noted():
    assert "rises with distance" in read("run,distance_ft,leq_dba\n1,50,61\n1,200,70\n").notes[-1]


def test_an_exclusion_on_one_row_of_a_run_is_asked_about():
    text = "run,distance_ft,leq_dba,exclusion_reason\n1,50,70,\n1,100,66,\n1,200,75,Dog\n"
    assert asked(read(text)) == ["partial_exclusion"]
    [whole], [rest] = (read(text, {"partial_exclusion": answer}).records for answer in ("run", "rows"))
    assert (whole.values["exclusion_reason"], len(whole.readings)) == ("Dog", 3)
    assert (rest.values, len(rest.readings)) == ({"name": "1"}, 2)


def test_trucks_of_no_size_are_asked_about():
    assert asked(two_distances("Trucks per hour", 40)) == ["trucks"]
    assert (
        two_distances("Trucks per hour", 40, answers={"trucks": "medium"}).records[0].values["medium_trucks_vph"] == 40
    )


def readings(file):
    assert (file.questions, file.problems) == ((), ())
    return {run.values["name"]: [(at.distance_ft, dba["leq_dba"]) for at, dba in run.readings] for run in file.records}


@pytest.mark.parametrize(
    ("heading", "near", "far"), [("Station", "M1", "M2"), ("Location", "Reference", "Far"), ("Site", "ST-1", "ST-2")]
)
def test_names_that_share_a_run_at_different_distances_are_microphones(heading, near, far):
    file = read(f"Run,{heading},Distance (ft),Leq\n1,{near},50,70\n,{far},100,66\n2,{near},50,71\n,{far},200,62\n")
    assert readings(file) == {"1": [(50, 70), (100, 66)], "2": [(50, 71), (200, 62)]}
    assert file.facts.site == ""


def test_a_site_is_found_beside_the_names_of_microphones():
    file = read("Site,Run,Point,Distance (ft),Height (ft),Leq\nMill St,1,Low,50,5,70\nMill St,1,High,50,15,71\n")
    assert (readings(file), file.facts.site) == ({"1": [(50, 70), (50, 71)]}, "Mill St")


@pytest.mark.parametrize(
    "text",
    [
        "Location,Run,Distance (ft),Leq\nA,1,50,70\nA,1,100,66\nB,1,75,80\nB,1,150,77\n",
        "Location,Run,Distance (ft),Height (ft),Leq\nA,1,50,5,70\nA,1,50,10,71\nB,1,50,5,80\nB,1,50,10,81\n",
        "Site,Distance (ft),Leq\nMill St,50,70\nPark Lane,100,66\n",
        "Mill Street\nRun 1\nDistance (ft),Leq\n50,70\n100,66\nPark Lane\nRun 2\nDistance (ft),Leq\n50,80\n100,77\n",
    ],
)
def test_sites_are_not_taken_for_microphones_or_runs(text):
    assert asked(read(text)) == ["file_site"]


@pytest.mark.parametrize("again", ["Distance (ft),Leq\n", ""])
def test_titles_name_runs(again):
    file = read(f"Run 1\nDistance (ft),Leq\n50,70\n100,66\n\nRun 2\n{again}75,71\n150,65\n")
    assert readings(file) == {"Run 1": [(50, 70), (100, 66)], "Run 2": [(75, 71), (150, 65)]}


@pytest.mark.parametrize(
    "rows",
    [
        "50,Cal,94,\n100,Cal,94,\n",
        "50,Post-cal,113.9,\n100,,114.1,\n",
        "50,0,94,calibrator on\n",
        "50,Ambient,45,\n100,Ambient,45,\n200,Ambient,45,\n",
    ],
)
def test_a_check_of_the_meter_is_no_run(rows):
    file = read(f"Distance (ft),Run,Leq,Notes\n50,1,70,cal ok\n100,1,66,\n{rows}")
    assert readings(file) == {"1": [(50, 70), (100, 66)]}
    assert has_facts(file.notes[0], "left out", "totals")


@pytest.mark.parametrize(("headings", "cells"), [("MT,HT", "20,4"), ("Height (ft),HT", "5,4"), ("Ht,HT", "5,4")])
def test_ht_is_heavy_trucks_beside_medium_ones_or_a_height(headings, cells):
    text = f"Run,Distance (ft),Leq,Minutes,Autos,{headings}\n1,50,70,15,600,{cells}\n"
    for file in (read(text), read(text, rates_only=True)):
        assert (asked(file), file.records[0].readings[0][0].height_ft) == ([], 5)
    assert read(text).records[0].values["heavy_trucks_vph"] == 16


def test_ht_beside_cars_alone_is_asked_about():
    data = b"Run,Distance (ft),Leq,Minutes,Cars,HT\n1,50,70,15,600,4\n"
    assert asked(read_runs(data, choices=Choices())) == ["column:height_ft"]
    trucks, height = (read_runs(data, choices=Choices().answered("column:height_ft", each)) for each in ("", "HT"))
    assert (asked(trucks), trucks.records[0].values["heavy_trucks_vph"]) == ([], 16)
    assert (asked(height), height.records[0].readings[0][0].height_ft) == ([], 4)


COUNTED = "Run,Distance (ft),Leq,Cars,Minutes\n1,50,70,600,15\n"


@pytest.mark.parametrize(
    ("text", "answer", "cars"),
    [
        (f"Traffic counts are hourly equivalents (vph)\n{COUNTED}", "60", 600),
        (f"Multiply by 4 for vph\n{COUNTED}", "run", 2400),
        (f"{COUNTED}Vehicles were counted for 5 minutes\n", "5", 7200),
    ],
)
def test_a_remark_that_gives_the_counts_another_period_is_asked_about(text, answer, cars):
    assert asked(read(text)) == ["count_minutes:remark"]
    assert read(text, {"count_minutes:remark": answer}).records[0].values["cars_vph"] == cars


@pytest.mark.parametrize("title", ["15-minute counts", "Traffic at 30 miles per hour", "Design flow 1,200 vph"])
def test_other_remarks_leave_the_counts_alone(title):
    file = read(f"{title}\n{COUNTED}")
    assert (asked(file), file.records[0].values["cars_vph"]) == ([], 2400)


@pytest.mark.parametrize(
    ("unit", "height", "feet"), [("m", 1.5, 4.921), ("ft", 5, 5), ("m", 5, None), ("ft", 1.5, None)]
)
def test_a_tripod_s_height_has_the_unit_of_the_distance(unit, height, feet):
    file = read(f"Run,Distance ({unit}),Height,Leq\n1,15,{height},70\n1,15,{2 * height},71\n")
    assert (asked(file), file.problems) == ([] if feet else ["unit:height_ft"], ())
    if feet:
        assert [at.height_ft for at, _ in file.records[0].readings] == pytest.approx([feet, 2 * feet], abs=0.001)


def test_distances_that_wait_for_their_unit_are_no_repeats():
    file = read("Run,Distance,Leq\n1,15,70\n1,30,66\n")
    assert (asked(file), file.problems) == (["unit:distance_ft"], ())


@pytest.mark.parametrize(
    ("heading", "cell", "answer", "minutes"),
    [
        ("Duration", "0:15:00", None, 15),
        ("Duration (h:mm:ss)", "1:00:30", None, 60.5),
        ("Duration (mm:ss)", "15:30", None, 15.5),
        ("Duration (hh:mm)", "00:15", None, 15),
        ("Duration", "0:15", "h", 15),
        ("Duration", "15:00", "min", 15),
        ("Duration", "15:00:00", "min", 15),
    ],
)
def test_a_run_s_length_may_be_written_as_a_time(heading, cell, answer, minutes):
    assert asked(two_distances(f"Cars,{heading}", f"9,{cell}")) == (["unit:minutes"] if answer else [])
    file = two_distances(heading, cell, answers={"unit:minutes": answer} if answer else {})
    assert file.records[0].values["minutes"] == minutes


def test_a_run_s_length_may_be_a_workbook_s_time():
    def finish(workbook):
        workbook.worksheets()[0].write_number(1, 3, 15 / 1440, workbook.add_format({"num_format": "h:mm:ss"}))

    data = as_xlsx({"Runs": [["Run", "Distance (ft)", "Leq", "Duration"], [1, 50, 70]]}, finish)
    assert read_runs(data, choices=Choices()).records[0].values["minutes"] == 15


def mended(file, wrong, right):
    """The download of bad rows, corrected."""
    return file.rejected().replace(wrong, right).to_csv(index=False)


def test_a_mended_run_keeps_the_period_that_a_title_gave_its_counts():
    answers = {"count_minutes:remark": "60"}
    file = read(f"Traffic counts are hourly equivalents (vph)\n{COUNTED}2,50,700,500,15\n", answers)
    [run] = read(mended(file, "700", "70"), answers).records
    assert run.values["cars_vph"] == 500


@pytest.mark.parametrize(
    ("names", "kept", "rejected"),
    [(["A", "", "A"], [("B", 3)], ["A"] * 3), (["A", "A", ""], [("A", 2), ("B", 3)], [""])],
    ids=["within a run", "between two runs"],
)
def test_a_row_with_no_name_takes_its_run_with_it_if_that_is_known(names, kept, rejected):
    rows = zip([*names, "B", "B", "B"], ["50,70", "100,66", "200,62"] * 2, strict=True)
    file = read("run,distance_ft,leq_dba\n" + "\n".join(map(",".join, rows)))
    assert [(run.values["name"], len(run.readings)) for run in file.records] == kept
    assert list(file.rejected()["run"]) == rejected


def test_a_run_with_a_bad_row_is_left_out_whole_and_comes_back_whole():
    text = "Run,Distance (ft),Leq,Ground,Cars per hour\n1,50,70,gravel,900\n1,100,660,,\n2,50,71,,\n2,100,67,,\n"
    file = read(text)
    assert ([run.values["name"] for run in file.records], file.bad_rows) == (["2"], 2)
    [run] = read(mended(file, "660", "66")).records
    assert run.values == {"name": "1", "cars_vph": 900}
    assert [(at.distance_ft, at.ground, levels["leq_dba"]) for at, levels in run.readings] == [
        (50, "gravel", 70),
        (100, "gravel", 66),
    ]
    assert [len(run.readings) for run in read(text, rates_only=True).records] == [1, 2]


def test_an_accent_is_the_same_however_it_is_encoded():
    [run] = read("Run,Distance (ft),Leq\nCaf\u00e9,50,70\nCafe\u0301,100,66\n").records
    assert len(run.readings) == 2


def test_a_mended_loudspeaker_reading_keeps_the_height_in_its_title():
    text = "Microphone height: 6 ft\nDistance (ft),Band,Level\n25,A,80\n50,A,740\n"
    file = read_speaker_tests(text.encode(), choices=Choices())
    [reading] = read_speaker_tests(mended(file, "740", "74").encode(), choices=Choices()).records
    assert (reading["height_ft"], reading["level_db"]) == (6, 74)
