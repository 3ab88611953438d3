// A minimum cut between some sources and a network's sink, in time that follows the part searched.
//
// No cut of less than x separates the sink from a node of strength x or more. So a flow of x that
// ends at such nodes proves as much as one that goes all the way, and the more strengths are known,
// the sooner a search ends. The first attempt lets flow end at every node that has a strength. If
// one of those proves too weak, the cut that was found tells how much strength is enough.
//
// An attempt is Dinic's method. A phase ends its breadth-first search at twice the work that
// the first sink took, and then draws flow into the sinks along the arcs that it has seen. It
// leaves a node once that has found sinks for all it can get, which is soon in a dense graph.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/counts.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::pairs {

// The minimum cut with the smallest source side, which is unique.
struct MinimumCut {
  Counts value;  // Just one.
  std::vector<Node> side;
};

// Threads run searches side by side, so each has its own cache lines.
class alignas(128) Search {
 public:
  virtual ~Search() = default;

  // Returns false if that takes more than about `budget` steps. No source may be part of the sink.
  // If no cut is less than `known`, the side is left empty.
  virtual bool run(const Network& net, std::span<const Node> sources, Count known,
                   std::int64_t budget, MinimumCut& cut, Interrupt& interrupt) = 0;

  // The steps of the latest run.
  virtual std::int64_t work() const = 0;
};

// Requires networks whose counts are as wide as Int.
template <class Int>
class LocalFlow final : public Search {
 public:
  bool run(const Network& net, std::span<const Node> sources, Count known, std::int64_t budget,
           MinimumCut& cut, Interrupt& interrupt) override {
    if (flow_.size() < net.head.size()) flow_.resize(net.head.size());
    if (place_.size() < net.slices.size()) place_.resize(net.slices.size(), kNone);
    work_ = 0;
    budget_ = budget;
    endless_ = to_int<Int>(net.strength.endless());
    const Int most = to_int<Int>(known);
    Int enough{1};
    do {  // At most twice.
      if (!attempt(net, sources, enough, most, interrupt)) return false;
      enough = std::min(value_, most);
    } while (weakest_ < enough);
    cut.value.put(0, enough);
    cut.side.resize(value_ < most ? visits_.size() : 0);
    for (std::size_t i = 0; i < cut.side.size(); ++i) cut.side[i] = visits_[i].node;
    return true;
  }

  std::int64_t work() const override { return work_; }

 private:
  using Place = std::int32_t;  // In visits_.

  static constexpr std::int32_t kSinkLevel = std::numeric_limits<std::int32_t>::max();
  static constexpr std::int64_t kLeastSteps = 16;

  struct Visit {
    Node node;
    std::int32_t level;  // 0 at the sources.
    std::int32_t ways;   // A list of the arcs from lower levels that may still bring flow.
  };

  struct Way {
    Arc arc;
    Place from;
    std::int32_t next;
  };

  struct Request {
    Place place;
    Int wanted;
    Int got;
  };

  // A flow into the nodes that have `enough` strength: one of `most` or more, or else a maximum
  // one, and what that cannot leave is in visits_.
  bool attempt(const Network& net, std::span<const Node> sources, const Int& enough,
               const Int& most, Interrupt& interrupt) {
    for (const Arc a : used_) flow_[a] = Int{0};
    used_.clear();
    value_ = Int{0};
    weakest_ = endless_;
    while (work_ <= budget_) {
      if (value_ >= most) return true;
      search(net, sources, enough, interrupt);
      if (sinks_.empty()) return true;
      for (const Place sink : sinks_) {
        const Int got = draw(net, sink, interrupt);
        value_ += got;
        if (got == Int{0}) continue;
        weakest_ = std::min(weakest_, net.strength.get<Int>(visits_[sink].node));
      }
    }
    return false;
  }

  void search(const Network& net, std::span<const Node> sources, const Int& enough,
              Interrupt& interrupt) {
    for (const Visit& visit : visits_) place_[visit.node] = kNone;
    visits_.clear();
    ways_.clear();
    sinks_.clear();
    for (const Node source : sources) visit(source, 0);
    std::int64_t steps = 0;
    std::int64_t limit = std::numeric_limits<std::int64_t>::max();
    for (Place from = 0; from < std::ssize(visits_) && steps < limit; ++from) {
      const std::int32_t level = visits_[from].level;
      if (level == kSinkLevel) continue;
      const auto [begin, end] = net.slices[visits_[from].node];
      interrupt.poll(1 + end - begin);
      bool has_sink = false;
      for (Arc a = begin; a < end && steps++ < limit; ++a) {
        const Node w = net.head[a];
        Place to = place_[w];
        if ((to != kNone && visits_[to].level <= level) || is_full(net, a)) continue;
        if (to == kNone) {
          const bool is_sink = net.strength.get<Int>(w) >= enough;
          to = visit(w, is_sink ? kSinkLevel : level + 1);
          if (is_sink && sinks_.empty()) limit = 2 * steps + kLeastSteps;
          if (is_sink) sinks_.push_back(to);
        }
        ways_.push_back({a, from, visits_[to].ways});
        visits_[to].ways = static_cast<std::int32_t>(ways_.size() - 1);
        if (level == 0 || visits_[to].level != kSinkLevel) continue;
        if (is_drained(net, from, a, !std::exchange(has_sink, true))) break;
      }
    }
    work_ += steps + std::ssize(sources);
  }

  bool is_full(const Network& net, Arc a) const { return flow_[a] == net.capacity.get<Int>(a); }
  Int room(const Network& net, Arc a) const { return net.capacity.get<Int>(a) - flow_[a]; }

  // Whether the arcs from a node to sinks, of which `a` is the latest, take all that it can get.
  bool is_drained(const Network& net, Place place, Arc a, bool is_first) {
    if (is_first) {
      spare_ = Int{0};
      for (std::int32_t i = visits_[place].ways; i != kNone; i = ways_[i].next) {
        spare_ += room(net, ways_[i].arc);
      }
    }
    return (spare_ -= room(net, a)) <= Int{0};
  }

  Place visit(Node node, std::int32_t level) {
    visits_.push_back({node, level, kNone});
    return place_[node] = static_cast<Place>(visits_.size() - 1);
  }

  // Brings the sink all that its ways allow, and returns how much. Gives up beyond the budget.
  Int draw(const Network& net, Place sink, Interrupt& interrupt) {
    requests_.assign(1, {sink, endless_, Int{0}});
    while (++work_ <= budget_) {
      interrupt.poll();
      const Request& request = requests_.back();
      const Visit& at = visits_[request.place];
      if (at.level > 0 && at.ways != kNone && request.got != request.wanted) {
        const Way& way = ways_[at.ways];
        const Int wanted = std::min(room(net, way.arc), request.wanted - request.got);
        requests_.push_back({way.from, wanted, Int{0}});
        continue;
      }
      const Int got = at.level == 0 ? request.wanted : request.got;
      const bool is_dry = got != request.wanted;
      requests_.pop_back();
      if (requests_.empty()) return got;
      std::int32_t& ways = visits_[requests_.back().place].ways;
      const Arc a = ways_[ways].arc;
      if (got != Int{0}) push(a, net.mate[a], got);
      requests_.back().got += got;
      if (is_dry || is_full(net, a)) ways = ways_[ways].next;
    }
    return Int{0};
  }

  void push(Arc a, Arc mate, const Int& amount) {
    if (flow_[a] == Int{0}) {
      used_.push_back(a);
      used_.push_back(mate);
    }
    flow_[a] += amount;
    flow_[mate] -= amount;
  }

  std::vector<Int> flow_;  // By arc, and opposite on its mate. 0 but on used_.
  std::vector<Arc> used_;
  std::vector<Place> place_;  // By node. kNone but for visits_.
  std::vector<Visit> visits_;
  std::vector<Way> ways_;
  std::vector<Place> sinks_;
  std::vector<Request> requests_;
  Int endless_{0};
  Int spare_{0};  // See is_drained().
  Int value_{0};
  Int weakest_{0};  // The least strength of a node at which flow ends.
  std::int64_t work_ = 0;
  std::int64_t budget_ = 0;
};

// A width of counts, and the searches that go with it.
struct Arithmetic {
  std::size_t width;
  std::unique_ptr<Search> (*make_search)();

  // The first of these types that holds all sums, or else the last.
  template <class Int, class... Wider>
  static Arithmetic narrowest(const maxflow::Scale& scale) {
    if constexpr (sizeof...(Wider) > 0) {
      if (scale.sum_bits > kValueBits<Int>) return narrowest<Wider...>(scale);
    }
    return {kWidth<Int>, [] { return std::unique_ptr<Search>(new LocalFlow<Int>()); }};
  }
};

}  // namespace incflow::pairs
