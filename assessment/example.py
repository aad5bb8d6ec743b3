"""The example jurisdiction: the EPA's 11 sites, stored as the tallies that they are."""

from django.db import transaction

from assessment.published import epa
from surveys.accounts.actions import add_member
from surveys.accounts.models import Jurisdiction, Role, User
from surveys.actions.measurements import add_tallies
from surveys.actions.sites import create_site, create_survey
from surveys.conditions import EPA_HEIGHT_FT, Kinds, Reflectors
from surveys.meters import Descriptor, MeterClass, Response, Weighting

CREDIT = (
    f"From {epa.CITATION}, Appendix C. The counts are model-recovered from an OCR transcript, "
    "and omit the report’s miscellaneous cars."
)
# What section 2.1 of the report says of every site. It gives no calibration readings and no weather.
PROTOCOL = {
    "observer": "Bolt Beranek and Newman, for the EPA",
    "kinds": Kinds.NO_TRUCKS,
    "height_ft": EPA_HEIGHT_FT,
    "reflectors": Reflectors.CLEAR,
    "meter_model": "Digital, ANSI S1.4-1971 Type S1A",
    "meter_class": MeterClass.CLASS_1,
    "weighting": Weighting.A,
    "response": Response.FAST,
    "descriptor": Descriptor.MAXIMUM,
}


@transaction.atomic
def load_example() -> tuple[Jurisdiction, int]:
    """Add whichever of the sites are missing, and say how many that was. Those who run the server get access."""
    jurisdiction, _ = Jurisdiction.objects.get_or_create(
        slug=Jurisdiction.EXAMPLE_SLUG, defaults={"name": "Example: the EPA’s sites"}
    )
    present = {code.upper() for code in jurisdiction.sites.values_list("code", flat=True)}
    missing = [published for published in epa.sites() if published.code not in present]
    for published in missing:
        site = create_site(
            jurisdiction=jurisdiction,
            by=None,
            code=published.code,
            name=f"{published.location.split(';')[0]}, {published.town}",
            speed_limit_mph=published.speed_limit_mph,
            notes=f"{published.location}. Noise control at the time: {published.programme}.",
        )
        survey = create_survey(
            site=site,
            by=None,
            started_on=published.started_on,
            ended_on=published.ended_on,
            notes=CREDIT,
            **PROTOCOL,
        )
        add_tallies(survey=survey, rows=published.tallies, by=None)
    for user in User.objects.filter(is_superuser=True):
        add_member(jurisdiction=jurisdiction, user=user, role=Role.ADMIN)
    return jurisdiction, len(missing)
