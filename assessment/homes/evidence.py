"""A site's homes, and the measurements that carry its noise to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from assessment.dropoff.stored import heard_in, runs_of
from assessment.methods import dropoff
from surveys.models import Home, Survey
from surveys.vocabulary.categories import Catalogue

Homes = Sequence[tuple[str, dropoff.Home]]


def places_of(homes: Sequence[Home]) -> Homes:
    return [(home.name, dropoff.Home(home.distance_ft, home.height_ft, home.ground)) for home in homes]


@dataclass(frozen=True)
class Evidence:
    """Rates belong to the ground, so every campaign gives them. A level belongs to its own campaign."""

    runs: Sequence[dropoff.Run]
    vehicles: dropoff.VehicleRates
    runs_by_campaign: Mapping[str, Sequence[dropoff.Run]]

    @classmethod
    def of(cls, surveys: Sequence[Survey], catalogue: Catalogue) -> "Evidence":
        """`surveys` are all of one site's, in order."""
        by_campaign: dict[str, list[dropoff.Run]] = {}
        for survey, runs in runs_of(*surveys).items():
            if runs:
                by_campaign.setdefault(survey.campaign_name, []).extend(runs)
        every = [run for runs in by_campaign.values() for run in runs]
        return cls(every, dropoff.vehicle_rates(heard_in(surveys, catalogue)), by_campaign)
