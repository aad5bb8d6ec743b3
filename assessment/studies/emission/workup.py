"""An emission study of stored surveys."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np

from assessment.caching import cached, digest_of
from assessment.methods import METHOD_VERSION
from assessment.methods.emission.events import Events, Labels
from assessment.methods.emission.presets import PRESETS, Method
from assessment.methods.emission.results import Study
from assessment.methods.emission.studies import study
from assessment.methods.emission.vocabulary import VehicleClass
from assessment.published.emission_curves import curves
from assessment.sections.emission.curves import class_answer
from assessment.sections.emission.screening import screening_section, study_cautions
from assessment.studies.emission import tabs
from assessment.studies.emission.form import EmissionForm, options_of
from assessment.studies.emission.stored import stored_events, why_left_out
from assessment.studies.workup import Workup
from assessment.wording.emission import REASONS
from assessment.wording.table import Link, Number, Row, Table, values
from surveys.conditions import Flow
from surveys.details import counted, written
from surveys.models import catalogue_of
from surveys.spreadsheets import Sheet
from surveys.units import Units

MOST_LISTED = 25


class EmissionWorkup(Workup):
    kind, name = "emission", "Emission study"
    blurb = "How loud each class of vehicle is at each speed, beside the published curves."
    form = EmissionForm
    tabs = (tabs.CurvesTab, tabs.ScreeningTab, tabs.TestsTab, tabs.WhatIfTab)

    @cached_property
    def loaded(self) -> tuple[Events, list[int]]:
        usable = [survey for survey in self.surveys if not why_left_out(survey)]
        return stored_events(usable, catalogue_of(self.study.jurisdiction))

    @cached_property
    def found(self) -> Study:
        def compute() -> Study:
            preset = PRESETS[Method(self.study.settings["method"])]
            return study(self.loaded[0], preset, options_of(self.study.settings), published=curves())

        return cached(compute, "emission", self.inputs)

    @cached_property
    def digest(self) -> str:
        def compute() -> str:
            data = hashlib.sha256()
            for field in fields(Events):
                column = getattr(self.loaded[0], field.name)
                parts = [ascii(column.names).encode(), column.codes] if isinstance(column, Labels) else [column]
                for part in parts:
                    data.update(part if isinstance(part, bytes) else np.nan_to_num(part, nan=-1e9).astype("<f8").tobytes())
            facts = [(s.site.name, s.number, s.dates, s.notes, s.site.pavement, why_left_out(s)) for s in self.surveys]
            return digest_of(METHOD_VERSION, self.study.title, sorted(self.study.settings.items()), facts, data.hexdigest())

        return cached(compute, "emission digest", self.inputs)

    @property
    def subtitle(self) -> str:
        return f"{self.found.preset.method.label} · {counted(self.found.n, 'event')} from {counted(len(self.surveys), 'survey')}"

    def findings(self) -> list[str]:
        keys = tabs.CurvesTab(workup=self).keys
        classes = sorted(self.found.classes.values(), key=lambda each: (each.fit.fitted is None, -each.n))
        return [*(class_answer(each, keys, self.units) for each in classes), screening_section(self.found, self.units).answer]

    def cautions(self) -> list[str]:
        left_out = [f"{s.site}, {str(s).lower()} is left out, because {why}." for s in self.surveys if (why := why_left_out(s))]
        return [*left_out, *study_cautions(self.found, self.units)]

    def sources_table(self) -> Table:
        rows: list[Row] = [
            [
                Link.to(survey.get_absolute_url(), f"{survey.site} ({survey.site.code}), {str(survey).lower()}"),
                survey.dates,
                Flow(survey.site.flow).label,
                Number(survey.site.grade_percent),
                written("pavement", survey.site.pavement, self.units),
                f"Radar at {survey.radar_angle_deg:g}°, corrected" if survey.radar_angle_deg else "As recorded",
            ]
            for survey in self.surveys
        ]
        notes = " ".join(dict.fromkeys(survey.notes for survey in self.surveys if survey.notes))
        return Table("Surveys", ["Survey", "Dates", "Traffic", "Grade, %", "Pavement", "Speeds"], rows, notes)

    def screened_out(self, kind: VehicleClass) -> Table:
        events, found = self.loaded[0], self.found
        counted_as = {kind, *[VehicleClass.BUS] * (found.preset.buses_as_medium and kind == VehicleClass.MEDIUM_TRUCK)}
        names = [*counted_as, *[""] * (found.options.unclassified_as in counted_as)]
        rows = np.flatnonzero(found.screening.rejected & events.vehicle_class.among(*names))
        note = f"The first {MOST_LISTED} of {len(rows):,}. The workbook has them all." * (len(rows) > MOST_LISTED)
        return Table("Events screened out", self._headings, list(self._rows(rows[:MOST_LISTED])), note)

    def data_sheets(self) -> list[Sheet]:
        rows = map(values, self._rows(range(len(self.loaded[0]))))
        return [Sheet("Readings", self._headings, rows, [12, 12, 24, 14, 14, 14, 34], "0.0")]

    def as_json(self) -> dict[str, Any]:
        return {
            "method": self.found.preset.method,
            "classes": {
                kind: {
                    "n": each.n,
                    "form": each.fit.form,
                    "outcome": each.fit.outcome,
                    "coefficients": each.fit.fitted
                    and {units.speed.symbol: each.fit.fitted.curve.equation.coefficients(units) for units in Units},
                }
                for kind, each in self.found.classes.items()
            },
        }

    @property
    def _headings(self) -> list[str]:
        length, speed = self.units.length.symbol, self.units.speed.symbol
        return ["Passby", "Site", "Vehicle", f"Speed, {speed}", "Level, dB", f"Microphone, {length}", "What became of it"]

    def _rows(self, rows: Iterable[int]) -> Iterator[Row]:
        (events, numbers), units = self.loaded, self.units
        for row in rows:
            figures = (units.speed.shown(events.speed_mph[row]), events.lmax_dba[row], units.length.shown(events.distance_ft[row]))
            yield [
                str(numbers[row]),
                *(labels.names[labels.codes[row]] for labels in (events.site, events.subtype)),
                *(Number(None if np.isnan(figure) else float(figure)) for figure in figures),
                REASONS[self.found.screening.reason(row)],
            ]
