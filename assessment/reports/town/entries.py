"""One site's loud vehicles in a few words, and as flat values for a GIS or a program."""

from dataclasses import dataclass
from typing import Any

from assessment.display.phrases import capitalize_first, db, plain_spaces
from assessment.display.street_phrases import recorded_nothing_under, written_worst_hours
from assessment.display.table import Number
from assessment.methods.resampling import Interval
from assessment.methods.street.rates import Rate
from assessment.methods.street.standing import PartOfWeek, Rank, Standing
from assessment.models import Summary
from surveys.vocabulary.details import count_of, written_date, written_duration
from surveys.vocabulary.units import Units

FIGURES = (
    "n_loud",
    "loudest_dba",
    "hours_watched",
    *(f"{name}{end}" for name in ("loud_per_hour", "peak_per_hour", "loud_per_1000") for end in ("", "_low", "_high")),
)


def rate_number(value: float | None, interval: Interval | None = None) -> Number:
    """With enough places that one loud vehicle in a week does not read as none."""
    return Number(value, 2 if 0 < (value or (interval.high if interval else 0)) < 0.1 else 1, interval)


def share_number(summary: Summary) -> Number:
    share = summary.loud_per_1000
    return Number(share, 1 if share and share < 10 else 0, summary.per_1000_interval)


def written_rank(rank: Rank) -> str:
    return str(rank.best) if rank.best == rank.worst else f"{rank.best} to {rank.worst}"


@dataclass(frozen=True)
class Entry:
    summary: Summary
    units: Units
    rank: Rank | None = None
    ranked_by: tuple[Rate, str] | None = None  # with what it counts, if the sites are compared above the loud level

    @property
    def standing(self) -> str:
        return Standing(self.summary.standing).name.lower()

    @property
    def noun(self) -> str:
        return "loud event" if self.summary.n_unidentified else "loud vehicle"

    @property
    def figure(self) -> str:
        """Its best measure of loud vehicles, or what stands in for that."""
        summary = self.summary
        figures: dict[int, str] = {
            Standing.RATE: f"{rate_number(summary.peak_per_hour).figure} an hour",
            Standing.SHARE: f"{share_number(summary).figure} in 1,000",
            Standing.COUNT: f"{summary.n_loud or 0:,} recorded",
            Standing.NONE_LOUD: "None",
            Standing.UNFIT: "Unsuitable readings",
        }
        if summary.may_be_more and summary.standing == Standing.RATE:
            return f"At least {figures[Standing.RATE]}"
        return figures.get(summary.standing) or summary.held_instead or "No data yet"

    @property
    def bracket(self) -> str:
        summary = self.summary
        if summary.may_be_more:
            return ""
        if summary.standing == Standing.RATE:
            return rate_number(summary.peak_per_hour, summary.peak_interval).bracket
        if summary.standing == Standing.SHARE:
            return share_number(summary).bracket
        if summary.standing == Standing.NONE_LOUD and (high := summary.peak_per_hour_high):
            return f"(at most {rate_number(high)} an hour)"
        if summary.standing == Standing.NONE_LOUD and (high := summary.loud_per_1000_high):
            return f"(at most {Number(high, int(high < 10))} in 1,000)"
        return ""

    @property
    def worst_hours(self) -> str:
        return written_worst_hours(worst, self.units) if (worst := self.summary.worst) else ""

    @property
    def part_of_week(self) -> str:
        return PartOfWeek(self.summary.part_of_week).label if self.summary.part_of_week else ""

    @property
    def watched(self) -> str:
        """ "6 hours on weekend nights", or "" if the time is not known."""
        hours = self.summary.hours_watched
        since = f" since {written_date(self.summary.since)}" if self.summary.since else ""
        return f"{written_duration(hours)} {self.part_of_week}".strip() + since if hours else ""

    @property
    def notes(self) -> list[str]:
        """What `figure` needs beside it to be read rightly."""
        summary, notes = self.summary, []
        if self.worst_hours and summary.standing == Standing.RATE:
            overall = f"{rate_number(summary.loud_per_hour)} an hour over all the time watched"
            notes += [capitalize_first(self.worst_hours), overall]
        elif self.worst_hours:
            notes.append(f"Worst hours: {self.worst_hours}")
        if summary.n_unidentified and summary.standing != Standing.UNFIT:
            notes.append(f"Includes {count_of(summary.n_unidentified, 'peak')} that nobody has identified")
        if summary.may_be_more:
            notes.append("Its log may have missed loud vehicles")
        if summary.omissions:
            notes.append(f"{capitalize_first(summary.kinds_left_out)} were not counted")
        if summary.high_trigger_dba and summary.standing != Standing.UNFIT:
            missed = recorded_nothing_under(db(summary.high_trigger_dba), summary.trigger_is_partial)
            notes.append(f"Its camera {missed}, so the count may be low")
        if self.ranked_by:
            rate, vehicles = self.ranked_by
            number = rate_number(rate.value, rate.interval)
            notes.append(f"Ranked by {vehicles}: {number.figure} an hour {number.bracket}")
        if summary.is_brief and summary.has_too_little:
            notes.append("Watched too briefly to rank")
        elif summary.has_too_little and summary.loud_per_1000 is not None:
            notes.append("Too few vehicles to rank without the time watched")
        return notes

    @property
    def rank_in_words(self) -> str:
        """ "" for a site with none, or with no other to be ranked among."""
        if not (self.rank and self.rank.among > 1 and self.summary.n_loud):
            return ""
        by = " by share" * (self.summary.standing == Standing.SHARE)
        return f"Rank {written_rank(self.rank)} of {self.rank.among}{by}"

    @property
    def label(self) -> str:
        """All of it, as sentences."""
        figure = f"{self.figure} {self.bracket}".strip()
        lead = f"{capitalize_first(self.noun)}s: {figure}" if self.summary.standing > Standing.UNFIT else figure
        parts = [lead, *self.notes, f"Watched for {self.watched}" * bool(self.watched)]
        return " ".join(f"{part.removesuffix('.')}." for part in parts if part)

    def values(self) -> dict[str, Any]:
        """docs/reference/api.md lists the keys."""
        summary = self.summary
        return {
            "standing": self.standing,
            "rank_best": self.rank and self.rank.best,
            "rank_worst": self.rank and self.rank.worst,
            "loud_label": plain_spaces(self.label),
            **{name: getattr(summary, name) for name in FIGURES},
            "n_unidentified": None if summary.n_loud is None else summary.n_unidentified,
            "may_be_more": summary.may_be_more,
            "part_of_week": summary.part_of_week or None,
            "worst_hours_label": plain_spaces(self.worst_hours) or None,
        }
