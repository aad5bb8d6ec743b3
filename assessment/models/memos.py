from django.db import models

from surveys.models import Site

# In characters. With these, each of the memo's pages still has type that can be read.
LONGEST_COMPLAINT, LONGEST_RECOMMENDATION = 700, 1200


class Memo(models.Model):
    """What an officer wrote for a campaign's memo. What they left to the suggestion is empty.

    A merge, or a survey's move, can leave a campaign with several. The last saved is printed, and none is deleted.
    """

    site = models.ForeignKey(Site, models.CASCADE, related_name="memos")
    campaign = models.CharField(max_length=60)
    surveys = models.JSONField(default=list)  # their keys, which outlast the campaign's name
    complaint = models.CharField(max_length=LONGEST_COMPLAINT, blank=True)
    recommendation = models.CharField(max_length=LONGEST_RECOMMENDATION, blank=True)
    follow_up_on = models.DateField(null=True, blank=True)
    finding = models.TextField(blank=True)  # the one that its writer saw
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-saved_at", "-pk"]

    def __str__(self) -> str:
        return f"Memo on {self.site}, {self.campaign}"

    @property
    def words(self) -> dict[str, object]:
        return {"complaint": self.complaint, "recommendation": self.recommendation, "follow_up_on": self.follow_up_on}
