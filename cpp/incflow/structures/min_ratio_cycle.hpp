// The public include for MinRatioCycle.
#pragma once

#include "incflow/structures/min_ratio/min_ratio_cycle.hpp"  // IWYU pragma: export
