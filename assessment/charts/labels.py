"""Naming the points of a scatter without one name covering another."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Directions from a point to its label, the preferred first.
DIRECTIONS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
GAP_PT = 7
MARKER_RADIUS_PT = 4


def label_points(axes: "Axes", labels: Sequence[tuple[str, float, float, dict[str, Any]]], *, avoid_x: float) -> None:
    """Give each (text, x, y, style) the first free side of its point. A label with no free side is left off.

    No label crosses the vertical line at `avoid_x`. Call this last: it fixes the figure's layout.
    """
    from matplotlib.transforms import Bbox

    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    radius = MARKER_RADIUS_PT * figure.dpi / 72
    centres = [axes.transData.transform((x, y)) for _, x, y, _ in labels]
    taken = [Bbox([centre - radius, centre + radius]) for centre in centres]
    taken += [text.get_window_extent() for text in axes.texts]
    frame = axes.get_window_extent()
    line = axes.transData.transform((avoid_x, 0))[0]
    taken.append(Bbox([[line - 1, frame.y0], [line + 1, frame.y1]]))
    for text, x, y, style in labels:
        for across, up in DIRECTIONS if text else []:
            gap = GAP_PT * (0.7 if across and up else 1)
            label = axes.annotate(
                text,
                (x, y),
                (across * gap, up * gap),
                textcoords="offset points",
                ha=("center", "left", "right")[across],
                va=("center", "bottom", "top")[up],
                **style,
            )
            box = label.get_window_extent()
            if frame.contains(*box.min) and frame.contains(*box.max) and not box.count_overlaps(taken):
                taken.append(box)
                break
            label.remove()
