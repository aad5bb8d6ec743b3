"""A chart with its words. It is drawn only when asked for, and once for each set of data."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from assessment.caching import cached
from assessment.charts.style import SIZE_IN, render_svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    key: str  # unique on its page
    title: str
    caption: str  # how to read it
    alt: str  # what it shows, for those who cannot see it
    draw: Callable[["Figure"], None]  # a partial of a module's function, which holds all that is drawn
    size_in: tuple[float, float] = SIZE_IN

    @property
    def size_px(self) -> tuple[int, ...]:
        return tuple(round(100 * inches) for inches in self.size_in)

    def svg(self) -> str:
        return cached(lambda: render_svg(self.draw, self.size_in), "chart", pickle.dumps(self.draw), self.size_in)
