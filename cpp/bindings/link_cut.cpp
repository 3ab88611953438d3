// LinkCutForest with its preconditions checked, and its stored form.
#include <pybind11/stl.h>

#include <cstddef>
#include <limits>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/stored_columns.hpp"
#include "bindings/structure_checks.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/structures/link_cut/link_cut_forest.hpp"

namespace incflow::bindings {
namespace {

using Forest = LinkCutForest<Vertex, double>;

// Numbers its edges in the order of linking.
class CheckedForest {
 public:
  explicit CheckedForest(Integer vertices) {
    require_room("forest", vertices, "vertices");
    forest_ = Forest(static_cast<Vertex>(vertices), python_signals());
  }

  static CheckedForest load(const py::dict& arrays) {
    const StoredColumns in(arrays);
    const Vertex vertices = in.get_one("vertices", kCounts);
    const Edge links = in.get_one<Edge>("next_edge", {0, std::numeric_limits<Edge>::max()});
    const auto edges = in.get_edges(links);
    const std::size_t m = edges.size();
    const auto u = in.get("u", m, numbers_below(vertices));
    const auto v = in.get("v", m, numbers_below(vertices));
    const auto child = in.get<Vertex>("child", m);
    const auto gradient = in.get<double>("gradient", m, {-kLargestReal, kLargestReal});
    const auto length = in.get<double>("length", m, {0, kLargestReal});
    const auto budget = in.get("budget", m, kBudgets);
    const auto flow = in.get<double>("flow", m);  // It may have overflowed both ways.
    const auto absolute = in.get<double>("absolute", m, {0, kEndless});

    Interrupt interrupt = python_signals();
    std::vector<Edge> row_above(vertices, kNone);
    UnionFind<Vertex> trees(vertices);
    for (std::size_t i = 0; i < m; ++i) {
      interrupt.poll();
      require_stored((child[i] == u[i] || child[i] == v[i]) && row_above[child[i]] == kNone &&
                         trees.unite(u[i], v[i]),
                     "the edges form no rooted forest");
      row_above[child[i]] = static_cast<Edge>(i);
    }
    CheckedForest loaded(0);
    loaded.links_ = links;
    const auto link_above = [&](Vertex below) {
      const Edge i = row_above[below];
      if (i == kNone) return Forest::Link{};
      return Forest::Link{edges[i], u[i], v[i], gradient[i], length[i], budget[i]};
    };
    loaded.forest_.assign(vertices, link_above, interrupt);
    for (std::size_t i = 0; i < m; ++i) {
      interrupt.poll();
      loaded.forest_.set_account(edges[i], {flow[i], absolute[i]});
    }
    return loaded;
  }

  // Reads each edge as a caller would. That fixes how its account rounds, here as in the copy.
  py::dict save() {
    const auto edges = edges_where(links_, [&](Edge e) { return forest_.contains(e); });
    const std::size_t m = edges.size();
    StoredColumns out;
    out.put_one("vertices", num_vertices());
    out.put_one("next_edge", links_);
    out.put("edge", edges);
    const auto u = out.add<Vertex>("u", m);
    const auto v = out.add<Vertex>("v", m);
    const auto child = out.add<Vertex>("child", m);
    const auto gradient = out.add<double>("gradient", m);
    const auto length = out.add<double>("length", m);
    const auto budget = out.add<double>("budget", m);
    const auto flow = out.add<double>("flow", m);
    const auto absolute = out.add<double>("absolute", m);
    Interrupt interrupt = python_signals();
    for (std::size_t i = 0; i < m; ++i) {
      interrupt.poll();
      std::tie(u[i], v[i], gradient[i], length[i], budget[i], flow[i], absolute[i]) =
          state(edges[i]);
      child[i] = forest_.child(edges[i]);
    }
    return out.arrays();
  }

  Vertex num_vertices() const { return forest_.num_vertices(); }
  Edge num_edges() const { return forest_.num_edges(); }
  bool invariants_hold() const { return forest_.invariants_hold(python_signals()); }

  Vertex add_vertex() {
    require_room("forest", num_vertices() + 1, "vertices");
    forest_.grow(num_vertices() + 1);
    return num_vertices() - 1;
  }

  Edge link(Integer u, Integer v, double gradient, double length, double budget) {
    if (connected(u, v))
      throw py::value_error(both(u, v) + " are connected: a link closes a cycle");
    if (links_ == std::numeric_limits<Edge>::max()) throw std::overflow_error("too many links");
    forest_.link({links_, vertex(u), vertex(v), gradient, length, budget});
    return links_++;
  }

  bool connected(Integer u, Integer v) { return forest_.connected(vertex(u), vertex(v)); }
  Vertex find_root(Integer v) { return forest_.find_root(vertex(v)); }
  void reroot(Integer v) { forest_.reroot(vertex(v)); }
  auto cut(Integer e) { return to_pair(forest_.cut(edge(e))); }
  auto settle(Integer e, double budget) { return to_pair(forest_.settle(edge(e), budget)); }
  void set_length(Integer e, double length) { forest_.set_length(edge(e), length); }

  std::tuple<Vertex, Vertex, double, double, double, double, double> state(Integer e) {
    const auto [link, account] = forest_.state(edge(e));
    return std::tuple(link.tail, link.head, link.gradient, link.length, link.budget, account.flow,
                      account.absolute);
  }

  auto path_sums(Integer u, Integer v) {
    require_path(u, v);
    const Forest::PathSums sums = forest_.path_sums(vertex(u), vertex(v));
    return std::pair(sums.gradient, sums.length);
  }

  Edge path_minimum(Integer u, Integer v) {
    require_path(u, v);
    return forest_.path_minimum(vertex(u), vertex(v));
  }

  std::vector<Edge> add_flow(Integer u, Integer v, double flow, double absolute) {
    require_path(u, v);
    std::vector<Edge> due;
    forest_.add_flow(vertex(u), vertex(v), flow, absolute, due);
    return due;
  }

 private:
  static std::pair<double, double> to_pair(Forest::Account account) {
    return {account.flow, account.absolute};
  }

  static std::string both(Integer u, Integer v) {
    return "vertices " + std::to_string(u) + " and " + std::to_string(v);
  }

  Vertex vertex(Integer v) const { return vertex_below("forest", num_vertices(), v); }

  Edge edge(Integer e) const {
    const bool linked = e >= 0 && e < links_;
    if (linked && forest_.contains(static_cast<Edge>(e))) return static_cast<Edge>(e);
    throw py::value_error(edge_name(e) + (linked ? " was cut" : " does not exist"));
  }

  void require_path(Integer u, Integer v) {
    if (!connected(u, v)) throw py::value_error(both(u, v) + " are not connected");
  }

  Forest forest_;
  Edge links_ = 0;
};

}  // namespace

void register_link_cut(const py::module_& module) {
  py::class_<CheckedForest>(module, "Forest")
      .def(py::init<Integer>())
      .def_static("load", &CheckedForest::load)
      .def("save", &CheckedForest::save)
      .def("copy", [](const CheckedForest& self) { return self; })
      .def("num_vertices", &CheckedForest::num_vertices)
      .def("num_edges", &CheckedForest::num_edges)
      .def("invariants_hold", &CheckedForest::invariants_hold)
      .def("add_vertex", &CheckedForest::add_vertex)
      .def("link", &CheckedForest::link)
      .def("cut", &CheckedForest::cut)
      .def("connected", &CheckedForest::connected)
      .def("find_root", &CheckedForest::find_root)
      .def("reroot", &CheckedForest::reroot)
      .def("settle", &CheckedForest::settle)
      .def("set_length", &CheckedForest::set_length)
      .def("state", &CheckedForest::state)
      .def("path_sums", &CheckedForest::path_sums)
      .def("path_minimum", &CheckedForest::path_minimum)
      .def("add_flow", &CheckedForest::add_flow);
}

}  // namespace incflow::bindings
