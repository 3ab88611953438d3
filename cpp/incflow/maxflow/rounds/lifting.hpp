// The exact flow that belongs to a solution in rounds, without a network in long integers.
//
// The later rounds are solved again, each after a flow that conserves, so that no imbalance is
// carried over. Then, from the last round to the first, a round's flow is added to what the later
// ones have sent. That conserves in each contracted node as a whole. It has no cycles and at most
// the gap for its value, so a tree of wide arcs has room to balance the node's parts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/buckets.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/counts.hpp"
#include "incflow/maxflow/limbs.hpp"
#include "incflow/maxflow/plain_flow.hpp"
#include "incflow/maxflow/rounds/contraction.hpp"
#include "incflow/maxflow/rounds/round.hpp"

namespace incflow::maxflow {

// For cancel_cycles(), the edges of a round that carry flow, each as one arc. While it lives, their
// counts have no sign.
class CarryingArcs {
 public:
  CarryingArcs(const NarrowRound& round, Counts& flow, Interrupt& interrupt)
      : flow_(flow), nodes_(round.edges.num_vertices()) {
    FlatArray<std::int8_t> signs(round.count, 0);
    for (Edge e = 0; e < round.count; ++e) {
      interrupt.poll();
      const limbs::Words count = flow[round.origin(e)];
      if (!limbs::is_zero(count)) signs[e] = limbs::is_negative(count) ? -1 : 1;
    }
    leaving_ = Buckets<Arc>(nodes_, [&](auto add) {
      for (Edge e = 0; e < round.count; ++e) {
        interrupt.poll();
        if (signs[e] > 0) add(round.edges.u(e), {round.edges.v(e), round.origin(e), false});
        if (signs[e] < 0) add(round.edges.v(e), {round.edges.u(e), round.origin(e), true});
      }
    });
    arcs_ = {leaving_[0].data(), static_cast<std::size_t>(leaving_.num_items())};
    negate_backward();
  }
  CarryingArcs(const CarryingArcs&) = delete;
  CarryingArcs& operator=(const CarryingArcs&) = delete;
  ~CarryingArcs() { negate_backward(); }

  const CarryingArcs& graph() const { return *this; }
  Vertex num_nodes() const { return nodes_; }
  Vertex head(ArcIndex arc) const { return arcs_[arc].head; }
  Slice slice(Vertex v) const {
    const auto begin = static_cast<ArcIndex>(leaving_[v].data() - arcs_.data());
    return {begin, begin + static_cast<ArcIndex>(leaving_[v].size())};
  }

  bool carries(ArcIndex arc) const { return head(arc) != kNone; }
  bool is_less(ArcIndex a, ArcIndex b) const { return limbs::is_less(count(a), count(b)); }
  void lower(ArcIndex arc, ArcIndex by) {
    limbs::add(count(arc), -1, count(by));
    if (limbs::is_zero(count(arc))) arcs_[arc].head = kNone;
  }

 private:
  struct Arc {
    Vertex head;
    Edge edge;  // Of the log.
    bool is_backward;
  };

  limbs::Words count(ArcIndex arc) const { return flow_[arcs_[arc].edge]; }

  void negate_backward() {
    for (const Arc& arc : arcs_) {
      if (arc.is_backward) limbs::negate(flow_[arc.edge]);
    }
  }

  Counts& flow_;
  Vertex nodes_;
  Buckets<Arc> leaving_;
  std::span<Arc> arcs_;
};

class Lifting {
 public:
  // A flow without cycles on the first round's edges, in the log's `unit`: a maximum one if
  // `is_exact`, as that round must then be, and else the round's own. Its value must have `bits`.
  static Counts flow(const EdgeLog& log, const Unit& unit, int bits, const NarrowRound& first,
                     bool is_exact, Interrupt& interrupt) {
    std::deque<NarrowRound> later;
    std::vector<Stage> stages;
    for (const NarrowRound* round = &first;; round = &later.back()) {
      stages.push_back({round, round->plain_flows(interrupt)});
      if (!later.empty()) later.back().network.reset();
      const double gap = is_exact ? round->gap(log, interrupt) : 0;
      if (gap == 0) break;
      Stage& stage = stages.back();
      const Contraction contraction(log, unit.exponent, *round, stage.flows, gap, interrupt);
      stage.forest = contraction.forest();
      later.emplace_back(contraction.next(stage.heirs)).solve(0, interrupt);
    }
    Lifting lifting(log, Counts::zeros(unit, bits, first.count), interrupt);
    lifting.add_own_flow(stages.back());
    for (stages.pop_back(); !stages.empty(); stages.pop_back()) lifting.lift(stages.back());
    return std::move(lifting.flow_);
  }

 private:
  struct Stage {
    const NarrowRound* round;
    FlatArray<std::int32_t> flows;
    FlatArray<Vertex> heirs{};  // These two are as Contraction has them.
    FlatArray<Edge> forest{};
  };

  Lifting(const EdgeLog& log, Counts zeros, Interrupt& interrupt)
      : log_(log), interrupt_(interrupt), flow_(std::move(zeros)) {}

  void lift(const Stage& stage) {
    fill_between_terminals(stage);
    balance(stage);
    add_own_flow(stage);
    CarryingArcs arcs(*stage.round, flow_, interrupt_);
    cancel_cycles(arcs, interrupt_);
  }

  // The next round has left these edges out. Only their rests are unused.
  void fill_between_terminals(const Stage& stage) {
    const NarrowRound& round = *stage.round;
    for (Edge e = 0; e < round.count; ++e) {
      interrupt_.poll();
      const Vertex u = stage.heirs[round.edges.u(e)];
      const Vertex v = stage.heirs[round.edges.v(e)];
      if (u == v || !is_terminal(u) || !is_terminal(v)) continue;
      round.rest(log_, e, u == kSource)
          .add_to(flow_[round.origin(e)], u == kSource ? 1 : -1, flow_.unit().exponent);
    }
  }

  // Each leaf of the forest passes its excess on, and leaves it. The terminals stay.
  void balance(const Stage& stage) {
    struct Branches {
      std::int32_t count;
      Edge edges;  // Their exclusive or.
    };
    const NarrowRound& round = *stage.round;
    const EdgeLog& edges = round.edges;
    Counts excess = Counts::zeros(flow_.unit(), flow_.bits(), edges.num_vertices());
    for (Edge e = 0; e < round.count; ++e) {
      interrupt_.poll();
      const limbs::Words count = flow_[round.origin(e)];
      if (limbs::is_zero(count)) continue;
      limbs::add(excess[edges.u(e)], -1, count);
      limbs::add(excess[edges.v(e)], 1, count);
    }
    FlatArray<Branches> branches(edges.num_vertices(), {0, 0});
    const auto count_branch = [&](Edge e, int change) {
      interrupt_.poll();
      for (const Vertex v : {edges.u(e), edges.v(e)}) {
        branches[v] = {branches[v].count + change, branches[v].edges ^ e};
      }
    };
    for (const Edge e : stage.forest) count_branch(e, 1);
    for (Vertex start = 2; start < edges.num_vertices(); ++start) {
      for (Vertex v = start; !is_terminal(v) && branches[v].count == 1;) {
        const Edge e = branches[v].edges;
        const Vertex leaf = std::exchange(v, edges.u(e) ^ edges.v(e) ^ v);
        count_branch(e, -1);
        if (limbs::is_zero(excess[leaf])) continue;
        limbs::add(flow_[round.origin(e)], edges.u(e) == leaf ? 1 : -1, excess[leaf]);
        limbs::add(excess[v], 1, excess[leaf]);
      }
    }
  }

  void add_own_flow(const Stage& stage) {
    const int shift = stage.round->unit.exponent - flow_.unit().exponent;
    for (Edge e = 0; e < stage.round->count; ++e) {
      interrupt_.poll();
      limbs::add_shifted(flow_[stage.round->origin(e)], stage.flows[e], shift);
    }
  }

  const EdgeLog& log_;
  Interrupt& interrupt_;
  Counts flow_;  // By edge of the log, what the rounds lifted so far have sent.
};

}  // namespace incflow::maxflow
