// The state of a DynamicSpanner: its edges, their paths and the limits on them, with the queries
// and the audit. DynamicSpanner adds the updates.
#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "incflow/structures/spanner/spanner_paths.hpp"
#include "incflow/structures/spanner/spanner_router.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

// Zero asks for the default. Defaults follow the most vertices n and edges m since assign().
struct SpannerOptions {
  int max_hops = 0;        // 2 log2 n, rounded up.
  double max_stretch = 0;  // 2 max_hops. Otherwise at least 1.
  int search_work = 0;     // The arcs that one search may read: 64.
  int max_load = 0;        // 32 + 4 sqrt(m), and less for new paths while rerouting is overspent.
};

namespace detail {

template <class Index, class Scalar>
class SpannerEmbedding {
 protected:
  using Router = SpannerRouter<Index, Scalar>;
  using Arc = SpannerArcs<Index>;
  using Subgraph = typename Router::Subgraph;
  using Hop = typename SpannerPaths<Index>::Hop;

 public:
  // {edge, tail, head, length}. The caller numbers the edges, and may reuse the number of a removed
  // one. Memory is linear in the largest number. Lengths are positive and finite.
  using Link = typename Router::Link;
  struct Step {
    Index edge;
    bool forward;
  };

  // Queries take O(1) time. Those that do not test an edge require has_edge(edge).
  const SpannerOptions& options() const { return options_; }
  const SpannerOptions& limits() const { return limits_; }
  Index num_vertices() const { return graph().num_vertices(); }
  Index num_edges() const { return num_edges_; }
  Index subgraph_size() const { return graph().size(); }
  std::int64_t work() const { return work_ + router_.work() + paths_.work(); }

  bool has_edge(Index edge) const {
    return static_cast<std::size_t>(edge) < edges_.size() && edges_[edge].tail >= 0;
  }

  // Whether the edge is in H.
  bool contains(Index edge) const { return has_edge(edge) && edges_[edge].hops == kKept; }

  Link link(Index edge) const {
    assert(has_edge(edge));
    return {edge, edges_[edge].tail, edges_[edge].head, edges_[edge].length};
  }

  // The number of other edges whose paths use this one.
  Index load(Index edge) const { return contains(edge) ? graph()[edges_[edge].place].load : 0; }

  // A random-access range of Step, valid until the next update. An edge of H is its own path.
  auto path(Index edge) const {
    assert(has_edge(edge));
    const bool kept = contains(edge);
    const Hop* hops = kept ? nullptr : hops_of(edge).data();
    return std::views::iota(0, kept ? 1 : static_cast<int>(edges_[edge].hops)) |
           std::views::transform([this, edge, kept, hops](int i) {
             if (kept) return Step{edge, true};
             return Step{graph()[Arc::slot(hops[i].arc)].edge, !Arc::from_head(hops[i].arc)};
           });
  }

  // Audits the whole structure, in time linear in its size.
  bool invariants_hold(Interrupt interrupt = {}) const {
    std::vector<Index> loads(graph().num_slots());
    std::vector<Index> visitor(num_vertices(), -1);  // The last edge whose path met the vertex.
    Index live = 0;
    Index kept = 0;
    for (Index edge = 0; edge < static_cast<Index>(edges_.size()); ++edge) {
      if (!has_edge(edge)) continue;
      interrupt.poll();
      ++live;
      const Record& own = edges_[edge];
      if (contains(edge)) {
        ++kept;
        const auto& slot = graph()[own.place];
        if (slot.edge != edge || slot.length != own.length) return false;
        if (slot.end[0] != own.tail || slot.end[1] != own.head) return false;
        continue;
      }
      if (!is_intact(edge) || !is_short(edge) || own.hops > limits_.max_hops) return false;
      visitor[own.tail] = edge;
      for (const Hop& hop : hops_of(edge)) {
        if (hop.owner != edge || graph()[Arc::slot(hop.arc)].edge < 0) return false;
        if (std::exchange(visitor[graph().to(hop.arc)], edge) == edge) return false;
        ++loads[Arc::slot(hop.arc)];
      }
    }
    for (Index slot = 0; slot < graph().num_slots(); ++slot) {
      if (graph()[slot].edge < 0) continue;
      if (loads[slot] != graph()[slot].load || loads[slot] > limits_.max_load) return false;
      interrupt.poll(1 + loads[slot]);
      if (loads[slot] != paths_.count_owners(slot)) return false;
    }
    return live == num_edges_ && kept == subgraph_size() && router_.invariants_hold();
  }

 protected:
  static constexpr Index kKept = -1;
  static constexpr int kLeastLoad = 32;

  struct Record {
    Scalar length = 0;
    Index tail = -1;  // -1 for an unused number.
    Index head = -1;
    Index place = 0;  // The slot of an edge of H; otherwise where its path starts.
    Index hops = 0;   // kKept in H.
  };

  explicit SpannerEmbedding(SpannerOptions options) : options_(options) {}

  const Subgraph& graph() const { return router_.graph(); }

  std::span<const Hop> hops_of(Index edge) const {
    return paths_.hops(edges_[edge].place, edges_[edge].hops);
  }

  // Leaves isolated vertices, and room for the edge numbers below `numbers`.
  void clear(Index vertices, Index numbers) {
    edges_.clear();
    edges_.resize(numbers);
    paths_.reset();
    num_edges_ = 0;
    credit_ = 0;
    limits_ = {};
    limits_.search_work = options_.search_work > 0 ? options_.search_work : 64;
    router_.reset(vertices, limits_.search_work);
  }

  void set_limits() {
    const int hops = 2 * static_cast<int>(std::bit_width(static_cast<std::size_t>(num_vertices())));
    const int load = kLeastLoad + static_cast<int>(4 * std::sqrt(static_cast<double>(num_edges_)));
    const auto raise = [](auto& limit, auto option, auto standard) {
      limit = option > 0 ? option : std::max(limit, standard);
    };
    raise(limits_.max_hops, options_.max_hops, hops);
    raise(limits_.max_stretch, options_.max_stretch, 2.0 * limits_.max_hops);
    raise(limits_.max_load, options_.max_load, load);
  }

  // Credit for log2 m reroutings is earned by each new edge, each other update and each moved end.
  void earn(std::int64_t times) {
    credit_ +=
        times * static_cast<std::int64_t>(std::bit_width(static_cast<std::size_t>(num_edges_)));
  }

  // The load at which an edge takes no further path. It falls with the last m units of credit, so
  // no edge carries more than kLeastLoad paths that credit has not paid for.
  Index full_load() const {
    if (credit_ >= num_edges_ || options_.max_load > 0) return limits_.max_load;
    return static_cast<Index>(kLeastLoad + (limits_.max_load - kLeastLoad) * credit_ / num_edges_);
  }

  typename Router::Budget budget_for(Scalar length) const {
    using Wide = std::common_type_t<Scalar, double>;
    const Wide most =
        std::min<Wide>(limits_.max_stretch * length, std::numeric_limits<Scalar>::max());
    return {static_cast<Scalar>(most), limits_.max_hops, full_load()};
  }

  void record(const Link& link) {
    assert(link.edge >= 0 && !has_edge(link.edge) && link.length > 0 && std::isfinite(link.length));
    assert(std::min(link.tail, link.head) >= 0 && std::max(link.tail, link.head) < num_vertices());
    if (static_cast<std::size_t>(link.edge) >= edges_.size()) edges_.resize(link.edge + 1);
    edges_[link.edge] = {link.length, link.tail, link.head, 0, 0};
    ++num_edges_;
  }

  void release(Index edge) {
    for (const Hop& hop : hops_of(edge)) router_.add_load(hop.arc, -1);
    paths_.release(edges_[edge].place, edges_[edge].hops);
  }

  bool is_short(Index edge) const {
    Scalar length = 0;
    for (const Hop& hop : hops_of(edge)) length += graph()[Arc::slot(hop.arc)].length;
    return length <= budget_for(edges_[edge].length).length;
  }

  bool is_intact(Index edge) const {
    Index at = edges_[edge].tail;
    for (const Hop& hop : hops_of(edge)) {
      if (graph().from(hop.arc) != at) return false;
      at = graph().to(hop.arc);
    }
    return at == edges_[edge].head;
  }

  SpannerOptions options_;
  SpannerOptions limits_;  // options_ with the defaults filled in. Only assign() lowers them.
  FlatArray<Record> edges_;
  Router router_;
  SpannerPaths<Index> paths_;
  Index num_edges_ = 0;
  std::int64_t credit_ = 0;  // Reroutings that may yet use the whole of max_load. Never negative.
  std::int64_t work_ = 0;
};

}  // namespace detail
}  // namespace incflow
