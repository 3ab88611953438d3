#include "bindings/resistance.hpp"

#include "bindings/mwu.hpp"
#include "incflow/pnorm/newton/newton_residual.hpp"
#include "incflow/resistance/refinement_engine.hpp"
#include "incflow/resistance/repair_engine.hpp"

namespace incflow::bindings {

void register_resistance(const py::module_& module) {
  module.attr("LEAST_WEIGHT") = resistance::kLeastWeight;
  module.attr("GREATEST_WEIGHT") = resistance::kGreatestWeight;
  ResistanceBinder<resistance::RepairEngine>::bind(module, "RepairCore");
  ResistanceBinder<resistance::RefinementEngine<NewtonResidual>>::bind(module, "NewtonCore");
  ResistanceBinder<resistance::RefinementEngine<Mwu>>::bind(module, "MwuCore");
}

}  // namespace incflow::bindings
