// Each node's side of the stored cut, and its estimated distance from where that side drains.
//
// A level is side * height. Sink-side nodes push surplus towards the sink, and source-side nodes
// pull their shortfall from the source, so the two sides mirror each other. Heights start at 1.
// They only guide the search: new room may make them too large, and no bound depends on them.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::maxflow {

using Level = std::int32_t;

inline constexpr Level kUnplaced = 0;  // Connected to neither terminal.

// The height of a node that a search has yet to reach.
inline constexpr Level kUnknown = std::numeric_limits<Level>::max();

inline Side side_of(Level level) { return level > 0 ? kSinkSide : kSourceSide; }

// The Link bit that lets a node on `side` pass its imbalance to the arc's head.
constexpr Link way_on(Side side) { return side == kSinkSide ? kRoomOut : kRoomIn; }

// The height minus 1 for a node on `side`; at least kUnknown - 1 for any other, or an unknown one.
inline std::uint32_t rank(Side side, Level level) {
  return static_cast<std::uint32_t>(side * level) - 1U;
}

// One more than the lowest height to which v can pass imbalance on `side`, or kUnknown.
inline Level height_above_neighbours(const Adjacency& graph, const FlatArray<Level>& levels,
                                     Side side, Vertex v) {
  std::uint32_t lowest = kUnknown - 2;
  for (const Link link : graph.links(v)) {
    const std::uint32_t shut = (link & way_on(side)) == 0 ? ~0U : 0U;
    lowest = std::min(lowest, rank(side, levels[head_of(link)]) | shut);
  }
  return static_cast<Level>(lowest + 2);
}

// A breadth-first search, backwards along unsaturated arcs, through the nodes of unknown height.
class LevelSearch {
 public:
  // Offers a height to a node.
  void seed(Vertex v, Level height) { seeds_.push_back({height, v}); }

  // Spreads the seeds' heights and forgets the seeds. Returns the number of arcs scanned.
  std::int64_t run(const Adjacency& graph, FlatArray<Level>& levels, Side side) {
    const auto by_height = [](const Seed& a, const Seed& b) { return a.height < b.height; };
    if (!std::ranges::is_sorted(seeds_, by_height)) std::ranges::stable_sort(seeds_, by_height);
    queue_.resize_for_overwrite(levels.size() + 1);
    done_ = 0;
    queued_ = 0;
    std::int64_t work = 0;
    auto seed = seeds_.begin();
    for (height_ = 1; done_ < queued_ || seed != seeds_.end(); ++height_) {
      if (done_ == queued_) height_ = seed->height;
      for (; seed != seeds_.end() && seed->height == height_; ++seed) {
        if (levels[seed->node] != side * kUnknown) continue;
        levels[seed->node] = side * height_;
        queue_[queued_++] = static_cast<Link>(seed->node) << 2U;
      }
      work += expand(graph, levels.data(), side);
    }
    seeds_.clear();
    return work;
  }

  // A height above all that the last run gave out.
  Level ceiling() const { return height_ + 1; }

 private:
  struct Seed {
    Level height;
    Vertex node;
  };

  static constexpr std::size_t kBatch = 128;  // Nodes expanded together.
  static constexpr std::int32_t kStride = Adjacency::kPadding;

  // Labels the next layer. Degrees and saturation defeat branch prediction, and a store to a
  // computed place holds up the loads behind it. So each batch of nodes goes through short loops
  // that hardly branch, and that either read far memory or pack a list, but not both.
  std::int64_t expand(const Adjacency& graph, Level* levels, Side side) {
    const Link way = way_on(-side);
    const Level unknown = side * kUnknown;
    const Level next = side * (height_ + 1);
    std::int64_t work = 0;
    for (const std::size_t end = queued_; done_ < end;) {
      const std::int32_t listed = list_links(graph, std::min(end - done_, kBatch));
      Link* items = items_.data();
      for (std::int32_t i = 0; i < listed; ++i) {
        const Link link = items[i];
        const bool open = (levels[head_of(link)] == unknown) & ((link & way) != 0);
        items[i] = (link & ~3U) | (open ? 1U : 0U);
      }
      const std::int32_t kept = pack(items, listed, items);
      for (std::int32_t i = 0; i < kept; ++i) {
        const Vertex v = head_of(items[i]);
        graph.prefetch_slice(v);
        items[i] = static_cast<Link>(v) << 2U | (levels[v] == unknown ? 1U : 0U);
        levels[v] = next;
      }
      queued_ += pack(items, kept, queue_.data() + queued_);
      work += listed;
    }
    return work;
  }

  // Copies the links of the next `count` queued nodes to items_, and returns their number.
  std::int32_t list_links(const Adjacency& graph, std::size_t count) {
    std::array<Slice, kBatch> slices;
    const Link* links = graph.all_links();
    std::size_t total = 0;
    for (std::size_t i = 0; i < count; ++i) {
      slices[i] = graph.slice(head_of(queue_[done_ + i]));
      __builtin_prefetch(links + slices[i].begin);
      total += slices[i].size();
    }
    done_ += count;
    items_.resize_for_overwrite(total + kStride);
    Link* out = items_.data();
    for (std::size_t i = 0; i < count; ++i) {
      const auto [begin, end] = slices[i];
      std::memcpy(out, links + begin, kStride * sizeof(Link));
      for (ArcIndex arc = begin + kStride; arc < end; arc += kStride) {
        std::memcpy(out + (arc - begin), links + arc, kStride * sizeof(Link));
      }
      out += end - begin;
    }
    return static_cast<std::int32_t>(total);
  }

  // Copies the odd items, and returns their number. Uses up to 3 places beyond either list.
  static std::int32_t pack(Link* items, std::int32_t count, Link* out) {
    std::fill_n(items + count, 3, 0);
    Link* const start = out;
    for (std::int32_t i = 0; i < count; i += 4) {
      const std::array group{items[i], items[i + 1], items[i + 2], items[i + 3]};
      for (const Link item : group) {
        *out = item;
        out += item & 1U;
      }
    }
    return static_cast<std::int32_t>(out - start);
  }

  std::vector<Seed> seeds_;
  FlatArray<Link> queue_;  // Expanded up to done_, filled up to queued_.
  std::size_t done_ = 0;
  std::size_t queued_ = 0;
  Level height_ = 0;
  FlatArray<Link> items_;
};

}  // namespace incflow::maxflow
