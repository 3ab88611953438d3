"""Numbers for the ends of a whole graph's edges, for work that needs no tracker's labels."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._base.columns import label_column
from incflow._core.labels import Labels
from incflow.edges import EdgeList
from incflow.errors import warn

Ids: TypeAlias = NDArray[np.int32]


class Numbering(NamedTuple):
    """The labels, and the edges' ends by number."""

    labels: Labels
    u: Ids
    v: Ids


def number_ends(edges: EdgeList, labels: Labels | None = None) -> Numbering:
    """Numbers the vertices that edges touch, after any that `labels` has."""
    labels = Labels([]) if labels is None else labels
    ends: list[Any] = [label_column(edges.u, "u"), label_column(edges.v, "v")]
    u, v = labels.add_ends(*ends)
    if labels.find(None) >= 0:
        warn("None names a vertex. If it stands for a missing label, drop its edges")
    return Numbering(labels, u, v)
