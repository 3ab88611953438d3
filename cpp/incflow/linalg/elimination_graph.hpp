// The shrinking multigraph of an approximate Cholesky factorisation. It hands out a vertex of about
// the least degree, and lets each edge at that vertex be moved in amortised O(1).
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/prefetch.hpp"

namespace incflow {

// What is left once all vertices of a range are eliminated but those with an edge out of it.
struct Remainder {
  std::vector<Vertex> vertices;
  std::vector<Vertex> tails;
  std::vector<Vertex> heads;
  std::vector<double> conductances;

  void add(Vertex tail, Vertex head, double conductance) {
    tails.push_back(tail);
    heads.push_back(head);
    conductances.push_back(conductance);
  }

  void clear() {
    vertices.clear();
    tails.clear();
    heads.clear();
    conductances.clear();
  }
};

class EliminationGraph {
 public:
  struct Neighbour {
    Vertex vertex;
    Edge edge;
    std::int32_t place;  // Of the edge among the neighbour's.
    double weight;
  };

  // Starts again from the conducting edges of `graph` within the range, in linear time. A vertex
  // with one that leaves the range is never handed out; it goes to the remainder, and so does that
  // edge if the vertex is its tail.
  void assign(const Laplacian& graph, VertexRange range, Remainder& remainder,
              Interrupt& interrupt) {
    if (nodes_.size() < static_cast<std::size_t>(range.end)) nodes_.resize(range.end);
    std::fill(nodes_.begin() + range.begin, nodes_.begin() + range.end, Node{});
    remainder.clear();
    Edge first = graph.num_edges();
    Edge end = 0;
    for_each_polled(graph.num_edges(), interrupt, [&](Edge e) {
      const Vertex tail = graph.tails[e];
      const Vertex head = graph.heads[e];
      if ((!range.has(tail) && !range.has(head)) || !graph.conducts(e)) return;
      if (range.has(tail) && range.has(head)) {
        ++nodes_[tail].degree;
        ++nodes_[head].degree;
        first = std::min(first, e);
        end = e + 1;
        return;
      }
      nodes_[range.has(tail) ? tail : head].bucket = kNone;
      if (range.has(tail)) remainder.add(tail, head, graph.conductances[e]);
    });
    for (Bucket& bucket : buckets_) bucket.clear();
    batch_.clear();
    lowest_ = 0;
    std::size_t claimed = 0;
    for_each_polled(range.end - range.begin, interrupt, [&](Vertex i) {
      const Vertex v = range.begin + i;
      Node& node = nodes_[v];
      node.room = node.degree <= 2 ? node.degree : 2 * node.degree;
      node.begin = std::exchange(claimed, claimed + node.room);
      node.bucket == kNone ? remainder.vertices.push_back(v) : enqueue(v);
    });
    pool_.resize_for_overwrite(claimed);
    links_.resize_for_overwrite(std::max(0, end - first));
    for_each_polled(end - first, interrupt, [&](Edge link) {
      const Edge e = first + link;
      const Vertex tail = graph.tails[e];
      const Vertex head = graph.heads[e];
      if (!range.has(tail) || !range.has(head) || !graph.conducts(e)) return;
      links_[link] = {graph.conductances[e], exclusive_or(tail, head),
                      exclusive_or(append(nodes_[tail], link), append(nodes_[head], link))};
    });
  }

  // Adds the edges among the remainder's vertices, once all others have been handed out.
  void complete(Remainder& remainder) {
    for (const Vertex v : remainder.vertices) {
      for (const Neighbour& neighbour : star(v)) {
        if (neighbour.vertex > v) remainder.add(v, neighbour.vertex, neighbour.weight);
      }
    }
  }

  // The next vertex to eliminate, or kNone when all have been handed out.
  Vertex pop() {
    for (;;) {
      while (batch_.next == batch_.vertices.size()) {
        if (!draw_batch()) return kNone;
      }
      const Vertex v = batch_.vertices[batch_.next++];
      Node& node = nodes_[v];
      if (node.bucket == kNone) continue;
      if (bucket_of(node.degree) <= batch_bucket_) {
        node.bucket = kNone;
        return v;
      }
      enqueue(v);
    }
  }

  // With parallel edges counted apart.
  std::int32_t degree(Vertex v) const { return nodes_[v].degree; }

  // Lists the edges at `v`, with one more entry of `star` as scratch.
  void list(Vertex v, Neighbour* star) const {
    const std::span<const Edge> edges = edges_at(v);
    for (std::int32_t i = 0; i < static_cast<std::int32_t>(edges.size()); ++i) {
      const Link link = links_[edges[i]];
      *star = {exclusive_or(link.ends, v), edges[i], exclusive_or(link.places, i), link.weight};
      star += link.ends != 0 ? 1 : 0;
    }
  }

  // The neighbours of the popped vertex `v`, with parallel edges merged. Before the next pop, the
  // caller joins two of them and moves the others.
  std::span<Neighbour> star(Vertex v) {
    const auto count = static_cast<std::size_t>(degree(v));
    if (star_.size() <= count) star_.resize(count + 1);
    list(v, star_.data());
    std::uint32_t distinct = 0;
    for (const Neighbour& neighbour : std::span(star_.data(), count)) {
      std::uint32_t& slot = nodes_[neighbour.vertex].slot;
      if (slot < distinct && star_[slot].vertex == neighbour.vertex) {
        star_[slot].weight += neighbour.weight;
        drop(neighbour);
      } else {
        slot = distinct;
        star_[distinct++] = neighbour;
      }
    }
    return {star_.data(), distinct};
  }

  // The neighbour's edge now leads to `target` in place of the popped vertex.
  void move(const Neighbour& neighbour, Vertex target, double weight) {
    Node& node = nodes_[target];
    if (node.size == node.room) relocate(node);
    ++node.degree;
    links_[neighbour.edge] = {weight, exclusive_or(neighbour.vertex, target),
                              exclusive_or(neighbour.place, append(node, neighbour.edge))};
  }

  // The edges of two neighbours become one between them.
  void join(const Neighbour& a, const Neighbour& b, double weight) {
    links_[a.edge] = {weight, exclusive_or(a.vertex, b.vertex), exclusive_or(a.place, b.place)};
    pool_[nodes_[b.vertex].begin + b.place] = a.edge;
  }

  void drop(const Neighbour& neighbour) {
    links_[neighbour.edge].ends = 0;
    Node& node = nodes_[neighbour.vertex];
    if (bucket_of(--node.degree) < node.bucket) enqueue(neighbour.vertex);
  }

 private:
  struct Link {
    double weight;
    Vertex ends;          // The exclusive or of the two ends; 0 once dropped.
    std::int32_t places;  // That of its places among their edges.
  };

  struct alignas(32) Node {
    std::size_t begin = 0;  // pool_[begin, begin + size) has its edges, dropped ones included.
    std::int32_t size = 0;
    std::int32_t room = 0;
    std::int32_t degree = 0;
    std::int32_t bucket = 0;  // At most bucket_of(degree); kNone once popped, or if it remains.
    std::uint32_t slot = 0;   // Its place in star_, if it is there.
  };

  // First in, first out. An entry is stale unless its node names this bucket.
  struct Bucket {
    FlatArray<Vertex> vertices;
    std::size_t next = 0;

    void clear() {
      vertices.clear();
      next = 0;
    }
  };

  static constexpr std::int32_t kBuckets = 128;
  static constexpr std::size_t kBatchSize = 32;
  static constexpr std::size_t kCachedEdges = 8192;        // So few stay in the nearer caches.
  static constexpr std::int32_t kSelfFetchingDegree = 32;  // Such a star overlaps its own misses.

  // Exact up to 8, and then four buckets to each doubling.
  static std::int32_t bucket_of(std::int32_t degree) {
    const auto bits = static_cast<std::uint32_t>(degree);
    const auto shift = static_cast<std::uint32_t>(29 - std::countl_zero(bits | 4U));
    return static_cast<std::int32_t>(4 * shift + (bits >> shift));
  }

  void enqueue(Vertex v) {
    Node& node = nodes_[v];
    node.bucket = bucket_of(node.degree);
    buckets_[node.bucket].vertices.push_back(v);
    lowest_ = std::min(lowest_, node.bucket);
  }

  // Takes the next few vertices of the lowest bucket, unless none is left.
  bool draw_batch() {
    for (; lowest_ < kBuckets; ++lowest_) {
      if (buckets_[lowest_].next < buckets_[lowest_].vertices.size()) break;
      buckets_[lowest_].clear();
    }
    if (lowest_ == kBuckets) return false;
    Bucket& bucket = buckets_[lowest_];
    batch_bucket_ = lowest_;
    batch_.clear();
    const std::size_t count = std::min(kBatchSize, bucket.vertices.size() - bucket.next);
    const auto drawn = std::span(bucket.vertices.data() + bucket.next, count);
    for (const Vertex v : drawn) prefetch(&nodes_[v]);
    for (const Vertex v : drawn) {
      const Node& node = nodes_[v];
      if (node.bucket != lowest_) continue;
      if (bucket_of(node.degree) > lowest_) {
        enqueue(v);
        continue;
      }
      prefetch(pool_.data() + node.begin);
      batch_.vertices.push_back(v);
    }
    bucket.next += count;
    prefetch_batch();
    return true;
  }

  // Elimination chases pointers. Fetching for several stars at once overlaps the cache misses.
  void prefetch_batch() const {
    if (links_.size() < kCachedEdges) return;
    for (const Vertex v : batch_.vertices) {
      for (const Edge e : edges_at(v)) prefetch(&links_[e]);
    }
    if (batch_bucket_ >= bucket_of(kSelfFetchingDegree)) return;
    for (const Vertex v : batch_.vertices) {
      for (const Edge e : edges_at(v)) prefetch(&nodes_[exclusive_or(links_[e].ends, v)]);
    }
  }

  std::span<const Edge> edges_at(Vertex v) const {
    return {pool_.data() + nodes_[v].begin, static_cast<std::size_t>(nodes_[v].size)};
  }

  // Returns the edge's place. Requires room.
  std::int32_t append(Node& node, Edge e) {
    pool_[node.begin + node.size] = e;
    return node.size++;
  }

  void relocate(Node& node) {
    node.room = node.size + std::min(node.size, kMaxEdges) + 4;
    const std::size_t begin = pool_.size();
    pool_.resize_for_overwrite(begin + node.room);
    std::copy_n(pool_.data() + node.begin, node.size, pool_.data() + begin);
    node.begin = begin;
  }

  std::vector<Node> nodes_;
  FlatArray<Link> links_;
  FlatArray<Edge> pool_;
  std::array<Bucket, kBuckets> buckets_;
  std::int32_t lowest_ = 0;  // The buckets below it are empty.
  Bucket batch_;             // Drawn from batch_bucket_, and next in line.
  std::int32_t batch_bucket_ = 0;
  std::vector<Neighbour> star_;
};

}  // namespace incflow
