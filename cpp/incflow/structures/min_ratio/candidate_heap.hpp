// A max-heap of numbered items whose keys can change. Operations take O(log n) time.
#pragma once

#include <cstddef>
#include <vector>

namespace incflow::detail {

template <class Index, class Scalar>
class CandidateHeap {
 public:
  struct Entry {
    Scalar key;
    Index item;
  };

  bool empty() const { return entries_.empty(); }
  const Entry& top() const { return entries_.front(); }
  bool contains(Index item) const {
    return static_cast<std::size_t>(item) < place_.size() && place_[item] != kAbsent;
  }
  Scalar key(Index item) const { return entries_[place_[item]].key; }

  // Holds the items below `count` that pass `wanted`, with their `key_of`. O(count).
  template <class Wanted, class KeyOf>
  void assign(Index count, Wanted wanted, KeyOf key_of) {
    entries_.clear();
    place_.assign(count, kAbsent);
    for (Index item = 0; item < count; ++item) {
      if (!wanted(item)) continue;
      place_[item] = static_cast<Index>(entries_.size());
      entries_.push_back({key_of(item), item});
    }
    for (std::size_t at = (entries_.size() + kArity - 2) / kArity; at-- > 0;) {
      sink(at, entries_[at]);
    }
  }

  // Adds the item if it is absent.
  void set(Index item, Scalar key) {
    if (static_cast<std::size_t>(item) >= place_.size()) place_.resize(item + 1, kAbsent);
    if (place_[item] == kAbsent) {
      place_[item] = static_cast<Index>(entries_.size());
      entries_.emplace_back();
    }
    sink(rise(place_[item], key), {key, item});
  }

  // Does nothing if the item is absent.
  void erase(Index item) {
    if (!contains(item)) return;
    const Entry last = entries_.back();
    entries_.pop_back();
    if (last.item != item) sink(rise(place_[item], last.key), last);
    place_[item] = kAbsent;
  }

  bool invariants_hold() const {
    for (std::size_t at = 0; at < entries_.size(); ++at) {
      if (static_cast<std::size_t>(place_[entries_[at].item]) != at) return false;
      if (at > 0 && entries_[(at - 1) / kArity].key < entries_[at].key) return false;
    }
    return true;
  }

 private:
  static constexpr Index kAbsent = -1;
  static constexpr std::size_t kArity = 4;

  void put(std::size_t at, Entry entry) {
    entries_[at] = entry;
    place_[entry.item] = static_cast<Index>(at);
  }

  // Moves a hole up past all smaller keys, and returns where it is then.
  std::size_t rise(std::size_t hole, Scalar key) {
    for (; hole > 0 && entries_[(hole - 1) / kArity].key < key; hole = (hole - 1) / kArity) {
      put(hole, entries_[(hole - 1) / kArity]);
    }
    return hole;
  }

  // Moves a hole down past all greater keys, and fills it.
  void sink(std::size_t hole, Entry entry) {
    for (std::size_t first = kArity * hole + 1; first < entries_.size();
         first = kArity * hole + 1) {
      std::size_t greatest = first;
      for (std::size_t at = first + 1; at < first + kArity && at < entries_.size(); ++at) {
        if (entries_[at].key > entries_[greatest].key) greatest = at;
      }
      if (entries_[greatest].key <= entry.key) break;
      put(hole, entries_[greatest]);
      hole = greatest;
    }
    put(hole, entry);
  }

  std::vector<Entry> entries_;
  std::vector<Index> place_;  // By item.
};

}  // namespace incflow::detail
