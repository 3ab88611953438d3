// MinRatioCycle with its preconditions on numbering and order checked; Python checks the values.
// Also its stored form.
#include "incflow/structures/min_ratio/min_ratio_cycle.hpp"

#include <pybind11/stl.h>

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/stored_columns.hpp"
#include "bindings/structure_checks.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/structures/min_ratio/min_ratio_audit.hpp"

namespace incflow::bindings {
namespace {

using Structure = MinRatioCycle<Edge, double>;
using Row = std::tuple<Integer, Integer, double, double, double>;
using Pairs = std::vector<std::pair<Edge, Edge>>;

constexpr double kLargestValue = 1e150;  // Keeps all sums and ratios finite.
constexpr int kMostDepth = 32;
constexpr int kMostChains = 256;
constexpr int kMostShrink = 1 << 30;

class CheckedCycles {
 public:
  CheckedCycles(Integer vertices, const Array<Integer>& u, const Array<Integer>& v,
                const Array<double>& gradient, const Array<double>& length,
                const Array<double>& budget, int depth, int chains, int shrink, std::uint64_t seed)
      : CheckedCycles({depth, chains, shrink, seed, python_signals()}) {
    structure_.assign(count(vertices, "vertices"), count(u.size(), "edges"), [&](Edge e) {
      options_.interrupt.poll();
      return to_edge(
          {u.data()[e], v.data()[e], gradient.data()[e], length.data()[e], budget.data()[e]});
    });
  }

  // The chains are not stored. The next find() builds them.
  static CheckedCycles load(const py::dict& arrays) {
    const StoredColumns in(arrays);
    CheckedCycles loaded(
        {in.get_one<int>("depth", {0, kMostDepth}), in.get_one<int>("chains", {1, kMostChains}),
         in.get_one<int>("shrink", {2, kMostShrink}),
         static_cast<std::uint64_t>(in.get<Integer>("seed", 1)[0]), python_signals()});
    const Vertex vertices = in.get_one("vertices", kCounts);
    const auto u = in.get_all("u", numbers_below(vertices));
    const Edge m = count(std::ssize(u), "edges");
    const auto v = in.get("v", m, numbers_below(vertices));
    const auto gradient = in.get<double>("gradient", m, {-kLargestValue, kLargestValue});
    const auto length = in.get<double>("length", m, {1 / kLargestValue, kLargestValue});
    const auto budget = in.get("budget", m, kBudgets);
    const auto flow = in.get<double>("flow", m, {-kLargestReal, kLargestReal});
    const auto absolute = in.get<double>("absolute", m, {0, kLargestReal});
    const auto reported = in.get<int>("reported", m, {0, 1});
    loaded.structure_.assign(vertices, m, [&](Edge e) {
      loaded.options_.interrupt.poll();
      return Structure::Edge{u[e], v[e], gradient[e], length[e], budget[e]};
    });
    for (Edge e = 0; e < m; ++e) {
      loaded.structure_.resume_account(e, {flow[e], absolute[e]}, reported[e] == 1);
    }
    Stats stats;
    stats.for_each([&](const char* name, Integer& counter) {
      if (in.has(name))
        counter = in.get_one<Integer>(name, {0, std::numeric_limits<Integer>::max() / 2});
    });
    loaded.structure_.resume(stats, loaded.load_walk(in));
    return loaded;
  }

  // Moves all flow from the trees to the ledger, after which save() changes nothing.
  void gather() {
    structure_.for_each_account([](Edge, Structure::Account) {});
  }

  py::dict save() {
    StoredColumns out;
    out.put_one("depth", options_.depth);
    out.put_one("chains", options_.chains);
    out.put_one("shrink", options_.shrink);
    out.put_one("seed", static_cast<Integer>(options_.seed));
    out.put_one("vertices", num_vertices());
    const Edge m = num_edges();
    const auto u = out.add<Vertex>("u", m);
    const auto v = out.add<Vertex>("v", m);
    const auto gradient = out.add<double>("gradient", m);
    const auto length = out.add<double>("length", m);
    const auto budget = out.add<double>("budget", m);
    const auto flow = out.add<double>("flow", m);
    const auto absolute = out.add<double>("absolute", m);
    const auto reported = out.add<int>("reported", m);
    structure_.for_each_account([&](Edge e, Structure::Account) {
      options_.interrupt.poll();
      std::tie(u[e], v[e], gradient[e], length[e], budget[e], flow[e], absolute[e]) = state(e);
      reported[e] = structure_.is_reported(e) ? 1 : 0;
    });
    Stats(structure_.stats()).for_each([&](const char* name, Integer counter) {
      if (counter > 0) out.put_one(name, counter);
    });
    std::vector<Edge> arcs;
    if (structure_.has_cycle()) {
      for (const auto& [e, sign] : walk()) arcs.push_back(2 * e + (sign < 0 ? 1 : 0));
    }
    out.put("walk", arcs);
    return out.arrays();
  }

  Vertex num_vertices() const { return structure_.num_vertices(); }
  Edge num_edges() const { return structure_.num_edges(); }
  py::dict stats() const { return to_dict(structure_.stats()); }
  const char* fault() const { return broken_invariant(structure_); }

  Vertex add_vertex() {
    structure_.grow(count(Integer{num_vertices()} + 1, "vertices"));
    return num_vertices() - 1;
  }

  Edge insert(const Row& row) {
    count(Integer{num_edges()} + 1, "edges");
    return structure_.insert(to_edge(row));
  }

  void increase_length(Integer e, double length) {
    require_no_fall(e, structure_.edge(edge(e)).length, length);
    structure_.increase_length(edge(e), length);
  }

  // The gradient, the length, the least budget, the steps and the paths.
  std::optional<std::tuple<double, double, double, Pairs, Pairs>> find(
      std::optional<double> alpha) {
    const Structure::Cycle* cycle = search(alpha);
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

  auto settle(Integer e, double budget) {
    const auto [flow, absolute] = structure_.settle(edge(e), budget);
    return std::pair(flow, absolute);
  }

  std::tuple<Vertex, Vertex, double, double, double, double, double> state(Integer e) {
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
  explicit CheckedCycles(const ChainOptions& options) : options_(options), structure_(options) {}

  const Structure::Cycle* search(std::optional<double> alpha) {
    try {
      return alpha ? structure_.find(*alpha) : structure_.best();
    } catch (const py::error_already_set&) {
      structure_.discard_chains();
      throw;
    }
  }

  // Arc 2e runs along edge e, and arc 2e + 1 against it.
  std::vector<Structure::Step> load_walk(const StoredColumns& in) const {
    const auto arcs = in.get_all("walk", numbers_below(2 * num_edges()));
    const auto end_of = [&](Edge arc, bool last) {
      const Structure::Edge& along = structure_.edge(arc / 2);
      return last == (arc % 2 == 0) ? along.head : along.tail;
    };
    std::vector<Structure::Step> steps;
    for (std::size_t i = 0; i < arcs.size(); ++i) {
      require_stored(end_of(arcs[i], true) == end_of(arcs[(i + 1) % arcs.size()], false),
                     "the last cycle is not closed");
      steps.push_back({arcs[i] / 2, arcs[i] % 2 == 0});
    }
    return steps;
  }

  static Edge count(Integer number, const char* what) {
    require_room("graph", number, what);
    return static_cast<Edge>(number);
  }

  Vertex vertex(Integer v) const { return vertex_below("graph", num_vertices(), v); }

  Edge edge(Integer e) const {
    if (e >= 0 && e < num_edges()) return static_cast<Edge>(e);
    throw py::value_error(edge_name(e) + " does not exist: the graph has " +
                          std::to_string(num_edges()));
  }

  Structure::Edge to_edge(const Row& row) const {
    const auto [u, v, gradient, length, budget] = row;
    return {vertex(u), vertex(v), gradient, length, budget};
  }

  void require_cycle() const {
    if (!structure_.has_cycle()) throw py::value_error("there is no cycle: find() must return one");
  }

  ChainOptions options_;
  Structure structure_;
};

}  // namespace

void register_min_ratio_cycle(const py::module_& module) {
  module.attr("LARGEST") = kLargestValue;
  module.attr("MOST_DEPTH") = kMostDepth;
  module.attr("MOST_CHAINS") = kMostChains;
  module.attr("MOST_SHRINK") = kMostShrink;
  using Reals = const Array<double>&;
  py::class_<CheckedCycles>(module, "Cycles")
      .def(py::init<Integer, const Array<Integer>&, const Array<Integer>&, Reals, Reals, Reals, int,
                    int, int, std::uint64_t>())
      .def_static("load", &CheckedCycles::load)
      .def("gather", &CheckedCycles::gather)
      .def("save", &CheckedCycles::save)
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
