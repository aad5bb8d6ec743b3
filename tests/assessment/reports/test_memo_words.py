"""What a council member is told about the options and the follow-up. The traffic is simulated."""

from datetime import date, timedelta

from assessment.remedies.assumptions import save_assumptions
from surveys.sites.actions.measures import add_measure
from tests.assessment.evaluation.streets import NOW, THEN, nights, watch
from tests.assessment.evaluation.test_measures import headline
from tests.assessment.reports.test_memo import current
from tests.facts import has_facts


def test_options_that_cost_the_same_are_a_tie_and_a_patrol_stops_only_some(town, site):
    watch(site, nights(THEN, 2, cars=12))
    assumed = {"education_cost": 1248, "education_deterred": 10, "limit_cost": 6240, "limit_deterred": 50}
    save_assumptions(jurisdiction=town, version=None, **assumed)
    options = current(site).memo_content.options
    # 1,248 / (52 × 2.4) = 6,240 / (52 × 12)
    assert all(words in options.paragraphs[0] for words in ("education", "a limit", "tie", "$10"))
    assert "could stop about 12" in options.tables[0].note  # 6 hours × 4 / (1 + 4 × 0.25)


def test_a_memo_on_two_nights_asks_for_more_before_the_measure_and_one_on_six_does_not(site):
    watch(site, nights(THEN, 2, cars=12))
    assert "is based on 2" in current(site).memo_content.follow_up
    watch(site, nights(NOW, 6, cars=12))
    assert "is based on" not in current(site).memo_content.follow_up


def test_a_halving_too_unsure_to_claim_is_not_called_no_change_and_the_advice_knows_of_the_measure(site):
    watch(site, nights(THEN, 2, cars=12))
    watch(site, nights(NOW, 2, cars=6))
    add_measure(site=site, name="Signs", started_on=date(2026, 3, 1), by=None)
    assert all(words in headline(site) for words in ("from 4.0 to 2.0 an hour", "could be chance"))
    assert "remain after “Signs”" in current(site).memo_content.recommendation
    assert "Signs" not in current(site, "2025").memo_content.recommendation


def test_days_count_like_nights_toward_the_watch_before_a_measure(site):
    watch(site, nights(THEN.replace(hour=12), 3, cars=12))
    assert has_facts(current(site).memo_content.follow_up, "based on 3")
    watch(site, nights(THEN + timedelta(weeks=4), 3, cars=12))
    assert "based on" not in current(site).memo_content.follow_up
