"""Moving a survey that was recorded under the wrong site. Moving it back undoes that."""

from django.db import transaction
from django.db.models import Max

from surveys.accounts.models import User
from surveys.common.edits import Refused
from surveys.merging.doubles import find_doubles
from surveys.merging.moving import lock_sites, reassign_surveys
from surveys.merging.plan import import_under_way
from surveys.models import Merge, Site, Survey
from surveys.sites.actions.sites import edit_survey, refuse_archived
from surveys.sites.history import record_change
from surveys.sites.log_hours import refuse_same_hours_in
from surveys.vocabulary.details import STREET


def move_survey(*, survey: Survey, target: Site, take_street: bool, by: User | None) -> Survey:
    """Gives the survey as it now is. With `take_street`, it gets the target's speed limit and flow."""
    source = survey.site
    doubles = [each for each in find_doubles(source, target) if each.survey == survey]  # too slow to do under the lock
    with transaction.atomic():
        if not (lock_sites(source, target) and source.surveys.filter(pk=survey.pk).exists()):
            raise Refused("One of the sites has just changed, so nothing was moved. Try again.")
        refuse_archived(source, target)
        _refuse_after_merge(survey)
        if obstacle := import_under_way(source, target):
            raise Refused(obstacle)
        if doubles:
            raise Refused(
                f"These measurements would count twice, because {target} has them too: {doubles[0]}. Delete one of "
                "the two copies, or undo its import, and then try again."
            )
        last = target.surveys.aggregate(last=Max("number", default=0))["last"]
        reassign_surveys([(survey, last + 1)], target)
        moved = target.surveys.get(pk=survey.pk)
        refuse_same_hours_in(moved)
        record_change(source, f"Moved {survey} to {target}, where it is {moved}", by=by)
        record_change(moved, f"Moved to {target} from {source}, where it was {survey}", by=by)
        if take_street:
            edit_survey(survey=moved, version=None, by=by, **{name: getattr(target, name) for name in STREET})
    return moved


def _refuse_after_merge(survey: Survey) -> None:
    """Undoing a merge brings back the copies that it set aside, and would not check them against a third site."""
    merges = Merge.objects.in_force().filter(source__jurisdiction=survey.jurisdiction)
    if merge := merges.filter(record__surveys__has_key=str(survey.pk)).last():
        raise Refused(f"This survey came here when {merge}. Undo that merge first.")
