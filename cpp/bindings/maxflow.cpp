#include "bindings/maxflow.hpp"

#include "bindings/mwu.hpp"
#include "incflow/maxflow/pnorm_detector.hpp"
#include "incflow/maxflow/potential_detector.hpp"
#include "incflow/pnorm/newton/newton_residual.hpp"

namespace incflow::bindings {

void register_maxflow(const py::module_& module) {
  using maxflow::PotentialDetector;
  MaxFlowBinder<maxflow::CutDetector>::bind(module, "CutCore");
  MaxFlowBinder<PotentialDetector<PNormDetector<NewtonResidual>>>::bind(module, "NewtonCore");
  MaxFlowBinder<PotentialDetector<PNormDetector<Mwu>>>::bind(module, "MwuCore");
}

}  // namespace incflow::bindings
