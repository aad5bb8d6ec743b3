"""The records that a street's answer does not count, and why."""

from collections.abc import Collection, Iterator, Sequence

from assessment.methods.street.log_notes import LogLimit
from assessment.methods.street.sources import Source
from surveys.models import MeterLog

UNFIT = "its readings are not fast, A-weighted maximum levels from a meter"
NO_EVENTS = "its readings are far apart and include no maximum levels"
UNDATED = "it has no date, and so may repeat the survey’s other vehicles. Correct its start time to include it"


def undated_logs(logs: Sequence[MeterLog], sources: Sequence[Source]) -> list[str]:
    """A sentence for each of a survey's logs that did not become one of its sources."""
    kept = {source.name for source in sources if source.log}
    return [_sentence(log.upload.filename, UNDATED) for log in logs if log.upload.filename not in kept]


def unfit_records(survey: str, sources: Collection[Source], *, with_passbys: bool) -> Iterator[str]:
    """A sentence for each, of a survey whose campaign has fit readings too."""
    for source in sources:
        if source.log and not source.fit:
            yield _sentence(source.name, NO_EVENTS if LogLimit.NO_EVENTS in source.log.limits else UNFIT)
    if with_passbys and any(not (source.log or source.fit) for source in sources):
        yield _sentence(survey, UNFIT)


def _sentence(name: str, why: str) -> str:
    return f"The count of loud vehicles leaves out {name}, because {why}."
