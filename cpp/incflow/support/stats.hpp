// Counters of the work that a tracker has done.
#pragma once

#include <cstdint>

namespace incflow {

struct Stats {
  std::int64_t exact_solves = 0;
  std::int64_t local_repairs = 0;
  std::int64_t laplacian_solves = 0;
  std::int64_t factorizations = 0;
  std::int64_t cg_iterations = 0;
  std::int64_t refinement_steps = 0;
  std::int64_t cycles = 0;
  std::int64_t length_updates = 0;
  std::int64_t live_insertions = 0;
  std::int64_t forest_updates = 0;
  std::int64_t spanner_updates = 0;
  std::int64_t vertex_splits = 0;
  std::int64_t rebuilds = 0;
  std::int64_t hand_overs = 0;
  std::int64_t full_passes = 0;
  std::int64_t edge_visits = 0;

  // Calls visit(name, counter) for each counter.
  template <class Visit>
  void for_each(Visit visit) {
    visit("exact_solves", exact_solves);
    visit("local_repairs", local_repairs);
    visit("laplacian_solves", laplacian_solves);
    visit("factorizations", factorizations);
    visit("cg_iterations", cg_iterations);
    visit("refinement_steps", refinement_steps);
    visit("cycles", cycles);
    visit("length_updates", length_updates);
    visit("live_insertions", live_insertions);
    visit("forest_updates", forest_updates);
    visit("spanner_updates", spanner_updates);
    visit("vertex_splits", vertex_splits);
    visit("rebuilds", rebuilds);
    visit("hand_overs", hand_overs);
    visit("full_passes", full_passes);
    visit("edge_visits", edge_visits);
  }
};

}  // namespace incflow
