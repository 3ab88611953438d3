// The exact half of the phase loop: the witnesses, and the goal that they must meet. The number
// type lies behind this interface, so that all else is compiled once. See exact_network.hpp.
//
// The goal is upper <= (1 + ratio) * lower, for a ratio that is at most kMaxRatio or else infinite,
// and that no mark of the threshold lies between the bounds.
//
// After std::bad_alloc, or an interrupt that leaves it torn, a network can only be destroyed.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/counts.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/maxflow/threshold.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

inline constexpr double kMaxRatio = 2;

// Rounding the bounds outward to doubles must not break lower >= (1 - eps) * upper.
inline double ratio_for(double eps) {
  return std::clamp(eps / (1 - eps) * (1 - 1e-9) - 4e-15, 0.0, kMaxRatio);
}

class Network {
 public:
  struct Bounds {
    Number lower;
    Number upper;
    bool meets_threshold;  // These two speak of the flow held.
    bool is_near_tie;
  };

  // In bits, or GCC would put it together in memory, which stalls each insertion.
  struct Effect {
    bool unsettles : 1;  // The bounds may have moved.
    bool is_decrease : 1;
    bool clutters : 1;  // catch_up() has work.
  };

  // In doubles, the flow's value and the largest upper bounds that a goal allows.
  struct Limits {
    double value;
    double by_ratio;
    double by_goal;
  };

  virtual ~Network() = default;
  virtual std::unique_ptr<Network> clone() const = 0;

  virtual bool suits(const Scale& scale) const = 0;
  virtual bool is_torn() const = 0;
  virtual void set_marks(const Marks<Big>& marks) = 0;

  // These two take an edge before the log does. The network must hold all of the log's edges.
  virtual Effect insert(const EdgeLog& log, const EdgeLog::Entry& edge) = 0;
  virtual Effect change(const EdgeLog& log, Edge e, const EdgeLog::Entry& edge,
                        Interrupt& interrupt) = 0;

  // A hint that edges with these ends, at most kExpected, are about to be inserted.
  static constexpr std::size_t kExpected = 16;
  virtual void expect(std::span<const Vertex> u, std::span<const Vertex> v) const = 0;

  // Takes the edges of the log that it lacks, and tidies its storage if that is due.
  virtual void catch_up(const EdgeLog& log, Interrupt& interrupt) = 0;

  // Frees what the solver keeps from one solve to the next, which is then a full one.
  virtual void release_scratch() = 0;

  virtual bool meets(double ratio) const = 0;
  virtual bool is_within(double ratio) const = 0;  // As meets(), but for the threshold.

  // Tries to undo locally what the latest edges did to the bounds. Returns whether they moved.
  virtual bool repair(double ratio, Interrupt& interrupt) = 0;

  // Solves until the goal is met. After an interrupt, only another call restores the flow.
  virtual void solve(const EdgeLog& log, double ratio, Interrupt& interrupt) = 0;

  // Takes an upper bound that is proven elsewhere, until the next edge, if that meets the goal.
  virtual bool borrow_bound(double upper, double ratio) = 0;
  virtual bool has_borrowed_bound() const = 0;

  virtual Bounds bounds() const = 0;
  virtual bool is_exact() const = 0;
  virtual Limits limits(double ratio) const = 0;

  // The arcs that solves and repairs have scanned since the last call.
  virtual std::int64_t take_work() = 0;

  // A flow of the lower bound's value, without cycles, on the edges held.
  virtual Counts flow(const EdgeLog& log, Interrupt& interrupt) const = 0;

  // By node. The second requires is_exact().
  virtual std::vector<Side> stored_cut(const EdgeLog& log) const = 0;
  virtual std::vector<Side> smallest_minimum_cut(const EdgeLog& log,
                                                 Interrupt& interrupt) const = 0;
};

}  // namespace incflow::maxflow
