import json

import pytest

from bench.native import run_program
from bench.suites import spanner_attack
from bench.suites.spanner import FAMILIES, measure

pytestmark = pytest.mark.native


def test_against_a_naive_model():
    totals = json.loads(run_program("spanner_test"))
    assert min(totals.values()) > 100, "the random sequences must reach every case"


@pytest.mark.parametrize(("family", "edges"), [("bundle", 2000), ("bundle", 8000), ("dense", 2000)])
def test_removing_the_busiest_edge_reroutes_few_paths(family, edges):
    default, fixed = (spanner_attack.measure(family, edges, cap) for cap in spanner_attack.CAPS)
    assert default["rerouted"] <= spanner_attack.proven_reroutings(edges) < fixed["rerouted"] / 2
    assert default["work"] < fixed["work"] / 2
    assert default["kept"] < edges / 8


@pytest.mark.parametrize("family", FAMILIES)
def test_size_and_work_hardly_grow_with_the_graph(family):
    for edges in (3_000, 50_000):
        result = measure(family, edges)
        assert result["built"]["edges"] == result["grown"]["edges"] == edges
        assert result["built"]["kept"] < 2.5 * result["built"]["vertices"]
        assert result["updated"]["kept"] < 4 * result["updated"]["vertices"]
        assert result["assign"]["work"] < 50 * edges
        assert result["insert"]["work"] < 100
        assert result["grow"]["work"] < 100
        assert result["remove"]["recourse"] < 3
        for update in ("remove", "remove_busy", "split"):
            costs = result[update]
            assert costs["work"] < 300 * (1 + costs["rerouted"] + costs["recourse"])
