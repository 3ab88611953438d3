// Closes the gap of a Pseudoflow whose cut is saturated, by Hochbaum's pseudoflow algorithm with
// the highest label first (Operations Research 56, 2008; with Chandran, 57, 2009).
//
// Imbalance lies at the roots of trees. A root with stray imbalance looks in its tree for an arc to
// a lower tier, hangs the tree from there, and sends the imbalance on to the new root. An arc that
// cannot take it all leaves its tree, with the rest behind it. A tree without such an arc rises,
// and changes sides once nothing lower is in reach. Tree arcs cost no tier, so tiers stay few and
// need no breadth-first search. They start afresh in each run; the trees carry over.
//
// The smaller side goes first: what gets stuck there need not cross the larger one. A run costs a
// few passes over the graph however little has changed. One that takes many more may go on with new
// trees: see widest_trees.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/forest.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/maxflow/widest_trees.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

template <class W>
class TreeSolver {
 public:
  using Sum = typename W::Sum;

  // Arcs scanned so far.
  std::int64_t work() const { return work_ + forest_.work(); }

  // After an interrupt, only another run may follow.
  void run(Pseudoflow<W>& net, Interrupt& interrupt) {
    const std::array loans{lend(net, kSource), lend(net, kSink)};
    patience_ = kPatience * (net.graph_.num_arcs() + net.graph_.num_nodes());
    for (; !drain_both(net, interrupt); patience_ *= 2) {
      work_ += replant(net, forest_, side_, interrupt);
    }
    forest_.finish();
    for (const Vertex terminal : {kSource, kSink}) recall(net, terminal, loans[terminal]);
    net.strays_ = std::vector<Vertex>();
    resting_ = {};
    ways_ = {};
  }

  // Forgets the trees, which only costs the next run some time.
  void release() { forest_.release(); }

 private:
  using Room = typename W::Room;

  static constexpr int kPatience = 6;        // In passes over the graph.
  static constexpr int kLastLook = 16;       // In multiples of the patience.
  static constexpr unsigned kFirstLeap = 8;  // In searches without an exit.
  static constexpr int kLongWay = 32;        // In arcs.
  // Other work between two moves, for each arc of the first.
  static constexpr int kRestPerMove = 2;

  // Fills the terminal's arcs, so that its neighbours absorb what it would. Returns the amounts.
  FlatArray<Room> lend(Pseudoflow<W>& net, Vertex terminal) {
    const Side side = side_of(net.levels_[terminal]);
    const Slice slice = net.graph_.slice(terminal);
    FlatArray<Room> loans;
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      if ((net.graph_.link(arc) & way_on(-side)) == 0) continue;
      if (side * net.levels_[net.graph_.head(arc)] < 0) continue;
      loans.resize(slice.size(), Room{0});
      loans[arc - slice.begin] = static_cast<Room>(net.graph_.room(-side, arc));
      net.send(terminal, arc, toward(-side, net.graph_.room(-side, arc)));
    }
    work_ += slice.size();
    return loans;
  }

  // What the neighbours have not used goes back, so that any way out of the terminal can have it.
  static void recall(Pseudoflow<W>& net, Vertex terminal, const FlatArray<Room>& loans) {
    if (loans.empty()) return;
    const Side side = side_of(net.levels_[terminal]);
    const Slice slice = net.graph_.slice(terminal);
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      if (loans[arc - slice.begin] == Room{0}) continue;
      const Sum spare = toward(-side, net.excess_[net.graph_.head(arc)]);
      const Sum unused = std::min<Sum>(spare, loans[arc - slice.begin]);
      if (unused > Sum{0}) net.send(terminal, arc, toward(side, unused));
    }
  }

  // Returns false if it has given up on the trees of side_.
  bool drain_both(Pseudoflow<W>& net, Interrupt& interrupt) {
    forest_.restart(net.graph_, net.levels_, [&](Vertex v) { return net.excess_[v] != Sum{0}; });
    is_on_way_.assign(net.graph_.num_nodes(), false);
    resting_.clear();
    ways_.clear();
    start_ = work();
    next_look_ = patience_;
    is_stuck_ = false;
    const Side smaller = net.volume(kSinkSide) < net.volume(kSourceSide) ? kSinkSide : kSourceSide;
    for (const Side side : {smaller, -smaller}) {
      if (net.lower_ == net.upper_) break;
      side_ = side;
      drain(net, interrupt);
      if (is_stuck_) return net.lower_ == net.upper_;
      forest_.change_side();
    }
    return true;
  }

  // Each time that the work has doubled, looks whether new trees would do better. In the end they
  // get their try anyway. The patience doubles with each try, so the algorithm's bound holds.
  bool gives_up(const Pseudoflow<W>& net) {
    if (work() - start_ > next_look_ && !is_stuck_) {
      is_stuck_ = next_look_ >= kLastLook * patience_ || drains_widely(net, side_);
      next_look_ *= 2;
    }
    return is_stuck_;
  }

  void drain(Pseudoflow<W>& net, Interrupt& interrupt) {
    for (Vertex v = 2; v < net.graph_.num_nodes(); ++v) {
      if (toward(side_, net.excess_[v]) > Sum{0} && side_ * net.levels_[v] > 0)
        forest_.enqueue(side_, v);
    }
    while ((forest_.top() > 0 || !resting_.empty()) && !gives_up(net)) {
      const bool is_due = forest_.top() < resting_tier_ && work() >= next_move_;
      if (!resting_.empty() && (is_due || forest_.top() == 0)) {
        const std::int64_t before = work_;
        move_resting(net);
        next_move_ = work() + kRestPerMove * (work_ - before);
        interrupt.poll(work_ - before);
      } else if (const Vertex root = forest_.dequeue(); forest_.tier(side_, root) > 0) {
        serve(net, root, interrupt);
      }
    }
  }

  // Stays with the imbalance until it has all gone to lower tiers, or others have come first.
  void serve(Pseudoflow<W>& net, Vertex root, Interrupt& interrupt) {
    unsigned failures = 0;
    for (Level tier = forest_.tier(side_, root); !forest_.is_cut_off(tier);) {
      const std::int64_t before = forest_.work();
      const auto [tail, arc] = forest_.find_exit(net.graph_, side_, root);
      interrupt.poll(forest_.work() - before);
      if (tail != kNone) {
        if (!merge(net, root, arc) || gives_up(net)) return;
        root = tail;
        failures = 0;
      } else if (forest_.is_cut_off(++tier)) {
        break;
      } else if (forest_.is_awaited(tier)) {
        return forest_.enqueue(side_, root);
      } else if (++failures; failures >= kFirstLeap && std::has_single_bit(failures)) {
        if (!forest_.leap(net.graph_, side_, root)) break;
        tier = forest_.tier(side_, root);
      }
    }
    hand_over(net, root);
  }

  // Turns the path to the exit round, and sends the root's imbalance along it and on to the new
  // root. Returns whether some is left at the exit's tail, which then does not wait in a queue.
  bool merge(Pseudoflow<W>& net, Vertex root, ArcIndex exit) {
    const std::span<const Vertex> path = forest_.listed();
    Sum amount = toward(side_, std::exchange(net.excess_[root], Sum{0}));
    for (std::size_t i = path.size() - 1; i > 0; --i) {
      if (!hang(net, path[i], forest_.stem(path[i - 1]), path[i - 1], amount))
        forest_.enqueue(side_, path[i]);
    }
    Vertex v = net.graph_.head(exit);
    const bool is_left = !hang(net, path[0], exit, v, amount);
    for (int steps = 0; !forest_.is_root(v); ++steps) {
      if (steps == kLongWay) {
        rest(net, v, amount, forest_.tier(side_, path[0]));
        return is_left;
      }
      v = climb(net, v, amount);
      if (amount == Sum{0}) return is_left;
    }
    receive(net, v, amount);
    return is_left;
  }

  // Sends `amount` from v along the arc, and hangs v from its head. Where not all fits, v is a root
  // that keeps the rest, `amount` is what got through, and the result is false.
  bool hang(Pseudoflow<W>& net, Vertex v, ArcIndex arc, Vertex head, Sum& amount) {
    const Sum room = net.graph_.room(side_, arc);
    const bool fits = amount <= room;
    if (fits) {
      forest_.attach(v, head, net.graph_.mate(arc));
    } else {
      forest_.detach(v);
      net.excess_[v] += toward(side_, amount - room);
      amount = room;
    }
    net.graph_.add_flow(v, arc, toward(side_, amount));
    return fits;
  }

  // As hang(), along v's stem. Returns the parent.
  Vertex climb(Pseudoflow<W>& net, Vertex v, Sum& amount) {
    const Vertex parent = forest_.parent(v);
    const ArcIndex stem = forest_.stem(v);
    const Sum room = net.graph_.room(-side_, stem);
    ++work_;
    if (amount < room) {
      net.graph_.shift_flow(stem, toward(-side_, amount));
      return parent;
    }
    if (amount > room) {
      forest_.detach(v);
      net.excess_[v] += toward(side_, amount - room);
      forest_.enqueue(side_, v);
      amount = room;
    }
    net.graph_.add_flow(parent, stem, toward(-side_, amount));
    return parent;
  }

  void receive(Pseudoflow<W>& net, Vertex root, const Sum& amount) {
    const Sum held = toward(side_, net.excess_[root]);
    net.excess_[root] += toward(side_, amount);
    if (held < Sum{0}) net.lower_ += std::min(amount, -held);
    if (held <= Sum{0} && held + amount > Sum{0}) forest_.enqueue(side_, root);
  }

  // An amount with a long way to its root waits for others, at least until its sender's tier is
  // served.
  void rest(Pseudoflow<W>& net, Vertex v, const Sum& amount, Level tier) {
    resting_tier_ = resting_.empty() ? tier : std::max(resting_tier_, tier);
    if (net.excess_[v] == Sum{0}) resting_.push_back(v);
    net.excess_[v] += toward(side_, amount);
  }

  // Each way ends where it meets an earlier one. So in reverse order, each arc is used once.
  void move_resting(Pseudoflow<W>& net) {
    for (const Vertex start : resting_) {
      if (forest_.tier(side_, start) < 0) continue;
      const std::size_t first = ways_.size();
      for (Vertex v = start; !forest_.is_root(v) && !is_on_way_[v]; v = forest_.parent(v)) {
        is_on_way_[v] = true;
        ways_.push_back(v);
      }
      std::reverse(ways_.begin() + first, ways_.end());
    }
    resting_.clear();
    for (; !ways_.empty(); ways_.pop_back()) {
      const Vertex v = ways_.back();
      is_on_way_[v] = false;
      Sum amount = toward(side_, std::exchange(net.excess_[v], Sum{0}));
      if (amount == Sum{0}) continue;
      const Vertex parent = climb(net, v, amount);
      if (forest_.is_root(parent)) {
        receive(net, parent, amount);
      } else {
        net.excess_[parent] += toward(side_, amount);
      }
    }
  }

  void hand_over(Pseudoflow<W>& net, Vertex root) {
    forest_.enclose(net.graph_, side_, root);
    for (const Vertex v : forest_.listed()) {
      net.change_side(v, 1);
      if (net.excess_[v] == Sum{0}) continue;
      net.upper_ -= toward(side_, net.excess_[v]);
      forest_.detach(v);
    }
  }

  Forest forest_;
  Side side_ = kSinkSide;      // The one being drained.
  FlatArray<Vertex> resting_;  // Covers the nodes that hold imbalance and are no roots.
  FlatArray<Vertex> ways_;
  Level resting_tier_ = 0;
  std::int64_t next_move_ = 0;
  std::vector<bool> is_on_way_;
  std::int64_t work_ = 0;
  std::int64_t start_ = 0;      // work() when the tiers last started afresh.
  std::int64_t patience_ = 0;   // The work since then at which gives_up() first looks,
  std::int64_t next_look_ = 0;  // and at which it next does.
  bool is_stuck_ = false;
};

}  // namespace incflow::maxflow
