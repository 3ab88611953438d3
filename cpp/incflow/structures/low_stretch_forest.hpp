// The public include for LowStretchForest.
#pragma once

#include "incflow/structures/low_stretch/low_stretch_forest.hpp"  // IWYU pragma: export
