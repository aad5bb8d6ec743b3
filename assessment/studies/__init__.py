"""The specialist's studies. Each kind is a `Workup`: its form, its tabs, and what it computes."""

from assessment.models import Study
from assessment.studies.emission.workup import EmissionWorkup
from assessment.studies.workup import Workup

KINDS: dict[str, type[Workup]] = {workup.kind: workup for workup in (EmissionWorkup,)}


def workup_of(study: Study) -> Workup:
    return KINDS[study.kind](study)
