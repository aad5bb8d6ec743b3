"""A question, its answer in one sentence, and the evidence, in the order that they are read."""

from collections.abc import Sequence
from dataclasses import dataclass

from assessment.charts.chart import Chart
from assessment.wording.table import Table


@dataclass(frozen=True)
class Section:
    question: str
    answer: str
    paragraphs: Sequence[str] = ()
    points: Sequence[tuple[str, str]] = ()  # a lead-in, and its text
    cautions: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    method: str = ""

    def words(self) -> list[str]:
        """All that it says, to tell whether that has changed."""
        cells = (str(cell) for table in self.tables for row in table.rows for cell in row)
        captions = (chart.caption for chart in self.charts)
        return [self.question, self.answer, *self.paragraphs, *self.cautions, *captions, *cells, self.method]
