// The public include for LinkCutForest.
#pragma once

#include "incflow/structures/link_cut/link_cut_forest.hpp"  // IWYU pragma: export
