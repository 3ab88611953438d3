// The public include for LowStretchTree.
#pragma once

#include "incflow/structures/low_stretch/low_stretch_tree.hpp"  // IWYU pragma: export
