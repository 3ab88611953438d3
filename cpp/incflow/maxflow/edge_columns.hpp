// Edges on their way into a log: one at a time, or as columns that the caller owns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/capacity.hpp"

namespace incflow::maxflow {

struct EdgeEntry {
  Vertex u;
  Vertex v;
  Capacity capacity;  // From u to v.
  Capacity reverse;   // From v to u.
};

// An empty span stands for zeros.
struct CapacityColumn {
  std::span<const std::int64_t> words{};
  std::span<const std::int64_t> tags{};

  Capacity operator[](std::size_t i) const {
    return {words.empty() ? 0 : words[i], tags.empty() ? 0 : tags[i]};
  }

  CapacityColumn part(std::size_t first, std::size_t count) const {
    return {words.empty() ? words : words.subspan(first, count),
            tags.empty() ? tags : tags.subspan(first, count)};
  }
};

struct EdgeColumns {
  std::span<const Vertex> u;
  std::span<const Vertex> v;
  CapacityColumn forth;
  CapacityColumn back;

  std::size_t size() const { return u.size(); }
  EdgeEntry operator[](std::size_t i) const { return {u[i], v[i], forth[i], back[i]}; }

  EdgeColumns part(std::size_t first, std::size_t count) const {
    return {u.subspan(first, count), v.subspan(first, count), forth.part(first, count),
            back.part(first, count)};
  }

  bool are_two_way() const {
    if (forth.words.data() == back.words.data() && forth.tags.data() == back.tags.data())
      return true;
    for (std::size_t i = 0; i < size(); ++i) {
      if (forth[i] != back[i]) return false;
    }
    return true;
  }
};

}  // namespace incflow::maxflow
