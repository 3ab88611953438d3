// Narrows the gap of a Pseudoflow, down to 0 if asked, starting from whatever it holds.
//
// The cut must be saturated. Push-relabel then runs on each side of it alone.
// Imbalance that reaches a terminal or spare imbalance
// raises the lower bound. A set from which imbalance cannot escape changes sides, which lowers the
// upper bound and keeps the cut saturated. Either way the gap falls, so a run can stop at any
// wave, and the next run takes up the heights and the strays that it left.
//
// Heights are refreshed in proportion to the work lost to them: first in a region of growing size
// around the active nodes, then on the whole side. So a small change costs little.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/active_nodes.hpp"
#include "incflow/maxflow/levels.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/maxflow/stocking.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

template <class W>
class PushRelabel {
 public:
  using Sum = typename W::Sum;

  // Arcs scanned so far.
  std::int64_t work() const { return work_; }

  // Runs until done(costly) holds, which it must once the bounds meet, or until it has scanned
  // `budget` arcs. Returns whether it is done. `costly` tells that going on would take a pass over
  // a whole side. After an interrupt, only another run may follow.
  template <class Done>
  bool run(Pseudoflow<W>& net, Done done, std::int64_t budget, Interrupt& interrupt) {
    active_.resize(net.graph_.num_nodes());
    resume_.resize(net.graph_.num_nodes());
    for (Effort& effort : efforts_) effort.start_run();
    const std::int64_t end = work_ + budget;
    wake_strays(net);
    while (true) {
      const Side side = next_side(net);
      if (done(needs_refresh(net, side))) break;
      const std::int64_t before = work_;
      if (before > end) {
        park(net);
        return false;
      }
      side == kSinkSide ? step<kSinkSide>(net, interrupt) : step<kSourceSide>(net, interrupt);
      effort(side).in_run += work_ - before;
      interrupt.poll(work_ - before);
    }
    park(net);
    return true;
  }

  // `gain` is what the last run added to the flow.
  void stock_if_due(Pseudoflow<W>& net, const Sum& gain) {
    for (const Side side : {kSourceSide, kSinkSide}) {
      Effort& spent = effort(side);
      if (spent.hauled < spent.passes_per_stocking * pass_cost(net, side)) continue;
      const bool helped = stock_side(net, side, std::max(gain, Sum{1})) > 64;
      spent.passes_per_stocking = helped ? kPassesPerStocking : 2 * spent.passes_per_stocking;
      spent.hauled = 0;
      work_ += pass_cost(net, side);
    }
  }

  // Gives the stray nodes that an interrupt has left here back to the network.
  void park(Pseudoflow<W>& net) {
    park(net, kSinkSide);
    park(net, kSourceSide);
  }

  // Before another solver moves the flow and the cut. Requires park().
  void release() {
    active_ = {};
    resume_ = {};
    search_ = {};
    region_ = std::vector<Vertex>();
    for (Effort& effort : efforts_) effort.lost_since_global = std::int64_t{1} << 40;
  }

 private:
  // Measured on the benchmark streams. A factor 2 in any of them changes little.
  static constexpr int kFirstPatience = 64;
  static constexpr int kPatienceGrowth = 4;
  static constexpr int kRegionShare = 60;  // Patience stays below 1/60 of a pass over the side.
  static constexpr int kSideShare = 6;     // A side is refreshed when 1/6 of a pass is lost.
  static constexpr int kPassesPerStocking = 4;

  // What one side has spent, in arcs scanned.
  struct Effort {
    std::int64_t in_run = 0;
    std::int64_t lost_since_global = 0;  // On raising heights.
    std::int64_t lost_since_region = 0;
    std::int64_t patience = 0;  // The loss at which the next region is refreshed.

    std::int64_t hauled = 0;  // On pushes that met little resistance, since the last stocking.
    std::int64_t passes_per_stocking = kPassesPerStocking;

    void start_run() {
      in_run = 0;
      lost_since_region = 0;
      patience = kFirstPatience;
    }
  };

  Effort& effort(Side side) { return efforts_[side > 0 ? 1 : 0]; }

  static std::int64_t pass_cost(const Pseudoflow<W>& net, Side side) {
    return net.volume(side) + net.graph_.num_nodes() / 4;
  }

  bool needs_refresh(const Pseudoflow<W>& net, Side side) {
    return effort(side).lost_since_global * kSideShare > pass_cost(net, side);
  }

  // The smaller side gets more turns: what gets stuck there need not cross the larger one.
  Side next_side(const Pseudoflow<W>& net) {
    if (active_.count(kSinkSide) == 0) return kSourceSide;
    if (active_.count(kSourceSide) == 0) return kSinkSide;
    const auto load = [&](Side side) {
      const auto volume = static_cast<double>(net.volume(side));
      return static_cast<double>(effort(side).in_run + 1) * volume * volume;
    };
    return load(kSinkSide) <= load(kSourceSide) ? kSinkSide : kSourceSide;
  }

  void wake_strays(Pseudoflow<W>& net) {
    for (const Vertex v : net.strays_) {
      const Side side = side_of(net.levels_[v]);
      if (toward(side, net.excess_[v]) > Sum{0}) active_.add(side, v, side * net.levels_[v]);
    }
    net.strays_.clear();
  }

  void park(Pseudoflow<W>& net, Side side) {
    active_.wave(side, [&](Vertex v) { net.strays_.push_back(v); });
  }

  // Hands stray imbalance to a node on `side`.
  void receive(Pseudoflow<W>& net, Side side, Vertex v, const Sum& amount) {
    if (is_terminal(v)) {
      net.lower_ += amount;
      return;
    }
    const Sum held = toward(side, net.excess_[v]);
    net.excess_[v] += toward(side, amount);
    if (held < Sum{0}) net.lower_ += std::min(amount, -held);
    if (held + amount > Sum{0}) active_.add(side, v, side * net.levels_[v]);
  }

  template <Side kSide>
  void step(Pseudoflow<W>& net, Interrupt& interrupt) {
    Effort& spent = effort(kSide);
    const std::int64_t whole = pass_cost(net, kSide);
    if (needs_refresh(net, kSide)) {
      refresh_side(net, kSide);
    } else if (spent.lost_since_region > spent.patience && spent.patience * kRegionShare < whole) {
      if (4 * active_.count(kSide) < spent.patience) refresh_region(net, kSide, 2 * spent.patience);
      spent.lost_since_region = 0;
      spent.patience *= kPatienceGrowth;
    }
    std::int64_t lost = 0;
    const std::int64_t before = work_;
    active_.wave(kSide, [&](Vertex v) {
      lost += discharge<kSide>(net, v);
      interrupt.poll();
    });
    spent.hauled = std::max<std::int64_t>(0, spent.hauled + work_ - before - 4 * lost);
    spent.lost_since_global += lost;
    spent.lost_since_region += lost;
    work_ += lost;
  }

  // Passes all of v's stray imbalance downhill, raising v as needed. Returns the work of raising.
  template <Side kSide>
  std::int64_t discharge(Pseudoflow<W>& net, Vertex v) {
    Sum left = toward(kSide, net.excess_[v]);
    if (left <= Sum{0}) return 0;
    ResidualGraph<W>& graph = net.graph_;
    const Slice slice = graph.slice(v);
    std::int64_t lost = 0;
    ArcIndex start = slice.begin + resume_[v];
    while (true) {
      const std::uint32_t own = rank(kSide, net.levels_[v]);
      for (ArcIndex arc = start; arc < slice.end; ++arc) {
        const Link link = graph.link(arc);
        const std::uint32_t shut = (link & way_on(kSide)) == 0 ? ~0U : 0U;
        if ((rank(kSide, net.levels_[head_of(link)]) | shut) >= own) continue;
        const Sum amount = std::min(left, graph.room(kSide, arc));
        graph.add_flow(v, arc, toward(kSide, amount));
        receive(net, kSide, head_of(link), amount);
        left -= amount;
        if (left > Sum{0}) continue;
        net.excess_[v] = Sum{0};
        resume_[v] = arc - slice.begin;
        work_ += arc - start + 4;
        return lost;
      }
      lost += slice.size() + 4;
      start = slice.begin;
      const Level height = height_above_neighbours(graph, net.levels_, kSide, v);
      if (height == kUnknown) break;
      net.levels_[v] = kSide * height;
    }
    net.excess_[v] = toward(kSide, left);
    region_.assign(1, v);
    hand_over_region(net, kSide);
    return lost;
  }

  // Gives every node on `side` its distance.
  void refresh_side(Pseudoflow<W>& net, Side side) {
    park(net, side);
    FlatArray<Level>& levels = net.levels_;
    const Vertex nodes = net.graph_.num_nodes();
    const Level unknown = side * kUnknown;
    for (Level& level : levels) level = side * level > 0 ? unknown : level;
    for (Vertex v = 0; v < nodes; ++v) {
      if (net.absorbs(side, v) && levels[v] == unknown) search_.seed(v, 1);
    }
    work_ += search_.run(net.graph_, levels, side) + nodes / 4;
    region_.clear();
    for (Vertex v = 0; v < nodes; ++v) {
      if (levels[v] == unknown) region_.push_back(v);
    }
    hand_over_region(net, side);
    wake_strays(net);
    effort(side).lost_since_global = 0;
    effort(side).lost_since_region = 0;
    effort(side).patience = kFirstPatience;
  }

  // Gives the nodes within `budget` arcs of the active ones their heights above the nodes beyond.
  void refresh_region(Pseudoflow<W>& net, Side side, std::int64_t budget) {
    park(net, side);
    const Adjacency& graph = net.graph_;
    FlatArray<Level>& levels = net.levels_;
    const Level unknown = side * kUnknown;
    region_.clear();
    for (const Vertex v : net.strays_) {
      if (net.absorbs(side, v)) continue;
      levels[v] = unknown;
      region_.push_back(v);
    }
    std::int64_t work = 0;
    for (std::size_t i = 0; i < region_.size(); ++i) {
      Level lowest = kUnknown;
      for (const Link link : graph.links(region_[i])) {
        const Vertex w = head_of(link);
        if ((link & way_on(side)) == 0 || rank(side, levels[w]) >= kUnknown - 1) continue;
        if (net.absorbs(side, w)) {
          levels[w] = side;
        } else if (graph.degree(w) <= budget) {
          budget -= graph.degree(w);
          levels[w] = unknown;
          region_.push_back(w);
        }
        lowest = std::min(lowest, side * levels[w]);
      }
      if (lowest != kUnknown) search_.seed(region_[i], lowest + 1);
      work += graph.degree(region_[i]);
    }
    work += search_.run(graph, levels, side);
    std::erase_if(region_, [&](Vertex v) { return levels[v] != unknown; });
    hand_over_region(net, side);
    wake_strays(net);
    effort(side).lost_since_global += work / 2;
    work_ += work;
  }

  // Moves region_ across the cut. Requires that it holds no spare imbalance, and that no
  // unsaturated arc leads from it to the rest of `side`.
  void hand_over_region(Pseudoflow<W>& net, Side side) {
    for (const Vertex v : region_) {
      net.upper_ -= toward(side, net.excess_[v]);
      net.change_side(v, kUnknown);
    }
    for (const Vertex v : region_) {
      const Level height =
          net.absorbs(-side, v) ? 1 : height_above_neighbours(net.graph_, net.levels_, -side, v);
      if (height != kUnknown) search_.seed(v, height);
      work_ += net.graph_.degree(v);
    }
    work_ += search_.run(net.graph_, net.levels_, -side);
    for (const Vertex v : region_) {
      if (net.levels_[v] == -side * kUnknown) net.levels_[v] = -side * search_.ceiling();
    }
  }

  ActiveNodes active_;              // Empty once a run has ended.
  FlatArray<std::int32_t> resume_;  // Where in its slice each node last pushed. Only a hint.
  LevelSearch search_;
  std::vector<Vertex> region_;
  std::array<Effort, 2> efforts_;
  std::int64_t work_ = 0;
};

}  // namespace incflow::maxflow
