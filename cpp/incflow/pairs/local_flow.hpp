// A minimum cut between some sources and a network's sink, in time that follows the part searched.
//
// No cut of less than x separates the sink from a node of strength x or more. So a flow of x that
// ends at such nodes proves as much as one that goes all the way, and the more strengths are known,
// the sooner a search ends. The first attempt lets flow end at every node that has a strength. If
// one of those proves too weak, the cut that was found tells how much strength is enough.
//
// An attempt is Dinic's method. A phase ends its breadth-first search at twice the work that
// the first sink took, and then draws flow into the sinks along the arcs that it has seen.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::pairs {

// The minimum cut with the smallest source side, which is unique.
template <class Int>
struct MinimumCut {
  Int value{0};
  std::vector<Node> side;
};

template <class Int>
class LocalFlow {
 public:
  // Returns false if that takes more than about `budget` steps. No source may be part of the sink.
  // If no cut is less than `known`, the capacity of one that the caller has, the side is left
  // empty.
  bool run(const Network<Int>& net, std::span<const Node> sources, const Int& known,
           std::int64_t budget, MinimumCut<Int>& cut, Interrupt& interrupt) {
    if (flow_.size() < net.head.size()) flow_.resize(net.head.size());
    if (place_.size() < net.slices.size()) place_.resize(net.slices.size(), kNone);
    work_ = 0;
    budget_ = budget;
    Int enough{1};
    do {  // At most twice.
      if (!attempt(net, sources, enough, known, interrupt)) return false;
      cut.value = enough = std::min(value_, known);
    } while (weakest_ < enough);
    cut.side.resize(value_ < known ? visits_.size() : 0);
    for (std::size_t i = 0; i < cut.side.size(); ++i) cut.side[i] = visits_[i].node;
    return true;
  }

  // The steps of the latest run.
  std::int64_t work() const { return work_; }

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
  bool attempt(const Network<Int>& net, std::span<const Node> sources, const Int& enough,
               const Int& most, Interrupt& interrupt) {
    for (const Arc a : used_) flow_[a] = Int{0};
    used_.clear();
    value_ = Int{0};
    weakest_ = endless<Int>();
    while (work_ <= budget_) {
      if (value_ >= most) return true;
      search(net, sources, enough, interrupt);
      if (sinks_.empty()) return true;
      for (const Place sink : sinks_) {
        const Int got = draw(net, sink, interrupt);
        value_ += got;
        if (got != Int{0}) weakest_ = std::min(weakest_, net.strength[visits_[sink].node]);
      }
    }
    return false;
  }

  void search(const Network<Int>& net, std::span<const Node> sources, const Int& enough,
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
      for (Arc a = begin; a < end && steps < limit; ++a, ++steps) {
        const Node w = net.head[a];
        Place to = place_[w];
        if ((to != kNone && visits_[to].level <= level) || flow_[a] == net.capacity[a]) continue;
        if (to == kNone) {
          const bool is_sink = net.strength[w] >= enough;
          to = visit(w, is_sink ? kSinkLevel : level + 1);
          if (is_sink && sinks_.empty()) limit = 2 * steps + kLeastSteps;
          if (is_sink) sinks_.push_back(to);
        }
        ways_.push_back({a, from, visits_[to].ways});
        visits_[to].ways = static_cast<std::int32_t>(ways_.size() - 1);
      }
    }
    work_ += steps + std::ssize(sources);
  }

  Place visit(Node node, std::int32_t level) {
    visits_.push_back({node, level, kNone});
    return place_[node] = static_cast<Place>(visits_.size() - 1);
  }

  // Brings the sink all that its ways allow, and returns how much. Gives up beyond the budget.
  Int draw(const Network<Int>& net, Place sink, Interrupt& interrupt) {
    requests_.assign(1, {sink, endless<Int>(), Int{0}});
    while (++work_ <= budget_) {
      interrupt.poll();
      const Request& request = requests_.back();
      const Visit& at = visits_[request.place];
      if (at.level > 0 && at.ways != kNone && request.got != request.wanted) {
        const Way& way = ways_[at.ways];
        const Int room = net.capacity[way.arc] - flow_[way.arc];
        requests_.push_back({way.from, std::min(room, request.wanted - request.got), Int{0}});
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
      if (is_dry || flow_[a] == net.capacity[a]) ways = ways_[ways].next;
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
  Int value_{0};
  Int weakest_{0};  // The least strength of a node at which flow ends.
  std::int64_t work_ = 0;
  std::int64_t budget_ = 0;
};

}  // namespace incflow::pairs
