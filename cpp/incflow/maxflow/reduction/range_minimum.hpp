// A row of integers under additions to ranges, with the least of any range.
//
// The leaves of a binary tree hold the differences between neighbours, so an entry is a prefix sum.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace incflow::maxflow {

// Entries lie in [0, 2^61]. Ranges are half open.
class RangeMinimum {
 public:
  struct Least {
    std::int64_t value = kNever;
    std::int32_t index = 0;
  };

  // Requires at least one value. O(n).
  void assign(std::span<const std::int64_t> values) {
    size_ = static_cast<std::int32_t>(values.size());
    leaves_ = std::bit_ceil(values.size());
    nodes_.assign(2 * leaves_, {0, kNever});
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::int64_t rise = values[i] - (i == 0 ? 0 : values[i - 1]);
      nodes_[leaves_ + i] = {rise, rise};
    }
    for (std::size_t x = leaves_ - 1; x > 0; --x) summarise(x);
  }

  std::int32_t size() const { return size_; }

  // O(log n).
  void add(std::int32_t from, std::int32_t to, std::int64_t amount) {
    if (from == to) return;
    add_from(from, amount);
    if (to < size_) add_from(to, -amount);
  }

  // O(1).
  std::int64_t least() const { return nodes_[1].least; }

  // Requires from < to. O(log n).
  Least least(std::int32_t from, std::int32_t to) const {
    Least best;
    search({1, 0, static_cast<std::int64_t>(leaves_), 0}, from, to, best);
    return best;
  }

 private:
  static constexpr std::int64_t kNever = std::int64_t{1} << 62;

  // Of the differences below a node: their sum, and their least prefix sum.
  struct Node {
    std::int64_t sum;
    std::int64_t least;
  };
  struct Subtree {
    std::size_t node;
    std::int64_t begin;
    std::int64_t end;
    std::int64_t before;  // The entry at begin - 1.
  };

  void summarise(std::size_t x) {
    const Node& left = nodes_[2 * x];
    const Node& right = nodes_[2 * x + 1];
    nodes_[x] = {left.sum + right.sum, std::min(left.least, left.sum + right.least)};
  }

  void add_from(std::int32_t first, std::int64_t amount) {
    std::size_t x = leaves_ + first;
    nodes_[x].least = nodes_[x].sum += amount;
    while ((x /= 2) > 0) summarise(x);
  }

  std::int64_t least_of(const Subtree& tree) const { return tree.before + nodes_[tree.node].least; }

  void search(const Subtree& tree, std::int32_t from, std::int32_t to, Least& best) const {
    if (tree.end <= from || to <= tree.begin || least_of(tree) >= best.value) return;
    if (tree.node >= leaves_) {
      best = {least_of(tree), static_cast<std::int32_t>(tree.begin)};
      return;
    }
    const std::int64_t middle = (tree.begin + tree.end) / 2;
    Subtree first{2 * tree.node, tree.begin, middle, tree.before};
    Subtree second{2 * tree.node + 1, middle, tree.end, tree.before + nodes_[first.node].sum};
    if (least_of(second) < least_of(first)) std::swap(first, second);
    search(first, from, to, best);
    search(second, from, to, best);
  }

  std::int32_t size_ = 1;
  std::size_t leaves_ = 1;
  std::vector<Node> nodes_ = std::vector<Node>(2, Node{0, 0});
};

}  // namespace incflow::maxflow
