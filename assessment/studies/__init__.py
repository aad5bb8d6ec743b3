"""The specialist's studies. Each kind is a `Workup`: its form, its tabs, and what it computes."""

from assessment.models import Study
from assessment.studies.dropoff.tools import CarryTool
from assessment.studies.dropoff.workup import DropoffWorkup
from assessment.studies.emission.tools import HillTool, NeighbourTool, PublishedTool, WhatIfForm
from assessment.studies.emission.workup import EmissionWorkup
from assessment.studies.tool import Tool
from assessment.studies.workup import Workup

KINDS: dict[str, type[Workup]] = {workup.kind: workup for workup in (EmissionWorkup, DropoffWorkup)}
TOOLS: dict[str, type[Tool]] = {
    tool.key: tool for tool in (PublishedTool, WhatIfForm, HillTool, NeighbourTool, CarryTool)
}


def workup_of(study: Study) -> Workup:
    return KINDS[study.kind](study)
