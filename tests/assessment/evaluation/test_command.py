import io
import json
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command

from tests.assessment.evaluation.streets import NOW, THEN, nights, untimed
from tests.facts import has_facts
from tests.records import timed_csv


@pytest.fixture
def compare(tmp_path):
    """No test here has the database."""

    def run(*files, options=(), as_json=True):
        paths = [tmp_path / f"{at}.csv" for at in range(len(files))]
        for path, rows in zip(paths, files, strict=True):
            path.write_bytes(rows if isinstance(rows, bytes) else timed_csv(rows))
        out, control = io.StringIO(), ["--control", *paths[2:]] if paths[2:] else []
        arguments = [*paths[:2], "--speed-limit", 30, *control, *options, *["--json"] * as_json]
        call_command("compare", *map(str, arguments), stdout=out, stderr=io.StringIO())
        return json.loads(out.getvalue()) if as_json else " ".join(out.getvalue().split())

    return run


def test_it_gives_the_ratio_against_a_control_and_each_kind(compare):
    files = (
        *(nights(at, cars=cars, motorcycles=6) for at, cars in ((THEN, 14), (NOW, 2))),
        *(nights(at, cars=cars, motorcycles=5) for at, cars in ((THEN, 5), (NOW, 4))),
    )
    found = compare(*files)
    assert (found["ratio"], found["shown"]) == (pytest.approx(8 / 20 / 0.9), "fall")
    assert found["interval"][0] < found["ratio"] < found["interval"][1] < 1
    assert found["before"] == {"n_loud": 120, "hours": 18, "nights": 6, "loud_per_hour": pytest.approx(120 / 18)}
    assert {kind: each["shown"] for kind, each in found["kinds"].items()} == {"light": "fall", "M/C": "none"}
    text = compare(*files, as_json=False)
    assert has_facts(text, "cars and pickups fell", "4.7 to 0.7 an hour", "Motorcycles did not")  # 84, 12 in 18 hours
    assert has_facts(text, "fell by about 56%")  # 1 - 8 / 20 / 0.9
    assert has_facts(text, "compared with the control street")
    assert has_facts(text, "All", "120, then 48", "60, then 54", "56% fewer", "Decrease")


def test_what_cannot_be_computed_is_null(compare):
    busy, empty = nights(THEN, cars=14), (nights(THEN), nights(NOW))
    found = compare(busy, nights(NOW, cars=2), *empty)
    assert (found["ratio"], found["shown"], found["without_control"]["shown"]) == (None, "none", "fall")
    found = compare(empty[0], nights(NOW, cars=14))
    assert (found["ratio"], found["interval"][1], found["shown"]) == (None, None, "rise")
    found = compare(busy, nights(NOW - timedelta(hours=9), cars=2))
    assert (found["ratio"], found["shown"], "different hours" in found["headline"]) == (None, "none", True)


def test_with_no_loud_vehicles_it_leads_with_the_level(compare):
    found = compare(nights(THEN), nights(NOW, quiet_dba=59.8))
    assert has_facts(found["headline"][:40], "L50", "fell", "3.2 dB")
    assert found["shown"] == "none"


def test_cameras_share_one_list_of_periods_and_need_it(compare):
    files = [[row for row in nights(at, 2, cars=n) if row[3] >= 80] for at, n in ((THEN, 20), (NOW, 10))]
    assert compare(*files, options=["--loud-only"])["ratio"] is None
    starts = [at + timedelta(days=day) for at in (THEN, NOW) for day in (0, 1)]
    watched = [f"--watched={at.isoformat()}/{(at + timedelta(hours=3)).isoformat()}" for at in starts]
    found = compare(*files, options=["--loud-only", *watched])
    assert (found["ratio"], found["after"]["hours"], found["allows_for_nights"]) == (pytest.approx(0.5), 6, False)
    assert found["nights_needed"]["each_side"] > 2


def test_files_without_times_give_the_share(compare):
    before, after = (untimed(nights(THEN, cars=n)) for n in (14, 1))
    found = compare(before, after)
    assert (found["basis"], found["ratio"], found["shown"]) == ("per_1000", pytest.approx(1 / 14), "fall")


def test_an_unreadable_file_is_named(compare):
    with pytest.raises(CommandError, match=r"1\.csv"):
        compare(nights(THEN), b"")
