// DynamicSpanner with its preconditions checked, and its stored form.
#include <pybind11/stl.h>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/stored_columns.hpp"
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
  CheckedSpanner(Integer vertices, const Array<Integer>& u, const Array<Integer>& v,
                 const Array<double>& length, int max_hops, double max_stretch, int max_load,
                 int search_work)
      : spanner_(0, {max_hops, max_stretch, search_work, max_load}) {
    const CheckedEnds ends(kName, vertices, u, v);
    std::vector<Spanner::Link> links;
    links.reserve(ends.tail.size());
    for (const double size : view(length)) {
      links.push_back({added_, ends.tail[added_], ends.head[added_], size});
      ++added_;
    }
    interruptible([&](Interrupt& interrupt) { spanner_.assign(ends.vertices, links, interrupt); });
  }

  static CheckedSpanner load(const py::dict& arrays) {
    const StoredColumns in(arrays);
    const Vertex vertices = in.get_one("vertices", kCounts);
    CheckedSpanner loaded(load_limits(in, kAsked), in.get_one("next_edge", kCounts));
    const auto edges = in.get_edges(loaded.added_);
    const std::size_t m = edges.size();
    const auto u = in.get("u", m, numbers_below(vertices));
    const auto v = in.get("v", m, numbers_below(vertices));
    const auto length = in.get("length", m, kLengths);
    const auto hops = in.get("hops", m, none_or_below(vertices));
    std::vector<Spanner::Link> links(m);
    std::vector<std::size_t> start(m + 1);
    for (std::size_t i = 0; i < m; ++i) {
      links[i] = {edges[i], u[i], v[i], length[i]};
      start[i + 1] = start[i] + std::max(hops[i], 0);
    }
    const auto paths = in.get<Edge>("paths", start[m]);
    const auto listed = [&](const char* name) {
      const auto column = in.get_all(name, numbers_below(loaded.added_));
      return std::vector(column.begin(), column.end());
    };
    const bool sound = loaded.spanner_.restore(
        vertices, links, load_limits(in, kInForce), [&](std::size_t i) { return hops[i] == kNone; },
        [&](std::size_t i) { return paths.subspan(start[i], hops[i]); },
        {listed("joined"), listed("left"), listed("rerouted"), listed("reembedded")},
        python_signals());
    require_stored(sound, "a path is broken, or passes a limit");
    return loaded;
  }

  py::dict save() const {
    const auto edges = edges_where(added_, [&](Edge e) { return spanner_.has_edge(e); });
    StoredColumns out;
    out.put_one("vertices", num_vertices());
    out.put_one("next_edge", added_);
    save_limits(out);
    out.put("edge", edges);
    const auto u = out.add<Vertex>("u", edges.size());
    const auto v = out.add<Vertex>("v", edges.size());
    const auto length = out.add<double>("length", edges.size());
    const auto hops = out.add<Edge>("hops", edges.size());  // kNone in the subgraph.
    std::vector<Edge> paths;
    Interrupt interrupt = python_signals();
    for (std::size_t i = 0; i < edges.size(); ++i) {
      interrupt.poll();
      bool kept = false;
      std::tie(u[i], v[i], length[i], kept, std::ignore) = state(edges[i]);
      hops[i] = kept ? kNone : static_cast<Edge>(spanner_.path(edges[i]).size());
      if (kept) continue;
      for (const auto step : spanner_.path(edges[i])) paths.push_back(step.edge);
    }
    out.put("paths", paths);
    out.put("joined", spanner_.changes().joined);
    out.put("left", spanner_.changes().left);
    out.put("rerouted", spanner_.changes().rerouted);
    out.put("reembedded", spanner_.changes().reembedded);
    return out.arrays();
  }

  Vertex num_vertices() const { return spanner_.num_vertices(); }
  Edge num_edges() const { return spanner_.num_edges(); }
  Edge subgraph_size() const { return spanner_.subgraph_size(); }
  bool invariants_hold() const { return spanner_.invariants_hold(python_signals()); }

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

  Edge insert(Integer u, Integer v, double length) {
    require_room(kName, added_ + 1, "edges");
    spanner_.insert(added_, vertex(u), vertex(v), length);
    return added_++;
  }

  void remove(Integer e) { spanner_.remove(edge(e)); }

  void increase_length(Integer e, double length) {
    require_no_fall(e, spanner_.link(edge(e)).length, length);
    spanner_.increase_length(edge(e), length);
  }

  Vertex split(Integer v, const Ends& ends, std::optional<double> bridge) {
    const Vertex old = vertex(v);
    const auto ends_of = [&](Integer e) {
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

  std::tuple<Vertex, Vertex, double, bool, Edge> state(Integer e) const {
    const auto [id, tail, head, length] = spanner_.link(edge(e));
    return std::tuple(tail, head, length, spanner_.contains(id), spanner_.load(id));
  }

  std::vector<std::pair<Edge, int>> path(Integer e) const {
    std::vector<std::pair<Edge, int>> steps;
    for (const auto step : spanner_.path(edge(e))) {
      steps.emplace_back(step.edge, step.forward ? 1 : -1);
    }
    return steps;
  }

  std::vector<Edge> subgraph() const {
    return edges_where(added_, [&](Edge e) { return spanner_.contains(e); });
  }

 private:
  // Each limit is stored twice: as it was asked for, where 0 is the default, and as it is in force.
  static constexpr std::size_t kAsked = 0;
  static constexpr std::size_t kInForce = 1;

  CheckedSpanner(const SpannerOptions& options, Edge added) : spanner_(0, options), added_(added) {}

  void save_limits(StoredColumns& out) const {
    const auto put = [&](const char* name, auto limit) {
      out.put(name, std::vector{spanner_.options().*limit, spanner_.limits().*limit});
    };
    put("max_hops", &SpannerOptions::max_hops);
    put("max_stretch", &SpannerOptions::max_stretch);
    put("search_work", &SpannerOptions::search_work);
    put("max_load", &SpannerOptions::max_load);
  }

  static SpannerOptions load_limits(const StoredColumns& in, std::size_t which) {
    constexpr StoredRange<int> kWhole{0, std::numeric_limits<int>::max()};
    return {in.get("max_hops", 2, kWhole)[which],
            in.get<double>("max_stretch", 2, {0, kEndless})[which],
            in.get("search_work", 2, kWhole)[which], in.get("max_load", 2, kWhole)[which]};
  }

  Vertex vertex(Integer v) const { return vertex_below(kName, num_vertices(), v); }

  Edge edge(Integer e) const {
    return live_edge(added_, e, [&](Edge known) { return spanner_.has_edge(known); });
  }

  Spanner spanner_;
  Edge added_ = 0;
};

}  // namespace

void register_spanner(const py::module_& module) {
  py::class_<CheckedSpanner>(module, "Spanner")
      .def(py::init<Integer, const Array<Integer>&, const Array<Integer>&, const Array<double>&,
                    int, double, int, int>())
      .def_static("load", &CheckedSpanner::load)
      .def("save", &CheckedSpanner::save)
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
