// A ResidualGraph that knows which of its arcs belong to which edge of the log, and that can be
// laid out afresh from the log. Only open edges get arcs.
//
// Until an edge changes, replaying the insertions finds each edge's arcs, and no map is stored.
// Nodes are stored in NodeOrder, for locality; slot(node) gives the stored number.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <numeric>
#include <span>
#include <utility>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/prefetch.hpp"
#include "incflow/support/random.hpp"
#include "incflow/support/second_thread.hpp"

namespace incflow::maxflow {

template <class W>
class StoredGraph : public ResidualGraph<W> {
 public:
  using Amount = typename W::Amount;
  using Sum = typename W::Sum;
  using Edges = ScaledEdges<Amount>;
  using Adjacency::degree;
  using Adjacency::num_arcs;
  using Adjacency::num_nodes;
  using Adjacency::slice;

  Vertex slot(Vertex node) const { return slots_[node]; }
  bool is_indexed() const { return is_indexed_; }

  // Where edge e's arc lies in the slice of its first end, or kNone. Requires index().
  std::int32_t offset(Edge e) const { return offsets_[e]; }

  void append_node() {
    slots_.push_back(num_nodes());
    this->add_node();
  }

  // Appends nodes until there are so many.
  void append_nodes(Vertex nodes) {
    const Vertex first = num_nodes();
    slots_.resize_for_overwrite(nodes);
    std::iota(slots_.begin() + first, slots_.end(), first);
    this->slices_.resize(nodes);
  }

  // Takes the log's next edge, as yet without arcs.
  void append_edge() {
    if (is_indexed_) offsets_.push_back(kNone);
  }

  // Fetches the places where edges between these nodes would go, and their entries of a column by
  // stored node. Each loop needs what the one before has fetched.
  void expect(std::span<const Vertex> u, std::span<const Vertex> v,
              const std::int32_t* column) const {
    if (num_arcs() < kArcsInCache) return;
    const auto for_each_slot = [&](auto visit) {
      for (const std::span<const Vertex> nodes : {u, v}) {
        for (const Vertex node : nodes) visit(slots_[std::min(node, num_nodes() - 1)]);
      }
    };
    for_each_slot([&](Vertex stored) {
      this->prefetch_slice(stored);
      prefetch(column + stored);
    });
    for_each_slot([&](Vertex stored) { this->prefetch_slot(slice(stored).end); });
  }

  // Gives an edge its arcs, between stored nodes and without flow. Returns their offset.
  std::int32_t open(Edge e, Vertex u, Vertex v, const Sum& capacity, const Sum& reverse) {
    const std::int32_t at = degree(u);
    if (is_indexed_) offsets_[e] = at;
    this->add_edge(u, v, capacity, reverse);
    return at;
  }

  // An edge keeps its arcs while it is closed, until the next layout.
  void count_closed(int edges) { closed_arcs_ += 2 * edges; }

  // Starts to keep the offsets. O(m) the first time.
  void index(const Edges& edges) {
    if (is_indexed_) return;
    offsets_ = {static_cast<std::size_t>(edges.count), kNone};
    for_each_flow(edges, [&](Edge e, ArcIndex arc, const Sum&) {
      offsets_[e] = arc - slice(slots_[edges.log.node(edges.log.u(e))]).begin;
    });
    is_indexed_ = true;
  }

  // Calls visit(edge, its arc from its first end, its flow) for the open edges.
  template <class Visit>
  void for_each_flow(const Edges& edges, Visit visit) const {
    FlatArray<ArcIndex> next(num_nodes(), 0);
    for (Vertex v = 0; v < num_nodes(); ++v) next[v] = slice(slots_[v]).begin;
    edges.for_each([&](Edge e, const ScaledEdge<Amount>& edge) {
      const ArcIndex arc = is_indexed_ ? next[edge.u] + offsets_[e] : next[edge.u]++;
      if (!is_indexed_) ++next[edge.v];
      visit(e, arc, edge.capacity - this->room(kSinkSide, arc));
    });
  }

  FlatArray<Amount> edge_flows(const Edges& edges) const {
    FlatArray<Amount> flows(edges.count, Amount{0});
    for_each_flow(edges,
                  [&](Edge e, ArcIndex, const Sum& flow) { flows[e] = static_cast<Amount>(flow); });
    return flows;
  }

  // Whether free slots, closed edges or that many stale notes are enough to pay for a layout.
  bool is_cluttered(std::size_t notes) const {
    const std::int64_t free = this->pool_size() - num_arcs();
    if (6 * free > num_arcs() && free > spare_slots(num_arcs())) return true;
    if (!is_indexed_) return false;
    const auto pass = num_arcs() + static_cast<std::int64_t>(offsets_.size()) + 4096;
    return 6 * closed_arcs_ > pass || std::cmp_greater(notes, 2 * pass);
  }

  // While there are no arcs, takes the order that the log suggests, if neighbours lie closer in it.
  void take_order(const Edges& edges) {
    const EdgeLog& log = edges.log;
    if (log.suggested_ranks().size() != slots_.size()) return;
    const auto spread = [&](const FlatArray<Vertex>& rank) {
      std::int64_t bits = 0;
      Random random(0);
      for (int i = 0; i < kSamples; ++i) {
        const Edge e = random.below(edges.count);
        const Vertex u = log.node(log.u(e));
        const Vertex v = log.node(log.v(e));
        if (!is_terminal(std::min(u, v)))
          bits += bit_length(std::int64_t{std::abs(rank[u] - rank[v])});
      }
      return bits;
    };
    if (spread(log.suggested_ranks()) < spread(slots_)) slots_ = log.suggested_ranks();
  }

  // Stores these edges with no free slots, and this flow on the first of them.
  void lay_out(const Edges& edges, std::span<const Amount> flow) {
    SecondThread thread(edges.interrupt, 2 * std::int64_t{edges.count} >= kArcsForTwoThreads);
    refill(edges, flow, count_arcs(edges, thread), {}, thread);
  }

  // Stores the edges held afresh, with stored node v as rank[v]. Half of the free slots go to the
  // slices now, and half to those that will move. Copying the arcs is quicker than replaying the
  // log, but takes their memory twice.
  void rearrange(const Edges& edges, FlatArray<Vertex> rank) {
    const std::int64_t arcs = num_arcs() - closed_arcs_;
    const std::int64_t share = std::min<std::int64_t>(6, 8 * spare_slots(arcs) / (arcs + 1));
    const Spare spare{share, share == 6 ? 15 : 0};
    const bool copies = closed_arcs_ == 0 && this->pool_bytes() <= kMostBytesCopied;
    const FlatArray<Amount> flow = copies ? FlatArray<Amount>() : edge_flows(edges);
    for (Vertex& v : slots_) v = rank[v];
    if (copies) return this->renumber(rank, spare, edges.interrupt);
    rank = {};
    SecondThread thread(edges.interrupt, arcs >= kArcsForTwoThreads);
    refill(edges, flow, count_arcs(edges, thread), spare, thread);
  }

 private:
  using Counters = FlatArray<std::int32_t>;

  static constexpr std::size_t kMostBytesCopied = std::size_t{100} << 20U;
  static constexpr std::int64_t kArcsInCache = 1 << 15;
  static constexpr int kSamples = 512;
  static constexpr Edge kAhead = 12;

  // Free slots save moving slices and rebuilding. A large graph gets what is left of 100 bytes an
  // edge, and so fewer when it has many nodes.
  std::int64_t spare_slots(std::int64_t arcs) const {
    const std::int64_t left = arcs - 7 * std::int64_t{num_nodes()} / 2;
    return std::max({left, arcs / 6, std::min(2 * arcs + 4096, (std::int64_t{1} << 23) - arcs)});
  }

  // Where two threads split the edges: at the start of a piece.
  static Edge middle(const Edges& edges) { return edges.count / 2 / Edges::kPiece * Edges::kPiece; }

  // By stored node. The old arcs go first, to make room.
  Counters count_arcs(const Edges& edges, SecondThread& thread) {
    this->free_pool();
    std::array<Counters, 2> halves{Counters(num_nodes(), 0), Counters(num_nodes(), 0)};
    const auto count = [&](Counters& degrees, Edge first, Edge last) {
      return [&edges, &degrees, first, last](Interrupt& own) {
        typename Edges::Piece piece;
        for (Edge at = first; at < last; at += Edges::kPiece) {
          own.poll(Edges::kPiece);
          for (const auto& edge : std::span(piece).first(edges.read(at, piece))) {
            if (!edge.is_open()) continue;
            ++degrees[edge.u];
            ++degrees[edge.v];
          }
        }
      };
    };
    thread.run(count(halves[0], 0, middle(edges)), count(halves[1], middle(edges), edges.count));
    for (Vertex v = 0; v < num_nodes(); ++v) halves[1][v] += halves[0][v];
    for (Vertex v = 0; v < num_nodes(); ++v) halves[0][slots_[v]] = halves[1][v];
    return std::move(halves[0]);
  }

  // One thread fills each slice from its start, and the other from its end, last edge first.
  void refill(const Edges& edges, std::span<const Amount> flow, Counters degrees, Spare spare,
              SecondThread& thread) {
    this->reset(degrees, spare);
    closed_arcs_ = 0;
    offsets_ = {is_indexed_ ? static_cast<std::size_t>(edges.count) : 0, kNone};
    Counters fronts = std::move(degrees);
    Counters backs;
    backs.resize_for_overwrite(num_nodes());
    for (Vertex v = 0; v < num_nodes(); ++v) {
      fronts[v] = slice(slots_[v]).begin;
      backs[v] = slice(slots_[v]).end - 1;
    }
    thread.run(
        [&](Interrupt& own) {
          for (Edge at = 0; at < middle(edges); at += Edges::kPiece) {
            own.poll(Edges::kPiece);
            fill_piece(edges, flow, at, fronts.data(), 1);
          }
        },
        [&](Interrupt& own) {
          const Edge last = edges.count / Edges::kPiece * Edges::kPiece;
          for (Edge at = last; at >= middle(edges); at -= Edges::kPiece) {
            own.poll(Edges::kPiece);
            fill_piece(edges, flow, at, backs.data(), -1);
          }
        });
  }

  // next[node] is where its next arc goes, and moves by `step`. All positions are found first, so
  // that their memory can be fetched ahead.
  [[gnu::noinline]] void fill_piece(const Edges& edges, std::span<const Amount> flow, Edge first,
                                    ArcIndex* next, int step) {
    struct Place {
      Edge at;
      ArcIndex forth;
      ArcIndex back;
    };
    typename Edges::Piece piece;
    std::array<Place, Edges::kPiece> places;
    const Edge size = edges.read(first, piece);
    Edge open = 0;
    for (Edge done = 0, at = step > 0 ? 0 : size - 1; done < size; ++done, at += step) {
      ScaledEdge<Amount>& edge = piece[at];
      if (!edge.is_open()) continue;
      places[open++] = {at, std::exchange(next[edge.u], next[edge.u] + step),
                        std::exchange(next[edge.v], next[edge.v] + step)};
      edge.u = slots_[edge.u];
      edge.v = slots_[edge.v];
    }
    for (Edge i = 0; i < open; ++i) {
      const Place& ahead = places[std::min(i + kAhead, open - 1)];
      this->prefetch_slot(ahead.forth);
      this->prefetch_slot(ahead.back);
      const auto [at, forth, back] = places[i];
      const ScaledEdge<Amount>& edge = piece[at];
      const Sum carried = std::cmp_less(first + at, flow.size()) ? flow[first + at] : Amount{0};
      if (is_indexed_) offsets_[first + at] = forth - slice(edge.u).begin;
      this->fill(edge.u, forth, edge.v, back, edge.capacity - carried, edge.reverse + carried);
    }
  }

  FlatArray<Vertex> slots_;
  FlatArray<std::int32_t> offsets_;  // By edge, if is_indexed_.
  std::int64_t closed_arcs_ = 0;
  bool is_indexed_ = false;
};

}  // namespace incflow::maxflow
