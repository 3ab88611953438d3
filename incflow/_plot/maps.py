"""Draws arrays in colour: the map of a raster, and the matrix of many pairs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from incflow._plot.band import Floats, drawable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLANK = "0.85"
_MARKS = ("#00d0ff", "o"), ("#3ddc5a", "s"), ("white", "D")
# A map has no more cells along a side than the picture has pixels.
_MOST_CELLS = 700
_MOST_NAMES, _MOST_FIGURES, _LONGEST_NAME = 40, 12, 24


def draw_map(
    figure: Figure,
    values: NDArray[Any],
    quantity: str,
    *,
    extent: tuple[float, float, float, float] | None = None,
    marks: Mapping[str, Collection[tuple[int, ...]]] | None = None,
) -> None:
    """Fills an empty figure with a map whose NaN cells are grey, and marks some named regions.

    `extent` has the west, east, south and north sides. Without it the axes count cells. The
    marked cells have their mark's colour, and no say in the scale.
    """
    from matplotlib import colormaps, colors

    rows, columns = values.shape
    sides = west, east, south, north = extent or (-0.5, columns - 0.5, rows - 0.5, -0.5)
    slope = rows / columns
    figure.set_size_inches(min(max(5 / slope + 2.2, 4.5), 8), min(max(6.2 * slope + 1.1, 3), 6.5))
    ax = figure.add_subplot()
    places = {name: np.array(list(cells)) for name, cells in (marks or {}).items()}
    heights = drawable(values)
    for cells in places.values():
        heights[tuple(cells.T)] = math.nan
    top = _top(shown := _reduced(heights))
    image = ax.imshow(
        np.minimum(shown, 2 * top),
        cmap=colormaps["inferno"].with_extremes(bad=_BLANK),
        norm=colors.Normalize(0, top),
        extent=sides,
        interpolation="nearest",
        aspect=abs((east - west) / (north - south)) * slope if 1 / 20 <= slope <= 20 else "auto",
    )
    scale, end = ax.inset_axes((1.03, 0, 0.035, 1)), "max" if (shown > top).any() else "neither"
    figure.colorbar(image, cax=scale, label=quantity, extend=end)
    ax.set(xlabel="x" if extent else "column", ylabel="y" if extent else "row")
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.locator_params(nbins=5, integer=extent is None)
    for (name, cells), style in zip(places.items(), itertools.cycle(_MARKS)):
        _mark(ax, name, cells, values.shape, sides, *style)
    if marks:
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=len(_MARKS), frameon=False)


def _reduced(values: Floats) -> Floats:
    """The greatest of each block of cells, so that a narrow passage stays visible."""
    for axis, count in enumerate(values.shape):
        if count > _MOST_CELLS:
            values = np.fmax.reduceat(values, np.arange(_MOST_CELLS) * count // _MOST_CELLS, axis)
    return values


def _top(values: Floats) -> float:
    """The end of the scale. The few cells around a terminal would dwarf the rest."""
    positive = values[(values > 0) & (values < math.inf)]
    return float(np.quantile(positive, 0.99, method="higher")) if len(positive) else 1


def _mark(
    ax: Axes,
    name: str,
    places: NDArray[np.intp],
    shape: tuple[int, ...],
    sides: tuple[float, float, float, float],
    colour: str,
    marker: str,
) -> None:
    """A tint on a region, and a marker on its most central cell."""
    from matplotlib import colors

    west, east, south, north = sides
    inside = np.full(shape, math.nan)
    inside[tuple(places.T)] = 0
    tint = colors.ListedColormap([colors.to_rgba(colour, 0.45)])
    ax.imshow(_reduced(inside), tint, extent=sides, interpolation="nearest", aspect=ax.get_aspect())
    middle = places[np.argmin(((places - places.mean(axis=0)) ** 2).sum(axis=1))]
    style: dict[str, Any] = {"color": colour, "mec": "black", "ms": 7, "clip_on": False}
    down, across = (middle + 0.5) / shape
    x, y = west + across * (east - west), north + down * (south - north)
    ax.plot(x, y, marker, label=_as_typed(name), zorder=3, **style)


def draw_matrix(figure: Figure, values: NDArray[Any], names: Sequence[str], quantity: str) -> None:
    """Fills an empty figure with a heat map of the pairs. Infinite ones are grey.

    The diagonal says nothing, and so is white.
    """
    from matplotlib import colormaps, colors, patches

    count = len(names)
    side = min(4 + 0.12 * count, 8.5)
    figure.set_size_inches(side + 1.3, side)
    ax = figure.add_subplot()
    # Of very many vertices, an even sample fills every pixel.
    picks = (
        np.arange(min(count, 2 * _MOST_CELLS)) * max(count, 2 * _MOST_CELLS) // (2 * _MOST_CELLS)
    )
    cells = drawable(np.asarray(values)[np.ix_(picks, picks)])
    np.fill_diagonal(cells, math.nan)
    finite, is_infinite = cells[np.isfinite(cells)], cells == math.inf
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    least = finite.min(initial=high, where=finite > 0)
    norm: colors.Normalize = colors.Normalize(low if low < high else 0, high or 1)
    if least < high / 1000:
        norm = colors.LogNorm(least, high) if low > 0 else colors.SymLogNorm(least, 0.5, 0, high)
    frame: dict[str, Any] = {"extent": (-0.5, count - 0.5, count - 0.5, -0.5)}
    frame["interpolation"] = "nearest"
    image = ax.imshow(np.ma.masked_invalid(cells), colormaps["viridis"], norm, **frame)
    if is_infinite.any():
        grey = colors.ListedColormap([_BLANK])
        ax.imshow(np.ma.masked_array(np.zeros(cells.shape), ~is_infinite), grey, **frame)
        key = patches.Patch(color=_BLANK, label="infinite")
        ax.legend(handles=[key], loc="lower left", bbox_to_anchor=(0, 1), frameon=False)
    if len(finite):
        figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=quantity)
    _name_axes(ax, names)
    for row, column in np.argwhere(~np.isnan(cells)) if count <= _MOST_FIGURES else ():
        value = cells[row, column]
        colour = "white" if value < math.inf and norm(value) < 0.6 else "black"
        size = "small" if count <= 8 else "x-small"
        ax.text(column, row, _figure(value), ha="center", va="center", color=colour, size=size)


def _figure(value: float) -> str:
    if value == math.inf:
        return "∞"
    return f"{value:.0f}" if 1000 <= value < 10**5 else f"{value:.3g}".replace("e+0", "e")


def _name_axes(ax: Axes, names: Sequence[str]) -> None:
    ticks = range(0, len(names), math.ceil(len(names) / _MOST_NAMES))
    labels = [_shortened(str(names[i])) for i in ticks]
    is_crowded = len(labels) * (max(map(len, labels)) + 1) > 40
    size = "small" if len(labels) > 15 else "medium"
    ax.set_xticks(ticks, map(_as_typed, labels), size=size, rotation=90 if is_crowded else 0)
    ax.set_yticks(ticks, map(_as_typed, labels), size=size)


def _shortened(name: str) -> str:
    """Both ends stay, since names often differ only in one."""
    half = _LONGEST_NAME // 2
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def _as_typed(name: str) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    return name.replace("$", r"\$")
