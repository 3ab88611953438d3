"""Draws the band between a trace's bounds."""

from __future__ import annotations

import functools
import importlib.util
import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import gmpy2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from incflow._base.times import format_times, unix_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Floats = NDArray[np.float64]

FIGURE: dict[str, Any] = {"figsize": (8, 4.2), "layout": "constrained"}
MAX_STEPS = 4000
# Matplotlib's margins and ticks overflow near the ends of the range of a float.
_LARGEST, _SMALLEST = 1e250, 1e-250
_THRESHOLD_COLOUR = "#b5342c"


class Band(NamedTuple):
    """What is drawn: the bounds from each step on, and marks on the threshold's line.

    The steps are times if `step_name` is "time". A mark has its place among them, as an array.
    """

    steps: NDArray[Any]
    step_name: str
    lower: NDArray[Any]
    upper: NDArray[Any]
    quantity: str
    threshold: Any
    marks: list[tuple[NDArray[Any], str]]


def require_matplotlib() -> None:
    """Raises ImportError, with the remedy, if Matplotlib is missing."""
    if importlib.util.find_spec("matplotlib") is None:
        raise ImportError("plotting needs Matplotlib: pip install matplotlib")


def draw(band: Band, ax: Axes | None) -> Axes:
    """See `Trace.plot`."""
    require_matplotlib()
    if isinstance(band.threshold, Decimal | Fraction):
        band = band._replace(threshold=float(band.threshold))
    places = [band.steps[:1], *(place for place, _ in band.marks), band.steps]
    when, name = np.concatenate(places), band.step_name
    if name == "time" and (dates := unix_dates(when)) is not None:
        when, name = dates, "time (UTC)"
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(**FIGURE).add_subplot()
    x = _horizontal_axis(ax, when, name)
    lower, upper, level = _vertical_axis(ax, band)
    if len(lower):
        _draw_band(ax, *_steps(x[-len(lower) :], lower, upper))
    if math.isfinite(level):
        label = f"threshold {gmpy2.mpfr(band.threshold):.10g}".removesuffix(".0")
        ax.axhline(level, color=_THRESHOLD_COLOUR, ls="--", lw=1, label=label)
    for row, ((_, label), shape) in enumerate(zip(band.marks, "oX", strict=False), 1):
        label += f" ({format_times(when)[row]})" if band.step_name == "time" else ""
        ax.axvline(x[row], color=_THRESHOLD_COLOUR, ls=":", lw=1)
        ax.plot(x[row], level, shape, color=_THRESHOLD_COLOUR, mec="white", ms=9, label=label)
    _finish(
        ax, has_free_corner=bool((lower[1:] >= lower[:-1]).all() or (upper[1:] <= upper[:-1]).all())
    )
    return ax


def checked_times(time: ArrayLike, count: int) -> NDArray[Any]:
    """`count` ascending numbers or datetime64."""
    times = np.asarray(time)
    if times.shape != (count,):
        raise ValueError(f"time has shape {times.shape}: it needs {count} entries, one per edge")
    if times.dtype == object and all(isinstance(t, numbers.Real) for t in times):
        times = np.array(times.tolist())
    elif times.dtype.kind in "OU":
        naive = [t.replace(tzinfo=None) - t.utcoffset() if _is_aware(t) else t for t in times]
        times = np.array(naive, "M8[us]")
    if not (times[1:] >= times[:-1]).all():
        raise ValueError("time must be in ascending order, with no missing value")
    return times


def _is_aware(moment: Any) -> bool:
    return getattr(moment, "tzinfo", None) is not None


def drawable(values: NDArray[Any]) -> Floats:
    """The values as floats. Those too large to draw become infinite."""
    above, below = values > _LARGEST, values < -_LARGEST
    return np.where(above, math.inf, np.where(below, -math.inf, values)).astype(np.float64)


def _horizontal_axis(ax: Axes, when: NDArray[Any], name: str) -> Floats:
    from matplotlib import dates, ticker

    ax.set_xlabel(name)
    if when.dtype.kind == "M":
        library: Any = dates  # it has no type annotations
        locator = library.AutoDateLocator()
        ax.xaxis_date()
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(library.ConciseDateFormatter(locator))
        return np.asarray(library.date2num(when))
    if when.dtype.kind in "iu":
        ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return when.astype(np.float64)


def _vertical_axis(ax: Axes, band: Band) -> tuple[Floats, Floats, float]:
    """Chooses the scale, and returns the heights of the bounds and of the threshold (or NaN)."""
    ax.set_ylabel(band.quantity)
    lower, upper = band.lower, band.upper
    level = np.array([] if band.threshold is None else [band.threshold])
    with np.errstate(over="ignore"):  # comparing an mpfr raises the flag
        tops = [x for c in (upper, level) if len(f := c[c < math.inf]) for x in (f.min(), f.max())]
        is_positive = bool(tops) and min(tops) > 0 and lower.min(initial=0) >= 0
        if is_positive and not _SMALLEST < min(tops) <= max(tops) < _LARGEST:
            lower, upper, level = _exponents(ax, lower, upper, level)
        elif is_positive and min(tops) < max(tops) / 100:
            ax.set_yscale("log")
            # A lower bound near 0 would flatten everything else.
            if lower.min(initial=math.inf) < min(tops) / 100:
                ax.set_ylim(float(min(tops)) / 100, float(max(tops)) * 2)
        return drawable(lower), drawable(upper), next(iter(drawable(level)), math.nan)


def _exponents(ax: Axes, *columns: NDArray[Any]) -> list[Floats]:
    """A logarithmic scale for numbers beyond the range of a float. Zero lies below its foot."""
    log10 = functools.cache(lambda x: float(gmpy2.log10(x)))
    heights = [np.array([log10(x) for x in column.tolist()]) for column in columns]
    every = np.concatenate(heights)
    low, high = (extreme(every[np.isfinite(every)]) for extreme in (np.min, np.max))
    margin = max((high - low) / 20, 1)
    ax.set_ylim(low - margin, high + margin)
    ax.locator_params("y", integer=True)
    ax.yaxis.set_major_formatter("$10^{{{x:.0f}}}$")
    return [np.maximum(column, low - 2 * margin) for column in heights]


def thinned(
    x: Floats, lower: NDArray[Any], upper: NDArray[Any]
) -> tuple[NDArray[np.intp], NDArray[Any], NDArray[Any]]:
    """About `MAX_STEPS` of the steps at most, with bounds that hold from each to the next.

    Each cell of a grid keeps its last step as it is, and one for the rest. Grids nest as `x` grows
    longer, so thinning again and again loses no more than thinning once.
    """
    is_new = np.append(True, (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1]))
    starts = np.flatnonzero(is_new)
    if len(starts) > MAX_STEPS:
        width = 2.0 ** math.frexp((x[-1] - x[0]) / (MAX_STEPS // 2 - 1))[1]
        firsts = np.flatnonzero(np.diff((x[starts] - x[0]) // width, prepend=-1))
        starts = starts[np.union1d(firsts, np.append(firsts[1:], len(starts)) - 1)]
        turns = np.flatnonzero(np.diff(upper == math.inf)) + 1
        starts = np.union1d(starts, turns[: MAX_STEPS // 4])
    starts = np.union1d(starts, [len(x) - 1])
    return starts, np.minimum.reduceat(lower, starts), np.maximum.reduceat(upper, starts)


def _steps(x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    """The corners of the band: where the bounds change, merged outward if they are too many."""
    starts, lower, upper = thinned(x, lower, upper)
    # The last bounds get a short step of their own, or a change at the last edge would not show.
    end = x[-1] + ((x[-1] - x[0]) / 50 or 1)
    return np.append(x[starts], end), np.append(lower, lower[-1]), np.append(upper, upper[-1])


def _draw_band(ax: Axes, x: Floats, lower: Floats, upper: Floats) -> None:
    (line,) = ax.step(*_finite_steps(x, lower), where="post", lw=1.6, label="lower bound")
    colour = line.get_color()
    ax.step(*_finite_steps(x, upper), where="post", lw=0.9, color=colour, label="upper bound")

    # Each step is drawn by its two ends, so that one next to an infinite step keeps its width.
    ends, low, high = np.repeat(x, 2)[1:-1], np.repeat(lower[:-1], 2), np.repeat(upper[:-1], 2)
    finite = np.isfinite(low) & np.isfinite(high)
    low, high = np.where(finite, low, np.nan), np.where(finite, high, np.nan)
    ax.fill_between(ends, low, high, color=colour, alpha=0.25, lw=0)
    if not finite.all():
        is_infinite = bool(
            (lower[~np.isfinite(upper)] == math.inf).all() and lower.min() > -math.inf
        )
        ax.fill_between(
            ends,
            0,
            1,
            where=(~finite).tolist(),
            transform=ax.get_xaxis_transform(),
            color="0.92",
            lw=0,
            zorder=0,
            label="infinite" if is_infinite else "a bound is off the scale",
        )
    ax.update_datalim([(x[0], 1), (x[-1], 1)], updatey=False)


def _finite_steps(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A step line that runs up to where it turns infinite, and resumes after."""
    ends, heights = np.repeat(x, 2)[1:-1], np.repeat(y[:-1], 2)
    return ends, np.where(np.isfinite(heights), heights, np.nan)


def _finish(ax: Axes, *, has_free_corner: bool) -> None:
    ax.margins(x=0)
    ax.grid(color="0.88", lw=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    handles = {label: handle for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    above: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 2}
    place = {"loc": "best"} if has_free_corner else above | {"fontsize": "small"}
    if handles:
        ax.legend(handles.values(), handles.keys(), edgecolor="none", framealpha=0.9, **place)
