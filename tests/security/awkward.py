"""A town in which every word that a person can write is awkward, and a walk through all its pages."""

import re
from datetime import datetime
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.apps import apps
from django.db import models
from django.urls import resolve, reverse

from assessment.models import Study
from assessment.reports.actions import issue_report, issue_study, set_part, set_shared, withdraw_report
from assessment.reports.site_draft import SiteDraft
from assessment.reports.site_topics import TOPICS
from assessment.reports.study_draft import StudyDraft
from assessment.reports.study_kinds import TOOLS
from assessment.results.stored import site_result, site_results
from surveys.models import Passby, Recording, Run, Site, SpeakerReading, Upload
from surveys.readers import Choices
from surveys.recordings.clips.actions import set_clip_shared
from surveys.sites.actions.categories import add_category
from surveys.sites.actions.sites import edit_site
from tests.dropoff import RUNS, SPEAKER, upload_runs
from tests.logs import humps, import_log, log_csv
from tests.recordings import label_clips, stored_recording
from tests.records import as_csv, body, import_file, modern_traffic
from tests.records import draft as draft_of
from tests.test_access import GUARDED, MORE_ARGUMENTS
from tests.transfers import send_chunks

# A formula, a tag, quotes, Django's templates, bad mathtext, Typst, an entity and Cyrillic.
AWKWARD = "=<xx>\"'{{7*7}}$\\q$#[*&lt;Я"
# Then Japanese, Hebrew, a line break and two characters that XML forbids.
WORSE = "東ש\n\x1b\uffff"
TAG = "<xx"

# Text that Passby writes itself, or holds to a pattern or a list. Every other text field is filled.
NOT_TYPED = {
    "User": "password email",
    "Jurisdiction": "slug time_zone tile_url",
    "Invitation": "token_digest",
    "ApiToken": "token_digest",
    "Site": "code",
    "LocalCategory": "code",
    "Passby": "category",
    "Tally": "category",
    "Peak": "category held_corrections",
    "UndoneDecision": "category",
    "Job": "function arguments key back_url next_url messages filename error",
    "LogColumn": "name",
    "Recording": "strata recorded sounds_ms",
    "SecondAnswer": "category first_category",
    "TransferFile": "sha256",
    "TransferChunk": "path",
    "Upload": "digest signature stated rollback distinct_from watched",
    "Survey": "entered campaign_suffix watched",
    "Instrument": "lab_dates",
    "Change": "rows move",
    "Merge": "record",
    "Shift": "keys unrounded",
    "Study": "kind tabs",
    "Summary": "change finding gain_doubt need time_zone part_of_week worst_hours "
    "watched_by_week_hour loud_by_week_hour by_level loud_by_kind",
    "Report": "number digest share_token surveys sites checked_inputs checked_wording",
    "StoredDraft": "key",
    "Memo": "surveys",
    "ReportPart": "topic surveys",
    "LocalBaseline": "summaries",
    "Ordinance": "zone by_category published",
}
HEADINGS = (
    "time",
    "category",
    "exhaust",
    "lmax_dba",
    "speed_mph",
    "subtype",
    "notes",
    "exclusion_reason",
    f"{AWKWARD} 2",
)


def typed_fields(*kinds):
    for model in apps.get_models():
        if model.__module__.startswith(("surveys.", "assessment.")):
            for field in model._meta.fields:
                listed = field.name in NOT_TYPED.get(model.__name__, "").split()
                if isinstance(field, kinds) and not (listed or field.choices):
                    yield field


def fill_text_fields():
    """Each to its full length. Values that differed still differ, and empty ones that mean something stay empty."""
    for field in typed_fields(models.CharField, models.TextField):
        rows = field.model.objects.all()
        for number, old in enumerate(sorted(set(rows.values_list(field.name, flat=True)))):
            if old or field.name not in ("exclusion_reason", "vehicle_key"):
                text = f"{AWKWARD}{WORSE}{number} {'Wide ' * 400}"[: (field.max_length or 300) - 1] + "."
                rows.filter(**{field.name: old}).update(**{field.name: text})
    Site.objects.all().mark_changed()


def simulated_file(seed):
    traffic = modern_traffic(seed, 150, start=f"2020-0{5 + seed}-12 07:00", defective=0.2)
    rows = [
        (time, "HT" if category == "HT" else "OWN", exhaust, level, 25 + at % 30, AWKWARD * (at % 2), AWKWARD + WORSE)
        for at, (time, category, exhaust, level) in enumerate(traffic)
    ]
    return as_csv([(*row, AWKWARD * (at == 0), AWKWARD) for at, row in enumerate(rows)], HEADINGS)


def furnish(keys, town, site, client, user):
    """Adds to `keys` enough data for every page to have something to say."""
    add_category(jurisdiction=town, code="OWN", name="Own", counts_as="apart")
    site.surveys.update(campaign="C0", started_on="2020-05-12", entered={"started_on": "2020-05-12"})
    *_, survey = [import_file(site, simulated_file(n), AWKWARD, campaign=f"C{n}") for n in range(3)]
    for _ in range(2):
        survey.sessions.create(observer=AWKWARD, meter_id=keys["instrument"], calibration_before_db=94)
    for each in site.surveys.all():
        site.memos.create(
            campaign=each.campaign, surveys=[str(each.pk)], complaint="C", recommendation="R", finding="F"
        )
    upload_runs(client, survey, RUNS)
    upload_runs(client, survey, SPEAKER, "upload_speaker_tests")
    log = import_log(survey, log_csv(humps([70, 72]), start=datetime(2020, 7, 13)), filename=AWKWARD)
    client.post(reverse("accept_peaks", args=[log.pk]))
    recording = stored_recording(survey, [88], start=datetime(2020, 7, 13, 1))
    Recording.objects.update(files=[{"name": AWKWARD, "size": 1000, "sha256": "0" * 64}])
    label_clips(recording.log, "OWN", "normal")
    set_clip_shared(clip=(clip := recording.clips.get()), shared=True, by=user)
    keys |= {"recording": recording.pk, "clip": clip.pk}
    tally = [(70, 70.4, 3, ""), (71, 71.4, 2, AWKWARD)]
    import_file(site, as_csv(tally, ("level_from_dba", "level_to_dba", "count", "exclusion_reason")), campaign="C2")
    Passby.objects.filter(pk=Passby.objects.latest("pk").pk).update(vehicle_key=AWKWARD)
    Run.objects.filter(pk=keys["run"]).update(exclusion_reason=AWKWARD)
    SpeakerReading.objects.filter(pk=keys["speaker"]).update(exclusion_reason=AWKWARD)
    Upload.objects.update(warnings=[AWKWARD], notes=[AWKWARD], answers=[AWKWARD])  # each can quote a cell
    site.refresh_from_db()
    edit_site(site=site, version=None, by=user, name=AWKWARD, latitude=39.0, longitude=-94.0)
    draft = draft_of(
        data=simulated_file(0) + as_csv([], [AWKWARD] * 4),
        filename=AWKWARD,
        into=town,
        by=user,
        choices=Choices().answered(f"exhaust:{AWKWARD}", "normal"),
        new_site={"name": AWKWARD, "speed_limit_mph": 25},
        new_survey={"campaign": AWKWARD},
    )
    send_chunks(
        town,
        {f"{AWKWARD}.wav": b"RIFF"},
        by=user,
        choices=Choices().answered("channel", AWKWARD),
        new_site={"name": AWKWARD, "speed_limit_mph": 25},
        new_survey={"campaign": AWKWARD},
    )
    settings = {"method": "general", "left_out": [AWKWARD]}
    Study.objects.update(settings=settings)
    town.studies.create(kind="dropoff", title="Rates")
    for study in town.studies.all():
        study.surveys.set([survey])
    upload = survey.uploads.order_by("pk").first()
    keys |= {"survey": survey.pk, "runs": survey.pk, "draft": draft.uuid, "upload": upload.uuid, "log": log.pk}


def issue_reports(town, user):
    user.refresh_from_db()
    site = Site.objects.get(jurisdiction=town)
    result = site_result(site)
    for key, topic in TOPICS.items():
        set_part(site=site, result=result, topic=key, settings=topic(site=site, result=result).settings)
    earliest = site_results(site)[-1]
    compared = {"surveys": sorted(earliest.survey_keys), "campaign": earliest.campaign}
    set_part(site=site, result=result, topic="change", settings=compared)
    digest = SiteDraft(site, result).digest
    report = issue_report(site=site, campaign=result.campaign, digest=digest, supersedes="", by=user, reviewer=AWKWARD)
    set_shared(report=report, shared=True)
    study = Study.objects.get(kind="emission")
    withdrawn = issue_study(study=study, digest=StudyDraft(study).digest, supersedes="", by=user)
    withdraw_report(report=withdrawn, reason=AWKWARD + WORSE, by=user)
    edit_site(site=site, version=None, by=user, notes=AWKWARD)  # so that the report's page says what changed
    report.refresh_from_db()
    return report


def addresses(keys):
    """One of each route that needs a role, and each topic and tool."""
    listed = [reverse(name, args=[keys[record], *MORE_ARGUMENTS.get(name, [])]) for name, _, record in GUARDED]
    topics = [reverse("topic", args=[keys["site"], key]) for key in TOPICS]
    return [*listed, *topics, *(reverse("tool", args=[keys["jurisdiction"], key]) for key in TOOLS)]


class Page(HTMLParser):
    """What a browser would make of it: its words, its links, and each form's method, address and fields."""

    def __init__(self, markup):
        super().__init__()
        self.words, self.links, self.forms = [], [], []
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.words += filter(None, attrs.values())
        if tag in ("a", "img"):
            self.links.append(attrs.get("href") or attrs.get("src") or "")
        elif tag == "form":
            self.forms.append((attrs.get("method", "get"), attrs.get("action", ""), []))
        elif self.forms and tag in ("input", "select", "textarea", "button") and "name" in attrs:
            self.forms[-1][2].append({"type": "text" if tag in ("input", "textarea") else tag, **attrs})
        elif self.forms and tag == "option" and self.forms[-1][2]:
            field = self.forms[-1][2][-1]
            if "selected" in attrs or "value" not in field:
                field["value"] = attrs.get("value", "")

    def handle_data(self, data):
        self.words.append(data)


def kind_of(address):
    """Addresses that differ only in the record, the page or the order show the same things."""
    parts = urlsplit(address)
    match = resolve(parts.path)
    words = [value for name, value in match.kwargs.items() if name not in ("pk", "uuid")]
    if match.url_name.startswith("study"):
        words.append(Study.objects.get(pk=match.kwargs["pk"]).kind)
    query = dict(parse_qsl(parts.query))
    return match.url_name, *words, query.get("chart"), query.get("part"), "edit" in query


def walk(client, starts, *, pages_only=False, follow=True):
    """Each address that can be reached from these, with its response and its content."""
    waiting, seen = list(starts), set()
    for address in waiting:
        if (kind := kind_of(address)) in seen or (
            pages_only and re.search(r"\.[a-z0-9]+(\?|$)|chart=|/original/", address)
        ):
            continue
        seen.add(kind)
        response = client.get(address)
        if response.status_code in (302, 405):
            continue
        content = body(response)
        yield address, response, content
        if follow and response["Content-Type"].startswith("text/html"):
            waiting += _onward(address, Page(content.decode()).links)


def _onward(address, links):
    """A link to another page loses its query, which only carries this page's settings along."""
    for link in (urljoin(address, link) for link in links):
        path = urlsplit(link).path
        if re.match("/(?!static/)", link):
            yield link if path == urlsplit(address).path else path
