"""Short descriptions of streams, which can be mutated at random and built at any size.

A recipe has parts and joins. A part is many copies of one small graph, or few of a large one. A
join then adds edges from each copy of a part to a terminal or to another part's copies.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from bench.streams import SINK, SOURCE, Stream, _block, _stream

Numbers = NDArray[np.int64]
Rng = np.random.Generator

PARTS = 3
MOST_JOINS = 7


def _path(size: int, _: Rng) -> tuple[Numbers, Numbers]:
    return np.arange(size - 1), np.arange(1, size)


def _mesh(size: int, _: Rng) -> tuple[Numbers, Numbers]:
    side, ids = math.isqrt(size), np.arange(size)
    across = ids[:-1][ids[1:] % side > 0]
    return np.concatenate([across, ids[:-side]]), np.concatenate([across + 1, ids[side:]])


def _tree(size: int, _: Rng) -> tuple[Numbers, Numbers]:
    return np.arange(size - 1) // 2, np.arange(1, size)


def _star(size: int, _: Rng) -> tuple[Numbers, Numbers]:
    return np.zeros(size - 1, np.int64), np.arange(1, size)


def _tangle(size: int, rng: Rng) -> tuple[Numbers, Numbers]:
    ids = np.arange(size)
    return np.concatenate([ids[:-1], ids]), np.concatenate([ids[1:], rng.permutation(size)])


SHAPES = {"path": _path, "mesh": _mesh, "tree": _tree, "star": _star, "tangle": _tangle}

# From the number of edges, and the stream's size.
CAPACITIES: dict[str, Callable[[int, int, Rng], Any]] = {
    "1": lambda count, m, rng: 1,
    "2": lambda count, m, rng: 2,
    "5": lambda count, m, rng: 5,
    "1 to 100": lambda count, m, rng: rng.integers(1, 101, count),
    "spread": lambda count, m, rng: 10 ** rng.uniform(0, 5, count),
    "rising": lambda count, m, rng: 1 + np.arange(count),
    "falling": lambda count, m, rng: count - np.arange(count),
    "root": lambda count, m, rng: math.isqrt(m),
    "m": lambda count, m, rng: m,
    "wide": lambda count, m, rng: 10**9,
}

# Which of `count` copies, or of a copy's vertices, edge i of a join takes.
PICKS: dict[str, Callable[[Numbers, int, Rng], Any]] = {
    "first": lambda i, count, rng: 0 * i,
    "last": lambda i, count, rng: 0 * i + count - 1,
    "each": lambda i, count, rng: i * count // len(i),
    "next": lambda i, count, rng: np.minimum(i * count // len(i) + 1, count - 1),
    "any": lambda i, count, rng: rng.integers(count, size=len(i)),
}


class Part(NamedTuple):
    shape: str
    copies: float  # There are about m**copies.
    capacity: str


class End(NamedTuple):
    part: int  # Or -1 for the source, or -2 for the sink.
    copy: str
    vertex: str


class Join(NamedTuple):
    tail: End
    head: End
    edges: float  # There are about m**edges.
    capacity: str
    order: str
    mingles: bool  # Whether its edges alternate with the last join's.


class Recipe(NamedTuple):
    parts: tuple[Part, ...]
    joins: tuple[Join, ...]

    def __call__(self, m: int, seed: int = 0) -> Stream:
        rng, unit = np.random.default_rng(seed), max(4, m // 16)
        blocks, ids, first = [], [], 2
        for part in self.parts:
            count = round(unit**part.copies)
            size = max(2, 2 * unit // count)
            ids.append(first + np.arange(count * size).reshape(count, size))
            first += count * size
            u, v = (ids[-1][:, ends].ravel() for ends in SHAPES[part.shape](size, rng))
            blocks.append(_block(u, v, CAPACITIES[part.capacity](len(u), m, rng)))
        ids += [np.array([[SINK]]), np.array([[SOURCE]])]
        for join in self.joins:
            i = np.arange(round(unit**join.edges))
            u, v = (_pick(end, ids[end.part], i, rng) for end in (join.tail, join.head))
            order = {"up": i, "down": i[::-1], "random": rng.permutation(i)}[join.order]
            blocks.append(_block(u[order], v[order], CAPACITIES[join.capacity](len(i), m, rng)))
            if join.mingles:
                times = np.concatenate([np.linspace(0, 1, len(block)) for block in blocks[-2:]])
                blocks[-2:] = [np.concatenate(blocks[-2:])[np.argsort(times, kind="stable")]]
        return _stream(*blocks)


def _pick(end: End, ids: Numbers, i: Numbers, rng: Rng) -> Any:
    return ids[PICKS[end.copy](i, len(ids), rng), PICKS[end.vertex](i, ids.shape[1], rng)]


def _random_part(rng: random.Random) -> Part:
    return Part(
        rng.choice(list(SHAPES)), rng.choice([0, 0.5, 0.75, 1]), rng.choice(list(CAPACITIES))
    )


def _random_join(rng: random.Random) -> Join:
    tail, head = (End(rng.randrange(-2, PARTS), *rng.choices(list(PICKS), k=2)) for _ in range(2))
    edges, order = rng.choice([0, 0.5, 0.75, 1, 1]), rng.choice(["up", "down", "random"])
    return Join(tail, head, edges, rng.choice(list(CAPACITIES)), order, rng.random() < 0.25)


def random_recipe(rng: random.Random) -> Recipe:
    """Its first joins lead from the source through each part to the sink."""
    stops = [-1, *range(PARTS), -2]
    joins = [_random_join(rng) for _ in range(MOST_JOINS)]
    for i, (tail, head, *_) in enumerate(joins[: PARTS + 1]):
        joins[i] = joins[i]._replace(
            tail=tail._replace(part=stops[i]), head=head._replace(part=stops[i + 1])
        )
    return Recipe(tuple(_random_part(rng) for _ in range(PARTS)), tuple(joins))


Genes = TypeVar("Genes", bound=tuple[Any, ...])


def _crossed(own: Genes, other: Genes, rng: random.Random) -> Genes:
    """`own`, but for one innermost field, which is that of `other`."""
    fields, i = list(own), rng.randrange(len(own))
    fields[i] = _crossed(own[i], other[i], rng) if isinstance(own[i], tuple) else other[i]
    return cast("Genes", getattr(type(own), "_make", tuple)(fields))


def mutated(recipe: Recipe, rng: random.Random) -> Recipe:
    """With a few fields drawn anew, and sometimes with two joins exchanged."""
    parts, joins = list(recipe.parts), list(recipe.joins)
    for _ in range(rng.randint(1, 3)):
        i, j = rng.sample(range(len(joins)), 2)
        if (kind := rng.random()) < 0.1:
            joins[i], joins[j] = joins[j], joins[i]
        elif kind < 0.35:
            parts[i % PARTS] = _crossed(parts[i % PARTS], _random_part(rng), rng)
        else:
            joins[i] = _crossed(joins[i], _random_join(rng), rng)
    return Recipe(tuple(parts), tuple(joins))
