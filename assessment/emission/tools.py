"""Questions that the published curves answer with no data at all."""

import math
import re
from collections.abc import Mapping, Sequence

from django import forms
from django.forms.forms import DeclarativeFieldsMetaclass

from assessment.display.phrases import db, join_with_and
from assessment.display.section import Section
from assessment.display.topic import Topic, number_field
from assessment.emission.forms import curve_choices
from assessment.emission.sections.grades import hill_section
from assessment.emission.sections.hourly import CASES, hourly_section
from assessment.emission.sections.published import published_section
from assessment.methods.emission.curves import Curve, Source
from assessment.methods.emission.hourly import Lane, Stream, equivalent_distance_ft
from assessment.methods.emission.screening import contamination_db, separation_needed_ft
from assessment.methods.emission.vocabulary import Ground, VehicleClass
from assessment.published.emission_curves import curves, grade_defaults
from surveys.vocabulary.units import Units

NATIONAL = "tnm-average-cruise"
FEET_PER_MILE = 5280
USUAL_VOLUMES = {VehicleClass.AUTOMOBILE: 600, VehicleClass.MEDIUM_TRUCK: 20, VehicleClass.HEAVY_TRUCK: 10}
USUAL_SPEEDS_MPH = {Units.US: (35, 25), Units.METRIC: (Units.METRIC.speed.stored(50), Units.METRIC.speed.stored(30))}


class CurveFields(Topic, metaclass=DeclarativeFieldsMetaclass):
    first = forms.ChoiceField(label="Published curve", choices=curve_choices)
    second = forms.ChoiceField(label="A second curve", required=False)
    third = forms.ChoiceField(label="A third curve", required=False)

    sections = {"": ["vehicles first second third"]}

    def offer_curves(self, usual: Sequence[str]) -> None:
        for name in ("second", "third"):
            self.set_choices(name, [("", "No other"), *curve_choices()])
        self.initial.update(zip(("first", "second", "third"), usual, strict=True))

    @property
    def keys(self) -> list[str]:
        return [key for name in ("first", "second", "third") if (key := self.settings[name])]


class PublishedTool(CurveFields, Topic):
    key, name, blurb = (
        "curves",
        "Published curves",
        "How loud each class of vehicle is at each speed, on the national, California and Florida curves.",
    )

    vehicles = forms.ChoiceField(choices=VehicleClass.choices(), initial=VehicleClass.AUTOMOBILE.value)

    def prepare(self) -> None:
        self.offer_curves([NATIONAL, Source.NATIONAL_1978.value, Source.CALVENO.value])

    def build(self) -> list[Section]:
        return [published_section(VehicleClass(self.settings["vehicles"]), self.keys, self.jurisdiction.units)]


class WhatIfTool(Topic):
    key, name, blurb = "what-if", "What if", "The hourly level beside a road, now and with other speeds or traffic."

    near_ft = number_field("To the near lane", 10, 2000, 100)
    far_ft = number_field("To the far lane", 10, 2000, None, help_text="Leave it empty for one lane.")
    ground = forms.ChoiceField(choices=Ground.choices(), initial=Ground.SOFT.value)
    grade = number_field("Uphill grade (%)", 0, 15, 0)
    left = number_field("Road seen to the left (°)", 1, 90, 90)
    right = number_field("To the right (°)", -89, 90, 90)
    shielding_db = number_field("Shielding", 0, 30, 0)
    speed_0_mph = number_field("Speed", 3, 100, 35)
    speed_1_mph = number_field("Speed", 3, 100, 25)

    def prepare(self) -> None:
        self.offer_curves({})

    def offer_curves(self, local: Mapping[VehicleClass, Curve]) -> None:
        self.local, self.sections = local, {}
        choices = [(Source.LOCAL.value, "This study’s")] * bool(local) + curve_choices()
        for case, name in enumerate(CASES):
            own: dict[str, forms.Field] = {
                f"curves_{case}": forms.ChoiceField(
                    label="Curves", choices=choices, initial=choices[0][0] if local else NATIONAL
                )
            }
            for kind in VehicleClass:
                own[f"{kind}_{case}"] = number_field(f"{kind.label} an hour", 0, 50_000, USUAL_VOLUMES.get(kind, 0))
            self.fields |= own
            self.initial[f"speed_{case}_mph"] = USUAL_SPEEDS_MPH[self.jurisdiction.units][case]
            self.sections[name] = [f"speed_{case}_mph {' '.join(own)}"]
        self.sections["The listener"] = ["near_ft far_ft ground grade left right shielding_db"]

    def clean(self) -> None:
        data = self.cleaned_data
        if not self.errors and data["far_ft"] and data["far_ft"] < data["near_ft"]:
            self.add_error("far_ft", "The far lane cannot be closer than the near lane.")
        if not self.errors and data["right"] <= -data["left"]:
            self.add_error("right", "These two angles leave no road in view.")

    def build(self) -> list[Section]:
        chosen, lanes, lacking = self.settings, [], []
        for case in range(len(CASES)):
            key = chosen[f"curves_{case}"]
            own = self.local if key == Source.LOCAL else curves().of_key(key)
            used, present = {**curves().of_key(NATIONAL), **own}, [k for k in VehicleClass if chosen[f"{k}_{case}"]]
            lacking += [kind.label.lower() for kind in present if kind not in own]
            lane = Lane(
                tuple(Stream(used[kind], chosen[f"{kind}_{case}"], chosen[f"speed_{case}_mph"]) for kind in present),
                equivalent_distance_ft(chosen["near_ft"], chosen["far_ft"] or chosen["near_ft"]),
                Ground(chosen["ground"]),
                from_deg=-chosen["left"],
                to_deg=chosen["right"],
                shielding_db=-chosen["shielding_db"],
                grade_percent=chosen["grade"],
            )
            lanes.append(lane)
        borrowed = (
            f"The chosen curves lack {join_with_and(list(dict.fromkeys(lacking)))}, "
            "so the national (TNM) curves for cruising are used for them."
        )
        examples = all(chosen[f"{kind}_0"] == USUAL_VOLUMES.get(kind, 0) for kind in VehicleClass)
        cautions = [borrowed] * bool(lacking) + ["These volumes are an example. Enter your own."] * examples
        return [hourly_section(lanes[0], lanes[1], chosen["near_ft"], self.jurisdiction.units, cautions)]


class HillTool(Topic):
    key, name, blurb = (
        "hill",
        "Trucks on a hill",
        "How loud heavy trucks are on a grade, by California’s Calgrade study.",
    )

    grade = number_field("Uphill grade (%)", -15, 15, 5)
    climbed_ft = number_field(
        "From the bottom of the hill", 0, 100_000, None, help_text="Leave it empty if trucks have stopped slowing."
    )
    mix = forms.CharField(
        label="Speeds and their shares", required=False, max_length=400, help_text="Optional, such as 20: 30, 35: 70"
    )

    sections = {"": ["grade climbed_ft mix"]}

    def clean_mix(self) -> list[tuple[float, float]]:
        parts = [part for part in re.split("[,;]", self.cleaned_data["mix"]) if part.strip()]
        pairs = [re.fullmatch(r"\s*(\d{1,3}(?:\.\d+)?)\s*:\s*(\d{1,9}(?:\.\d+)?)\s*%?\s*", part) for part in parts]
        mix = [(self.jurisdiction.units.speed.stored(float(pair[1])), float(pair[2])) for pair in pairs if pair]
        if len(mix) < len(parts) or not all(1 <= mph <= 100 and share for mph, share in mix):
            unit = self.jurisdiction.units.speed.symbol
            raise forms.ValidationError(f"Give each speed in {unit}, a colon and its share, with commas between them.")
        return mix

    def build(self) -> list[Section]:
        chosen = self.settings
        section = hill_section(
            grade_defaults(),
            curves().of_key(Source.CALGRADE)[VehicleClass.HEAVY_TRUCK],
            grade_percent=chosen["grade"],
            climbed_miles=math.inf if chosen["climbed_ft"] is None else chosen["climbed_ft"] / FEET_PER_MILE,
            mix=chosen["mix"] or (),
            units=self.jurisdiction.units,
        )
        return [section]


class NeighborTool(Topic):
    key, name, blurb = "neighbour", "Is a passby clean?", "What the background and another vehicle add to a reading."

    below_db = number_field("Background below the peak", 0, 60, 10)
    apart_ft = number_field("To the other vehicle", 0, 10_000, 400)
    louder_db = number_field("Other vehicle louder by", -30, 30, 0)

    sections = {"": ["below_db apart_ft louder_db"]}

    def build(self) -> list[Section]:
        chosen, length = self.settings, self.jurisdiction.units.length
        added = contamination_db(
            background_below_db=chosen["below_db"], neighbour_ft=chosen["apart_ft"], louder_db=chosen["louder_db"]
        )
        needed = length(float(separation_needed_ft(chosen["louder_db"])), 0)
        rule = f"Caltrans aimed for 0.5 dB or less, and would have required a gap of {needed} from such a vehicle."
        answer = f"The background and the other vehicle raise the reading at {length(50)} by {db(added)}."
        return [Section("How much does other noise add?", answer, [rule])]
