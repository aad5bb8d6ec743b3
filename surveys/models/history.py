from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from surveys.accounts.models import OwnedQuerySet, User
from surveys.models.sites import Site, Survey


class ChangeQuerySet(OwnedQuerySet["Change"]):
    jurisdiction_path = "site__jurisdiction"


class Change(models.Model):
    """Who changed what at a site, and when."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="history")
    survey = models.ForeignKey(Survey, models.CASCADE, null=True, related_name="history")
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # None for a command
    at = models.DateTimeField(auto_now_add=True)
    summary = models.TextField()
    values = models.JSONField(default=dict, encoder=DjangoJSONEncoder)  # field: [old, new], in stored units
    # A change to many rows: {"model", "field", "new", "old": [[value, [[first key, last key], ...]], ...]}
    rows = models.JSONField(null=True)
    # A survey's move to another site, with what moving it back needs: {"from_site": key, "number": its number there,
    # "distinct_from": {upload's key: what its `distinct_from` lost}, "kept_own_street": see `has_own_street`}
    move = models.JSONField(null=True)

    objects = ChangeQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.summary
