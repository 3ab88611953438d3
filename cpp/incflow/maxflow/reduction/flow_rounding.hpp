// Rounds a unit flow from vertex 0 to vertex 1, which ignores the capacities, to a value that some
// flow within them reaches. Unlike scaling to fit, neither way is held back by a few full edges.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/buckets.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

// The flow's value at its best scale up to `most`, less all that then exceeds a capacity.
inline double trimmed_value(std::span<const double> flow, std::span<const double> capacities,
                            double most) {
  std::vector<std::pair<double, double>> fills;  // The scale that fills an edge, and its flow.
  for (std::size_t e = 0; e < flow.size(); ++e) {
    const double amount = std::abs(flow[e]);
    if (capacities[e] < most * amount) fills.emplace_back(capacities[e] / amount, amount);
  }
  fills.emplace_back(most, 1);
  std::ranges::make_heap(fills, std::greater{});
  double value = 0;
  double scale = 0;
  for (double rate = 1; rate > 0; fills.pop_back()) {
    std::ranges::pop_heap(fills, std::greater{});
    value += rate * (fills.back().first - scale);
    scale = fills.back().first;
    rate -= fills.back().second;
  }
  return value;
}

// A fixed number of sweeps downstream. Each vertex passes on what it has received, in the flow's
// proportions as far as the capacities allow, and drops the rest. What reaches the sink is the
// value of a preflow. The next sweep sends less to where this one dropped some.
class Downstream {
 public:
  // Whether a flow of the value `enough` is found to exist. O(m log m).
  bool reaches(const PNormNetwork& network, std::span<const double> flow,
               std::span<const double> capacities, double enough, Interrupt& interrupt) {
    list_outlets(network, flow, capacities, 2 * enough);
    sort_vertices(network.num_vertices(), interrupt);
    received_.assign(network.num_vertices(), 0);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      narrow_outlets();
      std::ranges::fill(received_, 0);
      for (const Vertex v : order_ | std::views::reverse) {
        interrupt.poll(4);
        pass_on(v);
      }
      if (received_[1] >= enough) return true;
    }
    return false;
  }

 private:
  static constexpr int kSweeps = 8;
  static constexpr std::int64_t kCancelsPerOutlet = 16;

  struct Outlet {
    Vertex to;
    double flow;
    double capacity;
    double amount = 0;  // In the last sweep.
  };
  enum class State : std::uint8_t { kNew, kOnPath, kDone };

  void list_outlets(const PNormNetwork& network, std::span<const double> flow,
                    std::span<const double> capacities, double most) {
    const auto for_each_arc = [&](auto visit) {
      for (Edge e = 0; e < network.num_edges(); ++e) {
        const Vertex from = flow[e] > 0 ? network.tails()[e] : network.heads()[e];
        const Vertex to = flow[e] > 0 ? network.heads()[e] : network.tails()[e];
        if (std::abs(flow[e]) > 0 && from != 1 && to != 0) visit(e, from, to);
      }
    };
    outlets_.reset(network.num_vertices());
    for_each_arc([&](Edge, Vertex from, Vertex) { outlets_.count(from); });
    outlets_.allocate();
    for_each_arc([&](Edge e, Vertex from, Vertex to) {
      outlets_.put(from, {to, std::abs(flow[e]), std::min(capacities[e], most)});
    });
  }

  // Lists each vertex after all that it sends flow to, and cancels the cycles in the way.
  void sort_vertices(Vertex count, Interrupt& interrupt) {
    next_.assign(count, 0);
    states_.assign(next_.size(), State::kNew);
    order_.clear();
    path_.assign(1, 0);
    credit_ = kCancelsPerOutlet * outlets_.num_items();
    while (!path_.empty()) {
      interrupt.poll();
      const Vertex v = path_.back();
      states_[v] = State::kOnPath;
      if (next_[v] == std::ssize(outlets_[v])) {
        states_[v] = State::kDone;
        order_.push_back(v);
        path_.pop_back();
      } else if (const Outlet& way = outlets_[v][next_[v]];
                 way.flow == 0 || states_[way.to] == State::kDone) {
        ++next_[v];
      } else if (states_[way.to] == State::kNew) {
        path_.push_back(way.to);
      } else {
        cancel_cycle(way.to);
      }
    }
  }

  // Backs up to the first outlet that runs dry. Without credit, it just shuts the last one.
  void cancel_cycle(Vertex start) {
    const auto flow = [&](Vertex v) -> double& { return outlets_[v][next_[v]].flow; };
    if (credit_ < 0) {
      flow(path_.back()) = 0;
      return;
    }
    auto first = path_.end() - 1;
    while (*first != start) --first;
    credit_ -= path_.end() - first;
    const auto least = std::ranges::min_element(first, path_.end(), {}, flow);
    const double amount = flow(*least);
    for (auto v = first; v != path_.end(); ++v) flow(*v) -= amount;
    for (auto v = least + 1; v != path_.end(); ++v) states_[*v] = State::kNew;
    path_.erase(least + 1, path_.end());
  }

  // Bounds what each vertex can pass on, and shares that out among the outlets that lead to it.
  void narrow_outlets() {
    room_.assign(next_.size(), 0);
    room_[1] = std::numeric_limits<double>::infinity();
    for (const Vertex v : order_) {
      for (Outlet& outlet : outlets_[v]) {
        if (outlet.flow == 0) continue;
        const double room = room_[outlet.to];
        const double received = received_[outlet.to];
        const double share = received > room ? outlet.amount * (room / received) : room;
        outlet.capacity = std::min(outlet.capacity, share);
        room_[v] += outlet.capacity;
      }
    }
  }

  void pass_on(Vertex v) {
    const std::span<Outlet> outlets = outlets_[v];
    const auto first = outlets.begin();
    const auto last =
        std::partition(first, outlets.end(), [](const Outlet& outlet) { return outlet.flow > 0; });
    // Those that fill first come first.
    std::sort(first, last, [](const Outlet& a, const Outlet& b) {
      return a.capacity / a.flow < b.capacity / b.flow;
    });
    double flow = 0;
    for (auto outlet = first; outlet != last; ++outlet) flow += outlet->flow;
    double left = received_[v];
    for (auto outlet = first; outlet != last; ++outlet) {
      const double share = outlet + 1 == last || flow <= outlet->flow ? 1 : outlet->flow / flow;
      outlet->amount = v == 0 ? outlet->capacity : std::min(outlet->capacity, left * share);
      left -= outlet->amount;
      flow -= outlet->flow;
      received_[outlet->to] += outlet->amount;
    }
  }

  Buckets<Outlet> outlets_;
  std::vector<Vertex> order_;
  std::vector<double> room_;
  std::vector<double> received_;

  // Of the depth-first search.
  std::vector<Edge> next_;  // By vertex, among its outlets.
  std::vector<State> states_;
  std::vector<Vertex> path_;
  std::int64_t credit_ = 0;  // For walking round cycles.
};

}  // namespace incflow::maxflow
