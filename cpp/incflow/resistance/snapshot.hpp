// What an engine saves beside its circuit.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/resistance/circuit.hpp"

namespace incflow::resistance {

// The running numbers of the default method. The defaults claim nothing.
struct Figures {
  double power = kInfinity;
  double energy = kInfinity;
  double debt = 0;
  double stretch = 1;

  // Calls visit(name, figure) for each.
  template <class Visit>
  void for_each(Visit visit) {
    visit("power", power);
    visit("energy", energy);
    visit("debt", debt);
    visit("stretch", stretch);
  }
};

// Once an edge has changed: where each edge stands among the arcs of its tail, and of its head.
// Repairs follow that order, and it depends on the history.
using Slots = std::optional<std::vector<std::uint32_t>>;

struct Snapshot {
  double lower = 0;
  double upper = kInfinity;
  std::vector<double> flow{};
  std::vector<double> potentials{};
  std::vector<Edge> forest{};
  Figures figures{};
  Slots slots{};
};

}  // namespace incflow::resistance
