from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from surveys.accounts.models import User
from surveys.models.sites import Site, Survey


class Change(models.Model):
    """Who changed what at a site, and when."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="history")
    survey = models.ForeignKey(Survey, models.CASCADE, null=True, related_name="history")
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # None for a command
    at = models.DateTimeField(auto_now_add=True)
    summary = models.TextField()
    values = models.JSONField(default=dict, encoder=DjangoJSONEncoder)  # field: [old, new], in stored units

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.summary
