"""What the EPA assessment says of a recording's listening sample."""

from collections.abc import Iterator

from assessment.display.panel import Fix, Note
from assessment.results.result import Result, SampleProgress
from surveys.vocabulary.details import count_of

METHOD = (
    "Passby measures every peak in a recording, and someone listens to a sample. The peaks are grouped by level, and "
    "about the same number are picked at random from each group. An unheard peak gets the kind and exhaust of the "
    "sampled peak at the same rank in its group, or is left out if that peak was not a single vehicle. A clip that "
    "could not be identified counts as unheard. A label outside the sample is used only if its whole group, or every "
    "louder peak, was heard too. The intervals allow for the random sampling, but assume that the listener was right."
)


def listening_notes(result: Result) -> list[Note]:
    """What is still to be heard, and what the figures rest on."""
    notes = [note for progress in result.listening for note in _notes_on(progress)]
    if (overall := result.assessment.overall).is_estimated:
        heard, defective = count_of(overall.every.heard, "vehicle"), overall.dm.heard
        notes.append(
            Note(
                f"Every level was measured, but kinds and exhausts are estimated from the {heard} that someone "
                f"identified, {defective:,} of them defective. Loud ones were heard more often, and the figures and "
                "their intervals allow for that."
            )
        )
    return notes


def _notes_on(progress: SampleProgress) -> Iterator[Note]:
    if progress.left:
        clips = count_of(len(progress.left), "more clip" if progress.heard else "clip")
        yield Note(
            f"Listen to {clips} of {progress.name}, and give each vehicle a kind or an exhaust. Until then, this "
            f"assessment leaves out {count_of(progress.n_waiting, 'recorded peak')}, since the loud ones alone are "
            "not a fair sample.",
            Fix.LISTEN,
            logs=(progress.log,),
        )
    if progress.n_lost:
        yield Note(
            f"This assessment leaves out {count_of(progress.n_lost, 'recorded peak')} of {progress.name}, because too "
            "many clips of the sample could not be identified, were deleted before anyone heard them, or no longer "
            "match a peak."
        )
    if progress.crowded:
        yield Note(
            f"In {progress.name}, the road is too busy, or the background too loud, for the peaks to be a fair sample "
            "of the traffic. Quiet vehicles are hidden by the others, so the levels are too high, and listening to "
            "more clips will not help."
        )
