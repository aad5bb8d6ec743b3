from typing import Any, Literal
from uuid import UUID

from ninja import Query, Router
from pydantic import Field

from assessment.reports.town.ranking import Ranking
from assessment.results import summaries
from surveys.api.access import TokenRequest
from surveys.api.errors import replies
from surveys.api.paging import Page, Paging
from surveys.api.shapes import Shape

router = Router(tags=["Results"])


class RankedSite(Shape):
    """Of its latest campaign. Keys that end in `_low` and `_high` are the ends of a 95% interval."""

    site_id: UUID
    name: str
    standing: Literal["rate", "share", "count", "none_loud", "unfit", "no_data"] = Field(
        description="The best measure that the site has: loud vehicles an hour, per 1,000, or only their number."
    )
    rank_best: int | None = Field(
        description="Sites with an hourly rate are ranked separately from those with only a share. If a camera's "
        "trigger is above the loud level, all may be ranked from that level instead, and `loud_label` then says so."
    )
    rank_worst: int | None = Field(description="Larger than `rank_best` where intervals overlap.")
    loud_label: str = Field(description="Text for display. Its wording may change.")
    n_loud: int | None
    n_unidentified: int | None = Field(
        description="How many of `n_loud` are peaks in a log that nobody has identified."
    )
    may_be_more: bool = Field(description="Whether a log may have missed loud events, so that the rates are too low.")
    loudest_dba: float | None
    hours_watched: float | None
    part_of_week: str | None = Field(description="When it was watched, such as `weekend nights` or `day and night`.")
    loud_per_hour: float | None
    loud_per_hour_low: float | None
    loud_per_hour_high: float | None
    worst_hours_label: str | None = Field(description="Text for display. The site's result has the days and hours.")
    peak_per_hour: float | None = Field(
        description="The rate in the site's worst hours, or `loud_per_hour` if none stands out."
    )
    peak_per_hour_low: float | None
    peak_per_hour_high: float | None
    loud_per_1000: float | None
    loud_per_1000_low: float | None
    loud_per_1000_high: float | None
    finding: str | None = Field(description="The finding by the EPA method.")
    gain_db: float | None
    need: str | None


@router.get("/ranking", response=replies(200, Page[RankedSite]))
def list_ranking(request: TokenRequest, query: Query[Paging]) -> Any:
    """The active sites, with the most loud vehicles first. New data can change the order between pages."""
    town = request.auth.jurisdiction
    summaries.refresh(town)
    ranking = Ranking(summaries.active_summaries(town))
    return query.page_of_list(
        {str(each.pk): each for each in ranking.summaries},
        lambda each: {
            "site_id": each.pk,
            "name": each.site.name,
            **ranking.entry(each, town.units).values(),
            "finding": each.finding or None,
            "gain_db": each.gain_db,
            "need": each.need or None,
        },
    )
