"""The memo's own content, and its second page: the options and the follow-up."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

from assessment.display.blocks import Document, Picture
from assessment.display.section import Section
from assessment.methods.remedies.targets import Verdict, verdict_of
from assessment.results.result import Result
from surveys.vocabulary.details import written_date

LoadPhoto = Callable[[str], bytes]
# With fewer on a side, even a fall of 70% is often missed. See docs/methods/changes.md, "Before and after".
LEAST_NIGHTS = 6


@dataclass(frozen=True, kw_only=True)
class MemoContent:
    complaint: str  # "" unless the officer wrote one
    recommendation: str
    follow_up: str
    options: Section | None  # None where there is nothing to choose between
    logo: Picture | None
    photo: Picture | None


def stored_picture(load_photo: LoadPhoto, caption: str, key: str) -> Picture:
    """A photo never changes, so its key stands for what it shows."""
    return Picture(partial(load_photo, key), [f"{caption}: photo {key[:8]}"])


def suggested_follow_up(result: Result, today: date) -> date | None:
    """The campaign's next anniversary, on the nearest day that has its weekday. None if no measure is called for."""
    if result.dates is None or verdict_of(result.street_since_measure) != Verdict.ACT:
        return None
    start, end = result.dates
    years = 1
    while (day := start + timedelta(weeks=round(years * 365.25 / 7))) <= max(today, end):
        years += 1
    return day


def follow_up_text(result: Result, chosen: date | None, today: date, nights_needed: str) -> str:
    """The `nights_needed` to show this street's own change take the place of the general rule."""
    return f"{_when_to_follow_up(result, chosen, today)} {nights_needed or _watch_first(result)}".strip()


def _watch_first(result: Result) -> str:
    """Once a measure has begun, it is too late to add to the nights before it."""
    watched = len({*result.street.hours.day.tolist(), *(night.date for night in result.street.nights)})
    if verdict_of(result.street_since_measure) != Verdict.ACT or not 0 < watched < LEAST_NIGHTS:
        return ""
    return (
        f"Showing that a new measure works usually takes at least {LEAST_NIGHTS} days or nights before it begins and "
        f"as many after, here and on a similar street that gets no measure. This memo is based on {watched}."
    )


def _when_to_follow_up(result: Result, chosen: date | None, today: date) -> str:
    if chosen:
        return f"The follow-up is set for {written_date(chosen)}."
    if day := suggested_follow_up(result, today):
        return f"Measure again starting {written_date(day)}, to match the season and days of the week."
    return (
        "None is planned."
        if verdict_of(result.street_since_measure) == Verdict.NOTHING_NEEDED
        else "No date has been set."
    )


def add_second_page(document: Document, memo: MemoContent, site: str) -> None:
    with document.one_page("decision"):
        if memo.photo:
            document.add("photo", picture=document.picture(memo.photo, "jpg", title=site, alt=f"Photo of {site}"))
        if options := memo.options:
            document.heading(options.question)
            document.paragraphs(options.answer, *options.paragraphs, keep_with_next=True)
            if options.cautions:
                document.add("cautions", items=options.cautions)
            for table in options.tables:
                document.table(table, widths=[1.6, *[1] * (len(table.headings) - 1)])
            document.add("small", text=options.method)
        document.add("written", words={"title": "Follow-up", "text": memo.follow_up})
