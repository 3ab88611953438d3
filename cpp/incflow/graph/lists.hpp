// A fixed list of items for each vertex, all in one array.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>

#include "incflow/graph/ids.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow {

template <class Item>
class Lists {
 public:
  // list(add) calls add(vertex, item) for each item. It runs twice.
  template <class List>
  Lists(Vertex vertices, List list) : starts_(static_cast<std::size_t>(vertices) + 1, 0) {
    list([&](Vertex v, const Item&) { ++starts_[v]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize_for_overwrite(starts_.back());
    list([&](Vertex v, const Item& item) { items_[--starts_[v]] = item; });
  }

  std::span<const Item> operator[](Vertex v) const {
    return {items_.data() + starts_[v], items_.data() + starts_[v + 1]};
  }

 private:
  FlatArray<std::int32_t> starts_;
  FlatArray<Item> items_;
};

}  // namespace incflow
