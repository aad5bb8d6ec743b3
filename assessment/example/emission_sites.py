"""The California and interrupted-flow passbys, each set with a study."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from assessment.methods.emission.curves import Source
from assessment.methods.emission.presets import Method
from assessment.methods.emission.vocabulary import VehicleClass
from assessment.models import Study
from assessment.published.emission_curves import CITATIONS
from assessment.published.emission_examples import ExampleSite, california_sites, interrupted_flow_sites
from assessment.results.study_actions import save_study
from surveys.accounts.models import Jurisdiction
from surveys.models import Microphone, Survey
from surveys.passbys.actions import add_at_microphones
from surveys.sites.actions.sites import create_site, create_survey
from surveys.vocabulary.categories import UNCLASSIFIED
from surveys.vocabulary.conditions import Fault
from surveys.vocabulary.meters import Descriptor, Response, Weighting

CATEGORIES = {
    VehicleClass.AUTOMOBILE: "CAR",
    VehicleClass.MEDIUM_TRUCK: "MT",
    VehicleClass.HEAVY_TRUCK: "HT",
    "": UNCLASSIFIED,
}
NUMBERS = [
    "lmax_dba",
    "speed_mph",
    "lmin_before_dba",
    "lmin_after_dba",
    "quality",
    "wind_mph",
    "wind_direction_deg",
    *Microphone.POSITION,
]
SPEED_LIMIT_MPH = 55.0
SETS = (
    ("California, cruising, 1982–83", ", California", california_sites, Source.CALVENO, Method.CALVENO),
    (
        "Kentucky and Tennessee, from a stop, 1994",
        "",
        interrupted_flow_sites,
        Source.INTERRUPTED_FLOW,
        Method.FHWA_1997,
    ),
)


def add_emission_sites(jurisdiction: Jurisdiction, present: Collection[str]) -> None:
    for title, state, sites, source, method in SETS:
        credit = (
            f"From {CITATIONS[source]}. An AI model transcribed the data from scanned text, in which only some "
            "passbys were legible."
        )
        surveys = [_add(jurisdiction, site, site.name + state, credit) for site in sites() if site.code not in present]
        if surveys:
            study = Study(jurisdiction=jurisdiction, kind="emission")
            save_study(study=study, title=title, surveys=surveys, settings={"method": method.value})


def _add(jurisdiction: Jurisdiction, published: ExampleSite, name: str, credit: str) -> Survey:
    events = published.events
    site = create_site(
        jurisdiction=jurisdiction,
        by=None,
        code=published.code,
        name=name,
        speed_limit_mph=SPEED_LIMIT_MPH,
        flow=published.flow.value,
        pavement=published.pavement or "",
        region=events.region.values[0],
        grade_percent=None if np.isnan(events.grade_percent[0]) else events.grade_percent[0],
        notes="The speed limit is assumed: the report gives none.",
    )
    settings = {"weighting": Weighting.A, "response": Response.FAST, "descriptor": Descriptor.MAXIMUM}
    survey = create_survey(
        site=site, by=None, started_on=published.started_on, ended_on=published.ended_on, notes=credit, **settings
    )
    frame = pd.DataFrame({name: getattr(events, name) for name in NUMBERS}).assign(
        category=[CATEGORIES[kind] for kind in events.vehicle_class.values],
        subtype=events.subtype.values,
        vehicle_key=[f"{key + 1:.0f}" for key in events.vehicle],
        fault=np.where(events.flagged, Fault.INTERFERENCE.value, ""),
        ground=events.ground.values,
    )
    add_at_microphones(survey=survey, frame=frame, by=None)
    return survey
