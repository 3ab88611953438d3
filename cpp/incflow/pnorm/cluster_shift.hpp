// Repair of a lower bound by moving whole clusters of potentials.
//
// The conjugates are nearly absolute values, so a strong edge without tension ties its ends, and no
// single potential can move. A new edge is then eased by shifting the two sets around its ends that
// have the weakest borders, each as one piece. Prim's search finds them, at a small share of the
// cost per edge of a step of refinement.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/compensated_sum.hpp"
#include "incflow/pnorm/conjugate.hpp"
#include "incflow/pnorm/dual.hpp"
#include "incflow/pnorm/dual_witness.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/power.hpp"
#include "incflow/pnorm/relaxation.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

class ClusterShift {
 public:
  // The search looks at `per_loss` edges for each unit that the bound still seems to lose through
  // the edge, and at `most` in all.
  struct Budget {
    double per_loss;
    std::int64_t most;
  };

  // Eases edge `e`, which must not be free, and appends to `losses` where its loss then lies.
  void run(const PNormNetwork& network, DualWitness& dual, Edge e, Budget budget,
           std::vector<Loss>& losses, Stats& stats, Interrupt& interrupt) {
    const View view{network, dual};
    double amount = 0;
    if (start(view, e)) {
      stats.edge_visits += search(view, budget, interrupt);
      list_border(view);
      stats.edge_visits += std::ssize(border_);
      if (!moved_.empty()) amount = best_shift(view, interrupt);
    }
    if (amount > 0) {
      for (double& rise : rises_) rise *= amount;
      dual.raise(network, moved_, rises_, stats);
      for (const Crossing& crossing : border_) {
        const double rise = dual.conjugate(crossing.edge) - crossing.conjugate;
        if (rise > 0) losses.push_back({crossing.edge, rise});
      }
    }
    losses.push_back({e, dual.conjugate(e)});
  }

 private:
  static constexpr double kRigid = 1e6;  // No stiffer edge is ever cut.
  static constexpr double kSpare = 16;   // Edges, so that a search can end on a whole vertex.
  static constexpr int kRounds = 4;

  struct View {
    const PNormNetwork& network;
    const DualWitness& dual;

    EdgeCost cost(Edge e) const { return dual.unit().cost(network.weights(e)); }
    double tension_of(Edge e, double g) const {
      return tension(dual.potentials()[network.tails()[e]], dual.potentials()[network.heads()[e]],
                     g);
    }
  };

  // Stiffness is flow per tension over a shift by the new edge's tension, and 1 for that edge.
  struct Side {
    std::vector<Vertex> members;                    // In Prim's order.
    std::vector<std::pair<double, Vertex>> fringe;  // A heap, by stiffness.
    CompensatedSum border;                          // The stiffness of the edges that leave.
    double weakest = Wide::kInfinity;               // The least `border` so far,
    Vertex size = 0;                                // when it had so many members.
    std::int64_t visits = 0;
  };

  struct Mark {
    std::int64_t search = 0;  // The latest that took it.
    int side = 0;
    Vertex place = 0;  // Among the side's members.
  };

  // An edge whose tension changes by `rate` for each unit that the new edge's falls.
  struct Crossing {
    Edge edge;
    EdgeCost cost;
    double tension;
    double rate;
    double conjugate;
  };

  struct Point {
    double flow = 0;     // On the new edge.
    double shift = 0;    // By which its tension has fallen.
    double value = 0;    // Of the conjugates that change, less the pairing.
    double surplus = 0;  // Of the flow, over that with which the border resists.
  };

  bool start(const View& view, Edge e) {
    edge_ = e;
    cost_ = view.cost(e);
    const double z = view.tension_of(e, cost_.g);
    tension_ = std::abs(z);
    block_.set(0, cost_, tension_);
    block_.evaluate(1, cost_.p);
    flow_ = block_.flow(0);
    ends_ = {view.network.tails()[e], view.network.heads()[e]};
    if (z < 0) std::swap(ends_[0], ends_[1]);
    return ends_[0] != ends_[1] && std::isnormal(flow_ / tension_);
  }

  // Grows the side that has had less work. Returns the edges looked at.
  std::int64_t search(const View& view, Budget budget, Interrupt& interrupt) {
    ++searches_;
    marks_.resize(view.network.num_vertices());
    for (const int s : {0, 1}) {
      Side& side = sides_[s];
      side.members.clear();
      side.fringe.assign(1, {kRigid, ends_[s]});
      side.border = {};
      side.weakest = Wide::kInfinity;
      side.size = 0;
      side.visits = 0;
    }
    std::array<bool, 2> open{true, true};
    while (open[0] || open[1]) {
      const std::int64_t visits = sides_[0].visits + sides_[1].visits;
      const double ease = 1 + 1 / sides_[0].weakest + 1 / sides_[1].weakest;
      const double worth = budget.per_loss * (view.dual.conjugate(edge_) / ease);
      if (!(static_cast<double>(visits) < worth)) break;
      const int s = open[0] && (!open[1] || sides_[0].visits <= sides_[1].visits) ? 0 : 1;
      const double most = std::min(static_cast<double>(budget.most), 2 * worth + kSpare);
      open[s] = grow(view, s, static_cast<std::int64_t>(most) - visits, interrupt);
    }
    return sides_[0].visits + sides_[1].visits;
  }

  bool is_taken(Vertex v) const { return marks_[v].search == searches_; }

  // Takes the vertex across the stiffest edge, unless it has more than `most` edges. Tells whether
  // the side may grow further.
  bool grow(const View& view, int s, std::int64_t most, Interrupt& interrupt) {
    Side& side = sides_[s];
    if (side.fringe.empty()) return false;
    const Vertex v = side.fringe.front().second;
    arcs_.clear();
    const bool fits = !is_taken(v) && view.network.visit_edges(v, [&](Edge e, Vertex other) {
      if (e != edge_) arcs_.emplace_back(e, other);
      return std::ssize(arcs_) <= most;
    });
    side.visits += std::ssize(arcs_) + 1;
    interrupt.poll(4 * std::ssize(arcs_));
    if (!fits && !is_taken(v)) return false;
    if (fits) take(view, s, v);
    while (!side.fringe.empty() && is_taken(side.fringe.front().second)) {
      std::ranges::pop_heap(side.fringe);
      side.fringe.pop_back();
    }
    const double border = std::max(side.border.value(), 0.0);
    if (fits && border < std::min(side.weakest, kRigid / 2)) {
      side.weakest = border;
      side.size = static_cast<Vertex>(side.members.size());
    }
    return most > 0;
  }

  // Requires its edges in arcs_.
  void take(const View& view, int s, Vertex v) {
    Side& side = sides_[s];
    marks_[v] = {searches_, s, static_cast<Vertex>(side.members.size())};
    side.members.push_back(v);
    Block spans;
    for_each_block(static_cast<Edge>(arcs_.size()), [&](Edge first, int count) {
      for (int i = 0; i < count; ++i) {
        const Edge e = arcs_[first + i].first;
        const EdgeCost cost = view.cost(e);
        spans[i] = std::abs(view.tension_of(e, cost.g)) + tension_;
        block_.set(i, cost, spans[i]);
      }
      block_.evaluate(count, cost_.p);
      for (int i = 0; i < count; ++i) {
        const auto [e, other] = arcs_[first + i];
        const double ratio = block_.flow(i) / flow_ * (tension_ / spans[i]);
        const bool yields = ratio < kRigid && !view.network.weights(e).is_free();
        const double stiffness = yields ? ratio : kRigid;
        const bool is_inner = is_taken(other) && marks_[other].side == s;
        side.border.add(is_inner ? -stiffness : stiffness);
        if (is_taken(other) || other == ends_[1 - s]) continue;
        side.fringe.emplace_back(stiffness, other);
        std::ranges::push_heap(side.fringe);
      }
    });
  }

  // The weaker side moves more, and the more so as the conjugates near absolute values. Fills
  // moved_, rises_ and pull_ for a unit shift.
  void list_border(const View& view) {
    const double ratio = sides_[0].weakest / sides_[1].weakest;
    double share = 1 / (1 + std::pow(ratio, cost_.p / 2));
    if (!(share > 0.05 && share < 0.95)) share = share < 0.5 ? 0 : 1;
    const std::array<double, 2> rises{share, share - 1};
    const auto rise_of = [&](Vertex v) {
      const Mark& mark = marks_[v];
      return is_taken(v) && mark.place < sides_[mark.side].size ? rises[mark.side] : 0;
    };
    moved_.clear();
    rises_.clear();
    border_.clear();
    pull_ = 0;
    for (const int s : {0, 1}) {
      if (rises[s] == 0) continue;
      for (const Vertex v : std::span(sides_[s].members).first(sides_[s].size)) {
        moved_.push_back(v);
        rises_.push_back(rises[s]);
        pull_ += rises[s] * view.network.demand(v);
        view.network.visit_edges(v, [&](Edge e, Vertex other) {
          const double rate = rises[s] - rise_of(other);
          if (e == edge_ || rate == 0 || (s == 1 && rise_of(other) != 0)) return true;
          const EdgeCost cost = view.cost(e);
          border_.push_back({e, cost, view.tension_of(e, cost.g),
                             view.network.heads()[e] == v ? rate : -rate, view.dual.conjugate(e)});
          return true;
        });
      }
    }
  }

  // Seeks the flow on the new edge with which the border resists, by the Illinois rule. In terms of
  // that flow the search is short however strong the edge is. 0 if no shift gains.
  double best_shift(const View& view, Interrupt& interrupt) {
    Point high = at(flow_, interrupt);
    high.value = view.dual.conjugate(edge_);
    if (!(high.surplus > 0)) return 0;
    Point low = at(0, interrupt);
    Point best = low.value < high.value ? low : high;
    for (int round = 0; round < kRounds && low.surplus < 0; ++round) {
      const double share = low.surplus / (low.surplus - high.surplus);
      const Point next = at(low.flow + share * (high.flow - low.flow), interrupt);
      if (next.value < best.value) best = next;
      if (!(std::abs(next.surplus) > 0.1 * next.flow)) break;
      (next.surplus > 0 ? high : low) = next;
      (next.surplus > 0 ? low : high).surplus /= round == 0 ? 1 : 2;
    }
    return best.shift;
  }

  Point at(double flow, Interrupt& interrupt) {
    interrupt.poll(std::ssize(border_));
    const double square = cost_.r2 * flow * flow;
    const double power = std::pow(cost_.w * flow, cost_.p);
    const double left = flow > 0 ? (2 * square + cost_.p * power) / flow : 0;
    Point point{flow, flow == flow_ ? 0 : tension_ - left, square + (cost_.p - 1) * power,
                flow + pull_};
    point.value -= pull_ * point.shift;
    const auto shifted = [&](const Crossing& c) { return c.tension + c.rate * point.shift; };
    for_each_block(static_cast<Edge>(border_.size()), [&](Edge first, int count) {
      for (int i = 0; i < count; ++i) {
        block_.set(i, border_[first + i].cost, std::abs(shifted(border_[first + i])));
      }
      block_.evaluate(count, cost_.p);
      for (int i = 0; i < count; ++i) {
        const Crossing& crossing = border_[first + i];
        point.value += block_.value(i) - crossing.conjugate;
        point.surplus -= crossing.rate * std::copysign(block_.flow(i), shifted(crossing));
      }
    });
    return point;
  }

  // The new edge. Its tension drives flow_ from the first end to the second.
  Edge edge_ = kNone;
  EdgeCost cost_;
  std::array<Vertex, 2> ends_{};
  double tension_ = 0;
  double flow_ = 0;

  std::array<Side, 2> sides_;
  std::vector<Mark> marks_;
  std::int64_t searches_ = 0;
  std::vector<std::pair<Edge, Vertex>> arcs_;

  std::vector<Vertex> moved_;
  std::vector<double> rises_;
  std::vector<Crossing> border_;
  double pull_ = 0;  // The rise of the pairing.
  Conjugates block_{};
};

}  // namespace incflow
