"""Witnesses of a tracker's bounds. Vertices are numbered from 0; `labels[i]` names vertex i."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.certificate import storage
from incflow.certificate.amounts import exact_column
from incflow.errors import CertificateError

__all__ = [
    "Certificate",
    "MaxFlowCertificate",
    "PNormCertificate",
    "ResistanceCertificate",
    "exact_column",
    "kind_of",
]


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate:
    """Edges `(u[e], v[e])`, a flow on them, and the claim `lower <= optimum <= upper`."""

    # A field added to a subclass needs a plain default. That is a class attribute, which stands in
    # where an older pickle or file lacks the field.

    labels: Sequence[Hashable]
    u: NDArray[np.int32]
    v: NDArray[np.int32]
    flow: NDArray[Any]
    lower: Any
    upper: Any

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the certificate to exactly `path`, atomically. It is not verified.

        Labels that are numbers, strings, bytes, dates, UUIDs, `None`, or tuples or frozensets of
        these come back equal. Any other label comes back as text: its `repr` and vertex number.
        """
        kind = kind_of(self)
        names = (field.name for field in dataclasses.fields(KINDS[kind]))
        storage.save(kind, {name: getattr(self, name) for name in names}, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Certificate:
        """Reads a saved certificate of any kind. It runs no code, and does not verify.

        Raises `CertificateError` if the file is damaged, is no certificate, or has a later format.
        """
        return storage.load(path, KINDS)


@dataclass(frozen=True, eq=False, kw_only=True)
class MaxFlowCertificate(Certificate):
    """A flow of value at least `lower`, and a cut of capacity at most `upper`.

    Edge e carries up to `capacity[e]` from u to v, and up to `reverse[e]` back; `reverse=None`
    means `capacity` again. Amounts are int64 or float64, or objects where neither is exact: ints,
    floats, Fractions and Decimals. The exact flow on edge e is `flow[e]` plus every `remainder[i]`
    with `remainder_edges[i] == e`. If `lower` is infinite, so is `flow` along one path of
    infinite edges. `cut[i]` tells whether vertex i is on the source side.

    With `vertex_capacity`, neither the inflow nor the outflow of vertex i exceeds its entry i. The
    cut then also takes the vertices numbered in `cut_vertices`, and no edge that touches them.
    """

    capacity: NDArray[Any]
    sources: NDArray[np.int32]
    sinks: NDArray[np.int32]
    cut: NDArray[np.bool_]
    remainder_edges: NDArray[np.int32]
    remainder: NDArray[Any]
    reverse: NDArray[Any] | None = None
    vertex_capacity: NDArray[Any] | None = None
    cut_vertices: NDArray[np.int32] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ResistanceCertificate(Certificate):
    """A unit current of energy at most `upper`, and potentials that prove `lower`.

    `weight[e]` is a resistance where `is_resistance[e]`, and a conductance elsewhere. The rounding
    error in `flow` is routed along the edges numbered in `forest`. While the terminals are
    disconnected, both bounds are infinite and the flow is zero.

    Where a terminal is a region, `sources` or `sinks` numbers all of its vertices. They count as
    one vertex, `source` or `sink`, which is among them.
    """

    weight: NDArray[np.float64]
    is_resistance: NDArray[np.bool_]
    source: int
    sink: int
    potentials: NDArray[np.float64]
    forest: NDArray[np.int32]
    sources: NDArray[np.int32] | None = None
    sinks: NDArray[np.int32] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class PNormCertificate(Certificate):
    """A flow of energy at most `upper`, and potentials that prove `lower`.

    The potential of vertex i is `potentials[i] * 2**potential_exponent`. The rounding error in
    `flow` is routed along the edges numbered in `forest`. An edge with infinite `w` carries
    nothing. While the demand cannot be routed, both bounds are infinite and the flow is zero.

    `demand` is float64, or holds ints and floats. Ints must balance exactly, and floats up to
    rounding. A whole float below 2**53 counts as an int, unless `rounded_demand` is set.
    """

    p: float
    g: NDArray[np.float64]
    r: NDArray[np.float64]
    w: NDArray[np.float64]
    demand: NDArray[Any]
    potentials: NDArray[np.float64]
    potential_exponent: int
    forest: NDArray[np.int32]
    rounded_demand: bool = False


KINDS: dict[str, type[Certificate]] = {
    "maxflow": MaxFlowCertificate,
    "resistance": ResistanceCertificate,
    "pnorm": PNormCertificate,
}


def kind_of(certificate: Certificate) -> str:
    """The name of the certificate's problem."""
    for kind, cls in KINDS.items():
        if isinstance(certificate, cls):
            return kind
    raise CertificateError("the certificate is of no known kind")
