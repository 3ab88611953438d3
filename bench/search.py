"""Searches for streams on which a maximum-flow method's counted work grows fastest.

    python -m bench.search --method auto --seed 0

It mutates small streams towards the most work per edge, and then scales up the winners. A value
that rises through many phases costs work by right, so the search divides the work by the rise.
"""

from __future__ import annotations

import argparse
import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import incflow
from bench.recipes import Recipe, mutated, random_recipe
from bench.report import power
from bench.streams import SINK, SOURCE, Stream

# The size of the small streams, and the mutations in one climb.
EFFORT = {"auto": (4000, 150), "cut": (4000, 150), "newton": (1000, 60), "mwu": (400, 30)}


class Work(NamedTuple):
    edges: int
    visits: int
    rise: float  # The logarithm of the last value over the first that is not 0.
    hand_overs: int

    @property
    def score(self) -> float:
        return self.visits / self.edges / (1 + self.rise)


def count_work(stream: Stream, method: str, eps: float = 0.1) -> Work:
    net = incflow.IncrementalMaxFlow(SOURCE, SINK, eps=eps, method=method)
    lower = net.add_edges(stream.u, stream.v, stream.capacity).lower
    rise = math.log(lower[-1] / lower[lower > 0][0]) if lower[-1] else 0
    return Work(len(lower), net.stats["edge_visits"], rise, net.stats["hand_overs"])


def climb(method: str, size: int, mutations: int, rng: random.Random) -> Recipe:
    """The best of a few random recipes, and then of its mutations."""
    best, most = random_recipe(rng), -1.0
    for step in range(mutations):
        recipe = random_recipe(rng) if step < mutations // 5 else mutated(best, rng)
        if (score := count_work(recipe(size), method).score) >= most:
            best, most = recipe, score
    return best


def exponent(small: Work, large: Work) -> float:
    """That of the work against the edges, where each edge counts as one visit too."""
    work = (large.visits + large.edges) / (small.visits + small.edges)
    return power(work, large.edges / small.edges)


def search(
    method: str, climbs: int, seed: int, effort: tuple[int, int] | None = None
) -> Iterator[tuple[Recipe, Work, Work]]:
    """Each climb's winner, and its work at 4 and at 16 times the size."""
    size, mutations = effort or EFFORT[method]
    for i in range(climbs):
        recipe = climb(method, size, mutations, random.Random(f"{seed} {i}"))
        yield recipe, count_work(recipe(4 * size), method), count_work(recipe(16 * size), method)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.search", description=__doc__)
    parser.add_argument("--method", choices=list(EFFORT), default="auto")
    parser.add_argument("--climbs", type=int, default=8)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for recipe, small, large in search(options.method, options.climbs, options.seed):
        print(f"exponent {exponent(small, large):.2f}: {small}, {large}\n  {recipe}", flush=True)


if __name__ == "__main__":
    main()
