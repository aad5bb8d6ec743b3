from django import forms

from surveys.accounts.forms import PageForm


class IssueForm(PageForm, forms.Form):
    """What the user was looking at when they chose to issue."""

    campaign = forms.CharField(widget=forms.HiddenInput)
    digest = forms.CharField(widget=forms.HiddenInput)
    supersedes = forms.CharField(widget=forms.HiddenInput, required=False)
