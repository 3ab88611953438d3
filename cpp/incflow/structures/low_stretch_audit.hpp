// The public include for LowStretchAudit.
#pragma once

#include "incflow/structures/low_stretch/low_stretch_audit.hpp"  // IWYU pragma: export
