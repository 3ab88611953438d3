"""The flow through each vertex, as a table."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.graphs.labels import label_array


def flow_through(count: int, u: NDArray[Any], v: NDArray[Any], flow: NDArray[Any]) -> NDArray[Any]:
    """For each of `count` vertices, the larger of its inflow and its outflow, loops apart.

    So it includes what the vertex itself supplies or takes. The sums have the type of `flow`.
    """
    moving = np.flatnonzero((flow != 0) & (u != v))
    u, v, flow = u[moving], v[moving], flow[moving]
    forward, amounts = flow > 0, np.abs(flow)
    inflow, outflow = np.zeros((2, count), flow.dtype)
    with np.errstate(over="ignore"):
        np.add.at(inflow, np.where(forward, v, u), amounts)
        np.add.at(outflow, np.where(forward, u, v), amounts)
    through: NDArray[Any] = np.maximum(inflow, outflow)
    return through


def vertex_table(labels: Any, flow: NDArray[Any], **columns: Any) -> dict[str, NDArray[Any]]:
    """The columns `vertex` and `flow`, and then `columns`. All go by vertex number."""
    rest = {name: np.asarray(column) for name, column in columns.items()}
    return {"vertex": label_array(labels), "flow": flow} | rest
