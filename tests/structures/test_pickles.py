import copy
import json
import math
import pickle
import random
from pathlib import Path

import numpy as np
import pytest

from incflow.structures import DynamicSpanner, LinkCutForest, LowStretchForest, MinRatioCycle
from incflow.structures._storage import pack, unpack
from tests.structures.subjects import SUBJECTS, observe, rows, used

FIXTURES = Path(__file__).parents[1] / "fixtures"
each_subject = pytest.mark.parametrize("subject", SUBJECTS.values(), ids=SUBJECTS)


def reopened(structure):
    return pickle.loads(pickle.dumps(structure))


def from_state(kind, state):
    structure = kind.__new__(kind)
    structure.__setstate__(state)
    return structure


def history(subject, structure, seed, updates=15):
    rng = random.Random(seed)
    results = [subject.update(structure, rng) for _ in range(updates)]
    structure.check()
    return results, observe(subject, structure)


@each_subject
def test_a_pickle_is_observably_the_same_and_goes_on(subject):
    for seed in range(25):
        rng = random.Random(seed)
        structure = used(subject, rng, rng.randrange(1, 50), updates=rng.choice([0, 3, 20]))
        twin = pickle.loads(pickle.dumps(structure, protocol=seed % 6))
        twin.check()
        assert type(twin) is subject.kind
        assert pickle.dumps(twin) == pickle.dumps(structure)
        assert observe(subject, twin) == observe(subject, structure)
        later = history(subject, twin, seed)
        if subject.kind in (LinkCutForest, LowStretchForest):
            assert later == history(subject, structure, seed)


@each_subject
@pytest.mark.parametrize("clone", [lambda structure: structure.copy(), copy.copy, copy.deepcopy])
def test_a_copy_goes_on_exactly_alike(subject, clone):
    structure = used(subject, random.Random(1))
    before = observe(subject, structure)
    later = history(subject, clone(structure), 2)
    assert observe(subject, structure) == before
    assert history(subject, structure, 2) == later


@each_subject
def test_an_empty_structure_opens(subject):
    assert reopened(subject.kind()).add_vertex() == 0


@pytest.mark.parametrize("name", SUBJECTS)
def test_format_1_opens(name):
    structure = pickle.loads((FIXTURES / f"{name}-1.pickle").read_bytes())
    expected = json.loads((FIXTURES / "structures-1.json").read_text())[name]
    assert json.loads(json.dumps(observe(SUBJECTS[name], structure))) == expected
    history(SUBJECTS[name], structure, 0)


def test_a_loaded_forest_makes_the_planned_cuts_in_any_order():
    rng = random.Random(0)
    for edges in (400, 1200):
        forest = LowStretchForest(400, rows(rng, 400, edges), shrink=10**6)
        twin = reopened(forest)
        for v in rng.sample(range(400), 400):
            forest.add_root(v)
            twin.add_root(v)
            assert twin.changes == forest.changes


def test_accounts_that_do_not_round_evenly_are_kept_to_the_bit():
    rng = random.Random(0)
    forest = SUBJECTS["link_cut"].start(rng, 200)
    for _ in range(300):
        forest.add_flow(rng.randrange(200), rng.randrange(200), rng.uniform(-1, 1))
    twin = reopened(forest)
    assert [twin.edge(e) for e in range(199)] == [forest.edge(e) for e in range(199)]


def test_an_account_that_overflowed_is_kept_and_harms_no_other():
    forest = LinkCutForest(5)
    for v in range(4):
        forest.link(v, v + 1)
    for _ in range(3):
        forest.add_flow(0, 4, 1e308)
    for each in (reopened(forest), forest):
        assert each.edge(0).absolute == math.inf
        each.settle(2, budget=1)
        assert each.add_flow(0, 4, 1) == [2]


def test_the_last_cycle_and_the_reports_are_kept():
    cycles = MinRatioCycle(3, [(0, 1, -4, 1, 1), (1, 2, 0, 2, 8), (0, 2, 2, 1)])
    cycles.find()
    assert cycles.push(1) == [0]
    twin = reopened(cycles)
    assert twin.push(7) == [1]
    assert twin.settle(0, budget=1) == (8, 8)
    assert twin.find().ratio == -1.5
    assert twin.push(1) == [0]
    assert twin.flows().tolist() == [1, 9, -9]


def test_a_spanner_stays_sparse_and_keeps_limits_that_it_has_outgrown():
    rng = random.Random(0)
    spanner = DynamicSpanner(100, rows(rng, 100, 2000))
    for edge in range(1000):
        spanner.remove(edge)
    twin = reopened(spanner)
    for row in rows(rng, 100, 500):
        twin.insert(*row)
    assert twin.limits == spanner.limits
    assert twin.subgraph_size < spanner.subgraph_size + 50


@pytest.mark.parametrize("kind", [LinkCutForest, LowStretchForest, DynamicSpanner])
def test_size_does_not_grow_with_the_history(kind):
    structure = kind(2)
    add, drop = ("link", "cut") if kind is LinkCutForest else ("insert", "remove")
    first = len(pickle.dumps(structure))
    for _ in range(2000):
        getattr(structure, drop)(getattr(structure, add)(0, 1))
    assert len(pickle.dumps(structure)) < first + 32
    assert getattr(reopened(structure), add)(0, 1) == 2000


@each_subject
def test_a_later_format_is_refused(subject):
    with pytest.raises(ValueError, match=r"has format 2.*upgrade incflow"):
        from_state(subject.kind, {"version": 2})


@each_subject
def test_damage_is_noticed(subject):
    state = used(subject, random.Random(3)).__getstate__()
    columns = state["columns"]
    broken = [None, [], {}, state | {"version": 0}, state | {"version": "1"}]
    broken += [{key: state[key] for key in state if key != lost} for lost in state]
    broken += [other.kind().__getstate__() for other in SUBJECTS.values() if other is not subject]
    for name, (kind, data) in columns.items():
        wrong = [None, ("O", data), (kind, data + b"1"), (kind, data + bytes(8))]
        wrong += [(kind, bytes([data[0] ^ 1]) + data[1:])] if data else []
        broken += [state | {"columns": columns | {name: column}} for column in wrong]
        broken.append(state | {"columns": {key: columns[key] for key in columns if key != name}})
    for damaged in broken:
        with pytest.raises(ValueError, match=f"{subject.kind.__name__} pickle is damaged"):
            from_state(subject.kind, damaged)


@each_subject
def test_wrong_columns_under_a_right_checksum_never_crash(subject):
    rng, refused = random.Random(4), 0
    columns = unpack(used(subject, rng, size=24, updates=5).__getstate__())
    names = [name for name, column in columns.items() if len(column)]
    for trial in range(300):
        name = rng.choice(names)
        column = columns[name].copy()
        values = [-1, 0, -7, 999, rng.randrange(24), rng.choice(column)]
        values += [math.nan, math.inf] if column.dtype.kind == "f" else []
        column[rng.randrange(len(column))] = rng.choice(values)
        changed = {0: column[1:], 1: column[:0].astype(np.int64)}.get(trial % 20, column)
        try:
            structure = from_state(subject.kind, pack(columns | {name: changed}))
        except ValueError:
            refused += 1
            continue
        for _ in range(3):
            subject.update(structure, rng)
        if subject.kind is LowStretchForest:  # whose stored overestimates are trusted
            for v in range(structure.num_vertices):
                structure.add_root(v)
            assert structure.forest_edges() == []
        else:
            structure.check()
    assert 100 < refused < 300
