// MinRatioCycle with its preconditions on numbering and order checked; Python checks the values.
// Calls keep the GIL, which is what makes them safe from several threads.
#include "incflow/structures/min_ratio/min_ratio_cycle.hpp"

#include <pybind11/stl.h>

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/structures/min_ratio/min_ratio_audit.hpp"

namespace incflow::bindings {
namespace {

using Structure = MinRatioCycle<Edge, double>;
using Number = std::int64_t;
using Row = std::tuple<Number, Number, double, double, double>;
using Pairs = std::vector<std::pair<Edge, Edge>>;

class CheckedCycles {
 public:
  CheckedCycles(Number vertices, const std::vector<Row>& rows, int depth, int chains, int shrink,
                std::uint64_t seed)
      : structure_({depth, chains, shrink, seed}) {
    structure_.assign(count(vertices, "vertices"), count(std::ssize(rows), "edges"),
                      [&](Edge e) { return to_edge(rows[e]); });
  }

  Vertex num_vertices() const { return structure_.num_vertices(); }
  Edge num_edges() const { return structure_.num_edges(); }
  py::dict stats() const { return to_dict(structure_.stats()); }
  const char* fault() const { return broken_invariant(structure_); }

  Vertex add_vertex() {
    structure_.grow(count(Number{num_vertices()} + 1, "vertices"));
    return num_vertices() - 1;
  }

  Edge insert(const Row& row) {
    count(Number{num_edges()} + 1, "edges");
    return structure_.insert(to_edge(row));
  }

  void increase_length(Number e, double length) {
    const double present = structure_.edge(edge(e)).length;
    if (length < present) {
      throw py::value_error(
          py::str("edge {} has length {}: it cannot fall to {}").format(e, present, length));
    }
    structure_.increase_length(edge(e), length);
  }

  // The gradient, the length, the least budget, the steps and the paths.
  std::optional<std::tuple<double, double, double, Pairs, Pairs>> find(
      std::optional<double> alpha) {
    const Structure::Cycle* cycle = alpha ? structure_.find(*alpha) : structure_.best();
    if (cycle == nullptr) return std::nullopt;
    Pairs steps;
    Pairs paths;
    cycle->follow(
        structure_.edges(), [&](Edge e, bool forward) { steps.emplace_back(e, forward ? 1 : -1); },
        [&](Vertex from, Vertex to) { paths.emplace_back(from, to); });
    return {{cycle->gradient, cycle->length, cycle->least_budget, steps, paths}};
  }

  Pairs walk() {
    require_cycle();
    Pairs steps;
    structure_.walk([&](Edge e, bool forward) { steps.emplace_back(e, forward ? 1 : -1); });
    return steps;
  }

  std::vector<Edge> push(double amount) {
    require_cycle();
    const auto due = structure_.push(amount);
    return {due.begin(), due.end()};
  }

  auto settle(Number e, double budget) {
    const auto [flow, absolute] = structure_.settle(edge(e), budget);
    return std::pair(flow, absolute);
  }

  auto state(Number e) {
    const auto [tail, head, gradient, length, budget] = structure_.edge(edge(e));
    const auto [flow, absolute] = structure_.account(edge(e));
    return std::tuple(tail, head, gradient, length, budget, flow, absolute);
  }

  Array<double> flows() {
    Array<double> flows(num_edges());
    const auto out = mutable_view(flows);
    structure_.for_each_account([&](Edge e, Structure::Account account) { out[e] = account.flow; });
    return flows;
  }

 private:
  static Edge count(Number number, const std::string& what) {
    if (number >= 0 && number <= kMaxEdges) return static_cast<Edge>(number);
    throw py::value_error("cannot hold " + std::to_string(number) + " " + what +
                          ": the range is 0 to " + std::to_string(kMaxEdges));
  }

  static Edge existing(Number number, Edge size, const std::string& what) {
    if (number >= 0 && number < size) return static_cast<Edge>(number);
    throw py::value_error(what + " " + std::to_string(number) + " does not exist: the graph has " +
                          std::to_string(size));
  }

  Edge edge(Number e) const { return existing(e, num_edges(), "edge"); }

  Structure::Edge to_edge(const Row& row) const {
    const auto [u, v, gradient, length, budget] = row;
    return {existing(u, num_vertices(), "vertex"), existing(v, num_vertices(), "vertex"), gradient,
            length, budget};
  }

  void require_cycle() const {
    if (!structure_.has_cycle()) throw py::value_error("there is no cycle: find() must return one");
  }

  Structure structure_;
};

}  // namespace

void register_min_ratio_cycle(const py::module_& module) {
  py::class_<CheckedCycles>(module, "Cycles")
      .def(py::init<Number, const std::vector<Row>&, int, int, int, std::uint64_t>())
      .def("copy", [](const CheckedCycles& self) { return self; })
      .def("num_vertices", &CheckedCycles::num_vertices)
      .def("num_edges", &CheckedCycles::num_edges)
      .def("stats", &CheckedCycles::stats)
      .def("fault", &CheckedCycles::fault)
      .def("add_vertex", &CheckedCycles::add_vertex)
      .def("insert", &CheckedCycles::insert)
      .def("increase_length", &CheckedCycles::increase_length)
      .def("find", &CheckedCycles::find)
      .def("walk", &CheckedCycles::walk)
      .def("push", &CheckedCycles::push)
      .def("settle", &CheckedCycles::settle)
      .def("state", &CheckedCycles::state)
      .def("flows", &CheckedCycles::flows);
}

}  // namespace incflow::bindings
