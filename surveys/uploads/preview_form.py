"""The preview's one form. Whichever button sends it, what it shows is what is used."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.core import signing
from django.forms.widgets import ChoiceWidget
from django.http import QueryDict

from surveys.models import Upload
from surveys.readers import ALL_SHEETS, ALL_SITES, FURTHER_FIELDS, Choices, PassbyFile, Question
from surveys.readers.passbys.selection import LOUD, SELECTION
from surveys.sites.fields import RecordForm
from surveys.sites.forms.sites import CAMPAIGN_HELP
from surveys.sites.forms.watched import PeriodsForm
from surveys.sites.specialist import offered_categories
from surveys.uploads.answers import choices_in_words
from surveys.uploads.checked import Checked
from surveys.uploads.kinds import TABULAR
from surveys.uploads.reading import for_another_part
from surveys.uploads.watched import counted_times, selection_of, time_watched_by
from surveys.vocabulary.categories import BUILT_IN
from surveys.vocabulary.conditions import Selection
from surveys.vocabulary.time_watched import UNWATCHED, GivenPeriods

NO_COLUMN = "(none)"
MOST_BUTTONS = 4
_SALT = "preview"


def _signed(draft: Upload, data: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return dict(signing.loads(data.get("shown", ""), salt=f"{_SALT}:{draft.uuid}"))
    except signing.BadSignature:
        return {}


def as_shown(draft: Upload, data: QueryDict) -> Upload:
    """The draft as it was when this form was made, though another tab may have changed it since."""
    upload = copy(draft)
    if shown := _signed(draft, data):
        upload.kind, upload.choices, upload.watched = shown["kind"], shown["choices"], shown.get("watched")
        upload.new_survey = None if draft.new_survey is None else shown["new_survey"] or {}
    return upload


class PreviewForm(RecordForm, forms.Form):
    day = forms.DateField(label="Day of the survey", required=False)
    distance_ft = forms.FloatField(required=False)
    campaign = forms.CharField(max_length=60, required=False)
    read_as = forms.ChoiceField(choices=[(kind.value, kind.label) for kind in TABULAR], required=False)
    loud_only = forms.BooleanField(
        label="The file has only the loud vehicles, as a noise camera’s does", required=False
    )
    forget = forms.BooleanField(required=False)
    shown = forms.CharField(required=False, widget=forms.HiddenInput)

    help_texts = {"campaign": CAMPAIGN_HELP}

    def __init__(self, *args: Any, draft: Upload, checked: Checked, **kwargs: Any) -> None:
        self.draft, self.checked, self.choices = draft, checked, Choices.from_json(draft.choices)
        file, campaign = checked.file, (draft.new_survey or {}).get("campaign", "")
        distance_ft = None if checked.is_distance_assumed or checked.is_distance_in_question else checked.distance_ft
        initial = {"day": self.choices.day, "distance_ft": distance_ft, "campaign": campaign}
        super().__init__(*args, initial=initial, jurisdiction=draft.jurisdiction, **kwargs)
        asked = file.questions if checked.answers_matter else ()
        if any(each.key == "curb" for each in asked):
            self.fields["distance_ft"].help_text = "If you know the exact distance, give it here instead of answering."
        elif distance_ft is None and not checked.is_distance_in_question:
            self.show_as_assumed("distance_ft", checked.distance_ft)
        if draft.survey or (checked.upload.survey and not campaign):
            del self.fields["campaign"]
        several = isinstance(file, PassbyFile) and file.has_several_distances
        if checked.upload.survey or several or not checked.kind.has_distance:
            del self.fields["distance_ft"]
        self.initial["shown"] = signing.dumps(
            {
                "kind": draft.kind,
                "choices": draft.choices,
                "new_survey": draft.new_survey,
                "watched": draft.watched,
                "repeated": sorted(checked.repeated),
            },
            salt=f"{_SALT}:{draft.uuid}",
            compress=True,
        )

        survey = checked.upload.survey
        self.asks_day = bool(self.choices.day) or not (checked.days or (survey and survey.started_on))
        self.questions = [self._add_question(each) for each in asked]
        self.answered = [
            self._add_question(each.question, each.value)
            for each in file.answers
            if each.question.key not in self.fields
        ]
        self.mapping, self.further = self._add_mapping()
        self.answers = choices_in_words(checked, self.choices)
        self.periods = self._add_periods()
        if not self.periods or checked.loud_only or SELECTION in self.fields:
            del self.fields["loud_only"]

    def _add_periods(self) -> PeriodsForm | None:
        """The form for the time watched. None unless the file has passbys and no other question is open."""
        checked, upload, file = self.checked, self.checked.upload, self.checked.file
        if not (isinstance(file, PassbyFile) and file.size) or any(each.key != UNWATCHED for each in file.questions):
            return None
        selection = Selection.LOUD_ONLY if checked.loud_only else selection_of(upload)
        return PeriodsForm(
            self.data,
            watched=time_watched_by(upload, file, selection=selection, shifts=checked.shifts),
            at_s=counted_times(file),
            selection=selection,
            jurisdiction=upload.jurisdiction,
        )

    def clean(self) -> None:
        if self.periods and self.periods.errors:
            faults = (text for row in self.periods.rows for texts in row.errors.values() for text in texts)
            raise forms.ValidationError(" ".join(["Nothing was stored. Check the time watched.", *map(str, faults)]))

    def _add_question(self, question: Question, answer: str = "") -> forms.BoundField:
        options = [(value or NO_COLUMN, text) for value, text in question.options]
        options += [(answer, answer)] * (answer not in ("", *dict(options)))
        if len(options) <= MOST_BUTTONS:  # on a phone, a list would cut their words short
            return self._add(question.key, question.text, options, answer, forms.RadioSelect)
        bound = self._add(question.key, question.text, [("", "Choose…"), *options], answer)
        hidden = self._hidden_categories
        bound.field.widget.choices = [
            each for each in bound.field.widget.choices if each not in hidden or each[0] == answer
        ]
        return bound

    @cached_property
    def _hidden_categories(self) -> set[tuple[str, str]]:
        return {*BUILT_IN.choices()} - {*offered_categories(self.jurisdiction).choices()}

    def _add(
        self,
        key: str,
        label: str,
        options: list[tuple[str, str]],
        initial: str,
        widget: type[ChoiceWidget] = forms.Select,
    ) -> forms.BoundField:
        shown = widget({"id": f"choice-{len(self.fields)}"})
        self.fields[key] = forms.ChoiceField(
            label=label, choices=options, initial=initial, required=False, widget=shown
        )
        return self[key]

    def _add_mapping(self) -> tuple[list[forms.BoundField], list[forms.BoundField]]:
        """The sheet, the site and every field; those for specialists apart, unless they are in use."""
        file, mapping, further = self.checked.file, [], list[forms.BoundField]()
        layout = file.layout
        if len(layout.sheets) > 1 and "sheet" not in self.fields:
            sheets = [
                *((name, name) for name in layout.sheets),
                (ALL_SHEETS, "Every sheet with this table, as one site"),
            ]
            mapping.append(self._add("sheet", "Sheet", sheets, layout.sheet))
        if layout.sites and "file_site" not in self.fields:
            sites = [*((name, name) for name in layout.sites), (ALL_SITES, "All of them, as one site")]
            mapping.append(self._add("file_site", "Site in the file", sites, layout.site))
        is_passbys = isinstance(file, PassbyFile)
        taken = {**(file.microphones[file.reference].columns if is_passbys else {}), **layout.columns}
        columns = [(NO_COLUMN, "No such column"), *((heading, heading) for heading in layout.headings)]
        for name, label in self.checked.kind.fields.items():
            if f"column:{name}" not in self.fields:
                field = self._add(f"column:{name}", label, columns, taken.get(name, NO_COLUMN))
                (further if is_passbys and name in FURTHER_FIELDS and name not in taken else mapping).append(field)
        return mapping, further

    def showed(self, now: Checked) -> bool:
        """Whether importing `now` concerns only the rows of the file, and the earlier imports, that the page named."""
        changed = {name for name in self.changed_data if name in self.data} - {each.name for each in self.questions}
        named = _signed(self.draft, self.data).get("repeated", self.checked.repeated)
        return not changed & {"sheet", "file_site", "loud_only"} and now.repeated <= set(named)

    def values(self) -> dict[str, Any]:
        """The draft as the form would have it, unsaved."""
        draft, data = copy(self.draft), self.cleaned_data
        changed = [name for name in self.changed_data if name in self.data]
        if "campaign" in changed:
            draft.new_survey = {**(draft.new_survey or {}), "campaign": data["campaign"]}
        choices = self.choices
        if data.get("read_as") and data["read_as"] != draft.kind:
            draft.kind, choices = data["read_as"], Choices(distance_ft=choices.distance_ft)
            changed = [name for name in changed if name in ("day", "distance_ft")]
        elif data["forget"]:
            choices = replace(for_another_part(choices), file_site=choices.file_site, distance_ft=choices.distance_ft)
        elif choices.sheet and "sheet" in changed:
            choices = replace(for_another_part(choices), distance_ft=choices.distance_ft)
        for name in changed:
            choices = self._with_change(choices, name, data[name])
        if self.periods and (periods := self.periods.entered()) is not None:
            draft.watched = GivenPeriods(periods, periods).to_json()
            if UNWATCHED not in changed:  # it was answered of other periods
                choices = replace(choices, answers={k: v for k, v in choices.answers.items() if k != UNWATCHED})
        draft.choices = choices.to_json()
        return {"draft": draft}

    def _with_change(self, choices: Choices, name: str, value: Any) -> Choices:
        def without(*keys: str) -> dict[str, str]:
            return {key: answer for key, answer in choices.answers.items() if key not in keys}

        match name:
            case "day":
                return replace(choices, day=value and value.isoformat(), answers=without("which_day"))
            case "distance_ft":
                return replace(choices, distance_ft=value, answers=without("distance"))
            case "sheet" | "file_site":
                choices = replace(choices, answers=without("repeats", "repeats:recorded"))
            case "loud_only":
                return choices.answered(SELECTION, LOUD)
            case "campaign" | "read_as" | "forget" | "shown":
                return choices
        return choices.answered(name, "" if value == NO_COLUMN else value) if value else choices
