"""Arrays of cells as graphs, against dense solves written from Circuitscape's conventions."""

import itertools
import math
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import incflow
from incflow import InputWarning, Raster, effective_resistance, max_flow
from incflow.graphs import find_vertex, has_vertex

FIXTURES = Path(__file__).parents[1] / "fixtures"
NAN, INF = math.nan, math.inf
MEANINGS = "conductance", "resistance"


def reference(array, weights="conductance", neighbours=8, average="conductance"):
    """The graph, from every two cells in turn."""
    resistances = {
        cell: x if weights == "resistance" else 1 / x
        for cell, x in np.ndenumerate(array)
        if x == x and x != (INF if weights == "resistance" else 0)
    }
    graph = nx.Graph()
    graph.add_nodes_from(resistances)
    for (a, ra), (b, rb) in itertools.combinations(resistances.items(), 2):
        if (distance := math.dist(a, b)) < (1.5 if neighbours == 8 else 1.1):
            mean = 2 / (ra + rb) if average == "resistance" else (1 / ra + 1 / rb) / 2
            graph.add_edge(a, b, capacity=mean / distance)
    return graph


def dense_solve(graph, sources, sinks):
    """The resistance, and the potentials of a unit current where it can reach."""
    reached = {x for cell in sources | sinks for x in nx.node_connected_component(graph, cell)}
    cells = sorted(reached)
    weights = nx.to_numpy_array(graph, cells, weight="capacity")
    laplacian = np.diag(weights.sum(axis=1)) - weights
    volts = np.array([float(cell in sources) for cell in cells])
    free = np.array([cell not in sources | sinks for cell in cells])
    volts[free] = np.linalg.solve(laplacian[np.ix_(free, free)], -laplacian[free] @ volts)
    current = volts @ laplacian @ volts
    if current < 1e-9:
        return INF, {}
    return 1 / current, dict(zip(cells, volts / current, strict=True))


def edge_weights(edges):
    ends = zip(edges.u.tolist(), edges.v.tolist(), strict=True)
    return dict(zip(map(frozenset, ends), edges.weight.tolist(), strict=True))


@settings(max_examples=40)
@given(
    st.sampled_from([(1, 6), (5, 1), (2, 2), (4, 5), (5, 2), (3, 2, 4), (1, 3, 3)]),
    st.sampled_from(MEANINGS),
    st.sampled_from(MEANINGS),
    st.sampled_from([4, 8]),
    st.integers(0, 1000),
)
def test_against_a_dense_solve(shape, weights, average, neighbours, seed):
    random = np.random.default_rng(seed)
    array = np.exp(random.normal(size=shape))
    holes = random.random(shape) < 0.25
    holes.flat[[0, -1]] = False
    array[holes] = random.choice([NAN, INF if weights == "resistance" else 0], holes.sum())
    neighbours = 6 if len(shape) == 3 else neighbours
    graph = reference(array, weights, neighbours, average)
    raster = Raster(array.T.copy().T, weights=weights, neighbours=neighbours, average=average)
    source, sink = min(graph), max(graph)

    edges = incflow.as_edges(raster)
    assert list(edges.declared) == edges.declared[:] == list(graph)
    assert len(edges) == graph.number_of_edges()
    expected = {frozenset((u, v)): x for u, v, x in graph.edges(data="capacity")}
    assert edge_weights(edges) == pytest.approx(expected, rel=1e-14)

    resistance, volts = dense_solve(graph, {source}, {sink})
    net = effective_resistance(raster, source, sink)
    assert net.value == pytest.approx(resistance, rel=1e-8)
    potentials = raster.to_array(net.potentials())
    assert np.isnan(potentials[holes]).all()
    assert {x: potentials[x] for x in volts} == pytest.approx(volts, abs=1e-3 * resistance)

    flow = max_flow(raster, source, sink)
    assert flow.value == pytest.approx(nx.maximum_flow_value(graph, source, sink), rel=1e-9)
    side = raster.to_array(flow.cut())
    crossing = sum(x for u, v, x in graph.edges(data="capacity") if side[u] != side[v])
    assert (side[source], side[sink], crossing) == (True, False, pytest.approx(flow.value))


def test_currents_between_regions():
    array = np.exp(np.random.default_rng(0).normal(size=(5, 6)))
    array[2, [0, 3]] = NAN
    raster, graph = Raster(array, weights="resistance"), reference(array, "resistance")
    west, east = np.zeros((2, 5, 6), bool)
    west[:, 0] = east[0, 5] = east[4, 4] = True
    sources, sinks = {x for x in graph if west[x]}, {x for x in graph if east[x]}
    resistance, volts = dense_solve(graph, sources, sinks)
    expected = np.full(array.shape, NAN)
    for cell, others in graph.adjacency():
        inflows = (x["capacity"] * max(volts[y] - volts[cell], 0) for y, x in others.items())
        expected[cell] = 1 if cell in sources | sinks else sum(inflows)

    net = effective_resistance(raster, west, east)
    assert net.value == pytest.approx(resistance)
    np.testing.assert_allclose(raster.currents(net), expected, atol=1e-4)
    trace = incflow.replay(raster, west, east, problem="resistance", eps=1e-7)
    assert trace.upper[-1] == pytest.approx(resistance)
    assert max_flow(raster, west, [0, 5]).value == max_flow(raster, sources, (0, 5)).value


def test_the_defaults_are_eight_neighbours_and_the_mean_of_conductances():
    edges = incflow.as_edges(Raster([[1, NAN], [NAN, 0.25]], weights="resistance"))
    assert edge_weights(edges) == {frozenset({(0, 0), (1, 1)}): pytest.approx(2.5 / 2**0.5)}
    assert (
        edges.description == "2 by 2 resistances (2 left out), 8 neighbours, mean of conductances"
    )


def test_a_raster_of_several_pieces_of_work():
    edges = incflow.as_edges(Raster(np.arange(1, 70_001).reshape(-1, 350), neighbours=4))
    assert len(edges) == 200 * 349 + 199 * 350
    ends = np.array([edges.u[::97].tolist(), edges.v[::97].tolist()])
    assert (np.abs(ends[0] - ends[1]).sum(axis=1) == 1).all()
    assert np.array_equal(edges.weight[::97], (ends @ [350, 1] + 1).mean(axis=0))


def test_it_is_a_graph_wherever_one_is_taken():
    strip, ends = Raster([[2, 4, 8]]), ((0, 0), (0, 2))
    assert incflow.replay(strip, *ends, eps=0).lower.tolist() == [0, 3]
    assert incflow.track_pairs(strip, [ends], eps=0)[0].lower.tolist() == [0, 3]
    energy = incflow.pnorm_flow(strip, {ends[0]: -1, ends[1]: 1}, p=2)
    assert float(energy.value) == pytest.approx(1 / 9 + 1 / 36)
    assert strip.to_array(energy.potentials()).argmax() == 2
    assert max_flow(strip, *ends, directed=True).value == 3
    assert max_flow(strip, *ends, weight=False).value == 1
    assert max_flow(strip, *ends, vertex_capacity={(0, 1): 2}).cut().vertices == {(0, 1)}
    tree = incflow.cut_tree(strip)
    assert strip.to_array(tree.cut(*ends)).tolist() == [[True, False, False]]
    assert incflow.pairwise(strip).lower[0].tolist() == [INF, 3, 3]
    assert incflow.pairwise(strip, np.array(ends), problem="resistance").upper[0, 1] == (
        pytest.approx(0.5)
    )
    assert incflow.verify(max_flow(strip, *ends).certificate()) == (3, 3)


def test_weights_cannot_invert_the_edges():
    raster = Raster([[2, 2]], weights="resistance")
    for graph in raster, incflow.as_edges(raster):
        assert effective_resistance(graph, (0, 0), (0, 1), weights="resistance").value == (
            pytest.approx(2)
        )
        with pytest.raises(ValueError, match="made of resistances"):
            effective_resistance(graph, (0, 0), (0, 1), weights="conductance")


def test_the_ways_to_leave_a_cell_out():
    hole = np.array([[False, True], [False, False]])
    least = np.finfo(np.float32).min
    for raster in (
        Raster(np.ones((2, 2)), mask=hole),
        Raster(np.ma.masked_array([[1, -5], [1, 1]], hole)),
        Raster([[1, None], [1, 1]]),
        Raster(~hole),
        Raster(np.where(hole, 255, 1).astype(np.uint8), nodata=255),
        Raster(np.where(hole, least, 1).astype(np.float32), nodata=-3.4e38),
        Raster(np.where(hole, -99.9, 1).astype(np.float32), nodata=-99.9),
        Raster(np.where(hole, INF, 1), weights="resistance", nodata=NAN),
    ):
        np.testing.assert_array_equal(raster.values, [[1, NAN], [1, 1]])


def test_the_array_is_copied_and_small_integers_do_not_wrap():
    array = np.array([[200.0, 0, 200]])
    raster = Raster(array)
    array[0, 0] = 1
    assert (raster.values[0, 0], array[0, 1]) == (200, 0)
    assert incflow.as_edges(Raster(np.full((1, 2), 200, np.uint8))).weight.tolist() == [200]
    assert incflow.as_edges(Raster([[1e308, 1e308]])).weight.tolist() == [1e308]


def test_cells_without_resistance():
    cells, ends = [[4, 0, -0.0, 6]], ((0, 0), (0, 3))
    halves = Raster(cells, weights="resistance", average="resistance")
    assert effective_resistance(halves, *ends).value == pytest.approx(5)
    with pytest.warns(InputWarning, match=r"cell \(0, 1\) has the resistance 0"):
        shorted = Raster(cells, weights="resistance")
    assert effective_resistance(shorted, *ends).value == 0
    assert max_flow(Raster([[1, INF, 1]], average="conductance"), (0, 0), (0, 2)).value == INF


def test_an_isolated_cell_is_a_vertex():
    raster = Raster([[1, 0, 1, 1]])
    assert effective_resistance(raster, (0, 0), (0, 3)).value == INF
    assert max_flow(raster, (0, 0), (0, 3)).value == 0
    currents = raster.currents(max_flow(raster, (0, 2), (0, 3)))
    np.testing.assert_array_equal(currents, [[0, NAN, 1, 1]])
    edges = incflow.as_edges(raster)
    assert [has_vertex(edges, x) for x in [(0, 0), (0, 1), (0, 4), 0]] == [True] + [False] * 3


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        ([1, 2], {}, "2 or 3 dimensions"),
        ("map.asc", {}, "read_edges"),
        ([["1", "2"]], {}, "real numbers"),
        ([[1j, 2]], {}, "real numbers"),
        ([[10**400, 2]], {}, "no float can hold"),
        ([[1, -9999]], {}, r"cell \(0, 1\) is -9999.*nodata=-9999"),
        ([[1, 1e-320]], {"weights": "resistance"}, "to be inverted"),
        ([[True]], {"weights": "resistance"}, "boolean"),
        ([[1]], {"weights": "cost"}, "'conductance' or 'resistance'"),
        ([[1]], {"neighbours": 6}, "8 or 4"),
        ([[[1]]], {"neighbours": 8}, "must be 6"),
        ([[1]], {"mask": [[1]]}, "True where a cell is left out"),
        ([[1, 1]], {"mask": [True, False]}, "mask has shape"),
        ([[1]], {"nodata": "x"}, "nodata"),
    ],
)
def test_bad_arrays(array, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Raster(array, **options)


def test_terminals():
    edges = incflow.as_edges(Raster([[1, 0], [1, 1]]))
    top = np.array([[True, True], [False, False]])
    for cell in (1, 0), [1, 0], np.array([1, 0]), (np.int8(1), np.int64(0)):
        assert repr(find_vertex(edges, cell, "source")) == "(1, 0)"
    for region in top, {(0, 0), (0, 1)}, frozenset({(0, 0)}):
        assert find_vertex(edges, region, "source") == {(0, 0)}
    for terminal, message in [
        ((0, 1), r"left out.*nearest other is \(0, 0\)"),
        ((-1, 0), "outside"),
        ({(0, 0), (2, 0)}, r"a member of source is \(2, 0\), outside"),
        ({(0, 1)}, "no cell"),
        (3, r"\(row, column\)"),
        ((0.5, 1), "integers"),
        (top.astype(int), "must be boolean"),
        (top[:1], "shape"),
    ]:
        with pytest.raises(ValueError, match=message):
            find_vertex(edges, terminal, "source")


def test_regions():
    raster = Raster([[1, 1, 0], [1, 1, 1]])
    regions = raster.regions([[7, -9999, 2], [NAN, 2, 7]])
    assert list(regions.items()) == [(2, {(1, 1)}), (7, {(0, 0), (1, 2)})]
    assert raster.regions(np.eye(2, 3, dtype=bool)) == {1: {(0, 0), (1, 1)}}
    assert raster.regions(np.ma.masked_equal([[1, 9, 9], [9, 9, 9]], 9)) == {1: {(0, 0)}}
    with pytest.warns(InputWarning, match="left out: 2"):
        assert list(raster.regions([[1, 0, 2], [0, 0, 0]])) == [1]
    with pytest.raises(ValueError, match=r"cell \(0, 0\) has the region 1.5"):
        raster.regions(np.full((2, 3), 1.5))


def test_results_keep_to_the_cells():
    raster = Raster([[1, 1]])
    np.testing.assert_array_equal(raster.to_array({"sea": 1, ("a", "b"): 2, (0, 1): 3}), [[NAN, 3]])
    assert raster.to_array(set()).tolist() == [[False, False]]
    for other in {(0, 2): 1}, {(0, -1)}, {"a": 1}:
        with pytest.raises(ValueError, match="not about the cells"):
            raster.to_array(other)


def test_stored_rasters_open():
    stored = pickle.loads((FIXTURES / "raster-1.pickle").read_bytes())
    for raster, edges in stored, pickle.loads(pickle.dumps(stored)):
        assert edges.raster is raster
        assert (raster.extent, raster.header["NODATA_value"]) == ((10, 16, 20, 24), "-1")
        assert not raster.values.flags.writeable
        for graph in raster, edges:
            assert effective_resistance(graph, (0, 0), (1, 2)).value == pytest.approx(12)
    with pytest.raises(ValueError, match="upgrade incflow"):
        raster.__setstate__(raster.__getstate__() | {"version": 2})


@pytest.mark.parametrize("code", [1e20, 2**31 - 1, 2**32 - 1, -99999999, 0.1])
def test_a_code_for_no_data_survives_single_precision(code):
    cells = np.array([[1, code, abs(code) * 1.01]], np.float32)
    assert np.isnan(Raster(cells, nodata=code).values).tolist() == [[False, True, False]]


def test_layers_in_a_list_keep_their_masks():
    layer = np.ma.masked_equal([[1, 255], [1, 1]], 255)
    values = Raster([layer, layer.data]).values
    assert np.argwhere(np.isnan(values)).tolist() == [[0, 0, 1]]


@pytest.mark.parametrize(
    "cells", [np.ones((5, 5)), np.ones((3, 4, 5)), np.ma.masked_equal(np.eye(4, 6), 1)]
)
def test_a_bare_array_of_cells_points_to_raster(cells):
    with pytest.raises(ValueError, match=r"incflow\.Raster"):
        incflow.max_flow(cells, (0, 0), (2, 2))
