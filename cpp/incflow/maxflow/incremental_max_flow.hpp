// Bounds on a maximum flow, kept current while edges arrive and capacities change.
//
// After a step, an interrupt or std::bad_alloc, work may be pending(): the bounds are true but may
// be too far apart. settle() finishes it, and must come before any other call that is not a bound
// or a count. A step that throws has not been taken.
//
// The log is the truth, and the network can be made again from it. So whatever leaves the network
// in doubt just drops it. All arithmetic on flows and cuts is exact; only reported doubles are
// rounded, outward.
//
// Many deferred edges that would need long integers are solved in rounds of short ones. The network
// is then built only for a further step.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <optional>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/cloned.hpp"
#include "incflow/maxflow/exact_network.hpp"
#include "incflow/maxflow/phase_loop.hpp"
#include "incflow/maxflow/results.hpp"
#include "incflow/maxflow/rounds/narrow_solution.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::maxflow {

struct Settings {
  Vertex sources = 1;  // See EdgeLog for the numbers of the terminals.
  Vertex sinks = 1;
  double eps = 0.1;  // At least 0, and below 1.
  std::optional<Threshold> threshold{};
  Strategy strategy{};
};

// An insertion or a change, and how many came before it.
struct Step {
  Edge edge = kNone;
  std::int64_t number = -1;
};

// What the present edges do not tell.
struct History {
  Step last;
  std::optional<Step> reached;   // The first step after which the flow met the threshold,
  std::optional<Step> fell;      // the first after that which took it below,
  std::optional<Step> near_tie;  // and the first at which only rounding separated the two.
  bool has_shrunk = false;
  Stats stats;
};

class IncrementalMaxFlow {
 public:
  using Entry = EdgeLog::Entry;

  explicit IncrementalMaxFlow(const Settings& settings)
      : log_(settings.sources, settings.sinks),
        threshold_(settings.threshold),
        loop_(settings.strategy, ratio_for(settings.eps)) {
    Interrupt never;
    catch_up(never);
  }

  const EdgeLog& log() const { return log_; }
  const CapacityRange& range() const { return range_; }
  const History& history() const { return history_; }
  Method method() const { return loop_.method(); }
  const Number& lower() const { return lower_; }
  const Number& upper() const { return upper_; }
  bool is_unbounded() const { return lower_.real == kInfinity; }
  bool is_whole() const { return range_.is_whole() && !is_unbounded(); }  // See Number.
  bool pending() const { return pending_; }

  // O(1) amortised. Solves nothing.
  void append(const Entry& edge) {
    log_.prepare(log_.size(), edge);
    admit(edge, true);
    is_behind_ ? unsettle() : guarded([&] { heed(network_->insert(log_, edge)); });
    record(log_.size(), edge);
  }

  // Appends edges, but leaves the network to take them all at once. That is quicker for many, and
  // does not date a crossing of the threshold. If it throws, the first few may be in.
  void defer(const EdgeColumns& edges, Interrupt& interrupt) {
    constexpr std::size_t kPiece = 2048;
    for (std::size_t first = 0; first < edges.size(); first += kPiece) {
      const EdgeColumns piece = edges.part(first, std::min(kPiece, edges.size() - first));
      interrupt.poll(std::ssize(piece));
      log_.append(piece, edges.size() - first - piece.size());
      fall_behind();
      range_.add_all(piece.forth);
      if (log_.is_directed()) range_.add_all(piece.back);
      range_.count_edges(piece.size());
      deferred_ += std::ssize(piece);
      history_.last = {log_.size() - 1, history_.last.number + std::ssize(piece)};
    }
  }

  void defer(const Entry& edge) {
    fall_behind();
    append(edge);
    ++deferred_;
  }

  // Before edges[next] is appended, starts to fetch the memory that it and its followers will need.
  void expect(const EdgeColumns& edges, std::size_t next) const {
    if (next % Network::kExpected != 0 || is_behind_) return;
    const std::size_t count = std::min(Network::kExpected, edges.size() - next);
    network_->expect(edges.u.subspan(next, count), edges.v.subspan(next, count));
  }

  // O(1) amortised. Solves nothing.
  void change(Edge e, Capacity capacity, Capacity reverse, Interrupt& interrupt) {
    const Entry edge{log_.u(e), log_.v(e), capacity, reverse};
    log_.prepare(e, edge);
    admit(edge, false);
    guarded([&] {
      if (is_behind_) catch_up(interrupt);
      const Network::Effect effect = network_->change(log_, e, edge, interrupt);
      loop_.change(log_, e, capacity, effect.is_decrease);
      history_.has_shrunk = history_.has_shrunk || effect.is_decrease;
      heed(effect);
      if (effect.is_decrease && pending_) lower_ = {};
    });
    record(e, edge);
  }

  void settle(Interrupt& interrupt) {
    if (pending_) reach(loop_.ratio(), interrupt);
    pending_ = false;
  }

  // May stand for settle() between steps. Solves only as far as it takes to date the crossings of
  // the threshold.
  void watch_threshold(Interrupt& interrupt) {
    const bool is_open = !history_.reached || (history_.has_shrunk && !history_.fell);
    if (pending_ && threshold_ && is_open) reach(kInfinity, interrupt);
  }

  // For the first edges that are loaded; see EdgeLog.
  void suggest_ranks(FlatArray<Vertex> ranks) { log_.suggest_ranks(std::move(ranks)); }

  // Appends edges as quickly as it can.
  void load(const EdgeColumns& edges, Interrupt& interrupt) {
    std::size_t done = 0;
    for (; done < edges.size() && threshold_ && !history_.reached; ++done) {
      interrupt.poll(8);
      expect(edges, done);
      append(edges[done]);
      watch_threshold(interrupt);
    }
    defer(edges.part(done, edges.size() - done), interrupt);
  }

  // Saves memory, at the price of one full solve.
  void release_scratch() {
    if (network_) network_->release_scratch();
  }

  // Narrows the bounds to lower >= (1 - eps) * upper, once.
  void tighten(double eps, Interrupt& interrupt) {
    if (ratio_for(eps) >= loop_.ratio()) return;
    pending_ = true;
    if (narrow_) deferred_ = log_.size();
    reach(ratio_for(eps), interrupt);
    pending_ = false;
  }

  // Has the value lower(), and no cycles. If that is infinite, it is 1 along an infinite path.
  Counts flow(Interrupt& interrupt) const {
    if (is_unbounded()) return infinite_path(log_, interrupt);
    return narrow_ ? narrow_->flow(log_, interrupt) : network_->flow(log_, interrupt);
  }

  // Has at most the capacity upper(). If the bounds meet, its source side is the smallest. Edges
  // that carry nothing out of that side are left out, unless `lists_all`.
  Cut cut(bool lists_all, Interrupt& interrupt) const {
    std::vector<Side> sides{kSourceSide};
    if (!is_unbounded())
      sides = narrow_ ? narrow_->sides() : loop_.sides(*network_, log_, interrupt);
    sides.resize(log_.num_vertices(), kSinkSide);
    Cut cut = cut_along(log_, range_.scale(), sides, lists_all, interrupt);
    cut.capacity = widened(cut.capacity, 1);
    cut.capacity.real = std::min(cut.capacity.real, upper_.real);
    return cut;
  }

  Paths paths(Interrupt& interrupt) const {
    Paths paths = split_into_paths(log_, flow(interrupt), interrupt);
    if (is_unbounded()) paths.amounts = {kUnbounded};
    return paths;
  }

  // Makes a new tracker, to which another's edges have been deferred, go on from that one's state.
  // `samples` are those of its range. If it was unbounded, `start` is left out, and work is
  // pending.
  void restore(const std::optional<Start>& start, double lower, const Number& upper,
               const std::vector<Capacity>& samples, const History& history, Interrupt& interrupt) {
    for (const Capacity sample : samples) range_.add(sample);
    history_ = history;
    if (history.has_shrunk) loop_.end_hand_overs();
    if (log_.size() == 0) return;
    drop_network();
    if (!start) {
      lower_ = kUnbounded;
      return;
    }
    network_ = make_network(log_, range_.scale(), *start, interrupt);
    catch_up(interrupt);
    loop_.start_phase(*network_, log_, interrupt);
    lower_ = widened(network_->bounds().lower, -1);
    lower_.real = std::max(lower_.real, lower);
    upper_ = upper;
    pending_ = false;
  }

 private:
  void admit(const Entry& edge, bool is_new) {
    bool widens = range_.add(edge.capacity);
    if (log_.is_directed()) widens = range_.add(edge.reverse) || widens;
    if ((is_new && range_.count_edge()) || widens) fall_behind();
  }

  void record(Edge e, const Entry& edge) {
    log_.put(e, edge);
    history_.last = {e, history_.last.number + 1};
  }

  void heed(const Network::Effect& effect) {
    if (effect.unsettles) unsettle();
    if (effect.clutters) fall_behind();
  }

  void unsettle() {
    pending_ = true;
    upper_ = kUnbounded;
  }

  void fall_behind() {
    is_behind_ = true;
    unsettle();
  }

  void drop_network() {
    network_ = {};
    loop_.reset();
    fall_behind();
  }

  template <class Work>
  void guarded(Work work) {
    try {
      work();
    } catch (const std::bad_alloc&) {
      drop_network();
      throw;
    } catch (...) {
      if (!network_ || network_->is_torn()) drop_network();
      throw;
    }
  }

  // Gives the network the scale that the range calls for, and all edges.
  void catch_up(Interrupt& interrupt) {
    const Scale scale = range_.scale();
    deferred_ = 0;
    if (!network_ && !narrow_) must_recover_ = lower_.real > 0;
    if (!network_ || !network_->suits(scale)) rebuild(scale, interrupt);
    narrow_.reset();
    if (threshold_) network_->set_marks(threshold_->marks(range_));
    network_->catch_up(log_, interrupt);
    is_behind_ = false;
  }

  void rebuild(const Scale& scale, Interrupt& interrupt) {
    Start start;
    if (network_) start = {network_->flow(log_, interrupt), network_->stored_cut(log_)};
    if (narrow_) start = {narrow_->flow(log_, interrupt), narrow_->sides()};
    // Only a flow along infinite edges can fail to fit the new scale. A solve will find it again.
    const Unit old = start.flow.unit();
    const int shift = old.exponent - scale.unit.exponent;
    const int bits =
        start.flow.bits() + shift + bit_length(scale.unit.denominator / old.denominator - 1);
    if (scale.infinity > 0 && (shift < 0 || bits > scale.infinity)) start = {};
    network_ = {};
    network_ = make_network(log_, scale, start, interrupt);
  }

  // Whether narrow_ meets the goal. A solve from nothing pays once most edges are new.
  bool reach_in_rounds(double ratio, Interrupt& interrupt) {
    if (!narrow_ && 2 * deferred_ <= log_.size()) return false;
    const Scale scale = range_.scale();
    if (narrow_ && narrow_->serves(log_, scale, ratio)) return true;
    if (2 * deferred_ <= log_.size() || !NarrowSolution::pays(scale)) return false;
    if (method() == Method::kReduction || is_unbounded()) return false;
    const double aim = threshold_ || lower_.real > 0 ? 0 : ratio;
    auto found = NarrowSolution::find(log_, scale, aim, interrupt, history_.stats);
    deferred_ = 0;
    if (!found) return false;
    drop_network();
    // A move may throw, and would leave an assignment half done.
    narrow_.emplace(std::move(*found));
    ++history_.stats.exact_solves;
    return true;
  }

  void reach(double ratio, Interrupt& interrupt) {
    if (reach_in_rounds(ratio, interrupt) && narrow_) {
      return adopt(narrow_->bounds(threshold_ ? threshold_->marks(range_) : Marks<Big>{}));
    }
    guarded([&] {
      if (is_behind_) catch_up(interrupt);
      loop_.reach(*network_, log_, must_recover_ ? 0 : ratio, interrupt, history_.stats);
    });
    adopt(network_->bounds());
  }

  void adopt(const Network::Bounds& bounds) {
    must_recover_ = false;
    if (!log_.suggested_ranks().empty()) log_.suggest_ranks({});
    if (const Number lower = widened(bounds.lower, -1); lower.real >= lower_.real) lower_ = lower;
    upper_ = widened(bounds.upper, 1);
    if (!threshold_ || log_.size() == 0) return;
    if (bounds.is_near_tie && !history_.near_tie) history_.near_tie = history_.last;
    if (bounds.meets_threshold && !history_.reached) history_.reached = history_.last;
    if (!bounds.meets_threshold && history_.reached && !history_.fell && history_.has_shrunk) {
      history_.fell = history_.last;
    }
  }

  Number widened(const Number& bound, int sign) const {
    return {bound.whole, range_.widened(bound.real, sign)};
  }

  EdgeLog log_;
  CapacityRange range_;
  std::optional<Threshold> threshold_;
  PhaseLoop loop_;
  Cloned<Network> network_;
  mutable std::optional<NarrowSolution> narrow_;  // If it is there, network_ is not.
  std::int64_t deferred_ = 0;                     // Edges, since the last solve.
  History history_;
  Number lower_;  // Falls only when a capacity does.
  Number upper_;
  bool pending_ = false;
  bool is_behind_ = true;      // The network may be missing, or need catch_up().
  bool must_recover_ = false;  // The flow of value lower_ was lost: only the optimum is as good.
};

}  // namespace incflow::maxflow
