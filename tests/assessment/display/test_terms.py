"""Each page and PDF explains the terms that it uses, and no others."""

import pytest
from django.urls import reverse

from assessment.display.terms import terms_in
from tests.facts import has_facts
from tests.records import body, page_text, pdf_pages


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("L50 is 67 dB", ["dB", "L50"]),
        ("L10 and L50", ["L10, L50, L90"]),  # of time, not of vehicles
        ("Route L10: Typical level (L50)", ["L50", "L10, L50, L90"]),
        ("Lave (D/M) − Lave (NON)", ["Lave", "D/M, NON, ALL", "D/M − NON"]),
        ("70 dB in this campaign", []),
        ("Lavender Lane, ANONYMOUS", []),
    ],
)
def test_the_terms_in_a_text(text, names):
    assert [name for name, _ in terms_in(text)] == names


def explained(text):
    return text.partition("What the terms mean")[2]


def test_a_topic_explains_its_own_terms(browse, site, k1):
    text = explained(page_text(browse.get(reverse("topic", args=[site.pk, "certainty"]))))
    assert "Lave The average level, by sound energy" in text
    assert "D/M − NON How much louder" in text
    assert "Ldn" not in text


def test_a_term_that_is_only_in_a_chart_is_explained(browse, town, k1):
    assert "D/M − NON How much louder" in explained(page_text(browse.get(town.get_absolute_url())))


def test_a_page_with_no_terms_has_no_glossary(browse, town):
    assert not explained(page_text(browse.get(reverse("reports", args=[town.slug]))))


@pytest.mark.slow
def test_a_report_explains_its_terms(browse, site, k1):
    text = explained(" ".join(pdf_pages(body(browse.get(reverse("draft_report", args=[site.pk]))))))
    assert has_facts(text, "typical level", "half", "louder")
    assert "TNM" not in text
