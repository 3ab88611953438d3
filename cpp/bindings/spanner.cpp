// DynamicSpanner with its preconditions checked. Only construction releases the GIL.
#include <pybind11/stl.h>

#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/structure_checks.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/structures/spanner/dynamic_spanner.hpp"

namespace incflow::bindings {
namespace {

using Spanner = DynamicSpanner<Vertex, double>;

constexpr const char* kName = "spanner";

// Numbers its edges in the order of arrival.
class CheckedSpanner {
 public:
  CheckedSpanner(Number vertices, const Rows& rows, int max_hops, double max_stretch, int max_load,
                 int search_work)
      : spanner_(0, {max_hops, max_stretch, search_work, max_load}) {
    require_room(kName, vertices, "vertices");
    require_room(kName, std::ssize(rows), "edges");
    std::vector<Spanner::Link> links;
    links.reserve(rows.size());
    for (const auto& [u, v, length] : rows) {
      links.push_back(
          {added_++, vertex_below(kName, vertices, u), vertex_below(kName, vertices, v), length});
    }
    const py::gil_scoped_release unlocked;
    spanner_.assign(static_cast<Vertex>(vertices), links);
  }

  Vertex num_vertices() const { return spanner_.num_vertices(); }
  Edge num_edges() const { return spanner_.num_edges(); }
  Edge subgraph_size() const { return spanner_.subgraph_size(); }
  bool invariants_hold() const { return spanner_.invariants_hold(); }

  auto limits() const {
    const SpannerOptions& limits = spanner_.limits();
    return std::tuple(limits.max_hops, limits.max_stretch, limits.max_load, limits.search_work);
  }

  auto changes() const {
    const Spanner::Changes& changes = spanner_.changes();
    return std::tuple(changes.joined, changes.left, changes.rerouted, changes.reembedded);
  }

  Vertex add_vertex() {
    require_room(kName, num_vertices() + 1, "vertices");
    return spanner_.add_vertex();
  }

  Edge insert(Number u, Number v, double length) {
    require_room(kName, added_ + 1, "edges");
    spanner_.insert(added_, vertex(u), vertex(v), length);
    return added_++;
  }

  void remove(Number e) { spanner_.remove(edge(e)); }

  void increase_length(Number e, double length) {
    require_no_fall(e, spanner_.link(edge(e)).length, length);
    spanner_.increase_length(edge(e), length);
  }

  Vertex split(Number v, const Ends& ends, std::optional<double> bridge) {
    const Vertex old = vertex(v);
    const auto ends_of = [&](Number e) {
      const Spanner::Link link = spanner_.link(edge(e));
      return std::pair(link.tail, link.head);
    };
    std::vector<Spanner::End> moved;
    for (const Edge end : ends_at(old, ends, ends_of)) moved.push_back({end / 2, end % 2 == 1});
    require_room(kName, num_vertices() + 1, "vertices");
    if (!bridge) return spanner_.split(old, moved);
    require_room(kName, added_ + 1, "edges");
    return spanner_.split(old, moved, {added_++, old, num_vertices(), *bridge});
  }

  auto state(Number e) const {
    const auto [id, tail, head, length] = spanner_.link(edge(e));
    return std::tuple(tail, head, length, spanner_.contains(id), spanner_.load(id));
  }

  std::vector<std::pair<Edge, int>> path(Number e) const {
    std::vector<std::pair<Edge, int>> steps;
    for (const auto step : spanner_.path(edge(e))) {
      steps.emplace_back(step.edge, step.forward ? 1 : -1);
    }
    return steps;
  }

  std::vector<Edge> subgraph() const {
    std::vector<Edge> kept;
    for (Edge e = 0; e < added_; ++e) {
      if (spanner_.contains(e)) kept.push_back(e);
    }
    return kept;
  }

 private:
  Vertex vertex(Number v) const { return vertex_below(kName, num_vertices(), v); }

  Edge edge(Number e) const {
    return live_edge(added_, e, [&](Edge known) { return spanner_.has_edge(known); });
  }

  Spanner spanner_;
  Edge added_ = 0;
};

}  // namespace

void register_spanner(const py::module_& module) {
  py::class_<CheckedSpanner>(module, "Spanner")
      .def(py::init<Number, const Rows&, int, double, int, int>())
      .def("copy", [](const CheckedSpanner& self) { return self; })
      .def("num_vertices", &CheckedSpanner::num_vertices)
      .def("num_edges", &CheckedSpanner::num_edges)
      .def("subgraph_size", &CheckedSpanner::subgraph_size)
      .def("invariants_hold", &CheckedSpanner::invariants_hold)
      .def("limits", &CheckedSpanner::limits)
      .def("changes", &CheckedSpanner::changes)
      .def("add_vertex", &CheckedSpanner::add_vertex)
      .def("insert", &CheckedSpanner::insert)
      .def("remove", &CheckedSpanner::remove)
      .def("increase_length", &CheckedSpanner::increase_length)
      .def("split", &CheckedSpanner::split)
      .def("edge", &CheckedSpanner::state)
      .def("path", &CheckedSpanner::path)
      .def("subgraph", &CheckedSpanner::subgraph);
}

}  // namespace incflow::bindings
