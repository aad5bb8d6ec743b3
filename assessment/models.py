from typing import Any, Self
from uuid import uuid4

from django.db import models
from django.urls import reverse

from assessment.wording.findings import Finding
from surveys.accounts.models import Jurisdiction, OwnedQuerySet, User
from surveys.models import Site


class Summary(models.Model):
    """A site's latest result in brief, so that the dashboard can sort and filter in the database.

    Derived data: `assessment.summaries.refresh` rewrites it whenever either version has moved on.
    """

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="summary")
    data_version = models.UUIDField()
    method_version = models.PositiveIntegerField()
    digests = models.JSONField(default=dict)  # of every campaign's result, by name
    campaign = models.CharField(max_length=60, blank=True)
    finding = models.CharField(max_length=24, blank=True)  # a Finding, or empty with no data
    tentative = models.BooleanField(default=False)
    surveyed_on = models.DateField(null=True)
    vehicles = models.PositiveBigIntegerField(null=True)
    defective = models.PositiveBigIntegerField(null=True)
    l50_dba = models.FloatField(null=True)
    gain_db = models.FloatField(null=True)
    # The site's point on the EPA's Figure 14.
    l50_non_dba = models.FloatField(null=True)
    dm_minus_non_db = models.FloatField(null=True)
    indicative = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Summary of {self.site}"

    @property
    def found(self) -> Finding:
        return Finding(self.finding)


class ReportQuerySet(OwnedQuerySet["Report"]):
    def standing(self) -> Self:
        """Not superseded. Its data may still have changed."""
        return self.filter(superseded_by=None)

    def listed(self) -> Self:
        return self.defer("pdf", "result").order_by("-issued_at")


class Report(models.Model):
    """An issued report. Only `superseded_by` is ever set afterwards."""

    id = models.UUIDField(primary_key=True, default=uuid4)
    jurisdiction = models.ForeignKey(Jurisdiction, models.PROTECT, related_name="reports")
    site = models.ForeignKey(Site, models.PROTECT, related_name="reports")
    campaign = models.CharField(max_length=60)
    number = models.CharField(max_length=20)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    author_name = models.CharField(max_length=100)  # as printed
    issued_at = models.DateTimeField()
    headline = models.TextField()
    result = models.JSONField()
    pdf = models.BinaryField()
    digest = models.CharField(max_length=64)
    method_version = models.PositiveIntegerField()
    superseded_by = models.OneToOneField("self", models.PROTECT, null=True, related_name="supersedes")

    objects = ReportQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["jurisdiction", "number"], name="one_report_per_number")]

    def __str__(self) -> str:
        return f"Report {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def trail(self) -> list[Any]:
        return [*self.site.trail, self]

    def state(self, digests: dict[str, str]) -> str:
        """ "current", "outdated" or "superseded", given the digests of its site's results now."""
        if self.superseded_by_id:
            return "superseded"
        return "current" if digests.get(self.campaign) == self.digest else "outdated"
