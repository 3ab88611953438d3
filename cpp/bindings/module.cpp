#include "bindings/common.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace incflow::bindings;
  start_runtime();
  register_labels(module.def_submodule("labels"));
  register_io(module.def_submodule("io"));
  register_link_cut(module.def_submodule("link_cut"));
  register_low_stretch(module.def_submodule("low_stretch"));
  register_maxflow(module.def_submodule("maxflow"));
  register_min_ratio_cycle(module.def_submodule("min_ratio_cycle"));
  register_pairs(module.def_submodule("pairs"));
  register_pnorm(module.def_submodule("pnorm"));
  register_resistance(module.def_submodule("resistance"));
  register_spanner(module.def_submodule("spanner"));
}
