// The paths of a DynamicSpanner, and for each subgraph edge the paths that use it.
//
// Paths lie end to end in one array. The hops over one slot form a singly linked list, so storing
// a path writes to no other path. A released path stays in its lists until they are next read, or
// until compact() reclaims its room.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "incflow/structures/spanner/spanner_subgraph.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::detail {

template <class Index>
class SpannerPaths {
  using Arc = SpannerArcs<Index>;

 public:
  struct Hop {
    Index arc;
    Index owner;  // The edge whose path this is, or -1 once it is released.
    Index next;   // An earlier hop over the same slot, or -1.
  };

  void reset() {
    hops_.clear();
    last_.clear();
    released_ = 0;
  }

  std::int64_t work() const { return work_; }

  // Starts an empty list for a new or reused slot.
  void open(Index slot) {
    if (static_cast<std::size_t>(slot) == last_.size()) last_.emplace_back();
    last_[slot] = -1;
  }

  bool has_room(std::size_t count) const {
    return hops_.size() + count <= static_cast<std::size_t>(std::numeric_limits<Index>::max());
  }

  // Returns the position of the first hop. Requires has_room().
  Index store(Index owner, const FlatArray<Index>& arcs) {
    const auto start = static_cast<Index>(hops_.size());
    hops_.resize_for_overwrite(hops_.size() + arcs.size());
    Index at = start;
    for (const Index arc : arcs) write(at++, arc, owner);
    work_ += at - start;
    return start;
  }

  std::span<const Hop> hops(Index start, Index count) const {
    return {hops_.data() + start, static_cast<std::size_t>(count)};
  }

  // The arcs stay readable until compact().
  void release(Index start, Index count) {
    for (Index at = start; at < start + count; ++at) hops_[at].owner = -1;
    released_ += count;
    work_ += count;
  }

  // Calls `visit(owner)` for each path over the slot, and unlinks the released ones.
  template <class Visit>
  void for_each_owner(Index slot, Visit visit) {
    for (Index* link = &last_[slot]; *link >= 0; ++work_) {
      Hop& hop = hops_[*link];
      if (hop.owner < 0) {
        *link = hop.next;
      } else {
        visit(hop.owner);
        link = &hop.next;
      }
    }
  }

  // The number of paths that for_each_owner() would visit.
  Index count_owners(Index slot) const {
    Index count = 0;
    for (Index at = last_[slot]; at >= 0; at = hops_[at].next) {
      count += hops_[at].owner >= 0 && Arc::slot(hops_[at].arc) == slot;
    }
    return count;
  }

  // Closes the gaps once they outweigh the rest, in O(1) time per released hop. Calls
  // `relocate(owner, start)` for each path.
  template <class Relocate>
  void compact(Relocate relocate) {
    if (2 * released_ <= hops_.size() + last_.size()) return;
    last_.assign(last_.size(), -1);
    Index at = 0;
    Index owner = -1;
    for (const Hop hop : hops_) {
      if (hop.owner < 0) continue;
      if (hop.owner != owner) relocate(hop.owner, at);
      owner = hop.owner;
      write(at++, hop.arc, owner);
    }
    work_ += static_cast<std::int64_t>(hops_.size() + last_.size());
    hops_.resize_for_overwrite(at);
    released_ = 0;
  }

 private:
  void write(Index at, Index arc, Index owner) {
    hops_[at] = {arc, owner, last_[Arc::slot(arc)]};
    last_[Arc::slot(arc)] = at;
  }

  FlatArray<Hop> hops_;
  std::vector<Index> last_;  // By slot: the head of its list.
  std::size_t released_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace incflow::detail
