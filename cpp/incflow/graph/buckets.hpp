// A list of items for each vertex, all in one array, made by counting sort.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"

namespace incflow {

// Call reset(), count() for all items, allocate(), and put() for just those items. Each list then
// has its items last to first. Requires fewer than 2^32 items. The arrays serve the next reset().
template <class Item>
class Buckets {
 public:
  Buckets() = default;

  // Does all of that. list(add) calls add(vertex, item) for each item, and runs twice.
  template <class List>
  Buckets(Vertex vertices, List list) {
    reset(vertices);
    list([&](Vertex v, const Item&) { count(v); });
    allocate();
    list([&](Vertex v, const Item& item) { put(v, item); });
  }

  void reset(Vertex vertices) { starts_.assign(static_cast<std::size_t>(vertices) + 1, 0); }
  void count(Vertex v, std::uint32_t items = 1) { starts_[v] += items; }

  void allocate() {
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(starts_.back());
  }

  void put(Vertex v, const Item& item) { items_[--starts_[v]] = item; }

  std::span<Item> operator[](Vertex v) { return {items_.data() + starts_[v], size(v)}; }
  std::span<const Item> operator[](Vertex v) const { return {items_.data() + starts_[v], size(v)}; }
  std::int64_t num_items() const { return std::ssize(items_); }

 private:
  std::size_t size(Vertex v) const { return starts_[v + 1] - starts_[v]; }

  std::vector<std::uint32_t> starts_;  // Counts, then the lists' ends, which put() moves down.
  std::vector<Item> items_;
};

}  // namespace incflow
