import pytest

from surveys.readers.durations import parse_seconds
from surveys.readers.quantities import UNREADABLE
from surveys.vocabulary.details import written_duration, written_seconds


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("0,2", 0.2),
        ("250 ms", 0.25),
        ("5 min", 300),
        (" 01:30.5 ", 90.5),
        ("01d 01:01:01", 90_061),
        ("5 kg", UNREADABLE),
    ],
)
def test_a_length_of_time_is_read_in_seconds(text, seconds):
    assert parse_seconds(text) == pytest.approx(seconds)


def test_a_unit_longer_than_the_caller_expects_is_unreadable():
    assert [parse_seconds(text, longest_unit_s=1) for text in ("5 s", "5 min")] == [5, UNREADABLE]


def test_a_length_of_time_is_written_in_the_unit_that_suits_it():
    expected = {0: "0 seconds", 0.125: "0.125 seconds", 1: "1 second", 10: "10 seconds", 90: "1.5 minutes"}
    expected |= {3600: "1 hour", 36 * 3600: "36 hours", 70 * 86_400: "70 days"}
    assert {seconds: written_seconds(seconds) for seconds in expected} == expected


def test_time_watched_is_written_in_whole_minutes_or_in_hours():
    expected = {0.001: "1 minute", 0.51: "31 minutes", 0.999: "1 hour", 2.54: "2.5 hours", 1680: "1,680 hours"}
    assert {hours: written_duration(hours) for hours in expected} == expected
