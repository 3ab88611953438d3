import csv
import io
import math
import sys
from datetime import datetime

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import incflow
from incflow._core.io import gather
from incflow.graphs.arcs import stable_order
from tests.io.reading import in_pieces, read, rows, streamed
from tests.io.test_formats import BANNER, DIMACS, TNTP, pairs

WORDS = st.text("ab7 ,;|\t\"'.#\xe9\u6771", min_size=1, max_size=6).map(lambda x: f"n{x}z")
WEIGHTS = st.integers(0, 2**70) | st.floats(0, math.inf)
SIMPLE_GRAPHS = st.dictionaries(
    st.tuples(st.integers(1, 7), st.integers(1, 7)).filter(lambda ends: ends[0] < ends[1]),
    st.integers(1, 20),
    min_size=1,
)


@given(
    st.lists(st.tuples(WORDS, WORDS, WEIGHTS), min_size=1, max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.integers(1, 40),
)
@settings(max_examples=150)
def test_what_the_csv_module_writes(edges, delimiter, quoting, ending, encoding, size):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending)
    writer.writerows([("source", "target", "capacity"), *edges])
    data = text.getvalue().encode(encoding)
    assert rows(incflow.read_edges(in_pieces(data, size), decimal="point")) == edges
    assert streamed(in_pieces(data, size), decimal="point") == edges


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=6), st.integers(2, 3))
@settings(max_examples=300)
def test_small_numbers_are_an_edge_list(edges, width):
    text = "".join(" ".join(map(str, row[:width])) + "\n" for row in edges)
    assert rows(read(text)) == [row if width == 3 else (*row[:2], 1) for row in edges]


@given(SIMPLE_GRAPHS, st.randoms())
def test_all_formats_agree(graph, random):
    expected = sorted((*ends, weight) for ends, weight in graph.items())
    arcs = expected + [(v, u, weight) for u, v, weight in expected]
    random.shuffle(arcs)
    listed = [" ".join(map(str, arc)) for arc in arcs]
    for lines in (
        [f"p max 7 {len(arcs)}", *(f"a {arc}" for arc in listed)],
        [BANNER + "coordinate integer general", f"7 7 {len(arcs)}", *listed],
        [f"<NUMBER OF LINKS> {len(arcs)}", *(f"{arc} ;" for arc in listed)],
        [f"7 {len(graph)} 1"]
        + [" ".join(f"{v} {w}" for u, v, w in arcs if u == x) for x in range(1, 8)],
    ):
        assert pairs(read("\n".join(lines))) == expected


@given(SIMPLE_GRAPHS)
@settings(max_examples=200)
def test_unweighted_metis_is_recognised(graph):
    count = max(v for _, v in graph)
    lists = [[u + v - x for u, v in graph if x in (u, v)] for x in range(1, count + 1)]
    text = "\n".join(" ".join(map(str, line)) for line in [[count, len(graph)], *lists])
    assert pairs(read(text)) == sorted((*ends, 1) for ends in graph)


@given(st.lists(st.datetimes(datetime(1000, 1, 1)), min_size=1, max_size=6))
def test_iso_times_sort_as_in_python(times):
    edges = read("".join(f"{i},0,{time.isoformat()}\n" for i, time in enumerate(times)), time=3)
    assert edges.time.tolist() == sorted(times)
    assert edges.u.tolist() == sorted(range(len(times)), key=times.__getitem__)


@given(st.lists(st.integers(-(2**63), 2**63 - 1) | st.integers(0, 3)))
def test_stable_order(keys):
    order = stable_order(np.array(keys, np.int64))
    assert order.tolist() == sorted(range(len(keys)), key=keys.__getitem__)


SAMPLES = [
    DIMACS,
    TNTP,
    BANNER + "coordinate real symmetric\n3 3 3\n1 1 5\n2 1 -5\n2 2 5\n",
    BANNER + "array real general\n2 2\n0\n1\n1\n0\n",
    "3 2 11\n9 2 5\n9 1 5 3 7\n9 2 7\n",
    'Title\nu;v;w;t\n"a";b;1,5;25/01/2024\nb;c;2;2024-01-02\n',
    "% bip\n1 2 3 4\n2 3 4 5\n",
]
SCRAPS = st.sampled_from([*'019 \n\t,;"#%-.e{}c<~\xe9', "", "9" * 30, "inf", "1e99"])
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), SCRAPS), max_size=4)
OPTIONS = st.sampled_from([{}, {}, {"arcs": "min"}, {"time": 4}, {"columns": "1,2"}, {"skip": 1}])


@given(st.sampled_from(SAMPLES), EDITS, OPTIONS)
@settings(max_examples=500)
def test_damage_gives_a_graph_or_a_value_error(text, edits, options):
    for place, length, scrap in edits:
        start = int(place * len(text))
        text = text[:start] + scrap + text[start + length :]
    for reader in (
        lambda: rows(read(text, **options)),
        lambda: streamed(in_pieces(text, 9), **options),
    ):
        try:
            found = reader()
        except ValueError as error:
            assert str(error).startswith("input")  # noqa: PT017
        else:
            assert all(weight >= 0 and u != "" and v != "" for u, v, weight in found)


def test_gathered_labels_hold_their_references():
    labels = [object(), object(), object()]
    before = [sys.getrefcount(x) for x in labels]
    gathered = gather(labels, np.repeat([2, 0], [700, 256]))
    assert gathered.tolist() == [labels[2]] * 700 + [labels[0]] * 256
    assert (np.array([sys.getrefcount(x) for x in labels]) - before).tolist() == [256, 0, 700]
    del gathered
    assert [sys.getrefcount(x) for x in labels] == before
