from typing import Any

from django import forms
from django.db.models.functions import Lower

from surveys.common.edits import Refused
from surveys.common.forms import PageForm
from surveys.merging.one_survey import has_own_street
from surveys.merging.plan import Plan
from surveys.models import Site, Survey
from surveys.sites.forms.measures import SiteChoiceField
from surveys.vocabulary.details import STREET, written


class TargetForm(PageForm, forms.Form):
    into = forms.ChoiceField(label="The site to keep")

    def __init__(self, *args: Any, source: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        others = source.jurisdiction.sites.active().exclude(pk=source.pk)
        self.sites = {str(site.pk): site for site in sorted(others, key=lambda site: site.name.casefold())}
        self.set_choices("into", [("", "Choose…"), *((key, f"{s} ({s.code})") for key, s in self.sites.items())])


class MergeForm(PageForm, forms.Form):
    keep_both = forms.BooleanField(
        label="These are really different measurements, so count them all",
        required=False,
        help_text="An identical file at both sites still counts only once.",
    )
    digest = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, plan: Plan, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["digest"] = plan.digest
        if not plan.can_keep_both:
            del self.fields["keep_both"]

    def refuse(self, refusal: Refused) -> None:
        super().refuse(refusal)
        self.data = {**dict(self.data.items()), **self.initial}


class MoveForm(PageForm, forms.Form):
    take_street = forms.BooleanField(label="Use that site’s speed limit and traffic flow", required=False)

    sections = {"": ["target", "take_street"]}

    def __init__(self, *args: Any, survey: Survey, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        others = survey.jurisdiction.sites.active().exclude(pk=survey.site_id).order_by(Lower("name"))
        self.fields["target"] = SiteChoiceField(others, label="The right site", empty_label="Choose…")
        stale = "The survey is already at that site, or the site has been archived."
        self.fields["target"].error_messages["invalid_choice"] = stale
        self.fields["take_street"].help_text = f"If this box is clear, the survey keeps {street_of(survey)}."
        self.initial["take_street"] = not has_own_street(survey)


def street_of(record: Site | Survey) -> str:
    """Its speed limit and flow, such as "25 mph (cruising)"."""
    limit, flow = (written(name, getattr(record, name), record.jurisdiction.units) for name in STREET)
    return f"{limit} ({flow.lower()})"
