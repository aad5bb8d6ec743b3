from tests.logs import import_log, log_csv
from tests.records import page_text


def test_the_page_says_when_the_day_and_the_night_were_loudest(survey, browse):
    levels = [50] * 24 * 60  # a minute each, from 07:00
    levels[5 * 60], levels[19 * 60 + 20] = 95, 91.2
    text = page_text(browse.get(import_log(survey, log_csv(levels, step_s=60)).get_absolute_url()))
    assert "The loudest moment was at May 13, 2026, 12:00:00" in text
    assert "At night it was 91.2 dB, at May 14, 2026, 02:20:00" in text
