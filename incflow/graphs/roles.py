"""The one place that decides which column of a table plays which part, and for which problem."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from incflow.errors import warn
from incflow.graphs.names import (
    INDEX_NAMES,
    ROW_NUMBERS,
    Sureness,
    could_tell_direction,
    direction_words,
    find_column,
    find_ends,
    forward_name,
    listing,
    meaning_of,
    plain,
    reversed_name,
    tells_direction,
)
from incflow.graphs.numbers import is_number
from incflow.graphs.request import Request
from incflow.graphs.table import Heading
from incflow.graphs.weighing import Weigher, Weighing, undecided


@dataclass(frozen=True)
class Roles:
    """Positions from 0.

    Attributes
    ----------
    reverse, direction
        The capacity from v to u; and words such as `Directed`.
    electrical
        While the problem is open: the weights of an effective resistance, or why there are none.
    refusal
        Why `weighing` is of no use to any other problem.
    """

    u: int
    v: int
    weighing: Weighing
    time: int | None
    until: int | None
    reverse: int | None
    direction: int | None
    electrical: Weighing | ValueError | None
    refusal: ValueError | None


def assign_roles(heading: Heading, request: Request) -> Roles:
    """Follows the options, else the format, else the names, else the order of the columns.

    Raises ValueError where that leaves a choice.
    """
    find = _finder(heading, request)
    time, until = find(request.time, "time"), find(request.until, "until")
    given = [find(x, "columns") for x in request.columns or ()]
    weight = given[2] if len(given) == 3 else find(request.weight, "weight")
    taken = {*given, weight, time, until, *heading.aside}
    free = [i for i in range(heading.width) if i not in taken]
    direction = _direction_column(heading, free)
    backs = _reverse_columns(heading, free)
    free = [i for i in free if i != direction]

    u, v = given[:2] or _ends(heading, request, free, backs, {weight, time, until})
    if u is None or v is None or u == v:
        raise ValueError(f"{request.flag('columns')} gives one column for both ends")
    rest = [i for i in free if i not in (u, v)]
    rest = [i for i in rest if i not in backs] or ([] if weight is not None else rest)
    weigher = Weigher(heading, request, (u, v), rest)
    electrical: Weighing | ValueError | None = None
    refusal = None
    if given or request.weight is not None:
        weighing = weigher.given(weight)
    elif request.problem is not None:
        weighing = weigher.choose(is_electrical=request.problem == "resistance")
    else:
        weighing, electrical, refusal = weigher.choose_for_any_problem()
    reverse = _reverse_of(heading, weighing, backs, request)
    return Roles(u, v, weighing, time, until, reverse, direction, electrical, refusal)


def _finder(heading: Heading, request: Request) -> Callable[[Any, str], int | None]:
    names, width = heading.names, heading.width
    by_position = _are_positions(heading, request)
    is_counted = all(map(_is_numeral, request.columns or [None]))

    def find(wanted: Any, option: str) -> int | None:
        if wanted is None or wanted is False:
            return None
        if names is None and heading.weight is not None:
            raise ValueError(
                f"{request.flag(option)} is {getattr(request, option)!r}, but this graph has no "
                "named attributes or columns"
            )
        if by_position and (_is_numeral(wanted) or (is_counted and type(wanted) is int)):
            return find_column(wanted, None, width, request.flag(option))
        if heading.attributes and names and option != "columns":
            attributes = {x: i for i, x in enumerate(names) if i not in (heading.ends or ())}
            if wanted in attributes:
                return attributes[wanted]
            if not request.is_file and plain(wanted) not in map(plain, attributes):
                raise ValueError(
                    f"{option} is {wanted!r}, but the edges' attributes are {list(attributes)}"
                )
        return find_column(wanted, names, width, request.flag(option))

    return find


def _is_numeral(wanted: Any) -> bool:
    return isinstance(wanted, str) and wanted.strip().isdecimal() and len(wanted) < 10


def _has_default_names(heading: Heading) -> bool:
    """Whether they are 0, 1, 2..., as pandas calls columns without a name."""
    return list(map(str, heading.names or ())) == list(map(str, range(heading.width)))


def _are_positions(heading: Heading, request: Request) -> bool:
    """Whether text such as "1,2,3" counts the columns, where their names are numbers too."""
    wanted = [int(x) for x in request.wanted if _is_numeral(x)]
    if request.columns == [1, 2, 3] and list(heading.names or ())[:4] == [0, 1, 2, 3]:
        warn(
            "columns=[1, 2, 3] is taken as the frame's own names, which start at 0. To count from "
            "1, give columns='1,2,3'; to confirm, columns='2,3,4'"
        )
    if not wanted or not heading.names or not all(1 <= x <= heading.width for x in wanted):
        return False
    places = {str(name).strip(): i + 1 for i, name in enumerate(heading.names)}
    if all(places.get(str(x), x) == x for x in wanted):
        return False
    if any(str(x) not in places for x in wanted):
        return True
    if _has_default_names(heading) or all(isinstance(x, numbers.Integral) for x in heading.names):
        return True
    if len(wanted) == len(request.wanted):
        warn(
            f"{', '.join(map(str, wanted))} are taken as the names in the header, though they "
            "could count the columns too. To count, pass over the header with --skip and "
            f"--no-header{'' if request.is_file else ', or give integers'}"
        )
    return False


def _ends(
    heading: Heading, request: Request, free: list[int], backs: dict[int, str], taken: set[Any]
) -> tuple[int, int]:
    names = heading.names
    shown = ["" if i in heading.aside else name for i, name in enumerate(names or ())]
    ends = heading.ends or find_ends(shown)
    if ends is not None and (heading.ends or taken.isdisjoint(ends)):
        return ends
    free = [i for i in free if i not in backs]
    keys = [plain(name) for name in names] if names else ["?"] * heading.width
    while len(free) > 2 and keys[free[0]] in INDEX_NAMES:
        free = free[1:]
    is_unsure = len(free) > 3 or (len(free) == 3 and keys[free[0]] in ROW_NUMBERS)
    if len(free) < 2 or is_unsure or any(names and names_a_weight(names[i]) for i in free[:2]):
        raise undecided("the two ends and the weight", heading, request)
    if names and not request.is_file:
        _check_names(heading, [str(name) for name in names], free)
    return free[0], free[1]


def _check_names(heading: Heading, names: list[str], free: list[int]) -> None:
    """A frame's reader makes names of a file's first row, whatever it holds."""
    if all(x == str(int(names[free[0]] == "1") + i) for i, x in enumerate(names[free[0] :])):
        return
    if len(names) > 3 and list(map(str, heading.peek(0))) == names[1:]:
        raise ValueError(
            "the frame is an adjacency matrix whose first column holds the labels: make that its "
            "index, as pandas.read_csv(path, index_col=0) does"
        )
    if len(free) > 2:
        is_row = is_number(names[free[2]].encode(errors="replace"))
    else:
        is_row = any(
            str(x) in (names[free[0]], names[free[1]]) for i in free for x in heading.peek(i)
        )
    if is_row:
        warn(
            f"the names of the columns ({listing(names)}) look like an edge, which is then left "
            "out. If its file has no header, read that with incflow.read_edges, or with "
            "header=None in pandas; else rename the columns"
        )


def names_a_weight(name: Any) -> bool:
    return plain(name) == "weight" or meaning_of(name)[1] <= Sureness.QUALIFIED


def _direction_column(heading: Heading, free: list[int]) -> int | None:
    """The first that tells directions in known words; failing that, one that is called so."""
    names = heading.names or ()
    found = [
        i for i in free if names and i not in (heading.ends or ()) and direction_words(names[i])
    ]
    known = (i for i in found if tells_direction(names[i], heading.peek(i)))
    called = (i for i in found if could_tell_direction(names[i], heading.peek(i)))
    return next(itertools.chain(known, called), None)


def _is_any_weight(key: str) -> bool:
    """Whether the reverse of this is the way back, whatever the weights are called."""
    is_capacity = meaning_of(key.replace("capacity", "capacity "))[0] == "capacity"
    return is_capacity or key in ("", "cap", "weight")


def _reverse_columns(heading: Heading, free: list[int]) -> dict[int, str]:
    """The columns such as `reverse_capacity`, each with the name of what it reverses."""
    if not (names := heading.names):
        return {}
    found = {i: name for i in free if (name := reversed_name(names[i])) is not None}
    forward = set(map(forward_name, names)) if found else set()
    return {
        i: name
        for i, name in found.items()
        if (name in forward or _is_any_weight(name))
        and not any(plain(x) in ("true", "false") for x in heading.peek(i))
    }


def _reverse_of(
    heading: Heading, weighing: Weighing, backs: dict[int, str], request: Request
) -> int | None:
    if weighing.position is None or not heading.names:
        return None
    own = forward_name(heading.names[weighing.position])
    others = {i: name for i, name in backs.items() if i != weighing.position}
    found = [i for i, name in others.items() if name == own]
    if not found and request.problem != "resistance":
        found = [i for i, name in others.items() if _is_any_weight(name)]
    if len(found) > 1 and request.directed:
        names = listing([heading.names[i] for i in found])
        raise ValueError(f"several columns could hold the way back: {names}. Rename all but one")
    return found[0] if found else None
