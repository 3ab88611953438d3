// Shrinks a problem after a round, and states what is left in a finer unit.
//
// Once a round's flow is taken out, a cut costs a constant, plus the room that leaves its source
// side, plus the imbalance that it strands. The round's own cut costs at most the gap. So no
// minimum cut holds an arc with more room than that, which is called *wide*. Hence nodes that are
// joined by wide arcs both ways become one, and a terminal takes in all that wide arcs lead to from
// its side. An imbalance is like an arc at a terminal. All of this keeps the set of minimum cuts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/buckets.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/maxflow/rounds/round.hpp"

namespace incflow::maxflow {

class Contraction {
 public:
  // Requires a round that is solved exactly, flows by edge that prove it, and its finite gap. No
  // capacity of the log has a bit below 2^least.
  Contraction(const EdgeLog& log, int least, const NarrowRound& round,
              std::span<const std::int32_t> flows, double gap, Interrupt& interrupt)
      : log_(log),
        round_(round),
        interrupt_(interrupt),
        gap_(gap),
        exponent_(gap == 0
                      ? least - kRoundBits
                      : std::max(least, round.unit.exponent + std::ilogb(gap) + 1 - kRoundBits)),
        flows_(flows),
        excess_(round.excess) {
    excess_.resize(round.sides.size());
    merge_blocks();
    spread_from_terminals();
  }

  // The next round, in which the gap is below kAmple. `heirs` becomes the node there of each node
  // here. With a gap of 0 nothing is left, and those that the source takes in are the smallest
  // source side of a minimum cut.
  NarrowRound next(FlatArray<Vertex>& heirs) const {
    NarrowRound next{.unit = {exponent_, round_.unit.denominator}, .excess = {2, 0}};
    FlatArray<Vertex> numbers(blocks_.size(), kNone);
    const auto number = [&](Vertex block) {
      if (is_terminal(block)) return block;
      if (numbers[block] == kNone) {
        numbers[block] = static_cast<Vertex>(next.excess.size());
        next.excess.push_back(finer(excess_[block]));
      }
      return numbers[block];
    };
    const auto add = [&](const EdgeLog::Entry& edge) {
      next.edges.prepare(next.edges.size(), edge);
      next.edges.put(next.edges.size(), edge);
    };
    for (const Link& link : links_) {
      interrupt_.poll();
      const Vertex u = blocks_[link.u];
      const Vertex v = blocks_[link.v];
      if (gap_ == 0 || u == v || (is_terminal(u) && is_terminal(v))) continue;
      if (!matters(link.edge, true, u, v) && !matters(link.edge, false, v, u)) continue;
      add({number(u), number(v), {finer(link.edge, true)}, {finer(link.edge, false)}});
      next.origins.push_back(round_.origin(link.edge));
    }
    next.count = next.edges.size();
    for (Vertex v = 2; std::cmp_less(v, blocks_.size()); ++v) {
      if (blocks_[v] != v || excess_[v] == 0) continue;
      const Capacity amount{std::abs(finer(excess_[v]))};
      add({excess_[v] > 0 ? kSource : number(v), excess_[v] > 0 ? number(v) : kSink, amount, {}});
    }
    heirs = blocks_;
    for (Vertex& v : heirs) v = is_terminal(v) ? v : numbers[v] == kNone ? kSink : numbers[v];
    return next;
  }

  // Edges that join the parts of each node of the next round by a tree, if the flows conserve. They
  // are wide both ways, or else the way that leads from the source or to the sink. Those come first
  // whose flow is too large to turn round, since more flow on them closes no cycle.
  FlatArray<Edge> forest() const {
    FlatArray<Edge> forest = spreading_;
    UnionFind<> sets(blocks_.size());
    for (const bool is_firm : {true, false}) {
      for (Edge e = 0; e < round_.count; ++e) {
        interrupt_.poll();
        if (exceeds_gap(std::abs(flows_[e])) != is_firm) continue;
        if (!is_wide(e, true) || !is_wide(e, false)) continue;
        if (sets.unite(round_.edges.u(e), round_.edges.v(e))) forest.push_back(e);
      }
    }
    return forest;
  }

 private:
  // An edge that is not wide both ways. Its ends are blocks.
  struct Link {
    Vertex u;
    Vertex v;
    Edge edge;
    bool is_wide_forth;
    bool is_wide_back;
  };

  std::int64_t room(Edge e, bool is_forward) const {
    return is_forward ? round_.edges.capacity(e).word - flows_[e]
                      : round_.edges.reverse(e).word + flows_[e];
  }

  bool exceeds_gap(std::int64_t units) const { return static_cast<double>(units) > gap_; }

  // These two convert to the next round's unit. The first requires at most the gap.
  std::int64_t finer(std::int64_t units) const {
    return units == 0 ? 0 : units << (round_.unit.exponent - exponent_);
  }
  std::int64_t finer(Edge e, bool is_forward) const {
    const std::int64_t units = room(e, is_forward);
    if (exceeds_gap(units)) return kAmple;
    return std::min(kAmple, finer(units) + round_.rest(log_, e, is_forward).units(exponent_));
  }

  // Passing over an arc that only its rest makes wide is safe, unless this is the last round.
  bool is_wide(Edge e, bool is_forward) const {
    return gap_ < 1 ? finer(e, is_forward) == kAmple : exceeds_gap(room(e, is_forward));
  }

  // Whether it can add to a cut.
  bool matters(Edge e, bool is_forward, Vertex tail, Vertex head) const {
    return tail != kSink && head != kSource &&
           (room(e, is_forward) > 0 || !round_.rest(log_, e, is_forward).is_zero());
  }

  void merge_blocks() {
    UnionFind<> sets(excess_.size());
    links_.resize_for_overwrite(round_.count);
    std::size_t kept = 0;
    for (Edge e = 0; e < round_.count; ++e) {
      interrupt_.poll();
      const Link link{round_.edges.u(e), round_.edges.v(e), e, is_wide(e, true), is_wide(e, false)};
      excess_[link.u] -= flows_[e];
      excess_[link.v] += flows_[e];
      if (link.is_wide_forth && link.is_wide_back) {
        sets.unite(link.u, link.v);
      } else {
        links_[kept++] = link;
      }
    }
    links_.resize_for_overwrite(kept);
    const Vertex source = sets.find(kSource);
    const Vertex sink = sets.find(kSink);
    blocks_.resize_for_overwrite(excess_.size());
    for (Vertex v = 0; std::cmp_less(v, blocks_.size()); ++v) {
      const Vertex root = sets.find(v);
      blocks_[v] = root == source ? kSource : root == sink ? kSink : root;
      if (blocks_[v] != v) excess_[blocks_[v]] += excess_[v];
    }
    kept = 0;
    for (Link link : links_) {
      link.u = blocks_[link.u];
      link.v = blocks_[link.v];
      links_[kept] = link;
      kept += link.u != link.v ? 1 : 0;
    }
    links_.resize_for_overwrite(kept);
  }

  // No wide arc leaves the source side of the round's cut, so one search serves both terminals.
  void spread_from_terminals() {
    const std::vector<Side>& sides = round_.sides;
    const Buckets<std::pair<Vertex, Edge>> onward(static_cast<Vertex>(sides.size()), [&](auto add) {
      for (const Link& link : links_) {
        interrupt_.poll();
        if (link.is_wide_forth == link.is_wide_back || sides[link.u] != sides[link.v]) continue;
        const bool leads_on = link.is_wide_forth == (sides[link.u] == kSourceSide);
        add(leads_on ? link.u : link.v, {leads_on ? link.v : link.u, link.edge});
      }
    });
    FlatArray<Vertex> queue;
    const auto take = [&](Vertex v) {
      blocks_[v] = sides[v] == kSourceSide ? kSource : kSink;
      queue.push_back(v);
    };
    for (Vertex v = 0; std::cmp_less(v, sides.size()); ++v) {
      if (is_terminal(v) || (blocks_[v] == v && exceeds_gap(std::abs(excess_[v])))) take(v);
    }
    for (std::size_t i = 0; i < queue.size(); ++i) {
      interrupt_.poll();
      for (const auto& [w, edge] : onward[queue[i]]) {
        if (is_terminal(blocks_[w])) continue;
        take(w);
        spreading_.push_back(edge);
      }
    }
    for (Vertex& block : blocks_) block = blocks_[block];
  }

  const EdgeLog& log_;
  const NarrowRound& round_;
  Interrupt& interrupt_;
  double gap_;
  int exponent_;  // Of the next round's unit.
  std::span<const std::int32_t> flows_;
  FlatArray<std::int64_t> excess_;  // By block.
  FlatArray<Vertex> blocks_;        // By node, the node that stands for it.
  FlatArray<Link> links_;
  FlatArray<Edge> spreading_;  // The edges by which the terminals have taken in blocks.
};

}  // namespace incflow::maxflow
