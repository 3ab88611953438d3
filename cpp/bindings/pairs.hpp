#pragma once

#include "bindings/common.hpp"

namespace incflow::bindings {

void register_pairs(const py::module_& module);

}  // namespace incflow::bindings
