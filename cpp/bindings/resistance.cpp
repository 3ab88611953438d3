#include "bindings/resistance.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>

#include "bindings/mwu.hpp"
#include "bindings/thread_exit.hpp"
#include "incflow/pnorm/newton/newton_residual.hpp"
#include "incflow/resistance/pairs/pairwise.hpp"
#include "incflow/resistance/refinement_engine.hpp"
#include "incflow/resistance/repair_engine.hpp"

namespace incflow::bindings {
namespace {

py::tuple pairwise_resistance(Vertex num_vertices, const Array<Vertex>& u, const Array<Vertex>& v,
                              const Array<double>& weight, bool is_resistance,
                              const Array<Vertex>& terminals, double eps,
                              const py::object& progress) {
  const ResistorBatch batch(is_resistance, u, v, weight);
  const auto is_vertex = [&](Vertex vertex) { return vertex >= 0 && vertex < num_vertices; };
  for (const auto column : {batch.tails, batch.heads, view(terminals)}) {
    if (!std::ranges::all_of(column, is_vertex)) throw py::value_error("a vertex is out of range");
  }
  if (num_vertices < 0 || batch.size() > kMaxEdges || !(eps > 0) ||
      !std::ranges::all_of(batch.weights, resistance::is_valid_weight)) {
    throw py::value_error("a size, a weight or eps is out of range");
  }
  Array<double> lower({terminals.size(), terminals.size()});
  Array<double> upper({terminals.size(), terminals.size()});
  const resistance::Resistors resistors{num_vertices, batch.tails, batch.heads, batch.weights,
                                        is_resistance};
  const auto listed = view(terminals);
  const auto lower_cells = mutable_view(lower);
  const auto upper_cells = mutable_view(upper);
  std::optional<ReleasedGil> released;
  const auto call = [&](std::int64_t done, std::int64_t total) {
    PyObject* result =
        call_or_sleep(PyObject_CallObject, progress.ptr(), py::make_tuple(done, total).ptr());
    if (result == nullptr) throw py::error_already_set();
    Py_DECREF(result);
  };
  const auto report = [&](std::int64_t done, std::int64_t total) {
    if (progress.is_none()) return;
    released.reset();
    call(done, total);
    released.emplace();
  };
  Interrupt interrupt = python_signals();
  released.emplace();
  resistance::Pairwise::solve(resistors, listed, eps, lower_cells, upper_cells, report, interrupt);
  released.reset();
  return py::make_tuple(lower, upper);
}

}  // namespace

void register_resistance(const py::module_& module) {
  py::module_(module).def("pairwise", &pairwise_resistance);
  module.attr("LEAST_WEIGHT") = resistance::kLeastWeight;
  module.attr("GREATEST_WEIGHT") = resistance::kGreatestWeight;
  ResistanceBinder<resistance::RepairEngine>::bind(module, "RepairCore");
  ResistanceBinder<resistance::RefinementEngine<NewtonResidual>>::bind(module, "NewtonCore");
  ResistanceBinder<resistance::RefinementEngine<Mwu>>::bind(module, "MwuCore");
}

}  // namespace incflow::bindings
