"""An array of cells as a graph, and results back in the array's shape."""

from __future__ import annotations

import itertools
import math
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from incflow._base.checks import check_version, real_number
from incflow._base.stopping import pieces
from incflow.errors import warn

Cell: TypeAlias = tuple[int, ...]

MEANINGS = "conductance", "resistance"
_NEIGHBOURS = {2: (8, 4), 3: (6,)}
_PICKLE_VERSION = 1
# Within this, a value, its inverse and their means all stay in the range of a resistance tracker.
_LEAST, _GREATEST = 1e-299, 1e299


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Raster:
    """A graph with a vertex `(row, column)` for each cell, and edges between neighbours.

    It follows Circuitscape. An edge has the mean of its two cells, and a diagonal one a resistance
    that is sqrt(2) times higher. For a maximum flow, an edge's capacity is its conductance. A
    terminal is a cell, or a region: a set of cells or a boolean array.

    Parameters
    ----------
    array
        Numbers in 2 or 3 dimensions, which are copied as floats. Cells that are NaN or masked, or
        that conduct nothing, are left out.
    weights
        What the numbers are: "conductance" or "resistance".
    neighbours
        8, the default, or 4. In 3 dimensions there are 6.
    average
        What an edge has the mean of: "conductance", the default, or "resistance".
    mask
        A boolean array that is True where a cell is to be left out, as in NumPy.
    nodata
        A value that marks the cells to be left out, such as -9999.

    Attributes
    ----------
    values
        The cells, which cannot be changed. Those that are left out are NaN.
    header, extent
        From a file: its header, and the west, east, south and north sides of its map.

    Examples
    --------
    >>> from incflow import effective_resistance
    >>> strip = Raster([[1, 3, 5]], weights="resistance", average="resistance")
    >>> net = effective_resistance(strip, (0, 0), (0, 2))
    >>> strip.to_array(net.potentials()).round(6).tolist()
    [[6.0, 4.0, 0.0]]
    """

    values: NDArray[np.float64]
    weights: str
    neighbours: int
    average: str
    header: Mapping[str, str] | None = None
    extent: tuple[float, float, float, float] | None = None

    def __init__(
        self,
        array: ArrayLike,
        *,
        weights: str = "conductance",
        neighbours: int | None = None,
        average: str | None = None,
        mask: ArrayLike | None = None,
        nodata: float | None = None,
    ) -> None:
        values = _floats(array, weights, nodata)
        vars(self).update(
            values=values,
            weights=_choice("weights", weights, MEANINGS),
            neighbours=int(_choice("neighbours", neighbours, _NEIGHBOURS[values.ndim])),
            average=_choice("average", average, MEANINGS),
        )
        if mask is not None and mask is not np.ma.nomask:
            values[self._mask(mask)] = math.nan
        barrier, short = (0, math.inf) if self.weights == "conductance" else (math.inf, 0)
        values[values == barrier] = math.nan
        values[values == 0] = 0  # the inverse of -0.0 is -inf
        values.flags.writeable = False
        self._check_range()
        if average is None and (cell := _first(values == short)):
            warn(
                f"cell {cell} has the {self.weights} {short}, and so a mean of conductances shorts "
                "it to all its neighbours. Give average='conductance' (--average) to confirm, or "
                "'resistance' to short only such cells to each other. If it has no data, mask it"
            )

    def _mask(self, mask: ArrayLike) -> NDArray[np.bool_]:
        marks = np.ma.filled(self._alike(mask, "mask"), True)
        if marks.dtype != bool:
            raise TypeError(
                f"mask holds {marks.dtype}: it must be boolean, and True where a cell is left out. "
                "For a mask as Circuitscape has them, give ~(mask > 0)"
            )
        return marks

    def _alike(self, array: ArrayLike, name: str) -> NDArray[Any]:
        if (shape := np.shape(array)) != self.shape:
            raise ValueError(f"{name} has shape {shape}, and the raster {self.shape}")
        return np.asanyarray(array)

    def _check_range(self) -> None:
        values = self.values
        if cell := _first(values < 0):
            raise ValueError(
                f"cell {cell} is {values[cell]}: a {self.weights} must not be negative. If that "
                f"marks cells without data, give nodata={values[cell]}"
            )
        if "resistance" not in (self.weights, self.average):
            return
        is_extreme = (values < _LEAST) | (values > _GREATEST)
        if cell := _first(is_extreme & (values != 0) & (values != math.inf)):
            raise ValueError(
                f"cell {cell} is {values[cell]}: to be inverted it must be 0, inf, or between "
                f"{_LEAST} and {_GREATEST}"
            )

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    def regions(self, numbers: ArrayLike) -> dict[int, set[Cell]]:
        """The cells of each region in an array of region numbers, by ascending number.

        Only a positive number names a region, which need not be in one piece. Cells that are left
        out belong to none, and a region that has no others draws a warning.
        """
        given = np.ma.filled(self._alike(numbers, "numbers"), 0)
        if given.dtype.kind not in "biuf":
            raise TypeError(f"numbers holds {given.dtype}: it must hold region numbers")
        is_named = given > 0
        if given.dtype.kind == "f":
            is_whole = (given == np.floor(given)) & np.isfinite(given)
            if cell := _first(is_named & ~is_whole):
                raise ValueError(f"cell {cell} has the region {given[cell]}: it must be whole")
        is_kept = is_named & ~np.isnan(self.values)
        found: dict[int, set[Cell]] = {int(x): set() for x in np.unique(given[is_named]).tolist()}
        for number, cell in zip(given[is_kept].tolist(), cells_where(is_kept), strict=True):
            found[number].add(cell)
        if lost := [number for number, cells in found.items() if not cells]:
            names = ", ".join(map(str, lost[:10])) + ", ..." * (len(lost) > 10)
            warn(
                f"regions that lie only on cells without data or conductance are left out: {names}."
                " Move them, or give those cells a value"
            )
        return {number: cells for number, cells in found.items() if cells}

    def currents(self, result: Any) -> NDArray[np.float64]:
        """The current or flow through each cell, for a tracker or a p-norm flow of this raster.

        It is NaN where a cell is left out.
        """
        table = result.vertex_table()
        currents = np.where(np.isnan(self.values), math.nan, 0)
        rows, places = self._locate(table["vertex"].tolist())
        currents[places] = table["flow"][rows]
        return currents

    def to_array(self, result: Any) -> NDArray[Any]:
        """A result in the raster's shape.

        A mapping from cells, such as `potentials()`, gives floats that are NaN elsewhere. A set of
        cells gives a boolean array, and so does a `Cut`, for its source side.
        """
        result = getattr(result, "source_side", result)
        if not isinstance(result, Mapping | Set):
            raise TypeError(
                f"result is a {type(result).__name__}: it must be a mapping from cells, such as "
                "potentials(), a set of cells or a Cut"
            )
        rows, places = self._locate(list(result))
        if isinstance(result, Set):
            array: NDArray[Any] = np.zeros(self.shape, bool)
            array[places] = True
        else:
            array = np.full(self.shape, math.nan)
            array[places] = np.fromiter(result.values(), np.float64, len(result))[rows]
        return array

    def _locate(self, labels: list[Any]) -> tuple[Any, tuple[NDArray[np.intp], ...]]:
        """Which labels are cells, and their indexes. A tracker may have gained other vertices."""
        ndim, rows = self.values.ndim, np.ones(len(labels), bool)
        indexes = []
        for part in pieces(len(labels)):
            cells = labels[part]
            is_plain = set(map(type, cells)) == {tuple} and set(map(len, cells)) == {ndim}
            if not (is_plain and set(map(type, itertools.chain.from_iterable(cells))) == {int}):
                rows[part] = [is_cell(label, ndim) for label in cells]
                cells = list(itertools.compress(cells, rows[part]))
            indexes.append(np.fromiter(itertools.chain.from_iterable(cells), np.intp))
        places = np.concatenate([np.empty(0, np.intp), *indexes]).reshape(-1, ndim)
        if (labels and not rows.any()) or ((places < 0) | (places >= self.shape)).any():
            raise ValueError(f"the result is not about the cells of a raster of shape {self.shape}")
        return rows, tuple(places.T)

    def __repr__(self) -> str:
        return f"<Raster {describe(self)}>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"version": _PICKLE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state["version"], _PICKLE_VERSION)
        vars(self).update({name: value for name, value in state.items() if name != "version"})
        self.values.flags.writeable = False


@dataclass(frozen=True, eq=False)
class KeptCells(Sequence[Cell]):
    """The vertices of a raster, row by row. As an EdgeList's `declared`, it ties the two."""

    raster: Raster

    def __len__(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.raster.values)))

    def __getitem__(self, index: Any) -> Any:
        found = np.argwhere(~np.isnan(self.raster.values))[index].tolist()
        return list(map(tuple, found)) if isinstance(index, slice) else tuple(found)

    def __iter__(self) -> Iterator[Cell]:
        # Unlike `cells_where`, this makes the cells share their integers.
        cells = itertools.product(*map(range, self.raster.shape))
        return itertools.compress(cells, (~np.isnan(self.raster.values)).tobytes())

    def __contains__(self, label: Any) -> bool:
        values = self.raster.values
        return is_inside(label, values.shape) and not math.isnan(values.item(*map(int, label)))


def describe(raster: Raster) -> str:
    missing = raster.values.size - len(KeptCells(raster))
    return (
        f"{' by '.join(map(str, raster.shape))} {raster.weights}s"
        f"{f' ({missing} left out)' * bool(missing)}, {raster.neighbours} neighbours, "
        f"mean of {raster.average}s"
    )


def is_cell(label: Any, ndim: int) -> bool:
    """Whether it has the form of one."""
    is_tuple = isinstance(label, tuple) and len(label) == ndim
    return is_tuple and all(isinstance(x, int | np.integer) for x in label)


def is_inside(label: Any, shape: tuple[int, ...]) -> bool:
    return is_cell(label, len(shape)) and all(0 <= x < n for x, n in zip(label, shape, strict=True))


def cells_where(marks: NDArray[np.bool_]) -> Iterator[Cell]:
    """Row by row."""
    return zip(*(axis.tolist() for axis in np.nonzero(marks)), strict=True)


def _first(marks: NDArray[np.bool_]) -> Cell | None:
    if not marks.any():
        return None
    return tuple(map(int, np.unravel_index(np.argmax(marks), marks.shape)))


def _choice(name: str, value: Any, known: Sequence[Any]) -> Any:
    """None chooses the first."""
    if value is not None and not (isinstance(value, str | numbers.Integral) and value in known):
        raise ValueError(f"{name} is {value!r}: it must be {' or '.join(map(repr, known))}")
    return known[0] if value is None else value


def _floats(array: Any, weights: str, nodata: Any) -> NDArray[np.float64]:
    """A copy in C order, with NaN for masked cells and for `nodata`."""
    if isinstance(array, str | os.PathLike):
        raise TypeError(f"array is {array!r}: to read a file, use incflow.read_edges(path)")
    if isinstance(array, list | tuple):  # its rows or layers may have masks
        array = np.ma.asarray(array)
    given = np.asarray(array)
    if given.ndim not in _NEIGHBOURS:
        raise ValueError(f"array has shape {given.shape}: it must have 2 or 3 dimensions")
    if given.dtype.kind not in "biufO":
        raise TypeError(f"array holds {given.dtype}: it must hold real numbers")
    if given.dtype == bool and weights == "resistance":
        raise TypeError("array is boolean: True is a conductance of 1, but False is no resistance")
    try:
        with np.errstate(over="raise"):
            values = np.array(given, np.float64, order="C")
    except (TypeError, ValueError, ArithmeticError) as error:
        raise ValueError(f"array has a cell that no float can hold: {error}") from None
    if np.ma.isMA(array):
        values[np.ma.getmaskarray(array)] = math.nan
    if nodata is not None and nodata == nodata:
        code = real_number(nodata, "nodata", negative=True, infinite=True)
        values[is_nodata(values, code)] = math.nan
    return values


def is_nodata(values: NDArray[np.float64], code: float) -> NDArray[np.bool_]:
    """Which values are the code, also if one of the two has been rounded on its way.

    The ends of a float's range are popular codes, and are printed to any number of digits. Others,
    such as 1e20 and 2**31 - 1, change when a map is stored in 32-bit floats.
    """
    found: NDArray[np.bool_] = values == code
    if 1e30 < abs(code) < math.inf:
        found |= np.abs(values / code - 1) < 1e-3
    elif math.isfinite(code) and 0 != (single := float(np.float32(code))) != code:
        with np.errstate(over="ignore", under="ignore"):
            found |= values.astype(np.float32) == single
    return found
