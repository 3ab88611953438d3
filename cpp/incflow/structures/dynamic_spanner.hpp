// The public include for DynamicSpanner.
#pragma once

#include "incflow/structures/spanner/dynamic_spanner.hpp"  // IWYU pragma: export
