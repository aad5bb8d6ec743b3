"""The search for each field's column: what has been taken, what is still free, and what its cells could be."""

from collections.abc import Callable, Sequence

from surveys.readers.findings import Inquiry
from surveys.readers.headings import DOUBTFUL, heading_rank
from surveys.readers.passbys.plan import Plan
from surveys.readers.passbys.result import FIELDS
from surveys.readers.plans import Sample
from surveys.readers.quantities import parse_quantity
from surveys.vocabulary.meters import LOWEST_DBA

Agrees = Callable[[Sequence[str]], bool]


def at_least_half(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    """True of no cells, so that an empty column is judged by its heading."""
    return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def numbers_in(cells: Sequence[str]) -> list[float]:
    return [quantity[0] for quantity in map(parse_quantity, cells) if quantity]


def has_digit(cell: str) -> bool:
    return any(character.isdigit() for character in cell)


def could_be_levels(cells: Sequence[str]) -> bool:
    """Not so a column such as "Noise heard", which holds words, or "Sound", which holds 0 and 1."""
    numbers = numbers_in(cells)
    return not cells or (any(map(has_digit, cells)) and not (len(numbers) > 1 and max(numbers) < LOWEST_DBA))


class ColumnSearch:
    def __init__(self, sample: Sample, inquiry: Inquiry) -> None:
        self.sample, self.inquiry = sample, inquiry
        self.plan = Plan(sample=sample)

    def ask(self, name: str, text: str, likely: Sequence[str] = (), *, required: bool = False) -> None:
        headings = list(dict.fromkeys([*likely, *self.plan.free])) or list(self.sample)
        self.inquiry.ask_for_column(name, text, headings, required=required)
        self.plan.settled.add(name)

    def best(self, rank: Callable[[str], int | None]) -> list[str]:
        ranks = {heading: found for heading in self.plan.free if (found := rank(heading)) is not None}
        # An empty column gives way to one that holds something.
        ranks = {heading: found for heading, found in ranks.items() if self.sample[heading]} or ranks
        return [heading for heading, found in ranks.items() if found == min(ranks.values())]

    def candidates(self, name: str, agrees: Agrees = bool) -> list[str]:
        """`agrees` says whether the cells bear out a doubtful heading."""

        def rank(heading: str) -> int | None:
            found, cells = heading_rank(name, heading), self.sample[heading]
            return None if found == DOUBTFUL and not (cells and agrees(cells)) else found

        return [] if name in self.plan.settled else self.best(rank)

    def take(self, name: str, agrees: Agrees = bool, *, ask: bool = False) -> None:
        candidates = self.candidates(name, agrees)
        if name == "category":  # Numbered types give way to their names.
            candidates = [each for each in candidates if not all(map(str.isdigit, self.sample[each]))] or candidates
        if len(candidates) > 1 and ask:
            self.ask(
                name,
                f"More than one column could hold the {FIELDS[name].lower()}. Which one should Passby read?",
                candidates,
            )
            self.plan.doubted.update(candidates)
        elif candidates:
            self.plan.columns[name] = candidates[0]
