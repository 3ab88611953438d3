"""For each structure: a seeded start, a random update, and all that a user can see of it."""

import math
from contextlib import suppress

from incflow.structures import DynamicSpanner, LinkCutForest, LowStretchForest, MinRatioCycle


def edges_of(structure):
    """Each edge's state, or the message that tells a removed number from an unused one."""
    states = []
    while not states or "does not exist" not in states[-1]:
        try:
            states.append(structure.edge(len(states)))
        except ValueError as error:
            states.append(str(error))
    return states


def live_edges(structure):
    return {e: state for e, state in enumerate(edges_of(structure)) if not isinstance(state, str)}


def rows(rng, vertices, edges):
    ends = range(vertices)
    return [(*rng.choices(ends, k=2), 2 ** rng.uniform(0, 3)) for _ in range(edges)]


def change_graph(structure, rng, **split_options):
    """One of the updates that the low-stretch forest and the spanner share."""
    edges, choice = live_edges(structure), rng.randrange(8)
    if choice < 2 or not edges:
        return structure.insert(*rows(rng, structure.num_vertices, 1)[0])
    edge = rng.choice(list(edges))
    if choice < 4:
        return structure.remove(edge)
    if choice < 6:
        return structure.increase_length(edge, 5 * edges[edge].length)
    if choice == 6:
        return structure.add_vertex()
    vertex = edges[edge].u
    ends = [(e, side) for e in edges for side in (0, 1) if edges[e][side] == vertex]
    return structure.split(vertex, [end for end in ends if rng.random() < 0.5], **split_options)


class LinkCut:
    kind = LinkCutForest

    def start(self, rng, size):
        forest = LinkCutForest(size)
        for v in range(1, size):
            forest.link(*rng.sample([v, rng.randrange(v)], 2), rng.uniform(-1, 1), rng.random(), 3)
        return forest

    def update(self, forest, rng):
        edges, choice = list(live_edges(forest)), rng.randrange(10)
        u, v = rng.choices(range(forest.num_vertices), k=2)
        if not forest.connected(u, v):
            return forest.link(u, v, rng.uniform(-1, 1), rng.random(), rng.choice([2, math.inf]))
        if choice < 6:
            return forest.add_flow(u, v, rng.randrange(-8, 9) / 4)
        if choice == 6:
            return forest.reroot(u)
        if choice == 7 or not edges:
            return forest.add_vertex()
        return (forest.cut if choice == 8 else forest.settle)(rng.choice(edges))

    def observe(self, forest):
        return {"roots": [forest.find_root(v) for v in range(forest.num_vertices)]}


class LowStretch:
    kind = LowStretchForest

    def start(self, rng, size):
        edges = rows(rng, size, rng.choice([1, 3]) * size)
        return LowStretchForest(size, edges, shrink=rng.choice([4, 30, 1000]), seed=size)

    def update(self, forest, rng):
        return change_graph(forest, rng)

    def observe(self, forest):
        vertices = range(forest.num_vertices)
        return {
            "places": [(forest.root(v), forest.component(v)) for v in vertices],
            "tree": forest.tree(),
            "forest": forest.forest_edges(),
            "changes": forest.changes,
        }


class Spanner:
    kind = DynamicSpanner

    def start(self, rng, size):
        options = rng.choice([{}, {}, {"max_load": 3, "max_hops": 4}, {"max_stretch": math.inf}])
        return DynamicSpanner(size, rows(rng, size, 4 * size), **options)

    def update(self, spanner, rng):
        return change_graph(spanner, rng, bridge=rng.choice([None, 2]))

    def observe(self, spanner):
        return {
            "paths": [spanner.path(e) for e in live_edges(spanner)],
            "subgraph": spanner.subgraph(),
            "limits": spanner.limits,
            "changes": spanner.changes,
        }


class Cycles:
    kind = MinRatioCycle

    def start(self, rng, size):
        edges = [
            (u, v, rng.uniform(-1, 1), length, 2) for u, v, length in rows(rng, size, 3 * size)
        ]
        return MinRatioCycle(size, edges, depth=size % 3, chains=2, shrink=3, seed=-size)

    def update(self, cycles, rng):
        edge, choice = rng.randrange(cycles.num_edges), rng.randrange(8)
        if choice == 0:
            return cycles.insert(rng.randrange(cycles.num_vertices), 0, rng.uniform(-1, 1), 1, 3)
        if choice == 1:
            return cycles.increase_length(edge, 3 * cycles.edge(edge).length)
        if choice == 2:
            return cycles.settle(edge, 1)
        if choice == 3:
            return cycles.add_vertex()
        return cycles.find(), cycles.push(rng.random())

    def observe(self, cycles):
        seen = {"stats": cycles.stats, "flows": cycles.flows().tolist()}
        with suppress(ValueError):
            seen["walk"] = cycles.walk()
        return seen


SUBJECTS = {
    "link_cut": LinkCut(),
    "low_stretch": LowStretch(),
    "spanner": Spanner(),
    "min_ratio_cycle": Cycles(),
}


def used(subject, rng, size=12, updates=20):
    structure = subject.start(rng, size)
    for _ in range(updates):
        subject.update(structure, rng)
    return structure


def observe(subject, structure):
    return {"repr": repr(structure), "edges": edges_of(structure), **subject.observe(structure)}
