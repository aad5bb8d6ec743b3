"""The loud vehicles by kind and exhaust, always as counts."""

from collections import defaultdict

from assessment.display.panel import Fix, Note, Panel
from assessment.display.phrases import capitalize_first
from assessment.display.street_phrases import kind_noun, loud_noun, written_moment
from assessment.display.table import Number, Row, Table
from assessment.methods.street.answer import whole_numbers
from assessment.methods.street.kinds import kind_of
from assessment.results.result import Result
from surveys.vocabulary.categories import UNCLASSIFIED, Exhaust
from surveys.vocabulary.details import count_of

EXHAUSTS = {Exhaust.DEFECTIVE: "Defective", Exhaust.NORMAL: "Normal", Exhaust.NOT_JUDGED: "Not judged"}
NOT_IDENTIFIED = "Not identified"
LOUDEST_LISTED, MOMENTS_LISTED = 10, 5


def who_panel(result: Result) -> Panel:
    street = result.street
    if not street.can_count or (street.may_be_more and not street.n_loud):
        return Panel(title="Who", answer="The log does not show what made the noise.")
    if not street.n_loud:
        return Panel(title="Who", answer="Nothing was loud.", table=_quiet_table(result))
    n, kinds = street.n_unidentified, _exhausts_by_kind(result)
    unidentified = Note(
        "One loud event is unidentified. It may not be a vehicle."
        if n == 1
        else f"{n:,} loud events are unidentified. Some may be sirens or shouts.",
        Fix.REVIEW if street.n_to_review else None,
    )
    return Panel(
        title="Who",
        answer=_exhausts(kinds, street.n_loud) if kinds else "Levels alone cannot tell what made the noise.",
        table=_kinds_table(kinds, result) if kinds else _loudest_moments(result),
        notes=[unidentified] * bool(n),
        more_tables=[_loudest_table(result)] if kinds and (street.loud["n"] == 1).all() else [],
    )


def _exhausts_by_kind(result: Result) -> dict[str, list[int]]:
    """The identified loud vehicles of each kind, in the order of `EXHAUSTS`."""
    street, catalogue = result.street, result.catalogue
    known = street.loud[street.loud["identified"]]
    kinds = known["category"].map({code: kind_of(code, catalogue) for code in known["category"].unique()})
    sums = known.groupby([kinds, "exhaust"])["n"].sum().to_dict()
    return {
        kind: whole_numbers([n * each / sum(own) for each in own])
        for kind, n in street.loud_by_kind(catalogue).items()
        for own in [[sums.get((kind, exhaust), 0) for exhaust in EXHAUSTS]]
    }


def _exhausts(kinds: dict[str, list[int]], n_loud: int) -> str:
    defective, normal, _ = map(sum, zip(*kinds.values(), strict=True))
    if not (judged := defective + normal):
        return "No loud vehicle’s exhaust was judged."
    which = count_of(judged, "loud vehicle") + " whose exhaust was judged" * (judged < n_loud)
    if judged == 1:
        return f"The {which} sounded {'defective or modified' if defective else 'normal'}."
    number = "none" if not defective else "all" if not normal else f"{defective:,}"
    return f"Of the {which}, {number} sounded defective or modified."


def _kinds_table(kinds: dict[str, list[int]], result: Result) -> Table:
    street = result.street
    exhausts = list(EXHAUSTS.values()) * any(defective or normal for defective, normal, _ in kinds.values())
    rows: list[Row] = [
        [
            _kind_name(kind, result),
            *(Number(n, 0) for n in (sum(counts), *counts[: len(exhausts)])),
        ]
        for kind, counts in kinds.items()
    ]
    if street.n_unidentified:
        rows.append([NOT_IDENTIFIED, Number(street.n_unidentified, 0), *[Number(None)] * len(exhausts)])
    return Table(f"{capitalize_first(loud_noun(street))}s by kind", ["Kind", "Loud", *exhausts], rows)


def _kind_name(kind: str, result: Result) -> str:
    return "Kind not recorded" if kind == UNCLASSIFIED else capitalize_first(kind_noun(kind, result.catalogue))


def _quiet_table(result: Result) -> Table | None:
    """How near each kind came to being loud."""
    by_kind = defaultdict(list)
    for count in result.street.counts:
        by_kind[kind_of(count.category, result.catalogue)].append(count)
    if not set(by_kind) - {UNCLASSIFIED}:
        return None
    rows: list[Row] = [
        [
            _kind_name(kind, result),
            Number(0, 0),
            Number(sum(count.n for count in counts), 0),
            Number(max(count.level_dba for count in counts)),
        ]
        for kind, counts in by_kind.items()
    ]
    return Table("Vehicles by kind", ["Kind", "Loud", "Measured", "Loudest, dB"], rows)


def _overload_note(result: Result) -> str:
    return "A sound that overloaded the instrument was at least as loud as shown." * bool(result.street.n_overloaded)


def _loudest_moments(result: Result) -> Table | None:
    """With no kinds, a resident may still know what passed at these times."""
    loudest = result.street.loud.dropna(subset="at").nlargest(MOMENTS_LISTED, "level_dba")
    rows: list[Row] = [
        [written_moment(at, result.units, dated=True), Number(level_dba)]
        for at, level_dba in zip(loudest["at"], loudest["level_dba"], strict=True)
    ]
    return Table("The loudest", ["The loudest", "Level, dB"], rows, _overload_note(result)) if rows else None


def _loudest_table(result: Result) -> Table:
    loudest = result.street.loud.nlargest(LOUDEST_LISTED, "level_dba")
    times = {row: written_moment(at, result.units, dated=True) for row, at in loudest["at"].dropna().items()}
    rows: list[Row] = [
        [
            result.catalogue[each["category"]].name if each["identified"] else NOT_IDENTIFIED,
            times.get(row, ""),
            EXHAUSTS[each["exhaust"]],
            Number(each["level_dba"]),
        ]
        for row, each in loudest.iterrows()
    ]
    return Table(
        "The loudest", ["Kind", "When", "Exhaust", "Level, dB"], rows, _overload_note(result)
    ).without_blank_columns()
