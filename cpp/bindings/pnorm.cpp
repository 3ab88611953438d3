#include "bindings/pnorm.hpp"

#include "bindings/mwu.hpp"
#include "incflow/pnorm/newton/newton_residual.hpp"

namespace incflow::bindings {

void register_pnorm(const py::module_& module) {
  py::register_local_exception<RefinementStalled>(module, "Stalled");
  pnorm::Binder<NewtonResidual>::bind(module, "NewtonCore");
  pnorm::Binder<Mwu>::bind(module, "MwuCore");
}

}  // namespace incflow::bindings
