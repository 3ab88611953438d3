"""Compares labels that someone else chose."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_SAME_HASH = 1024


def are_distinct(labels: Sequence[Any] | NDArray[Any]) -> bool:
    """Whether no two are equal. One set of them all would take quadratic time on crafted hashes."""
    hashes = np.fromiter((hash(label) for label in labels), np.int64, len(labels))
    ordered = np.sort(hashes)
    suspects = np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))
    order = suspects[np.argsort(hashes[suspects])]
    _, starts, sizes = np.unique(hashes[order], return_index=True, return_counts=True)
    if sizes.max(initial=0) > MAX_SAME_HASH:
        raise ValueError(f"more than {MAX_SAME_HASH} are equal or have the same hash")
    return all(
        len({labels[i] for i in order[start : start + size].tolist()}) == size
        for start, size in zip(starts.tolist(), sizes.tolist(), strict=True)
    )
