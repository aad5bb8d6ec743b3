"""The rows that two sites both hold. They are found by the comparison that finds a repeated file."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from surveys.common.key_runs import in_batches
from surveys.models import Passby, Reading, Run, Shift, Site, SpeakerReading, Survey, Tally, Upload
from surveys.readers.cells import Ints
from surveys.uploads import compared
from surveys.uploads.repeats import pair_despite_shifts
from surveys.vocabulary.details import count_of

TABLES = (compared.PASSBYS, compared.TALLIES, compared.RUNS, compared.LOUDSPEAKER)
NOUNS = {Passby: "passby", Tally: "tally row", Run: "run", SpeakerReading: "loudspeaker reading"}


@dataclass
class Double:
    """Rows of one import, or of one survey's entries, that the other site has too."""

    survey: Survey
    upload: Upload | None
    keys: dict[Any, Ints] = field(default_factory=dict)  # by model
    partners: set[int] = field(default_factory=set)  # their sources at the other site: see `uploads.compared`
    differing: int = 0
    whole: bool = True  # it has no other rows
    same_file: bool = False  # byte for byte, which no site can hold twice
    same_log: bool = False

    @property
    def undoes_import(self) -> bool:
        if self.upload and self.upload.has_log:
            return self.same_log and self.whole
        return self.upload is not None and (self.whole or self.same_file)

    @property
    def is_deleted(self) -> bool:
        """Whether a person has already deleted all of these rows."""
        return not (self.same_file or self.same_log or any(map(len, self.keys.values())))

    def __str__(self) -> str:
        if self.undoes_import:
            return f"Everything in {self.upload}, of {self.survey}"
        rows = " and ".join(count_of(len(keys), NOUNS[model]) for model, keys in self.keys.items()) or "Samples"
        return f"{rows} from {self.upload or 'the entries'}, of {self.survey}"


def find_doubles(source: Site, target: Site, apart: Mapping[int, Collection[int]] | None = None) -> list[Double]:
    """`apart` gives, for any of the first site's sources, those of the target to pass over."""
    apart = apart or {}
    uploads = source.uploads.published().select_related("survey")
    found = {each.pk: Double(each.survey, each) for each in uploads if each.survey}
    found |= {-each.number: Double(each, None) for each in source.surveys.all()}
    shifts = list(Shift.objects.in_force().filter(survey__site__in=[source, target]))
    for table in TABLES:
        for key, new, held in _sources(table, source, target):
            _compare(found[key], table, new, compared.without_sources(held, apart.get(key, ())), shifts)
    files = {(each.digest, each.portion): each.pk for each in target.uploads.published()}
    for upload in uploads:
        if twin := files.get((upload.digest, upload.portion)):
            found[upload.pk].same_file = True
            found[upload.pk].partners.add(twin)
        if upload.has_log:
            _compare_log(found[upload.pk], upload, target, apart.get(upload.pk, ()))
    return [each for _, each in sorted(found.items()) if each.partners]


def _sources(
    table: compared.ComparedTable, source: Site, target: Site
) -> Iterator[tuple[int, pd.DataFrame, pd.DataFrame]]:
    with_ids = pd.DataFrame(columns=["entry_id"])
    if len(own := table.held(source, with_ids)):
        held = table.held(target, with_ids)
        for key in own["source"].unique().tolist():
            yield key, own[own["source"] == key].drop(columns="source").reset_index(drop=True), held


def _compare(
    double: Double, table: compared.ComparedTable, new: pd.DataFrame, held: pd.DataFrame, shifts: Sequence[Shift]
) -> None:
    pairs, _ = pair_despite_shifts(table, new, held, shifts)
    known = pairs.held_row >= 0
    double.whole &= bool(known.all())
    if not known.any():
        return
    ours, theirs = new[known], held.iloc[pairs.held_row[known]]
    model, keys = _with_their_kin(table.model, ours["pk"].to_numpy(), double.survey)
    double.keys[model] = keys
    double.partners |= set(theirs["source"].unique().tolist())
    # As they are stored, so that a shift at one site alone shows too.
    values = [name for name in ours if name not in ("pk", "microphone", "entry_id")]
    ours, theirs = (each[values].reset_index(drop=True) for each in (ours, theirs))
    double.differing += int((ours.ne(theirs) & ~(ours.isna() & theirs.isna())).any(axis=1).sum())


def _with_their_kin(model: Any, keys: Ints, survey: Survey) -> tuple[Any, Ints]:
    """A run is one thing, and so is a vehicle at all its microphones. What is deleted already is left alone."""
    found: list[int] = []
    for some in in_batches(keys):
        rows = model.objects.filter(pk__in=some)
        if model is Reading:
            rows = Run.objects.filter(pk__in=rows.values("run"))
        elif model is Passby:
            rows = rows.at_every_microphone(survey)
        found += rows.filter(deleted=False).values_list("pk", flat=True)
    return Run if model is Reading else model, np.unique(np.array(found, dtype=np.int64))


def _compare_log(double: Double, upload: Upload, target: Site, apart: Collection[int]) -> None:
    new = compared.SAMPLES.of_upload(upload).drop(columns="source")
    held = compared.without_sources(compared.SAMPLES.held(target, new), apart)
    rows = compared.SAMPLES.pair(new, held).held_row
    double.same_log = double.same_file or bool((rows >= 0).any())
    double.partners |= set(held["source"].iloc[rows[rows >= 0]].unique().tolist())
    double.whole &= (double.same_file or bool((rows >= 0).all())) and not upload.log.peaks.exclude(tap=None).exists()
    # Its clips could not be cut again for the other site's copy.
    recordings = upload.log.recordings.not_undone().exclude(upload=upload)
    double.whole &= not recordings.exclude(upload__digest__in=target.uploads.published().values("digest")).exists()
