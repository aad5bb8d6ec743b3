"""Moving all that a site has to another, and moving it back."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.apps import apps
from django.db import transaction
from django.db.models import F, Value
from django.db.models.functions import Concat, Substr

from surveys.accounts.models import User
from surveys.common.edits import Refused, apply_edit
from surveys.common.key_runs import in_batches, keys_in_runs, runs_of_keys
from surveys.merging.doubles import Double
from surveys.merging.plan import Plan, import_under_way
from surveys.models import Change, Merge, Site, Survey, Upload
from surveys.sites.history import record_change
from surveys.sites.locks import lock_jurisdiction
from surveys.sites.log_hours import refuse_same_hours_in
from surveys.uploads.importing import set_withdrawn


@transaction.atomic
def move_site(*, plan: Plan, keep_both: bool, by: User | None) -> Merge:
    """With `keep_both`, rows that seem to be at both sites are other vehicles, and all count."""
    source, target = plan.source, plan.target
    unchanged = lock_sites(source, target)
    if obstacle := plan.obstacle(keep_both=keep_both):
        raise Refused(obstacle)
    if not unchanged:
        raise Refused("One of the sites has just changed, so nothing was merged. Check this page and try again.")
    record = _set_aside(plan.set_aside(keep_both=keep_both), by)
    for survey, _ in plan.surveys:
        record_change(survey, f"Moved to {target} from {source}, where it was {survey}", by=by)
    reassign_surveys(plan.surveys, target)
    record["distinct_from"] = {}
    for double in plan.doubles if keep_both else ():
        if double.upload and not double.same_file:  # or it could not be restored after an undo of its import
            double.upload.refresh_from_db()
            record["distinct_from"][str(double.upload.pk)] = double.upload.distinct_from
            Upload.objects.filter(pk=double.upload.pk).update(
                distinct_from=sorted({*double.upload.distinct_from, *double.partners})
            )
    for survey in target.surveys.filter(pk__in=[survey.pk for survey, _ in plan.surveys]):
        refuse_same_hours_in(survey)
    own_history, prefix = source.history.all(), f"At {source}: "
    record |= {
        "surveys": {str(survey.pk): survey.number for survey, _ in plan.surveys},
        "drafts": list(source.uploads.values_list("pk", flat=True)),
        "homes": [str(home.pk) for home in plan.homes],
        "measures": [str(measure.pk) for measure in plan.measures],
        "controls": plan.controls,
        "control_for": [str(key) for key in source.control_for.values_list("pk", flat=True)],
        "history": runs_of_keys(own_history.values_list("pk", flat=True)),
        "prefix": prefix,
        "filled": {name: str(value) for name, value in plan.filled.items()},
        "archived": source.archived,
    }
    source.uploads.update(site=target)
    source.homes.filter(pk__in=record["homes"]).update(site=target)
    source.measures.filter(pk__in=record["measures"]).update(site=target)
    for key, control in plan.controls.items():
        target.measures.filter(pk=key).update(control=control, version=F("version") + 1)
    _change_control(record["control_for"], source, target)
    own_history.update(site=target, summary=Concat(Value(prefix), "summary"))
    apply_edit(target, plan.filled, version=None)
    apply_edit(source, {"archived": True}, version=None)
    merge = Merge.objects.create(source=source, target=target, record=record, by=by)
    for site in (source, target):
        record_change(site, str(merge), by=by)
    return merge


@transaction.atomic
def move_back(*, merge: Merge, by: User | None) -> None:
    """Each survey goes back with all that it has now. A survey that was made since stays."""
    lock_sites(merge.source, merge.target)
    merge.refresh_from_db()
    source, target, record = merge.source, merge.target, merge.record
    if merge.undone:
        raise Refused("This merge has already been undone.")
    if later := target.merges_away.in_force().first():
        raise Refused(f"{later} after this merge. Undo the later merge first.")
    if obstacle := import_under_way(target):
        raise Refused(obstacle)
    Merge.objects.filter(pk=merge.pk).update(undone=True)
    apply_edit(source, {"archived": record["archived"]}, version=None)
    unedited = [name for name, value in record["filled"].items() if str(getattr(target, name)) == value]
    if ("latitude" in unedited) != ("longitude" in unedited):
        unedited = [name for name in unedited if name not in ("latitude", "longitude")]
    apply_edit(target, {name: Site._meta.get_field(name).get_default() for name in unedited}, version=None)  # type: ignore[union-attr]
    for key, sources in record.get("distinct_from", {}).items():  # `keep_both` may have been the mistake
        Upload.objects.filter(pk=key).update(distinct_from=sources)
    surveys = list(target.surveys.filter(pk__in=record["surveys"]).order_by("number"))
    reassign_surveys([(each, record["surveys"][str(each.pk)]) for each in surveys], source)
    target.uploads.filter(pk__in=record["drafts"], survey=None).update(site=source)
    target.homes.filter(pk__in=record["homes"]).update(site=source)
    target.measures.filter(pk__in=record.get("measures", ())).update(site=source)
    for key, control in record.get("controls", {}).items():
        target.measures.filter(pk=key, control=control).update(control=None, version=F("version") + 1)
    _change_control(record.get("control_for", ()), target, source)
    for keys in in_batches(keys_in_runs(record["history"])):
        Change.objects.filter(pk__in=keys).update(site=source, summary=Substr("summary", len(record["prefix"]) + 1))
    _take_up_again(record, by)
    for survey in source.surveys.filter(pk__in=record["surveys"]):
        record_change(survey, f"Moved back to {source} from {target}", by=by)
    for site in (source, target):
        record_change(site, f"Undid the merge of {source} into {target}", by=by)


def lock_sites(*sites: Site) -> bool:
    """Says whether they are still as they were read. It locks the jurisdiction first, so that none can deadlock."""
    lock_jurisdiction(sites[0].jurisdiction)
    for site in sites:
        Site.objects.lock(site.pk)
    return all(Site.objects.filter(pk=site.pk, data_version=site.data_version).exists() for site in sites)


def _change_control(measures: Sequence[str], old: Site, new: Site) -> None:
    """Of those that still have the old one. A site that has become its own control is judged without one."""
    rows = old.control_for.filter(pk__in=measures)
    Site.objects.filter(pk__in=list(rows.values_list("site", flat=True))).mark_changed()
    rows.update(control=new, version=F("version") + 1)


def reassign_surveys(numbered: Sequence[tuple[Survey, int]], site: Site) -> None:
    """With their files and their history. An upload names a survey's entries by minus its number."""
    renamed = {-survey.number: -number for survey, number in numbered}
    for survey, number in numbered:
        Survey.objects.filter(pk=survey.pk).update(site=site, number=number)
        survey.history.update(site=site)
        survey.uploads.update(site=site)
        for key, sources in survey.uploads.exclude(distinct_from=[]).values_list("pk", "distinct_from"):
            kept = [renamed.get(each, each) for each in sources if each > 0 or each in renamed]
            Upload.objects.filter(pk=key).update(distinct_from=kept)


def _set_aside(doubles: Sequence[Double], by: User | None) -> dict[str, Any]:
    """As a person would: by undoing an import, or by deleting rows, either of which can be taken back."""
    withdrawn, deleted = [], []
    for double in doubles:
        if double.upload and double.undoes_import:
            set_withdrawn(upload=double.upload, withdrawn=True, by=by)
            withdrawn.append(double.upload.pk)
        else:
            own = [[model._meta.label, runs_of_keys(keys)] for model, keys in double.keys.items()]
            _set_deleted(own, deleted=True)
            deleted += own
            record_change(double.survey, f"Deleted duplicates when the sites were merged: {double}", by=by)
    return {"withdrawn": withdrawn, "deleted": deleted}


def _take_up_again(record: Mapping[str, Any], by: User | None) -> None:
    _set_deleted(record["deleted"], deleted=False)
    for upload in Upload.objects.filter(pk__in=record["withdrawn"]).order_by("pk"):
        set_withdrawn(upload=upload, withdrawn=False, by=by)


def _set_deleted(rows: Sequence[Sequence[Any]], *, deleted: bool) -> None:
    for label, runs in rows:
        for keys in in_batches(keys_in_runs(runs)):
            apps.get_model(label).objects.filter(pk__in=keys).update(deleted=deleted, version=F("version") + 1)
