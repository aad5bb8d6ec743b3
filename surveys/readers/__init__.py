"""Bytes in; clean columns and a list of problems out. pandas, no Django.

The modules here read any table of measurements. `passbys`, `logs` and `dropoff` hold what is particular to each
kind, and never import one another. `audio` makes a log from sound.
"""

from surveys.readers.choices import ALL_SHEETS, ALL_SITES, LEAVE_OUT, Choices
from surveys.readers.findings import Problem, Question
from surveys.readers.limits import MAX_BYTES, MAX_SAMPLES, MAX_VEHICLES, UnreadableFile
from surveys.readers.logs.reader import read_log
from surveys.readers.logs.result import LOG_FIELDS, LogFile, Samples
from surveys.readers.passbys.reader import read_passbys
from surveys.readers.passbys.result import FIELDS, FURTHER_FIELDS, PassbyFile
from surveys.readers.result import ReadFile

__all__ = [
    "ALL_SHEETS",
    "ALL_SITES",
    "FIELDS",
    "FURTHER_FIELDS",
    "LEAVE_OUT",
    "LOG_FIELDS",
    "MAX_BYTES",
    "MAX_SAMPLES",
    "MAX_VEHICLES",
    "Choices",
    "LogFile",
    "PassbyFile",
    "Problem",
    "Question",
    "ReadFile",
    "Samples",
    "UnreadableFile",
    "read_log",
    "read_passbys",
]
