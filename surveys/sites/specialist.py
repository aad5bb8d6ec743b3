"""What only a specialist needs is offered where the jurisdiction has asked for it, or has such data.

That is studies, drop-off and the EPA's categories of 1978. This decides only what pages offer. Every address, form
and file still accepts all of it, so a stale page or an old file loses nothing.
"""

from collections.abc import Iterable

from django import forms
from django.db.models import Exists, Q

from surveys.accounts.models import Jurisdiction
from surveys.models import Microphone, Passby, Run, SpeakerReading, Tally, catalogue_of
from surveys.models.measurements import IN_A_1978_CATEGORY
from surveys.vocabulary.categories import CODES_OF_1978, Catalogue


def offers_studies(jurisdiction: Jurisdiction) -> bool:
    """Studies and drop-off, with the fields and the kinds of file that only they use."""
    if jurisdiction.specialist_tools:
        return True
    here = Q(survey__site__jurisdiction=jurisdiction)
    has_data = (
        Exists(jurisdiction.studies.filter(archived=False))
        | Exists(Run.objects.recorded().filter(here))
        | Exists(SpeakerReading.objects.recorded().filter(here))
        | Exists(Microphone.objects.present().filter(here, is_reference=False))
    )
    return Jurisdiction.objects.filter(has_data, pk=jurisdiction.pk).exists()


def offered_categories(jurisdiction: Jurisdiction, keep: Iterable[str] = ()) -> Catalogue:
    """`keep` holds the codes that a form already has a value for."""
    catalogue = catalogue_of(jurisdiction)
    if jurisdiction.specialist_tools:
        return catalogue
    here = Q(IN_A_1978_CATEGORY, microphone__survey__site__jurisdiction=jurisdiction)
    passbys, tallies = (model.objects.not_undone().filter(here).values_list("category") for model in (Passby, Tally))
    in_use = {*keep, *filter(catalogue.is_local, CODES_OF_1978), *(code for (code,) in passbys.union(tallies))}
    return Catalogue(tuple(each for each in catalogue if each.code not in CODES_OF_1978 or each.code in in_use))


def category_field(jurisdiction: Jurisdiction, stored: str) -> forms.ChoiceField:
    field = forms.ChoiceField(choices=catalogue_of(jurisdiction).choices())
    field.widget.choices = offered_categories(jurisdiction, keep=[stored]).choices()
    return field


def set_specialist_tools(*, jurisdiction: Jurisdiction, shown: bool) -> None:
    Jurisdiction.objects.filter(pk=jurisdiction.pk).update(specialist_tools=shown)
