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
// few passes over the graph however little has changed.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/forest.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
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
    forest_.restart(net.graph_, net.levels_, [&](Vertex v) { return net.excess_[v] != Sum{0}; });
    is_on_way_.assign(net.graph_.num_nodes(), false);
    resting_.clear();
    ways_.clear();
    const Side smaller = net.volume(kSinkSide) < net.volume(kSourceSide) ? kSinkSide : kSourceSide;
    for (const Side side : {smaller, -smaller}) {
      if (net.lower_ == net.upper_) break;
      side == kSinkSide ? drain<kSinkSide>(net, interrupt) : drain<kSourceSide>(net, interrupt);
      forest_.change_side();
    }
    forest_.finish();
    for (const Vertex terminal : {kSource, kSink}) recall(net, terminal, loans[terminal]);
    net.strays_.clear();
  }

 private:
  using Room = typename W::Room;

  static constexpr int kLongWay = 32;  // In arcs.
  static constexpr int kRestPerMove =
      2;  // Other work between two moves, for each arc of the first.

  // Fills the terminal's arcs, so that its neighbours absorb what it would. Returns the amounts.
  FlatArray<Room> lend(Pseudoflow<W>& net, Vertex terminal) {
    const Side side = side_of(net.levels_[terminal]);
    const Slice slice = net.graph_.slice(terminal);
    FlatArray<Room> loans(slice.size(), Room{0});
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      if (side * net.levels_[net.graph_.head(arc)] < 0) continue;
      loans[arc - slice.begin] = static_cast<Room>(net.graph_.room(-side, arc));
      net.send(terminal, arc, toward(-side, net.graph_.room(-side, arc)));
    }
    work_ += slice.size();
    return loans;
  }

  // What the neighbours have not used goes back, so that any way out of the terminal can have it.
  static void recall(Pseudoflow<W>& net, Vertex terminal, const FlatArray<Room>& loans) {
    const Side side = side_of(net.levels_[terminal]);
    const Slice slice = net.graph_.slice(terminal);
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      const Sum spare = toward(-side, net.excess_[net.graph_.head(arc)]);
      const Sum unused = std::min<Sum>(spare, loans[arc - slice.begin]);
      if (unused > Sum{0}) net.send(terminal, arc, toward(side, unused));
    }
  }

  template <Side kSide>
  void drain(Pseudoflow<W>& net, Interrupt& interrupt) {
    for (Vertex v = 2; v < net.graph_.num_nodes(); ++v) {
      if (toward(kSide, net.excess_[v]) > Sum{0} && kSide * net.levels_[v] > 0)
        forest_.enqueue(kSide, v);
    }
    while (forest_.top() > 0 || !resting_.empty()) {
      const bool is_due = forest_.top() < resting_tier_ && work() >= next_move_;
      if (!resting_.empty() && (is_due || forest_.top() == 0)) {
        const std::int64_t before = work_;
        move_resting<kSide>(net);
        next_move_ = work() + kRestPerMove * (work_ - before);
        interrupt.poll(work_ - before);
      } else if (const Vertex root = forest_.dequeue(); forest_.tier(kSide, root) > 0) {
        serve<kSide>(net, root, interrupt);
      }
    }
  }

  // Stays with the imbalance until it has all gone to lower tiers, or others have come first.
  template <Side kSide>
  void serve(Pseudoflow<W>& net, Vertex root, Interrupt& interrupt) {
    for (Level tier = forest_.tier(kSide, root); !forest_.is_cut_off(tier);) {
      const std::int64_t before = forest_.work();
      const auto [tail, arc] = forest_.find_exit(net.graph_, kSide, root);
      interrupt.poll(forest_.work() - before);
      if (tail != kNone) {
        if (!merge<kSide>(net, root, arc)) return;
        root = tail;
      } else if (forest_.is_awaited(++tier) && !forest_.is_cut_off(tier)) {
        return forest_.enqueue(kSide, root);
      }
    }
    hand_over(net, kSide, root);
  }

  // Turns the path to the exit round, and sends the root's imbalance along it and on to the new
  // root. Returns whether some is left at the exit's tail, which then does not wait in a queue.
  template <Side kSide>
  bool merge(Pseudoflow<W>& net, Vertex root, ArcIndex exit) {
    const std::span<const Vertex> path = forest_.listed();
    Sum amount = toward(kSide, std::exchange(net.excess_[root], Sum{0}));
    for (std::size_t i = path.size() - 1; i > 0; --i) {
      if (!hang<kSide>(net, path[i], forest_.stem(path[i - 1]), path[i - 1], amount))
        forest_.enqueue(kSide, path[i]);
    }
    Vertex v = net.graph_.head(exit);
    const bool is_left = !hang<kSide>(net, path[0], exit, v, amount);
    for (int steps = 0; !forest_.is_root(v); ++steps) {
      if (steps == kLongWay) {
        rest<kSide>(net, v, amount, forest_.tier(kSide, path[0]));
        return is_left;
      }
      v = climb<kSide>(net, v, amount);
      if (amount == Sum{0}) return is_left;
    }
    receive<kSide>(net, v, amount);
    return is_left;
  }

  // Sends `amount` from v along the arc, and hangs v from its head. Where not all fits, v is a root
  // that keeps the rest, `amount` is what got through, and the result is false.
  template <Side kSide>
  bool hang(Pseudoflow<W>& net, Vertex v, ArcIndex arc, Vertex head, Sum& amount) {
    const Sum room = net.graph_.room(kSide, arc);
    const bool fits = amount <= room;
    if (fits) {
      forest_.attach(v, head, net.graph_.mate(arc));
    } else {
      forest_.detach(v);
      net.excess_[v] += toward(kSide, amount - room);
      amount = room;
    }
    net.graph_.add_flow(v, arc, toward(kSide, amount));
    return fits;
  }

  // As hang(), along v's stem. Returns the parent.
  template <Side kSide>
  Vertex climb(Pseudoflow<W>& net, Vertex v, Sum& amount) {
    const Vertex parent = forest_.parent(v);
    const ArcIndex stem = forest_.stem(v);
    const Sum room = net.graph_.room(-kSide, stem);
    ++work_;
    if (amount < room) {
      net.graph_.shift_flow(stem, toward(-kSide, amount));
      return parent;
    }
    if (amount > room) {
      forest_.detach(v);
      net.excess_[v] += toward(kSide, amount - room);
      forest_.enqueue(kSide, v);
      amount = room;
    }
    net.graph_.add_flow(parent, stem, toward(-kSide, amount));
    return parent;
  }

  template <Side kSide>
  void receive(Pseudoflow<W>& net, Vertex root, const Sum& amount) {
    const Sum held = toward(kSide, net.excess_[root]);
    net.excess_[root] += toward(kSide, amount);
    if (held < Sum{0}) net.lower_ += std::min(amount, -held);
    if (held <= Sum{0} && held + amount > Sum{0}) forest_.enqueue(kSide, root);
  }

  // An amount with a long way to its root waits for others, at least until its sender's tier is
  // served.
  template <Side kSide>
  void rest(Pseudoflow<W>& net, Vertex v, const Sum& amount, Level tier) {
    resting_tier_ = resting_.empty() ? tier : std::max(resting_tier_, tier);
    if (net.excess_[v] == Sum{0}) resting_.push_back(v);
    net.excess_[v] += toward(kSide, amount);
  }

  // Each way ends where it meets an earlier one. So in reverse order, each arc is used once.
  template <Side kSide>
  void move_resting(Pseudoflow<W>& net) {
    for (const Vertex start : resting_) {
      if (forest_.tier(kSide, start) < 0) continue;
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
      Sum amount = toward(kSide, std::exchange(net.excess_[v], Sum{0}));
      if (amount == Sum{0}) continue;
      const Vertex parent = climb<kSide>(net, v, amount);
      if (forest_.is_root(parent)) {
        receive<kSide>(net, parent, amount);
      } else {
        net.excess_[parent] += toward(kSide, amount);
      }
    }
  }

  void hand_over(Pseudoflow<W>& net, Side side, Vertex root) {
    forest_.enclose(net.graph_, side, root);
    for (const Vertex v : forest_.listed()) {
      net.change_side(v, 1);
      if (net.excess_[v] == Sum{0}) continue;
      net.upper_ -= toward(side, net.excess_[v]);
      forest_.detach(v);
    }
  }

  Forest forest_;
  FlatArray<Vertex> resting_;  // Covers the nodes that hold imbalance and are no roots.
  FlatArray<Vertex> ways_;
  Level resting_tier_ = 0;
  std::int64_t next_move_ = 0;
  std::vector<bool> is_on_way_;
  std::int64_t work_ = 0;
};

}  // namespace incflow::maxflow
