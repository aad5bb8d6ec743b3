"""Merging two sites, and moving one survey. Studies and comparisons hold surveys, and baselines look up merges."""

from contextlib import suppress
from uuid import uuid4

from django.db import IntegrityError, transaction

from assessment.models import Memo, ReportPart
from surveys.accounts.models import User
from surveys.common.edits import Refused
from surveys.merging.moving import move_back, move_site
from surveys.merging.one_survey import Move, move_measurements
from surveys.merging.plan import Plan
from surveys.models import Merge, Site, Survey


def merge_sites(*, plan: Plan, digest: str, keep_both: bool = False, by: User | None) -> Merge:
    """`digest` is that of the plan which the user saw. Comparing the sites takes long, so it comes before the lock."""
    source, target = plan.source, plan.target
    if digest != plan.digest:
        changed = (
            "The sites changed after you opened this page, so nothing was merged. Check the details and try again."
        )
        raise Refused(plan.obstacle(keep_both=keep_both) or changed)
    with transaction.atomic():
        merge = move_site(plan=plan, keep_both=keep_both, by=by)
        merge.record |= {
            "reports": [str(key) for key in source.reports.values_list("pk", flat=True)],
            "memos": list(source.memos.values_list("pk", flat=True)),
            "parts": _move_parts(list(source.report_parts.all()), target),
        }
        source.reports.update(site=target)
        source.memos.update(site=target)
        _follow_in_reports(source, target)
        merge.save(update_fields=["record"])
    return merge


@transaction.atomic
def undo_merge(*, merge: Merge, by: User | None) -> None:
    """A report that was issued since stays with the site that it names, and supersedes none of the other's."""
    move_back(merge=merge, by=by)
    source, target, record = merge.source, merge.target, merge.record
    target.reports.filter(pk__in=record["reports"]).update(site=source)
    target.memos.filter(pk__in=record["memos"]).update(site=source)
    source.reports.filter(superseded_by__site=target).update(superseded_by=None)
    _move_parts(list(target.report_parts.filter(pk__in=record["parts"])), source)


def move_survey(*, survey: Survey, target: Site, take_street: bool, by: User | None) -> Survey:
    """A memo or a report's topic goes with the last of its surveys. An issued report stays with the site it names."""
    source, move = survey.site, Move(survey, target)
    doubles = move.doubles()
    with transaction.atomic():
        moved = move_measurements(move=move, doubles=doubles, take_street=take_street, by=by)
        staying = {str(key) for key in source.surveys.active().present().values_list("pk", flat=True)}

        def follows(row: Memo | ReportPart) -> bool:
            return str(survey.pk) in row.surveys and staying.isdisjoint(row.surveys)

        source.memos.filter(pk__in=[memo.pk for memo in source.memos.all() if follows(memo)]).update(site=target)
        for part in filter(follows, source.report_parts.all()):
            if not _move_parts([part], target):  # it is found by its surveys, so any name of its own will do
                ReportPart.objects.filter(pk=part.pk).update(site=target, campaign=uuid4().hex)
    return moved


def _follow_in_reports(source: Site, target: Site) -> None:
    """A report that rests on the source, as its control or in a comparison, now goes out of date with the target."""
    reports = source.jurisdiction.reports
    for key, sites in reports.in_force().values_list("pk", "sites"):
        if str(source.pk) in sites:
            reports.filter(pk=key).update(sites=sorted({*sites, str(target.pk)}))


def _move_parts(parts: list[ReportPart], site: Site) -> list[int]:
    """Where the site has chosen the same topic, its own settings stay. Gives the keys of the parts that moved."""
    moved = []
    for part in parts:
        with suppress(IntegrityError), transaction.atomic():
            ReportPart.objects.filter(pk=part.pk).update(site=site)
            moved.append(part.pk)
    return moved
