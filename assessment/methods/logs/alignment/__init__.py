"""Lining a recording up with a meter's log, by their level histories. Every threshold is the project's own.

Windows of the recording are looked for in the log (`anchors`). From each that is found, the offset is followed both
ways until it is lost (`following`), and the search goes on in what is left. The clocks only say where to look first.
"""

from assessment.methods.logs.alignment.aligning import align
from assessment.methods.logs.alignment.result import AudioAlignment, Unaligned, WhyUnaligned

__all__ = ["AudioAlignment", "Unaligned", "WhyUnaligned", "align"]
