// Wins back what new edges have added to LevelCuts, at a cost that follows what must move.
//
// An attempt grows a group from either end of an edge, and moves across the prefix that leaves the
// smallest cut. The group takes the vertex with the greatest share of its capacity towards it, or,
// in a second search, with the greatest such capacity. So it finds a piece of any size that hangs
// by less than holds it together. What an attempt does not win back is tried again with four times
// the budget, when that promises most for the work.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/reduction/level_cuts.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::maxflow {

class LevelRepair {
  using Level = LevelCuts::Level;
  using Units = LevelCuts::Units;

 public:
  // The cuts have been made afresh, by a solver that knew this many edges.
  void reset(Edge edges) {
    tasks_.clear();
    tried_ = edges;
    work_ = polished_ = 0;
  }

  // Makes a small attempt for each new edge. Then makes larger ones until the capacity is at most
  // `target`, or until those since reset() have cost about as much as a step of refinement.
  void run(const PNormNetwork& network, LevelCuts& cuts, double target, Stats& stats,
           Interrupt& interrupt) {
    marks_.resize(network.num_vertices());
    for (; tried_ < network.num_edges(); ++tried_) {
      stats.edge_visits += attempt(network, cuts, {1, tried_, kFirstBudget}, interrupt);
    }
    while (cuts.capacity() > target && has_credit(network)) {
      if (tasks_.empty() || work_ - polished_ > network.num_edges()) {
        polish(network, cuts, stats, interrupt);
        continue;
      }
      std::ranges::pop_heap(tasks_, {}, &Task::promise);
      const Task task = tasks_.back();
      tasks_.pop_back();
      charge(attempt(network, cuts, task, interrupt), stats);
    }
  }

 private:
  // In edges looked at, for each search.
  static constexpr std::int64_t kFirstBudget = 128;
  static constexpr std::int64_t kPolishBudget = 512;

  static constexpr std::int64_t kPasses = 6;

  struct Task {
    double share;  // Of the edge's capacity: what is still to be won back.
    Edge edge;
    std::int64_t budget;
    double promise = 0;
  };
  struct Group {
    std::vector<Vertex> members;
    Units gain = 0;
  };
  // What lies around a group that is about to cross a cut.
  struct Border {
    Level level;  // Across the cut, that which suits the others best: the neighbours' median.
    Edge widest;  // Of the edges that will then cross it, or kNone.
  };
  struct Mark {
    std::int64_t search = 0;  // The latest to reach the vertex.
    Units ties = 0;           // Towards that search's group and across the cut, or kMember.
    Units volume = 1;         // That of all its edges, where shares count.
  };
  static constexpr Units kMember = -1;

  struct Search {
    Level cut;
    Vertex start;
    std::int64_t budget;
    Units enough;
    bool by_share;
  };

  bool has_credit(const PNormNetwork& network) const {
    return work_ < kPasses * network.num_edges();
  }

  void charge(std::int64_t visits, Stats& stats) {
    stats.edge_visits += visits;
    work_ += visits;
  }

  // Makes an attempt for each edge of the best cut, since new edges also open ways round old ones.
  void polish(const PNormNetwork& network, LevelCuts& cuts, Stats& stats, Interrupt& interrupt) {
    charge(network.num_edges(), stats);
    Level cut = cuts.best();
    for (Edge e = 0; e < network.num_edges() && has_credit(network); ++e) {
      if ((cuts.level(network.tails()[e]) > cut) == (cuts.level(network.heads()[e]) > cut))
        continue;
      charge(attempt(network, cuts, {1, e, kPolishBudget}, interrupt), stats);
      cut = cuts.best();
    }
    polished_ = work_;
  }

  // Returns the number of edges looked at.
  std::int64_t attempt(const PNormNetwork& network, LevelCuts& cuts, Task task,
                       Interrupt& interrupt) {
    interrupt.poll();
    visits_ = 1;
    const Level cut = cuts.best_across(network, task.edge);
    if (cut == kNone) return visits_;
    double loss = task.share * static_cast<double>(cuts.units()[task.edge]);
    const auto enough = static_cast<Units>(loss);
    group_.gain = 0;
    for (const bool by_share : {true, false}) {
      for (const Vertex end : {network.tails()[task.edge], network.heads()[task.edge]}) {
        if (end > 1) grow(network, cuts, {cut, end, task.budget, enough, by_share}, interrupt);
      }
      if (task.budget <= kPolishBudget) break;
    }
    if (group_.gain > 0) {
      const Border border = survey(network, cuts, cut);
      if (move_group(network, cuts, border.level)) {
        loss -= static_cast<double>(group_.gain);
        task.edge = border.widest;
      }
    }
    if (task.edge == kNone || loss <= 0 || task.budget > network.num_edges()) return visits_;
    task.share = loss / static_cast<double>(cuts.units()[task.edge]);
    task.budget *= 4;
    task.promise = loss / static_cast<double>(task.budget);
    tasks_.push_back(task);
    std::ranges::push_heap(tasks_, {}, &Task::promise);
    return visits_;
  }

  bool is_member(Vertex v) const {
    return marks_[v].search == searches_ && marks_[v].ties == kMember;
  }

  // Replaces group_, if a group around the start gains more.
  void grow(const PNormNetwork& network, const LevelCuts& cuts, const Search& search,
            Interrupt& interrupt) {
    const bool side = cuts.level(search.start) > search.cut;
    const std::int64_t last_visit = visits_ + search.budget;
    const auto affordable = [&](Vertex v) { return visits_ + cuts.degree(v) <= last_visit; };
    ++searches_;
    order_.clear();
    fringe_.assign(1, {0, search.start});
    std::size_t best_size = 0;
    for (Units gain = 0; !fringe_.empty() && visits_ < last_visit && group_.gain < search.enough;) {
      std::ranges::pop_heap(fringe_);
      const Vertex v = fringe_.back().second;
      fringe_.pop_back();
      if (is_member(v) || !affordable(v)) continue;
      interrupt.poll(cuts.degree(v));
      visits_ += cuts.degree(v);
      marks_[v] = {searches_, kMember};
      order_.push_back(v);
      network.visit_edges(v, [&](Edge e, Vertex other) {
        const bool heals = (cuts.level(other) > search.cut) != side || is_member(other);
        gain += heals ? cuts.units()[e] : -cuts.units()[e];
        if (!heals && other > 1 && affordable(other)) {
          tie(network, cuts, search, other, cuts.units()[e]);
        }
        return true;
      });
      if (gain <= group_.gain) continue;
      group_.gain = gain;
      best_size = order_.size();
    }
    if (best_size == 0) return;
    order_.resize(best_size);
    group_.members.swap(order_);
  }

  void tie(const PNormNetwork& network, const LevelCuts& cuts, const Search& search, Vertex v,
           Units units) {
    Mark& mark = marks_[v];
    if (mark.search != searches_) {
      mark = {searches_};
      if (search.by_share) weigh(network, cuts, search.cut, v);
    }
    mark.ties += units;
    fringe_.emplace_back(static_cast<double>(mark.ties) / static_cast<double>(mark.volume), v);
    std::ranges::push_heap(fringe_);
  }

  void weigh(const PNormNetwork& network, const LevelCuts& cuts, Level cut, Vertex v) {
    visits_ += cuts.degree(v);
    network.visit_edges(v, [&](Edge e, Vertex other) {
      marks_[v].volume += cuts.units()[e];
      if ((cuts.level(other) > cut) != (cuts.level(v) > cut)) marks_[v].ties += cuts.units()[e];
      return true;
    });
  }

  Border survey(const PNormNetwork& network, const LevelCuts& cuts, Level cut) {
    const bool side = cuts.level(group_.members.front()) > cut;
    ++searches_;
    for (const Vertex v : group_.members) marks_[v] = {searches_, kMember};
    around_.clear();
    Units total = 0;
    Edge widest = kNone;
    for (const Vertex v : group_.members) {
      visits_ += 2 * std::int64_t{cuts.degree(v)};
      network.visit_edges(v, [&](Edge e, Vertex other) {
        if (is_member(other)) return true;
        around_.emplace_back(cuts.level(other), cuts.units()[e]);
        total += cuts.units()[e];
        const bool wider = widest == kNone || cuts.units()[e] > cuts.units()[widest];
        if (wider && (cuts.level(other) > cut) == side) widest = e;
        return true;
      });
    }
    std::ranges::sort(around_);
    auto median = around_.begin();
    for (Units below = median->second; 2 * below < total; below += median->second) ++median;
    return {side ? std::min(median->first, cut) : std::max(median->first, cut + 1), widest};
  }

  // False, with nothing moved, if the best cut would suffer.
  bool move_group(const PNormNetwork& network, LevelCuts& cuts, Level level) {
    const Units before = cuts.least();
    old_levels_.clear();
    for (const Vertex v : group_.members) {
      old_levels_.push_back(cuts.level(v));
      cuts.move(network, v, level);
    }
    if (cuts.least() <= before) return true;
    for (std::size_t i = 0; i < old_levels_.size(); ++i) {
      cuts.move(network, group_.members[i], old_levels_[i]);
    }
    return false;
  }

  std::vector<Task> tasks_;    // A heap.
  Edge tried_ = 0;             // Edges from here on have had no attempt.
  std::int64_t work_ = 0;      // Of the larger attempts since reset().
  std::int64_t polished_ = 0;  // What that was after the last polish().

  // Scratch.
  std::int64_t visits_ = 0;
  std::int64_t searches_ = 0;
  std::vector<Mark> marks_;
  Group group_;
  std::vector<Vertex> order_;
  std::vector<std::pair<double, Vertex>> fringe_;  // A heap.
  std::vector<std::pair<Level, Units>> around_;
  std::vector<Level> old_levels_;
};

}  // namespace incflow::maxflow
