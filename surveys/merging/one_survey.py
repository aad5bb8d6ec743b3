"""Moving a survey that was recorded under the wrong site. Moving it back undoes that."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import transaction

from surveys.accounts.models import User
from surveys.common.edits import Refused
from surveys.merging.doubles import Double, find_doubles
from surveys.merging.moving import lock_sites, reassign_surveys
from surveys.merging.plan import import_under_way
from surveys.models import Merge, Site, Survey
from surveys.sites.actions.sites import edit_survey, refuse_archived
from surveys.sites.history import record_change
from surveys.sites.log_hours import refuse_same_hours_in
from surveys.vocabulary.details import STREET


@dataclass(frozen=True)
class Move:
    """It holds for the sites' `data_version`s as they are in these two objects."""

    survey: Survey
    target: Site

    @cached_property
    def left(self) -> dict[str, Any]:
        """The `Change.move` by which the survey last left the target. Empty if it was never there."""
        return next((each for each in _moves_of(self.survey) if each["from_site"] == str(self.target.pk)), {})

    @cached_property
    def number(self) -> int:
        """The one that it had at the target, if that is still free, or else the next."""
        taken = set(self.target.surveys.values_list("number", flat=True))
        return int(self.left["number"] if self.left and self.left["number"] not in taken else max({0, *taken}) + 1)

    @cached_property
    def distinct_from(self) -> dict[int, set[int]]:
        """For each of its imports, the target's sources that the user said are other measurements."""
        said = self.left.get("distinct_from", {})
        return {
            key: {each for each in sources if each > 0} | set(said.get(str(key), ()))
            for key, sources in self.survey.uploads.values_list("pk", "distinct_from")
        }

    def doubles(self) -> list[Double]:
        """What would count twice. This takes long, so call it before the lock."""
        apart = {key: set(sources) for key, sources in self.distinct_from.items()}
        apart[-self.survey.number] = set()
        entries = {-self.left["number"]: -self.survey.number} if self.left else {}
        for key, sources in self.target.uploads.published().values_list("pk", "distinct_from"):
            for own in (each if each > 0 else entries.get(each) for each in sources):
                if own in apart:
                    apart[own].add(key)
        found = find_doubles(self.survey.site, self.target, apart)
        return [each for each in found if each.survey == self.survey and not each.is_deleted]


def has_own_street(survey: Survey) -> bool:
    """Whether its speed limit or flow did not simply come from its site. They may equal the site's by chance."""
    kept = next((each["kept_own_street"] for each in _moves_of(survey)), False)
    return kept or any(getattr(survey, name) != getattr(survey.site, name) for name in STREET)


def _moves_of(survey: Survey) -> list[Any]:
    """The latest first."""
    return list(survey.history.filter(move__isnull=False).values_list("move", flat=True))


@transaction.atomic
def move_measurements(*, move: Move, doubles: list[Double], take_street: bool, by: User | None) -> Survey:
    """Gives the survey as it now is. With `take_street`, it gets the target's speed limit and flow."""
    survey, source, target = move.survey, move.survey.site, move.target
    if not (lock_sites(source, target) and source.surveys.filter(pk=survey.pk).exists()):
        raise Refused("One of the sites has just changed, so nothing was moved. Try again.")
    refuse_archived(source, target)
    _refuse_after_merge(survey)
    if obstacle := import_under_way(source, target):
        raise Refused(obstacle)
    if doubles:
        raise Refused(
            f"These measurements would count twice, because {target} has them too: {doubles[0]}. Delete this "
            "survey’s copy, or undo one of the imports, and then try again."
        )
    record = {
        "from_site": str(source.pk),
        "number": survey.number,
        "distinct_from": _distinct_from_entries(survey),
        "kept_own_street": has_own_street(survey) and not take_street,
    }
    reassign_surveys([(survey, move.number)], target)
    for upload in survey.uploads.filter(pk__in=move.left.get("distinct_from", ())):
        sources = sorted({*upload.distinct_from, *move.distinct_from[upload.pk]})
        survey.uploads.filter(pk=upload.pk).update(distinct_from=sources)
    moved = target.surveys.get(pk=survey.pk)
    refuse_same_hours_in(moved)
    record_change(source, f"Moved {survey} to {target}, where it is {moved}", by=by)
    record_change(moved, f"Moved to {target} from {source}, where it was {survey}", by=by, move=record)
    if take_street:
        edit_survey(survey=moved, version=None, by=by, **{name: getattr(target, name) for name in STREET})
    return moved


def _distinct_from_entries(survey: Survey) -> dict[str, list[int]]:
    """What its imports forget in a move, since other surveys' entries are named by numbers that hold at one site."""
    return {
        str(key): entries
        for key, sources in survey.uploads.values_list("pk", "distinct_from")
        if (entries := [each for each in sources if each < 0 and each != -survey.number])
    }


def _refuse_after_merge(survey: Survey) -> None:
    """Undoing a merge brings back the copies that it set aside, and would not check them against a third site."""
    merges = Merge.objects.in_force().filter(source__jurisdiction=survey.jurisdiction)
    if merge := merges.filter(record__surveys__has_key=str(survey.pk)).last():
        raise Refused(f"This survey came here when {merge}. Undo that merge first.")
