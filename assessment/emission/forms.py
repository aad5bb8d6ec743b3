"""An emission study's settings, and the method's options that they stand for."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from assessment.emission.wording import REASONS
from assessment.methods.emission.equations import Reshape
from assessment.methods.emission.grade_fit import SET_ASIDE_ABOVE_DBA
from assessment.methods.emission.line_fits import BAND_MPH, Earlier
from assessment.methods.emission.presets import PRESETS, Method, Options, Reason
from assessment.methods.emission.vocabulary import Form, VehicleClass
from assessment.published.emission_curves import curves
from assessment.results.workup import StudyForm
from surveys.models import Passby, Survey, catalogue_of
from surveys.vocabulary.conditions import Flow, Pavement
from surveys.vocabulary.details import count_of

OWN_MEANS = "own"
RESHAPING = ("reshaped", "raise_db", "raise_to_mph", "rejoin_mph")
BY_FLOW = {Flow.STOP: Method.FHWA_1997, Flow.CRUISING: Method.CALVENO, Flow.CLIMBING: Method.CALGRADE}


def curve_choices() -> list[tuple[str, str]]:
    return list({curve.key: curve.name for curve in curves()}.items())


def _optional(label: str, nothing: str, choices: Sequence[tuple[str, str]], **kwargs: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", nothing), *choices], required=False, **kwargs)


def _speed(label: str, lowest: float = 1, **kwargs: Any) -> forms.FloatField:
    return forms.FloatField(label=label, min_value=lowest, max_value=100, required=False, **kwargs)


class EmissionForm(StudyForm):
    no_surveys = "No survey has speeds yet. Upload a file with a speed column, or turn on speeds at the roadside."

    method = _optional("Method", "Choose it from the traffic flow", Method.choices())
    unclassified_as = _optional("Treat vehicles with no category as", "Screened out", VehicleClass.choices())
    form = _optional(
        "Type of curve to fit",
        "The method’s usual type",
        [c for c in Form.choices() if c[0] not in (Form.RESHAPED, Form.COMBINED)],
    )
    national = forms.ChoiceField(
        label="Pavement for the national tire noise", choices=Pavement.choices(), initial=Pavement.AVERAGE.value
    )
    band_mph = forms.FloatField(label="Width of a speed band", min_value=0.1, max_value=20, initial=BAND_MPH)
    aside_dba = forms.FloatField(
        label="On grades, set aside levels above", min_value=60, max_value=150, initial=SET_ASIDE_ABOVE_DBA
    )
    strict = forms.BooleanField(label="Screen out events whose rise and fall were not recorded", required=False)
    waived = forms.MultipleChoiceField(label="Keep events despite", required=False, widget=forms.CheckboxSelectMultiple)
    left_out = forms.MultipleChoiceField(
        label="Leave out these subtypes", required=False, widget=forms.CheckboxSelectMultiple
    )
    earlier = _optional("Combine with", "Nothing", [])
    combine_from_mph = _speed("Use this study’s speed bands from", 0)
    earlier_means = forms.CharField(label="The earlier means", required=False, max_length=4000, widget=forms.Textarea)
    reshaped = _optional("Reshape the curve of", "No class", VehicleClass.choices())
    raise_db = forms.FloatField(label="Raise the curve by", min_value=-20, max_value=20, required=False)
    raise_to_mph = _speed("Up to")
    rejoin_mph = _speed("Rejoin the fitted curve at")

    sections = {
        "": ["title method", "chosen", "unclassified_as"],
        "Screening": ["strict", "waived left_out"],
        "Fit": ["form national", "band_mph aside_dba"],
        "An earlier database": ["earlier combine_from_mph", "earlier_means"],
        "If slow vehicles do not follow the curve": ["reshaped raise_db", "raise_to_mph rejoin_mph"],
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.adding:
            self.fields = {name: self.fields[name] for name in ("title", "method", "chosen", "unclassified_as")}
            return
        self.set_choices(
            "waived", [(r.value, REASONS[r]) for r in Reason if any(r in p.waivable for p in PRESETS.values())]
        )
        self.set_choices("earlier", [("", "Nothing"), *curve_choices(), (OWN_MEANS, "The means below")])
        catalogue, passbys = (
            catalogue_of(self.jurisdiction),
            Passby.objects.of(*self.instance.surveys.all()).not_excluded(),
        )
        present = {
            subtype or catalogue[code].name for subtype, code in passbys.values_list("subtype", "category").distinct()
        }
        self.set_choices("left_out", [(name, name) for name in sorted(present | set(self.initial.get("left_out", ())))])
        unit = self.jurisdiction.units.speed
        self.fields[
            "earlier_means"
        ].help_text = (
            f"On each line, give a class, a speed in {unit.symbol} and its energy mean, such as: heavy truck, 40, 81.5"
        )
        self.initial["earlier_means"] = "\n".join(
            f"{kind.replace('_', ' ')}, {round(unit.shown(mph), 3):g}, {dba:g}"
            for kind, mph, dba in self.initial.get("earlier_means", ())
        )

    def offer(self, surveys: Sequence[Survey]) -> dict[Survey, str]:
        timed = Passby.objects.of(*surveys).counted().exclude(speed_mph=None).vehicles_by_survey()
        return {s: f"{Flow(s.flow).label}; {count_of(timed[s.pk], 'speed')}." for s in surveys if s.pk in timed}

    def clean_earlier_means(self) -> list[tuple[str, float, float]]:
        means, names = [], {kind.replace("_", " "): kind.value for kind in VehicleClass}
        for number, line in enumerate(self.cleaned_data["earlier_means"].splitlines(), 1):
            if not line.strip():
                continue
            words = " ".join(line.lower().split())  # a run of spaces would take the pattern minutes
            match = re.fullmatch(r"([a-z_ ]+?)s?[ ,;]+(\d+(?:\.\d+)?)[ ,;]+(\d+(?:\.\d+)?)", words)
            kind = match and names.get({"bu": "bus", "buse": "bus"}.get(match[1], match[1]).replace("_", " "))
            if not (match and kind and 1 <= float(match[2]) <= 200 and 30 <= float(match[3]) <= 130):
                raise forms.ValidationError(
                    f"Line {number}: give a class ({', '.join(names)}), then a speed and a level in dB."
                )
            means.append((kind, self.jurisdiction.units.speed.stored(float(match[2])), float(match[3])))
        return means

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        if not data["method"]:
            first = next(survey for survey in self.offered if str(survey.pk) in data["chosen"])
            data["method"] = BY_FLOW[Flow(first.flow)].value
        if data.get("earlier") == OWN_MEANS and not data["earlier_means"]:
            self.add_error("earlier_means", "Give the means to combine with.")
        if data.get("reshaped"):
            for name in RESHAPING:
                if data[name] is None:
                    self.add_error(name, "Fill this in to reshape the curve.")
            if not self.errors and data["rejoin_mph"] <= data["raise_to_mph"]:
                self.add_error("rejoin_mph", "Enter a speed higher than the one under “Up to”.")


def options_of(settings: Mapping[str, Any]) -> Options:
    get = settings.get
    earlier = {kind: Earlier.from_curve(curve) for kind, curve in curves().of_key(get("earlier") or "").items()}
    if get("earlier") == OWN_MEANS:
        means = defaultdict(list)
        for kind, *point in settings["earlier_means"]:
            means[VehicleClass(kind)].append(point)
        earlier = {
            kind: Earlier(tuple(s for s, _ in points), tuple(dba for _, dba in points))
            for kind, points in means.items()
        }
    reshape = Reshape(*(settings[name] for name in RESHAPING[1:])) if get("reshaped") else None
    return Options(
        form=Form.COMBINED if earlier and not get("form") else Form(settings["form"]) if get("form") else None,
        waived=frozenset(map(Reason, get("waived", ()))),
        require_rise_and_fall=get("strict", False),
        unclassified_as=VehicleClass(settings["unclassified_as"]) if get("unclassified_as") else None,
        subtypes_left_out=frozenset(get("left_out", ())),
        pavement=Pavement(get("national", Pavement.AVERAGE)),
        band_mph=get("band_mph", BAND_MPH),
        earlier=earlier,
        combine_from_mph=get("combine_from_mph") or 0.0,
        reshape={VehicleClass(settings["reshaped"]): reshape} if reshape else {},
        set_aside_above_dba=get("aside_dba", SET_ASIDE_ABOVE_DBA),
    )
