"""What a site's page and its report lead with: the banner, and the four panels of the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from assessment.display.charts.chart import Chart
from assessment.display.panel import Note, Panel
from assessment.epa.caveats import level_caveats, unfit_caveats
from assessment.epa.findings import verdict
from assessment.epa.panel import epa_panel
from assessment.results.change_phrases import Lead
from assessment.results.result import Result
from assessment.street.headline import after_how_often, how_often
from assessment.street.how_bad import how_bad_panel
from assessment.street.when import when_panel
from assessment.street.who import who_panel


@dataclass(frozen=True)
class Yardstick:
    """What one of `YARDSTICKS` says of a result. Either text may be empty."""

    key: str
    name: str
    brief: str
    clause: str


@dataclass(frozen=True)
class Banner:
    headline: str
    standfirst: str
    verdict: str  # the EPA method's, if it gives one

    @classmethod
    def of(cls, result: Result, yardsticks: Sequence[Yardstick] = (), lead: Lead | None = None) -> "Banner":
        """After a measure, the change comes first."""
        if lead and lead.headline:
            below = (
                "for the whole campaign, before and after"
                if lead.spans_the_date
                else "for the time since the measure began"
            )
            return cls(lead.headline, f"{lead.detail} The figures below are {below}.", verdict(result.assessment))
        compared = next((each.clause for each in yardsticks if each.clause), "")
        return cls(
            how_often(result.street, result.units, compared=compared),
            after_how_often(result.street, result.catalogue),
            verdict(result.assessment),
        )

    @property
    def answer(self) -> str:
        return f"{self.headline} {self.standfirst}".strip()


@dataclass(frozen=True)
class Overview:
    how_bad: Panel
    who: Panel
    when: Panel
    epa: Panel

    @classmethod
    def of(cls, result: Result) -> "Overview":
        """What limits the levels themselves goes with the first panel to use them."""
        how_bad = how_bad_panel(result)
        how_bad = replace(
            how_bad,
            notes=[*map(Note, unfit_caveats(result)), *how_bad.notes],
            more_notes=[Note(text) for text in level_caveats(result)],
        )
        return cls(how_bad, who_panel(result), when_panel(result), epa_panel(result))

    @property
    def street_panels(self) -> list[Panel]:
        return [self.how_bad, self.who, self.when]

    @property
    def panels(self) -> list[Panel]:
        return [*self.street_panels, self.epa]

    @property
    def charts(self) -> list[Chart]:
        return [panel.chart for panel in self.panels if panel.chart]
