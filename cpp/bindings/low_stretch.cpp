// LowStretchForest with its preconditions checked. Only construction releases the GIL.
#include <pybind11/stl.h>

#include <cstdint>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/structure_checks.hpp"
#include "incflow/structures/low_stretch/low_stretch_audit.hpp"
#include "incflow/structures/low_stretch/low_stretch_collection.hpp"

namespace incflow::bindings {
namespace {

using StretchForest = LowStretchForest<Vertex, double>;
constexpr const char* kOwner = "forest";

class CheckedGraph {
 public:
  // Lengths and weights have been checked, and there are no weights or one for each edge.
  CheckedGraph(Number vertices, const Rows& rows, const Array<double>& weight)
      : vertices_(static_cast<Vertex>(vertices)),
        weight_(weight.data(), weight.data() + weight.size()) {
    require_room(kOwner, vertices, "vertices");
    require_room(kOwner, std::ssize(rows), "edges");
    for (const auto& [u, v, length] : rows) {
      tail_.push_back(vertex_below(kOwner, vertices, u));
      head_.push_back(vertex_below(kOwner, vertices, v));
      length_.push_back(length);
    }
  }

  StretchForest::Graph view() const { return {vertices_, tail_, head_, length_, weight_}; }

 private:
  Vertex vertices_;
  std::vector<Vertex> tail_;
  std::vector<Vertex> head_;
  std::vector<double> length_;
  std::vector<double> weight_;
};

class CheckedStretchForest {
  using Cuts = std::vector<std::tuple<Edge, Vertex, Vertex, std::vector<Vertex>>>;

  // Forgets the cuts of the last update, and records those of the next. Call it after all checks.
  auto recorder() {
    cuts_.clear();
    return [this](const StretchForest::Split& split) {
      cuts_.emplace_back(split.edge, split.old_component, split.new_component,
                         std::vector(split.moved.begin(), split.moved.end()));
    };
  }

 public:
  explicit CheckedStretchForest(StretchForest forest) : forest_(std::move(forest)) {}

  Vertex num_vertices() const { return forest_.num_vertices(); }
  Edge num_edges() const { return forest_.num_edges() - removed_; }
  Vertex num_components() const { return forest_.num_components(); }
  bool invariants_hold() const { return LowStretchAudit(forest_).invariants_hold(); }
  const Cuts& cuts() const { return cuts_; }
  Vertex root(Number v) const { return forest_.root(vertex(v)); }
  Vertex component(Number v) const { return forest_.component(vertex(v)); }

  auto state(Number number) const {
    const Edge e = edge(number);
    return std::tuple(forest_.tail(e), forest_.head(e), forest_.length(e), forest_.in_forest(e),
                      forest_.stretch(e));
  }

  std::vector<Edge> forest_edges() const {
    std::vector<Edge> edges;
    for (Edge e = 0; e < forest_.num_edges(); ++e) {
      if (forest_.in_forest(e)) edges.push_back(e);
    }
    return edges;
  }

  auto tree() const {
    std::vector<std::tuple<Vertex, Vertex, Edge>> links;
    const StretchForest::Tree& tree = forest_.tree();
    for (const Vertex v : tree.order()) {
      if (tree.parent(v) != kNone) links.emplace_back(v, tree.parent(v), tree.parent_edge(v));
    }
    return links;
  }

  Vertex add_vertex() {
    require_room(kOwner, num_vertices() + 1, "vertices");
    cuts_.clear();
    return forest_.add_vertex();
  }

  void add_root(Number number) {
    const Vertex v = vertex(number);
    forest_.add_root(v, recorder());
  }

  Edge insert(Number u, Number v, double length) {
    const Vertex tail = vertex(u);
    const Vertex head = vertex(v);
    require_room(kOwner, forest_.num_edges() + 1, "edges");
    return forest_.insert(tail, head, length, recorder());
  }

  void remove(Number number) {
    const Edge e = edge(number);
    forest_.remove(e, recorder());
    ++removed_;
  }

  void increase_length(Number number, double length) {
    const Edge e = edge(number);
    require_no_fall(e, forest_.length(e), length);
    forest_.increase_length(e, length, recorder());
  }

  Vertex split(Number number, const Ends& ends) {
    const Vertex v = vertex(number);
    const std::vector<Edge> moved = ends_at(
        v, ends, [&](Number e) { return std::pair(forest_.tail(edge(e)), forest_.head(edge(e))); });
    require_room(kOwner, num_vertices() + 1, "vertices");
    return forest_.split_vertex(v, moved, recorder());
  }

 private:
  Vertex vertex(Number v) const { return vertex_below(kOwner, num_vertices(), v); }

  Edge edge(Number number) const {
    return live_edge(forest_.num_edges(), number, [&](Edge e) { return forest_.contains(e); });
  }

  StretchForest forest_;
  Cuts cuts_;
  Edge removed_ = 0;
};

std::vector<CheckedStretchForest> build(Number vertices, const Rows& rows,
                                        const Array<double>& weight, double shrink, int count,
                                        std::uint64_t seed) {
  const CheckedGraph graph(vertices, rows, weight);
  const py::gil_scoped_release unlocked;
  std::vector<CheckedStretchForest> checked;
  for (StretchForest& forest :
       low_stretch_forests(graph.view(), shrink, count, seed, python_signals())) {
    checked.emplace_back(std::move(forest));
  }
  return checked;
}

}  // namespace

void register_low_stretch(const py::module_& module) {
  py::class_<CheckedStretchForest>(module, "Forest")
      .def("copy", [](const CheckedStretchForest& self) { return self; })
      .def("num_vertices", &CheckedStretchForest::num_vertices)
      .def("num_edges", &CheckedStretchForest::num_edges)
      .def("num_components", &CheckedStretchForest::num_components)
      .def("invariants_hold", &CheckedStretchForest::invariants_hold)
      .def("cuts", &CheckedStretchForest::cuts)
      .def("root", &CheckedStretchForest::root)
      .def("component", &CheckedStretchForest::component)
      .def("edge", &CheckedStretchForest::state)
      .def("forest_edges", &CheckedStretchForest::forest_edges)
      .def("tree", &CheckedStretchForest::tree)
      .def("add_vertex", &CheckedStretchForest::add_vertex)
      .def("add_root", &CheckedStretchForest::add_root)
      .def("insert", &CheckedStretchForest::insert)
      .def("remove", &CheckedStretchForest::remove)
      .def("increase_length", &CheckedStretchForest::increase_length)
      .def("split", &CheckedStretchForest::split);
  py::module_(module).def("build", &build);
}

}  // namespace incflow::bindings
