import pytest

from bench.native import run_program
from bench.suites.min_ratio_cycle import measure

pytestmark = pytest.mark.native


def test_against_plain_arrays_and_an_exact_solver():
    words = run_program("min_ratio_cycle_test").split()
    totals = {name: float(value) for name, value in (word.split("=") for word in words)}
    assert 1 <= totals.pop("factor") < 8
    assert min(totals.pop("decayed"), totals.pop("stops")) > 20
    assert min(totals.values()) > 200, totals


@pytest.mark.parametrize("family", ["grid", "expander"])
@pytest.mark.parametrize(("workload", "factor"), [("random", 2), ("adversary", 8), ("detour", 32)])
def test_cycles_are_good_and_updates_are_local(family, workload, factor):
    result = measure(family, 3000, workload, samples=4, depth=2, chains=2)
    assert 1 <= min(result["factors"]) <= max(result["factors"]) < factor
    top, middle, bottom = result["level_edges"]
    assert top > 3 * middle > 9 * bottom > 0
    assert 0 < result["vertex_splits"] < 8 * result["updates"]
    assert result["rebuilds"] < result["updates"] / 8


def test_work_per_update_does_not_grow():
    small, large = (measure("grid", edges, "adversary") for edges in (2000, 20000))
    assert large["rebuilds"] <= 2 * small["rebuilds"]
    for counter in ("forest_updates", "spanner_updates", "vertex_splits"):
        assert 0 < large[counter] / large["updates"] < 2 * small[counter] / small["updates"]


@pytest.mark.parametrize("depth", [0, 1])
def test_pushing_stalls(depth):
    result = measure("grid", 3000, "push", depth=depth, chains=2)
    assert 0 < result["cycles"] <= result["length_updates"] < 2 * result["edges"]
    assert (result["spanner_updates"] > 0) == (depth > 0)
