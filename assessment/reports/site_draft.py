"""A site's next report: its memo, its result, and the topics that were chosen for it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

from assessment.display.blocks import Document
from assessment.display.phrases import plain_spaces
from assessment.epa.caveats import caveats
from assessment.evaluation.topics import ChangeTopic, current_lead
from assessment.models import Assumptions, Memo, Report
from assessment.models.reports import MEMO_DAY
from assessment.recordings.descriptions import DescribedClip, describe_clips
from assessment.remedies.topics import OptionsTopic
from assessment.reports.assessment_report import full_report
from assessment.reports.clips import CLIPS_HEADING, clips_section, playing_clips
from assessment.reports.draft import Draft
from assessment.reports.memo import MemoContent, follow_up_text, stored_picture, suggested_follow_up
from assessment.reports.overview import Banner, Yardstick
from assessment.reports.site_json import site_json
from assessment.reports.site_topics import TOPICS
from assessment.reports.yardsticks import yardstick_of, yardstick_topics
from assessment.results.campaigns import of_campaign, topic_settings
from assessment.results.change_phrases import Lead
from assessment.results.result import SITE_PHOTO, Result
from assessment.results.site_topic import AS_ISSUED, SiteTopic
from assessment.results.stored import site_results
from surveys.accounts.models import Jurisdiction
from surveys.models import Clip, Logo, Photo, Site
from surveys.recordings.clips.actions import chosen_clips


@dataclass
class TownRecords:
    """What all of a jurisdiction's drafts draw on. Many can share one, so that it is read once."""

    jurisdiction: Jurisdiction

    @cached_property
    def assumptions(self) -> Assumptions:
        return Assumptions.of(self.jurisdiction)

    @cached_property
    def logo(self) -> str:
        """The key of its photo, or ""."""
        return str(Logo.objects.filter(jurisdiction=self.jurisdiction).values_list("photo", flat=True).first() or "")


class SiteDraft(Draft):
    def __init__(
        self,
        site: Site,
        result: Result,
        settings: Mapping[str, Any] | None = None,
        town: TownRecords | None = None,
        clip_keys: Sequence[str] | None = None,
    ) -> None:
        """`settings` and `clip_keys` are an issued report's, which may have had no memo. Else it has the campaign's."""
        self.clip_keys = clip_keys
        self.memo_day: date | None = site.jurisdiction.today()
        if settings is None:
            always: dict[str, Any] = {key: {} for key, topic in TOPICS.items() if topic.always_reported(result)}
            settings = always | topic_settings(site, result)
        else:
            self.memo_day = date.fromisoformat(settings[MEMO_DAY]) if MEMO_DAY in settings else None
        self.subject = self.site = site
        self.result, self.settings, self.read_at = result, settings, result.read_at
        self.town = town or TownRecords(site.jurisdiction)

    @cached_property
    def topics(self) -> list[SiteTopic]:
        return [
            self.options if topic is OptionsTopic else topic(site=self.site, result=self.result, saved=self.settings)
            for key, topic in TOPICS.items()
            if key in self.settings
        ]

    @cached_property
    def options(self) -> OptionsTopic:
        topic = OptionsTopic(site=self.site, result=self.result, saved=self.settings)
        topic.assumed = self.town.assumptions
        return topic

    @cached_property
    def yardstick_topics(self) -> list[SiteTopic]:
        return yardstick_topics(self.site, self.result, self.settings)

    @cached_property
    def yardsticks(self) -> list[Yardstick]:
        return [yardstick_of(topic) for topic in self.yardstick_topics]

    @cached_property
    def clips(self) -> list[DescribedClip]:
        """An issued report's list stays true once a clip is deleted, so that does not put it out of date."""
        if self.clip_keys is None:
            clips = chosen_clips(self.site, self.result.campaign)
        else:
            clips = Clip.objects.filter(pk__in=self.clip_keys)
        in_order = clips.order_by("recording__started_at", "recording__upload", "offset_ms").defer("sound")
        return describe_clips(list(in_order), self.site.jurisdiction)

    def differences_from(self, report: Report) -> list[str]:
        """A clip that was taken out of it plays again only in a new report, though both print the same."""
        parts = super().differences_from(report)
        silent = self.clips and playing_clips(report).count() < len(self.clips)
        return [*parts, CLIPS_HEADING] if silent and CLIPS_HEADING not in parts else parts

    @cached_property
    def lead(self) -> Lead:
        """A report that was issued before any measure began lacks the topic."""
        change = next((each for each in self.topics if isinstance(each, ChangeTopic)), None)
        return change.lead() if change else current_lead(self.site, self.result)

    @cached_property
    def finding(self) -> str:
        return plain_spaces(self.lead.brief or Banner.of(self.result, self.yardsticks).answer)

    @cached_property
    def memo(self) -> Memo:
        """An empty one, not stored, if nobody has written any."""
        return next(iter(of_campaign(list(self.site.memos.all()), self.site, self.result)), Memo())

    @property
    def finding_has_changed(self) -> bool:
        """Since the memo's words were written."""
        memo = self.memo
        return bool(memo.complaint or memo.recommendation) and memo.finding not in ("", self.finding)

    def earlier_complaint(self) -> str:
        """That of the latest earlier campaign whose memo has one."""
        memos, results = list(self.site.memos.all()), site_results(self.site)
        earlier = results[[each.campaign for each in results].index(self.result.campaign) + 1 :]
        printed = (memo for each in earlier for memo in of_campaign(memos, self.site, each)[:1])
        return next((memo.complaint for memo in printed if memo.complaint), "")

    @property
    def suggested_recommendation(self) -> str:
        return self.options.brief()

    @property
    def suggested_follow_up(self) -> date | None:
        return suggested_follow_up(self.result, self.memo_day) if self.memo_day else None

    @cached_property
    def memo_content(self) -> MemoContent | None:
        if self.memo_day is None:
            return None
        photo = dict(self.result.photos).get(SITE_PHOTO)
        return MemoContent(
            complaint=self.memo.complaint,
            recommendation=self.memo.recommendation or self.suggested_recommendation,
            follow_up=follow_up_text(self.result, self.memo.follow_up_on, self.memo_day, self.lead.nights_needed),
            options=self.options.options_section(),
            logo=stored_picture(_load_photo, "Logo", self.town.logo) if self.town.logo else None,
            photo=stored_picture(_load_photo, SITE_PHOTO, photo) if photo else None,
        )

    def build(self) -> Document:
        """What the memo takes from a topic is left out of that topic's part."""
        parts, memo = {topic.name: topic.reported() for topic in self.topics}, self.memo_content
        change_chart = None
        if self.lead.headline and (change := parts.get(ChangeTopic.name)) and change[0].charts:
            change_chart, *others = change[0].charts
            parts[ChangeTopic.name] = [replace(change[0], charts=others), *change[1:]]
        if memo and memo.options and OptionsTopic.name in parts:
            parts[OptionsTopic.name] = [s for s in parts[OptionsTopic.name] if s.question != memo.options.question]
        if self.clips:
            parts[CLIPS_HEADING] = [clips_section(self.clips)]
        return full_report(
            self.result,
            yardsticks=self.yardsticks,
            lead=self.lead,
            change_chart=change_chart,
            memo=memo,
            load_photo=_load_photo,
            parts=parts,
        )

    def reports_in_force(self) -> list[Report]:
        return reports_in_force(self.site, self.result)

    def sites(self) -> set[Site]:
        return {self.site, *(site for topic in (*self.topics, *self.yardstick_topics) for site in topic.sources())}

    def choices(self) -> object:
        return self.result.campaign, self.settings, self.town.assumptions.entered, self.town.logo

    def record(self) -> dict[str, Any]:
        result = self.result
        as_issued = {each.key: each.as_issued() for each in (*self.topics, *self.yardstick_topics)}
        memo = {MEMO_DAY: self.memo_day.isoformat()} if self.memo_day else {}
        return {
            "campaign": result.campaign,
            "title": f"Vehicle noise at {result.site}",
            "headline": self.finding.removesuffix("."),
            "result": {**site_json(result), "warnings": caveats(result)},
            "settings": {**self.settings, AS_ISSUED: as_issued, **memo},
            "sites": sorted(str(site.pk) for site in self.sites()),
            "surveys": [sample.key for sample in result.all_samples],
            "clips": [asdict(clip) for clip in self.clips],
            "baseline": result.assessment.baselines.name,
        }


def reports_in_force(site: Site, result: Result) -> list[Report]:
    return of_campaign(list(site.reports.in_force().without_contents()), site, result)


def report_in_force(site: Site, result: Result) -> Report | None:
    """The report that a new one would supersede."""
    return next(iter(reports_in_force(site, result)), None)


def _load_photo(key: str) -> bytes:
    return bytes(Photo.objects.get(pk=key).jpeg)
