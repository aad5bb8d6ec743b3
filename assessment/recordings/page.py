"""A recording's own page: what it rests on, its clips and its files."""

from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from assessment.display.chart_views import charts_of, requested_chart
from assessment.display.street_phrases import written_moment
from assessment.recordings.descriptions import describe_clips, peak_levels
from assessment.recordings.sound_times import sounds_section
from surveys.accounts.access import SignedInRequest
from surveys.common.pages import page
from surveys.models import Clip, Recording
from surveys.recordings.clips.actions import MOST_CHOSEN, chosen_clips
from surveys.vocabulary.details import written_seconds

CLIPS_PER_PAGE = 20


def recording_page(request: SignedInRequest, pk: UUID) -> HttpResponse:
    recordings = Recording.objects.visible_to(request.user).imported()
    recording = get_object_or_404(recordings.select_related("upload__jurisdiction", "upload__survey__site"), pk=pk)
    town, survey = recording.jurisdiction, recording.survey
    # Its own log has any correction to its clock.
    started_at = recording.log.started_at if recording.log and recording.gives_levels else recording.started_at
    sections = [] if recording.log else [sounds_section(recording)]
    if chart := requested_chart(request, charts_of(sections), recording):
        return chart
    orders = {"loudest": "Loudest first"} if recording.log else {}
    orders |= {"time": "In order of time", "chosen": "Chosen"}
    order = asked if (asked := request.GET.get("order", "")) in orders else next(iter(orders))
    shown = Paginator(_clip_keys(recording, order), CLIPS_PER_PAGE).get_page(request.GET.get("page"))
    by_key = Clip.objects.defer("sound").in_bulk(list(shown))
    clips = [by_key[key] for key in shown]
    return page(
        request,
        "assessment/recordings/recording.html",
        recording,
        recording=recording,
        length=written_seconds(round(recording.seconds)),
        start=started_at and written_moment(started_at.astimezone(town.zone), town.units, dated=True),
        sections=sections,
        orders=orders,
        order=order,
        shown=shown,
        clips=list(zip(clips, describe_clips(clips, town), strict=True)),
        kept=recording.clips.playable().count(),
        deleted=recording.clips.exclude(deleted_at=None).count(),
        can_choose=not survey.archived and recording.clips.reportable().exists(),
        chosen=chosen_clips(survey.site, survey.campaign_name).count(),
        most_chosen=MOST_CHOSEN,
    )


def _clip_keys(recording: Recording, order: str) -> list[UUID]:
    clips = recording.clips.shared() if order == "chosen" else recording.clips.all()
    offsets_ms = dict(clips.order_by("offset_ms").values_list("pk", "offset_ms"))
    if order == "loudest" and recording.log:
        levels = peak_levels(recording.log)
        return sorted(offsets_ms, key=lambda key: levels.get(offsets_ms[key], (0.0, False)), reverse=True)
    return list(offsets_ms)
