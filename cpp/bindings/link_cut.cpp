// LinkCutForest with its preconditions checked. Calls are short, and keep the GIL.
#include <pybind11/stl.h>

#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/structures/link_cut/link_cut_forest.hpp"

namespace incflow::bindings {
namespace {

using Forest = LinkCutForest<Vertex, double>;
using Number = std::int64_t;

// Numbers its edges in the order of linking.
class CheckedForest {
 public:
  Vertex num_vertices() const { return forest_.num_vertices(); }
  Edge num_edges() const { return forest_.num_edges(); }
  bool invariants_hold() const { return forest_.invariants_hold(); }

  Vertex add_vertices(Number count) {
    const Vertex first = num_vertices();
    if (count < 0 || count > kMaxEdges - first) {
      throw py::value_error("cannot add " + std::to_string(count) +
                            " vertices: a forest holds 0 to " + std::to_string(kMaxEdges));
    }
    forest_.grow(static_cast<Vertex>(first + count));
    return first;
  }

  Edge link(Number u, Number v, double gradient, double length, double budget) {
    if (connected(u, v))
      throw py::value_error(both(u, v) + " are connected: a link closes a cycle");
    if (links_ == std::numeric_limits<Edge>::max()) throw std::overflow_error("too many links");
    forest_.link({links_, vertex(u), vertex(v), gradient, length, budget});
    return links_++;
  }

  bool connected(Number u, Number v) { return forest_.connected(vertex(u), vertex(v)); }
  Vertex find_root(Number v) { return forest_.find_root(vertex(v)); }
  void reroot(Number v) { forest_.reroot(vertex(v)); }
  auto cut(Number e) { return to_pair(forest_.cut(edge(e))); }
  auto settle(Number e, double budget) { return to_pair(forest_.settle(edge(e), budget)); }
  void set_length(Number e, double length) { forest_.set_length(edge(e), length); }

  auto state(Number e) {
    const auto [link, account] = forest_.state(edge(e));
    return std::tuple(link.tail, link.head, link.gradient, link.length, link.budget, account.flow,
                      account.absolute);
  }

  auto path_sums(Number u, Number v) {
    require_path(u, v);
    const Forest::PathSums sums = forest_.path_sums(vertex(u), vertex(v));
    return std::pair(sums.gradient, sums.length);
  }

  Edge path_minimum(Number u, Number v) {
    require_path(u, v);
    return forest_.path_minimum(vertex(u), vertex(v));
  }

  std::vector<Edge> add_flow(Number u, Number v, double flow, double absolute) {
    require_path(u, v);
    std::vector<Edge> due;
    forest_.add_flow(vertex(u), vertex(v), flow, absolute, due);
    return due;
  }

 private:
  static std::pair<double, double> to_pair(Forest::Account account) {
    return {account.flow, account.absolute};
  }

  static std::string both(Number u, Number v) {
    return "vertices " + std::to_string(u) + " and " + std::to_string(v);
  }

  Vertex vertex(Number v) const {
    if (v >= 0 && v < num_vertices()) return static_cast<Vertex>(v);
    throw py::value_error("vertex " + std::to_string(v) + " does not exist: the forest has " +
                          std::to_string(num_vertices()));
  }

  Edge edge(Number e) const {
    const bool linked = e >= 0 && e < links_;
    if (linked && forest_.contains(static_cast<Edge>(e))) return static_cast<Edge>(e);
    throw py::value_error("edge " + std::to_string(e) + (linked ? " was cut" : " does not exist"));
  }

  void require_path(Number u, Number v) {
    if (!connected(u, v)) throw py::value_error(both(u, v) + " are not connected");
  }

  Forest forest_;
  Edge links_ = 0;
};

}  // namespace

void register_link_cut(const py::module_& module) {
  py::class_<CheckedForest>(module, "Forest")
      .def(py::init<>())
      .def("copy", [](const CheckedForest& self) { return self; })
      .def("num_vertices", &CheckedForest::num_vertices)
      .def("num_edges", &CheckedForest::num_edges)
      .def("invariants_hold", &CheckedForest::invariants_hold)
      .def("add_vertices", &CheckedForest::add_vertices)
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
