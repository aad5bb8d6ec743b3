import io
import json
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from surveys.models import Passby, Upload
from tests.records import ROOT, SAMPLES, pdf_pages, published

TALLY, PASSBYS = str(SAMPLES / "k1_tally.csv"), str(SAMPLES / "k1_passbys.csv")
K1 = {row["category"]: row for row in published("expected_worksheets.csv") if row["site"] == "K1"}


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), "--json", stdout=output, stderr=io.StringIO())
    return json.loads(output.getvalue())


def manage(*arguments, data_dir):
    environment = {
        **os.environ,
        "PASSBY_DATA_DIR": str(data_dir),
        "DJANGO_SETTINGS_MODULE": "config.settings",
    }
    command = [sys.executable, ROOT / "manage.py", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", errors="replace")


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "survey.csv").write_text(text, encoding="utf-8")
        return tmp_path / "survey.csv"

    return write


@pytest.mark.parametrize(("path", "tolerance"), [(TALLY, 0.005), (PASSBYS, 0.15)])
def test_assess_gives_the_worksheets_of_k1(path, tolerance):
    result = run("assess", path, "--speed-limit", 25)
    assert (result["overall"]["n"], result["warnings"]) == (1133, [])
    assert [result["overall"][key] for key in ("l50", "lave")] == pytest.approx([67.761, 72.612], abs=tolerance)
    for code, row in K1.items():
        for key, expected in row.items():
            if key.endswith("position"):
                assert result["groups"][code][key] == expected
            elif key not in ("site", "category"):
                assert result["groups"][code][key] == pytest.approx(float(expected), abs=tolerance), key
    beetles = result["groups"]["BUG"]
    assert beetles.keys() == result["groups"]["8&6"].keys()
    assert [beetles[key] for key in ("n_all", "l50_non", "dm_position", "extrapolated")] == [
        0,
        None,
        None,
        None,
    ]
    assert "CAR" not in result["groups"]


@pytest.mark.slow
def test_assess_needs_no_database_and_prints_one_json_object(tmp_path):
    done = manage(
        "assess",
        TALLY,
        "--speed-limit=25",
        "--distance-ft=50",
        "--json",
        f"--pdf={tmp_path}/r.pdf",
        data_dir=tmp_path / "data",
    )
    result = json.loads(done.stdout)
    assert result["groups"]["8&6"]["l50_non"] == pytest.approx(67.226 + 6.021, abs=0.005)
    assert done.stderr.count("Warning: ") == len(done.stderr.splitlines()) == len(result["warnings"]) > 0
    assert [each.name for each in (tmp_path / "data").iterdir()] == ["cache"]  # of the charts
    assert "1,133" in pdf_pages((tmp_path / "r.pdf").read_bytes())[0]


@pytest.mark.slow
def test_the_commands_work_together_from_nothing(tmp_path):
    stored = ["--jurisdiction=example", "--site=K1"]
    early = manage("assess", *stored, data_dir=tmp_path)
    assert (early.returncode, "Traceback" in early.stderr, "run load_example" in early.stderr) == (
        1,
        False,
        True,
    )
    assert {"B1", "T2", "CA-3"} < set(json.loads(manage("load_example", "--json", data_dir=tmp_path).stdout)["sites"])
    assert "Imported 1,133 vehicles" in manage("import_passbys", PASSBYS, *stored, data_dir=tmp_path).stdout
    summary = manage("assess", *stored, "--campaign=1978", data_dir=tmp_path).stdout
    assert "Defective exhausts here appear unusually loud" in summary


def test_a_bad_row_refuses_the_file_unless_skipped(file):
    path = file("lmax_dba\n70\n712\n\n60\n")
    with pytest.raises(CommandError, match=r"(?s)survey.csv.*Row 3, lmax_dba: .*decimal point.*--skip-bad-rows"):
        run("assess", path, "--speed-limit", 25)
    result = run("assess", path, "--speed-limit", 25, "--skip-bad-rows")
    assert (result["overall"]["n"], result["overall"]["l50"]) == (2, 65)
    assert any("Row 3" in warning for warning in result["warnings"])


def test_an_empty_level_is_a_missed_vehicle(file):
    overall = run("assess", file("category,lmax_dba\nCAR,70\nCAR,\n"), "--speed-limit", 25)["overall"]
    assert (overall["n"], overall["n_missed"]) == (1, 1)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("time,lmax_dba\n03/04/2026 08:00,70\n", ["--date-order", "dmy"]),
        ("category,lmax_dba\nTuk-tuk,70\n", ["--category", "Tuk-tuk=M/C"]),
        ("category,LAeq\nCAR,70\n", ["--column", "lmax_dba=LAeq"]),
    ],
)
def test_a_question_names_the_option_that_answers_it(file, text, remedy):
    with pytest.raises(CommandError, match=f"{remedy[0]}.*{remedy[1]}"):
        run("assess", file(text), "--speed-limit", 25)
    assert run("assess", file(text), "--speed-limit", 25, *remedy)["overall"]["n"] == 1


def test_a_chosen_leq_column_gets_no_position(file):
    path = file("category,exhaust,LAeq\n" + "V-8,normal,68\n" * 40 + "V-8,defective,80\n")
    result = run("assess", path, "--speed-limit", 25, "--column", "lmax_dba=LAeq")
    assert (result["groups"]["8&6"]["dm_minus_non"], result["groups"]["8&6"]["dm_position"]) == (
        pytest.approx(12),
        None,
    )
    assert "Leq" in result["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Give a FILE"),
        ([TALLY], "Add --speed-limit"),
        ([TALLY, "--speed-limit", "nan"], "must be from 3 to 100"),
        ([TALLY, "--speed-limit", 25, "--distance-ft", 0], "must be from 3 to 500"),
        ([TALLY, "--speed-limit", 25, "--site", "K1"], "--site cannot be used with a FILE"),
        ([TALLY, "--speed-limit", 25, "--column", "level=x"], "not a field"),
        (["absent.csv", "--speed-limit", 25], "absent.csv could not be read"),
        (["--jurisdiction", "nowhere", "--site", "MAIN"], "Known: testville"),
        (["--jurisdiction", "testville", "--site", "X"], "Known: MAIN"),
        (["--jurisdiction", "testville", "--site", "MAIN"], "no vehicles to count"),
    ],
)
def test_bad_arguments_say_what_to_do(site, arguments, words):
    with pytest.raises(CommandError, match=words):
        run("assess", *arguments)


def test_import_makes_a_survey_with_the_files_result_and_refuses_the_same_bytes(site):
    stored = ["--jurisdiction", "testville", "--site", "main"]
    assert run("import_passbys", PASSBYS, *stored)["imported"] == 1133
    assert run("assess", *stored)["groups"] == run("assess", PASSBYS, "--speed-limit", 25)["groups"]
    with pytest.raises(CommandError, match="already has this file"):
        run("import_passbys", PASSBYS, *stored)
    assert (site.surveys.count(), Upload.objects.count(), Passby.objects.count()) == (1, 1, 1133)


def test_import_of_a_bad_file_stores_nothing(site, file):
    with pytest.raises(CommandError, match="Row 3"):
        run("import_passbys", file("lmax_dba\n70\n712\n"), "--jurisdiction", "testville", "--site", "MAIN")
    assert (site.surveys.count(), Upload.objects.count()) == (0, 0)


def test_the_migrations_match_the_models(db):
    output = io.StringIO()
    call_command("makemigrations", "--check", "--dry-run", "-v3", stdout=output)
    assert "No changes" in output.getvalue()
