"""Capacities too far apart for one decimal unit are solved, and the proof holds them as given."""

from decimal import Decimal
from fractions import Fraction

import pytest

import incflow


@pytest.mark.parametrize("small", ["1e-100", "1e-300"])
@pytest.mark.parametrize("way", ["file", "rows"])
def test_a_huge_whole_amount_is_not_taken_for_an_integer(small, way, tmp_path):
    graph = [("s", "a", Decimal(small)), ("a", "t", 1e30)]
    if way == "file":
        (tmp_path / "edges.csv").write_text(f"from,to,capacity\ns,a,{small}\na,t,1e30\n")
        graph = incflow.read_edges(tmp_path / "edges.csv")
    net = incflow.max_flow(graph, "s", "t")
    lower, upper = incflow.verify(net.certificate())
    assert net.lower <= lower <= Fraction(small) <= upper <= net.upper <= net.lower * (1 + 1e-14)
