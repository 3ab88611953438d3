// A Network in one number type.
//
// An infinite capacity stands as a finite one, of over four times all finite capacities together.
// So a flow of a quarter of that shows a path of infinite edges, and no cut within a factor
// 1 + kMaxRatio of a smaller flow holds an infinite edge.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/cut_repair.hpp"
#include "incflow/maxflow/flow_repair.hpp"
#include "incflow/maxflow/network.hpp"
#include "incflow/maxflow/plain_flow.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/maxflow/solver.hpp"

namespace incflow::maxflow {

// A true flow without cycles on a log's first edges, and a cut, by node. The flow's unit is a
// multiple of the network's. Both may be empty.
struct Start {
  Counts flow;
  std::vector<Side> sides;
};

template <class W>
class ExactNetwork final : public Network {
 public:
  using Amount = typename W::Amount;
  using Sum = typename W::Sum;

  ExactNetwork(const EdgeLog& log, const Scale& scale, const Start& start, Interrupt& interrupt)
      : scale_(scale),
        size_(static_cast<Edge>(start.flow.size())),
        net_(edges(log, interrupt), in_own_unit(start.flow), start.sides),
        value_(net_.lower()),
        endless_(Sum{1} << (scale.infinity > 0 ? scale.infinity - 2 : kValueBits<Sum> - 1)) {}

  std::unique_ptr<Network> clone() const override { return std::make_unique<ExactNetwork>(*this); }

  bool suits(const Scale& scale) const override {
    return scale.fits<W>() && scale.unit == scale_.unit && scale.infinity == scale_.infinity;
  }

  bool is_torn() const override { return net_.is_torn(); }

  void set_marks(const Marks<Big>& marks) override {
    const auto capped = [&](const Big& x) { return x < Big(endless_) ? Sum(x) : endless_; };
    marks_ = {capped(marks.low), capped(marks.at), capped(marks.high)};
  }

  Effect insert(const EdgeLog& log, const EdgeLog::Entry& edge) override {
    const auto scaled = ScaledEdge<Amount>::from(log, scale_, edge);
    const Sum before = net_.upper();
    net_.insert(size_++, scaled);
    return {note_step(scaled, before), false, net_.is_cluttered()};
  }

  Effect change(const EdgeLog& log, Edge e, const EdgeLog::Entry& edge,
                Interrupt& interrupt) override {
    net_.index(edges(log, interrupt));
    const auto old = ScaledEdge<Amount>::from(log, scale_, log[e]);
    const auto scaled = ScaledEdge<Amount>::from(log, scale_, edge);
    const Sum before = net_.upper();
    net_.change(e, old, scaled);
    const bool moved = std::exchange(value_, net_.lower()) != net_.lower();
    for (const Vertex end : {scaled.u, scaled.v}) {
      const bool is_stray = moved && net_.stray(net_.slot(end)) > Sum{0};
      if (is_stray && std::cmp_less(clipped_.size(), size_)) clipped_.push_back(end);
    }
    return {note_step(scaled, before) || moved,
            scaled.capacity < old.capacity || scaled.reverse < old.reverse, net_.is_cluttered()};
  }

  void expect(std::span<const Vertex> u, std::span<const Vertex> v) const override {
    net_.graph().expect(u, v, net_.levels().data());
  }

  void catch_up(const EdgeLog& log, Interrupt& interrupt) override {
    if (size_ < log.size()) borrowed_.reset();
    if (lacks_many(log)) {
      crossing_.reset();
      net_.insert_many({log, scale_, log.size(), interrupt}, size_);
      size_ = log.size();
    }
    while (true) {
      if (net_.is_cluttered()) solver_.rearrange(net_, edges(log, interrupt));
      if (size_ == log.size()) return;
      interrupt.poll(8);
      insert(log, log[size_]);
    }
  }

  void release_scratch() override { work_taken_ -= std::exchange(solver_, {}).work(); }

  bool meets(double ratio) const override { return meets(ratio, value_, upper()); }
  bool is_within(double ratio) const override { return is_within(ratio, value_, upper()); }

  bool repair(double ratio, Interrupt& interrupt) override {
    const bool moved_cut = repair_cut(ratio, interrupt);
    return repair_flow(ratio, interrupt) || moved_cut;
  }

  void solve(const EdgeLog& log, double ratio, Interrupt& interrupt) override {
    crossing_.reset();
    clipped_.clear();
    borrowed_.reset();
    const std::int64_t before = solver_.work();
    solver_.run(net_, edges(log, interrupt), ratio > 0, [&](bool costly) {
      const double aim = ratio * (costly ? kCostlyAim : kCheapAim) / 100;
      return net_.lower() >= value_ && meets(aim, net_.lower(), net_.upper());
    });
    // Where a solve only moves the cut, a longer repair might have done as well.
    const bool in_vain = net_.lower() == value_;
    last_solve_work_ = solver_.work() - before;
    urgent_budget_ = last_solve_work_ / (in_vain ? kShareAfterVainSolve : kRepairShare);
    value_ = net_.lower();
  }

  bool borrow_bound(double upper, double ratio) override {
    const auto [mantissa, exponent] = to_dyadic(upper);
    const Int128 count = Int128{mantissa} * scale_.unit.denominator;
    const int shift = exponent - scale_.unit.exponent;
    if (bit_length(count) + shift >= kValueBits<Sum>) return false;
    const Sum units = shift < 0 ? Sum(count >> std::min(-shift, 127)) : Sum(count) << shift;
    if (meets(ratio, value_, units)) borrowed_ = units;
    return has_borrowed_bound();
  }

  bool has_borrowed_bound() const override { return borrowed_.has_value(); }

  Bounds bounds() const override {
    const auto number = [&](const Sum& count, Round round) {
      return count < endless_ ? Number::from(count, scale_.unit, round) : kUnbounded;
    };
    return {number(value(), Round::kDown), number(upper(), Round::kUp), value() >= marks_.at,
            value() >= marks_.low && value() < marks_.high};
  }

  bool is_exact() const override { return value_ == upper(); }

  Limits limits(double ratio) const override {
    // A cut is a whole number of units, so any bound below the next whole number will do.
    const auto loosely = [&](const Sum& most) {
      return std::nextafter(to_double(most + Sum{1}, scale_.unit, Round::kDown), 0.0);
    };
    return {bounds().lower.real, loosely(limit(value(), ratio)), loosely(ceiling(ratio))};
  }

  std::int64_t take_work() override {
    const std::int64_t total = solver_.work() + cut_repair_.work() + flow_repair_.work();
    return total - std::exchange(work_taken_, total);
  }

  Counts flow(const EdgeLog& log, Interrupt& interrupt) const override {
    return plain_flow(net_, edges(log, interrupt), value());
  }

  // By edge, the flow held, which need not conserve.
  FlatArray<Amount> edge_flows(const EdgeLog& log, Interrupt& interrupt) const {
    return net_.graph().edge_flows(edges(log, interrupt));
  }

  std::vector<Side> stored_cut(const EdgeLog& log) const override {
    return by_node(log, [&](Vertex v) { return net_.levels()[v] < 0; });
  }

  // Every minimum cut has the source and all positive excess on its source side, and no unsaturated
  // arc out of it: the smallest is what those reach.
  std::vector<Side> smallest_minimum_cut(const EdgeLog& log, Interrupt& interrupt) const override {
    std::vector<std::uint8_t> reached(net_.graph().num_nodes());
    std::vector<Vertex> stack;
    const auto reach = [&](Vertex v) {
      if (std::exchange(reached[v], 1) == 0) stack.push_back(v);
    };
    for (Vertex v = 0; v < net_.graph().num_nodes(); ++v) {
      if (v == kSource || net_.excess(v) > Sum{0}) reach(v);
    }
    while (!stack.empty()) {
      const Vertex v = stack.back();
      stack.pop_back();
      interrupt.poll();
      for (const Link link : net_.graph().links(v)) {
        if ((link & kRoomOut) != 0) reach(head_of(link));
      }
    }
    return by_node(log, [&](Vertex v) { return reached[v] != 0; });
  }

 private:
  // A solve ends at this percentage of the gap allowed: the first where going on would take a
  // pass over a whole side, the second otherwise.
  static constexpr int kCostlyAim = 70;
  static constexpr int kCheapAim = 10;
  static constexpr int kRepairBudget = 32;
  static constexpr int kRepairShare = 1024;
  static constexpr int kShareAfterVainSolve = 4;
  static constexpr int kDetourShare = 4;
  static constexpr int kPatience = 32;

  // An edge that has added to the cut.
  struct Crossing {
    Vertex u;
    Vertex v;
    Sum added;
  };

  ScaledEdges<Amount> edges(const EdgeLog& log, Interrupt& interrupt) const {
    return {log, scale_, size_, interrupt};
  }

  FlatArray<Amount> in_own_unit(const Counts& flow) const {
    const std::int64_t factor = scale_.unit.denominator / flow.unit().denominator;
    const int shift = flow.unit().exponent - scale_.unit.exponent;
    FlatArray<Amount> amounts(flow.size(), Amount{0});
    for (std::size_t e = 0; e < flow.size(); ++e) {
      if (limbs::is_zero(flow[e])) continue;
      const Sum count = flow.at<Sum>(e);
      amounts[e] =
          static_cast<Amount>(flow.unit() == scale_.unit ? count : times(count, factor) << shift);
    }
    return amounts;
  }

  // An urgent repair, one that may save a solve, can spend a share of what the last solve cost.
  // The others become rare while they keep failing.
  bool repair_cut(double ratio, Interrupt& interrupt) {
    if (!crossing_) return false;
    const auto [u, v, added] = *crossing_;
    crossing_.reset();
    Sum enough = (added >> 1) + Sum{1};
    std::int64_t budget = kRepairBudget;
    if (!meets(ratio)) {
      enough = std::max(enough, net_.upper() - ceiling(ratio));
      budget += urgent_budget_;
    } else if (failures_ >= kPatience) {
      if (++failures_ % kPatience != 0) return false;
    }
    const bool helped = cut_repair_.run(net_, u, v, enough, budget, interrupt);
    failures_ = helped ? 0 : failures_ + 1;
    return helped;
  }

  // Waits until it is urgent, since a capacity often comes back. A stray amount is worth the share
  // of a solve that it has of the gap.
  bool repair_flow(double ratio, Interrupt& interrupt) {
    if (clipped_.empty() || meets(ratio)) return false;
    const Sum gap = net_.upper() - value_;
    const int scale = -bit_length(gap);
    const double worth = static_cast<double>(last_solve_work_) / kDetourShare /
                         round_to_double(gap, scale, Round::kUp);
    for (; !clipped_.empty() && !meets(ratio); clipped_.pop_front()) {
      const Vertex v = net_.slot(clipped_.front());
      if (net_.stray(v) <= Sum{0}) continue;
      const double share = worth * round_to_double(net_.stray(v), scale, Round::kDown);
      flow_repair_.run(net_, v, kRepairBudget + static_cast<std::int64_t>(share), interrupt);
      value_ = net_.lower();
    }
    return net_.upper() - value_ < gap;
  }

  // Whether a pass over the whole graph is the quicker way to catch up.
  bool lacks_many(const EdgeLog& log) const {
    Edge wanted = size_ / 4 + 2;
    for (Edge e = size_; wanted > 0 && log.size() - e >= wanted; ++e) {
      wanted -= log.capacity(e).is_zero() && log.reverse(e).is_zero() ? 0 : 1;
    }
    return wanted == 0;
  }

  // `before` is the cut without this step. Returns whether the upper bound may have moved.
  bool note_step(const ScaledEdge<Amount>& edge, const Sum& before) {
    crossing_.reset();
    if (net_.upper() > before) crossing_ = {edge.u, edge.v, net_.upper() - before};
    const bool had_borrowed = std::exchange(borrowed_, std::nullopt).has_value();
    return had_borrowed || net_.upper() != before;
  }

  Sum value() const { return std::max(value_, Sum{0}); }
  const Sum& upper() const { return borrowed_ ? *borrowed_ : net_.upper(); }

  // The largest upper bound that `ratio` allows, for lower >= 0.
  Sum limit(const Sum& lower, double ratio) const {
    if (ratio == kInfinity) return endless_;
    const int shift = std::max(0, bit_length(lower) - 53);
    const auto top = static_cast<double>(static_cast<std::int64_t>(lower >> shift));
    return lower + (static_cast<Sum>(static_cast<std::int64_t>(top * ratio)) << shift);
  }

  // The largest upper bound that the goal allows.
  Sum ceiling(double ratio) const {
    Sum most = limit(value(), ratio);
    for (const Sum* mark : {&marks_.low, &marks_.at, &marks_.high}) {
      if (value_ < *mark) most = std::min(most, *mark - Sum{1});
    }
    return std::max(most, Sum{0});
  }

  bool is_within(double ratio, const Sum& lower, const Sum& upper) const {
    return ratio == kInfinity || lower >= endless_ ||
           (lower >= Sum{0} && upper <= limit(lower, ratio));
  }

  bool meets(double ratio, const Sum& lower, const Sum& upper) const {
    const auto decides = [&](const Sum& mark) { return lower >= mark || upper < mark; };
    return is_within(ratio, lower, upper) && decides(marks_.low) && decides(marks_.at) &&
           decides(marks_.high);
  }

  template <class OnSourceSide>
  std::vector<Side> by_node(const EdgeLog& log, OnSourceSide on_source_side) const {
    std::vector<Side> sides(log.num_vertices(), kSinkSide);
    for (Vertex v = 0; v < net_.graph().num_nodes(); ++v) {
      if (on_source_side(net_.slot(v))) sides[v] = kSourceSide;
    }
    return sides;
  }

  Scale scale_;
  Edge size_;  // How many of the log's edges are in.
  Pseudoflow<W> net_;
  Solver<W> solver_;
  CutRepair<W> cut_repair_;
  FlowRepair<W> flow_repair_;
  Sum value_;    // Equals net_.lower(), unless a solve was interrupted.
  Sum endless_;  // A flow or a cut of this much is infinite.
  Marks<Sum> marks_;
  std::optional<Sum> borrowed_;
  std::optional<Crossing> crossing_;  // The latest edge, if no repair has tried it yet.
  std::deque<Vertex> clipped_;        // The nodes at which changes have left stray imbalance.
  std::int64_t last_solve_work_ = 0;
  std::int64_t urgent_budget_ = 0;
  std::int64_t failures_ = 0;  // Edges that have crossed since a repair last helped.
  std::int64_t work_taken_ = 0;
};

// The narrowest network for the scale.
inline std::unique_ptr<Network> make_network(const EdgeLog& log, const Scale& scale,
                                             const Start& start, Interrupt& interrupt) {
  std::unique_ptr<Network> network;
  const auto make = [&]<class W>(W) {
    if (scale.fits<W>()) network = std::make_unique<ExactNetwork<W>>(log, scale, start, interrupt);
    return network != nullptr;
  };
  static_cast<void>(make(Narrow{}) || make(Width<std::int64_t>{}) || make(Width<Int128>{}) ||
                    make(Width<WideInt<4>>{}) || make(Width<Big>{}));
  return network;
}

}  // namespace incflow::maxflow
