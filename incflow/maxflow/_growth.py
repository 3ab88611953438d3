"""What the paper's methods refuse: they are for undirected networks that only grow."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from incflow._core.maxflow import Core
from incflow.maxflow._capacities import Column, exact_capacities

PAPER_METHODS = ("newton", "mwu")


def check_two_way(method: str, capacities: Sequence[Any], reverse: Sequence[Any]) -> None:
    for forth, back in zip(capacities, reverse, strict=True):
        if forth != back:
            raise _refusal(method, f"an edge would carry {forth} one way and {back} the other")


def check_no_vertex_capacities(method: str) -> None:
    if method in PAPER_METHODS:
        raise _refusal(method, "vertex_capacity is given, which takes one-way edges to solve")


def check_growth(
    method: str,
    core: Core,
    edges: Sequence[int],
    capacities: Sequence[Any],
    unrounded: list[Fraction],
) -> None:
    held = Column(*np.array([core.capacity(e) for e in edges], np.int64).reshape(-1, 2).T)
    present = dict(zip(edges, exact_capacities(held, unrounded).tolist(), strict=True))
    for edge, capacity in zip(edges, capacities, strict=True):
        if capacity < present[edge]:
            raise _refusal(method, f"edge {edge} would fall from {present[edge]} to {capacity}")
        present[edge] = capacity


def _refusal(method: str, fault: str) -> ValueError:
    return ValueError(
        f"{fault}, but method {method!r} is for undirected networks that only grow: "
        "use method='auto'"
    )
