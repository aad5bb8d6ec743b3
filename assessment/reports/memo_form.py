"""Writing a memo's complaint and recommendation, from a suggested start."""

from datetime import date
from typing import Any

from django import forms
from django.db import transaction

from assessment.models import Memo
from assessment.models.memos import LONGEST_COMPLAINT, LONGEST_RECOMMENDATION
from assessment.reports.site_draft import SiteDraft
from assessment.results.campaigns import of_campaign
from assessment.results.result import Result
from surveys.accounts.models import User
from surveys.common.edits import Refused
from surveys.common.forms import PageForm
from surveys.models import Site
from surveys.sites.fields import day_field
from surveys.sites.history import record_change
from surveys.vocabulary.details import written_date

MOST_PARAGRAPHS = 8
BLANKS = ("[who]", "[what they hear]", "[which days and hours]")
OUTLINE = "The town has heard from {} about {}, mostly on {}.".format(*BLANKS)
# The complaint's help, by what its box holds.
UNWRITTEN = "Fill in the brackets, or write your own. If you leave the box as it is, the memo has no complaint."
SAVED = "To leave the complaint out of the memo, clear the box."
CARRIED = f"This text comes from the site’s earlier memo, and is added to this one when you save. {SAVED}"
COMPLAINT_RULES = (
    f"Use up to {LONGEST_COMPLAINT} characters. The memo may become public, so leave out residents’ names."
)


class MemoConflict(Refused):
    def __init__(self, current: Memo) -> None:
        super().__init__(
            "Someone else saved this memo after you opened it, so nothing was saved. Check the marked fields. If you "
            "save again, your text will replace theirs."
        )
        self.current = current


class ParagraphsField(forms.CharField):
    """Each line is a paragraph. A line break counts as one character, as it does in the browser."""

    def to_python(self, value: Any) -> str:
        lines = (" ".join(line.split()) for line in (super().to_python(value) or "").splitlines())
        return "\n".join(filter(None, lines))

    def validate(self, value: str) -> None:
        if value.count("\n") >= MOST_PARAGRAPHS:
            raise forms.ValidationError(f"Use at most {MOST_PARAGRAPHS} paragraphs, so that the memo fits two pages.")


class MemoForm(PageForm, forms.Form):
    complaint = ParagraphsField(
        required=False,
        max_length=LONGEST_COMPLAINT,
        widget=forms.Textarea({"rows": 5}),
        label="The complaint",
        help_text=COMPLAINT_RULES,
    )
    recommendation = ParagraphsField(
        required=False,
        max_length=LONGEST_RECOMMENDATION,
        widget=forms.Textarea({"rows": 8}),
        label="Your recommendation",
        help_text=f"Up to {LONGEST_RECOMMENDATION:,} characters. Passby updates its suggestion as the data changes. "
        "If you edit the text, your version is kept. Clear the box to go back to the suggestion.",
    )
    follow_up_on = day_field(label="Follow-up date", required=False)
    # As they were when the form was opened, since the data may change while someone writes.
    suggestion = ParagraphsField(required=False, widget=forms.HiddenInput)
    finding = forms.CharField(required=False, widget=forms.HiddenInput)
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, draft: SiteDraft | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if draft is None:
            return
        memo, suggestion = draft.memo, draft.suggested_recommendation
        carried = "" if memo.pk else draft.earlier_complaint()  # a memo that was saved without one stays so
        about = SAVED if memo.complaint else CARRIED if carried else UNWRITTEN
        self.fields["complaint"].help_text = f"{about} {COMPLAINT_RULES}"
        self.initial = {
            "complaint": memo.complaint or carried or OUTLINE,
            "recommendation": memo.recommendation or suggestion,
            "follow_up_on": memo.follow_up_on,
            "suggestion": suggestion,
            "finding": draft.finding,
            "seen": revision_of(memo),
        }
        if day := draft.suggested_follow_up:
            self.fields["follow_up_on"].help_text = f"If it is empty, the memo suggests {written_date(day)}."

    def clean_complaint(self) -> str:
        complaint: str = self.cleaned_data["complaint"]
        if complaint == OUTLINE:
            return ""
        if left := [blank for blank in BLANKS if blank in complaint]:
            raise forms.ValidationError(f"Fill in or delete {' and '.join(left)}.")
        return complaint

    def values(self) -> dict[str, Any]:
        values = super().values()
        if values["recommendation"] == values.pop("suggestion"):
            values["recommendation"] = ""
        return values

    def refuse(self, refusal: Refused) -> None:
        """After a conflict, keep what was typed and show where the stored memo differs from it."""
        typed = self.values()
        super().refuse(refusal)
        if isinstance(refusal, MemoConflict):
            for name, stored in refusal.current.words.items():
                if stored != typed[name]:
                    shown = written_date(stored) if isinstance(stored, date) else stored
                    self.add_error(name, f"The stored value is now: {shown or '(empty)'}")
            self.data = {**dict(self.data.items()), "seen": revision_of(refusal.current)}


def revision_of(memo: Memo) -> str:
    return f"{memo.pk} {memo.saved_at.timestamp()}" if memo.pk else ""


@transaction.atomic
def save_memo(*, site: Site, result: Result, seen: str, finding: str, by: User | None, **words: Any) -> None:
    """`seen` is the `revision_of` the memo that the user opened, and `finding` what the data said then."""
    Site.objects.lock(site.pk)
    memo = next(iter(of_campaign(list(Memo.objects.filter(site=site)), site, result)), Memo(site=site))
    changed = {name: (old, words[name]) for name, old in memo.words.items() if old != words[name]}
    if changed and memo.pk and seen != revision_of(memo):
        raise MemoConflict(memo)
    values = {"finding": finding, "campaign": result.campaign, "surveys": sorted(result.survey_keys)}
    if changed:
        for name, value in (words | values).items():
            setattr(memo, name, value)
        memo.save()
        record_change(site, f"Edited the memo of the campaign {result.campaign}", by=by, values=changed)
    else:  # the words have been checked against this finding
        Memo.objects.filter(pk=memo.pk).update(**values)
