"""Pictures. Matplotlib is imported only when one is wanted."""

from incflow._plot.band import (
    FIGURE,
    MAX_STEPS,
    Band,
    checked_times,
    draw,
    require_matplotlib,
    thinned,
)
from incflow._plot.maps import draw_map, draw_matrix

__all__ = [
    "FIGURE",
    "MAX_STEPS",
    "Band",
    "checked_times",
    "draw",
    "draw_map",
    "draw_matrix",
    "require_matplotlib",
    "thinned",
]
