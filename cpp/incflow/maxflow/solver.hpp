// Narrows the gap of a Pseudoflow, by whichever of two algorithms has lately scanned fewer arcs.
//
// Push-relabel costs in proportion to a small change, but needs ever more searches for a large one.
// The trees cost a few passes for either. So push-relabel serves until it has spent what the trees
// would have, and somewhat more. They then finish that solve, and take a turn of further ones,
// which grows while push-relabel keeps losing. They also take any graph that is mostly new.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/maxflow/push_relabel.hpp"
#include "incflow/maxflow/tree_solver.hpp"

namespace incflow::maxflow {

template <class W>
class Solver {
 public:
  using Sum = typename W::Sum;
  using Edges = typename Pseudoflow<W>::Edges;

  // Arcs scanned so far.
  std::int64_t work() const { return work_ + pushes_.work() + trees_.work(); }

  // Runs until done(costly) holds, which it must once the bounds meet; see PushRelabel::run().
  // After an interrupt, only another run may follow.
  template <class Done>
  void run(Pseudoflow<W>& net, const Edges& edges, bool may_stop_early, Done done) {
    const Sum start = net.lower();
    pushes_.park(net);
    const bool is_new = net.graph().num_arcs() > 2 * arcs_when_solved_;
    if (has_outgrown_layout(net) || (is_new && is_scattered(net.graph()))) rearrange(net, edges);
    work_ += net.saturate_cut();
    const std::int64_t arcs = net.graph().num_arcs();
    if (is_new) turn_left_ = std::max(turn_left_, 1);
    arcs_when_solved_ = arcs;
    const auto pass = static_cast<double>(arcs + net.graph().num_nodes() + kLeastPass);
    if (turn_left_ == 0 &&
        push(net, done, may_stop_early ? kEarlyShare : kExactShare, pass, edges.interrupt)) {
      return pushes_.stock_if_due(net, net.lower() - start);
    }
    pushes_.release();
    const std::int64_t before = trees_.work();
    trees_.run(net, edges.interrupt);
    tree_cost_ += (static_cast<double>(trees_.work() - before) / pass - tree_cost_) / 2;
    --turn_left_;
  }

  void rearrange(Pseudoflow<W>& net, const Edges& edges) {
    pushes_.park(net);
    if (net.graph().num_arcs() > kManyArcs) pushes_.release();
    trees_.release();
    net.rearrange(edges);
    work_ += net.graph().num_arcs();
    work_when_arranged_ = work();
    arcs_when_arranged_ = net.graph().num_arcs();
  }

 private:
  static constexpr int kPassesPerArrangement = 8;
  static constexpr int kGrowthShare = 4;
  static constexpr int kManyArcs = 1 << 23;  // Memory then matters more than a search.
  static constexpr int kSamples = 256;
  static constexpr int kFar = 1 << 14;  // In nodes.
  static constexpr int kLeastPass = 64;
  // What a run of push-relabel is worth, in runs of the trees. If it stops early, more follow.
  static constexpr double kEarlyShare = 0.5;
  static constexpr double kExactShare = 1.2;
  static constexpr double kOverrunShare = 0.6;
  static constexpr int kTurnGrowth = 4;
  static constexpr int kLongestTurn = 64;

  // Whether most arcs of a sample lead beyond what the processor's cache holds.
  static bool is_scattered(const Adjacency& graph) {
    std::int64_t far = 0;
    for (Vertex v = 2; v < graph.num_nodes(); v += graph.num_nodes() / kSamples + 1) {
      if (graph.degree(v) == 0) continue;
      const Vertex w = graph.head(graph.slice(v).begin + v % graph.degree(v));
      far += !is_terminal(w) && std::abs(w - v) > kFar ? 1 : 0;
    }
    return 2 * far > kSamples;
  }

  bool has_outgrown_layout(const Pseudoflow<W>& net) const {
    const std::int64_t arcs = net.graph().num_arcs();
    return arcs > 4096 && arcs > arcs_when_arranged_ + arcs_when_arranged_ / kGrowthShare &&
           work() - work_when_arranged_ >= kPassesPerArrangement * arcs;
  }

  // Returns whether push-relabel got done in time. If not, the trees' turn begins.
  template <class Done>
  bool push(Pseudoflow<W>& net, Done done, double share, double pass, Interrupt& interrupt) {
    trees_.release();
    const double fair = tree_cost_ * share;
    const double allowed = fair + kOverrunShare * tree_cost_ - overrun_;
    const std::int64_t before = pushes_.work();
    const bool is_done =
        pushes_.run(net, done, static_cast<std::int64_t>(allowed * pass), interrupt);
    const double loss = static_cast<double>(pushes_.work() - before) / pass - fair;
    overrun_ = std::max(0.0, overrun_ + loss);
    total_loss_ += loss;
    if (is_done) return true;
    turn_ = total_loss_ > 0 ? std::min(kTurnGrowth * turn_, kLongestTurn) : 1;
    turn_left_ = turn_;
    overrun_ = total_loss_ = 0;
    return false;
  }

  PushRelabel<W> pushes_;
  TreeSolver<W> trees_;

  // In passes over the graph.
  double tree_cost_ = 4;   // Of a recent run.
  double total_loss_ = 0;  // What push-relabel has spent in its turn, beyond its fair share.
  double overrun_ = 0;     // The same, since that was least.

  int turn_ = 1;  // The trees' last turn, in solves.
  int turn_left_ = 0;
  std::int64_t arcs_when_solved_ = 0;
  std::int64_t work_ = 0;
  std::int64_t work_when_arranged_ = 0;
  std::int64_t arcs_when_arranged_ = 0;
};

}  // namespace incflow::maxflow
