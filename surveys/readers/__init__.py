"""Bytes in; clean columns and a list of problems out. pandas, no Django.

The modules here read any table of measurements. `passbys` holds what is particular to vehicles.
"""

from surveys.readers.choices import ALL_SHEETS, LEAVE_OUT, Choices
from surveys.readers.findings import Problem, Question
from surveys.readers.limits import MAX_BYTES, MAX_VEHICLES, UnreadableFile
from surveys.readers.passbys.reader import read_passbys
from surveys.readers.passbys.result import FIELDS, FURTHER_FIELDS, Layout, PassbyFile

__all__ = [
    "ALL_SHEETS",
    "FIELDS",
    "FURTHER_FIELDS",
    "LEAVE_OUT",
    "MAX_BYTES",
    "MAX_VEHICLES",
    "Choices",
    "Layout",
    "PassbyFile",
    "Problem",
    "Question",
    "UnreadableFile",
    "read_passbys",
]
