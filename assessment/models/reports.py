from collections.abc import Mapping
from typing import Any, Self
from uuid import uuid4

from django.db import models
from django.urls import reverse

from assessment.models.studies import Study
from surveys.accounts.models import Jurisdiction, OwnedQuerySet, User
from surveys.models import Site


class ReportQuerySet(OwnedQuerySet["Report"]):
    def standing(self) -> Self:
        """Not superseded. Its data may still have changed."""
        return self.filter(superseded_by=None)

    def listed(self) -> Self:
        return self.defer("pdf", "result").order_by("-issued_at")


class Report(models.Model):
    """An issued report. Only `superseded_by` and `share_token` are ever set afterwards."""

    id = models.UUIDField(primary_key=True, default=uuid4)
    jurisdiction = models.ForeignKey(Jurisdiction, models.PROTECT, related_name="reports")
    # It is on one campaign at a site, or on a study.
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="reports")
    campaign = models.CharField(max_length=60, blank=True)
    study = models.ForeignKey(Study, models.PROTECT, null=True, related_name="reports")
    title = models.TextField(default="")  # as printed
    number = models.CharField(max_length=20)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    author_name = models.CharField(max_length=100)  # as printed
    issued_at = models.DateTimeField()
    headline = models.TextField()
    result = models.JSONField()
    pdf = models.BinaryField()
    digest = models.CharField(max_length=64)  # of its draft
    sources = models.JSONField(default=dict)  # the digest of each result that it rests on, by `Result.source`
    surveys = models.JSONField(default=list)  # their keys, which outlast the campaign's name
    baseline = models.CharField(max_length=60, blank=True)  # its name; empty for the EPA's
    # Whoever has it may read this report. It guards nothing that the database does not hold, so it is not hashed.
    share_token = models.CharField(max_length=32, blank=True)
    method_version = models.PositiveIntegerField()
    superseded_by = models.OneToOneField("self", models.PROTECT, null=True, related_name="supersedes")

    objects = ReportQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["jurisdiction", "number"], name="one_report_per_number"),
            models.UniqueConstraint(
                fields=["share_token"], condition=~models.Q(share_token=""), name="one_report_per_link"
            ),
        ]

    def __str__(self) -> str:
        return f"Report {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def subject(self) -> Site | Study:
        subject = self.site or self.study
        assert subject is not None
        return subject

    @property
    def trail(self) -> list[Any]:
        return [*self.subject.trail, self]

    def state(self, digests: Mapping[str, str]) -> str:
        """ "current", "outdated" or "superseded", given the digests of its sources now."""
        if self.superseded_by_id:
            return "superseded"
        return "current" if self.sources and self.sources.items() <= digests.items() else "outdated"


class ReportPart(models.Model):
    """A topic that a site's next report is to include, with the settings that it was explored with."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="report_parts")
    topic = models.CharField(max_length=20)
    settings = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "topic"], name="one_part_per_topic")]

    def __str__(self) -> str:
        return f"{self.topic} of {self.site}"
