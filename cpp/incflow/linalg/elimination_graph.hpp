// The shrinking multigraph of an approximate Cholesky factorisation. It hands out a vertex of about
// the least degree, and lets each edge at that vertex be moved or dropped in amortised O(1).
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow {

class EliminationGraph {
 public:
  struct Neighbour {
    Vertex vertex;
    Edge edge;
    double weight;
  };

  // Starts again from the conducting edges of `graph`, in linear time.
  void assign(const Laplacian& graph, Interrupt& interrupt) {
    nodes_.assign(graph.num_vertices, Node{});
    links_.resize_for_overwrite(graph.tails.size());
    for_each_polled(graph.num_edges(), interrupt, [&](Edge e) {
      if (!graph.conducts(e)) return;
      ++nodes_[graph.tails[e]].degree;
      ++nodes_[graph.heads[e]].degree;
    });
    for (Bucket& bucket : buckets_) bucket.clear();
    batch_.clear();
    lowest_ = 0;
    pool_.clear();
    for_each_polled(graph.num_vertices, interrupt, [&](Vertex v) {
      Node& node = nodes_[v];
      node.room = node.degree <= 1 ? node.degree + 1 : 2 * node.degree;
      node.begin = claim(node.room);
      enqueue(v);
    });
    for_each_polled(graph.num_edges(), interrupt, [&](Edge e) {
      if (!graph.conducts(e)) return;
      links_[e] = {graph.conductances[e], exclusive_or(graph.tails[e], graph.heads[e])};
      for (Node* end : {&nodes_[graph.tails[e]], &nodes_[graph.heads[e]]}) {
        pool_[end->begin + end->size++] = e;
      }
    });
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

  // The neighbours of the popped vertex `v`, with parallel edges merged. The caller moves or drops
  // the edge of each before the next pop.
  std::span<Neighbour> star(Vertex v) {
    const Node& node = nodes_[v];
    if (star_.size() < static_cast<std::size_t>(node.size)) star_.resize(node.size);
    std::uint32_t count = 0;
    for (const Edge e : edges_at(v)) {
      const Link link = links_[e];
      star_[count] = {exclusive_or(link.ends, v), e, link.weight};
      count += link.ends != 0 ? 1 : 0;
    }
    std::uint32_t distinct = 0;
    for (const Neighbour neighbour : std::span(star_.data(), count)) {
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
    links_[neighbour.edge] = {weight, exclusive_or(neighbour.vertex, target)};
    Node& node = nodes_[target];
    if (node.size == node.room) relocate(node);
    pool_[node.begin + node.size++] = neighbour.edge;
    ++node.degree;
  }

  void drop(const Neighbour& neighbour) {
    links_[neighbour.edge].ends = 0;
    --nodes_[neighbour.vertex].degree;
  }

  // Call for each neighbour that may have lost edges, once the star is dealt with.
  void requeue(Vertex v) {
    if (bucket_of(nodes_[v].degree) < nodes_[v].bucket) enqueue(v);
  }

 private:
  struct Link {
    double weight;
    Vertex ends;  // The exclusive or of the two ends; 0 once dropped.
  };

  struct alignas(32) Node {
    std::size_t begin = 0;  // pool_[begin, begin + size) has its edges, dropped ones included.
    std::int32_t size = 0;
    std::int32_t room = 0;
    std::int32_t degree = 0;
    std::int32_t bucket = 0;  // At most bucket_of(degree); kNone once popped.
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
    for (const Vertex v : drawn) __builtin_prefetch(&nodes_[v]);
    for (const Vertex v : drawn) {
      const Node& node = nodes_[v];
      if (node.bucket != lowest_) continue;
      if (bucket_of(node.degree) > lowest_) {
        enqueue(v);
        continue;
      }
      __builtin_prefetch(pool_.data() + node.begin);
      batch_.vertices.push_back(v);
    }
    bucket.next += count;
    prefetch_batch();
    return true;
  }

  // Elimination chases pointers. Fetching for several stars at once overlaps the cache misses.
  void prefetch_batch() const {
    for (const Vertex v : batch_.vertices) {
      for (const Edge e : edges_at(v)) __builtin_prefetch(&links_[e]);
    }
    if (batch_bucket_ >= bucket_of(kSelfFetchingDegree)) return;
    for (const Vertex v : batch_.vertices) {
      for (const Edge e : edges_at(v)) __builtin_prefetch(&nodes_[exclusive_or(links_[e].ends, v)]);
    }
  }

  std::span<const Edge> edges_at(Vertex v) const {
    return {pool_.data() + nodes_[v].begin, static_cast<std::size_t>(nodes_[v].size)};
  }

  void relocate(Node& node) {
    node.room = node.size + std::min(node.size, kMaxEdges) + 4;
    const std::size_t begin = claim(node.room);
    std::copy_n(pool_.data() + node.begin, node.size, pool_.data() + begin);
    node.begin = begin;
  }

  // Where so many new entries of the pool begin.
  std::size_t claim(std::int32_t count) {
    const std::size_t begin = pool_.size();
    pool_.resize_for_overwrite(begin + count);
    return begin;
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
