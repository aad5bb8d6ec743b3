"""The example jurisdiction: the surveys of the published reports, stored as a town's own would be."""

from django.db import transaction

from assessment.example.emission_sites import add_emission_sites
from assessment.example.epa_sites import add_epa_sites
from surveys.accounts.actions import add_member
from surveys.accounts.models import Jurisdiction, Role, User


@transaction.atomic
def load_example() -> tuple[Jurisdiction, int]:
    """Add whichever of the sites are missing, and say how many that was. Those who run the server get access."""
    jurisdiction, _ = Jurisdiction.objects.get_or_create(
        slug=Jurisdiction.EXAMPLE_SLUG, defaults={"name": "Example: published surveys"}
    )
    present = {code.upper() for code in jurisdiction.sites.values_list("code", flat=True)}
    for add in (add_epa_sites, add_emission_sites):
        add(jurisdiction, present)
    for user in User.objects.filter(is_superuser=True):
        add_member(jurisdiction=jurisdiction, user=user, role=Role.ADMIN)
    return jurisdiction, jurisdiction.sites.count() - len(present)
