// The public include for low_stretch_forests.
#pragma once

#include "incflow/structures/low_stretch/low_stretch_collection.hpp"  // IWYU pragma: export
