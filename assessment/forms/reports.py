from django import forms

from surveys.accounts.forms import PageForm


class IssueForm(PageForm, forms.Form):
    """What the user was looking at when they chose to issue."""

    digest = forms.CharField()
    supersedes = forms.CharField(required=False)


class SiteIssueForm(IssueForm):
    campaign = forms.CharField()
