// What a dynamic structure stores: named, flat arrays of int32, int64 or double. A single number is
// an array of one. incflow/structures/_storage.py turns them into a pickle's state.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "incflow/graph/ids.hpp"

namespace incflow::bindings {

// Both ends are included, and NaN lies in no range.
template <class T>
struct StoredRange {
  T low;
  T high;
};

inline constexpr double kLargestReal = std::numeric_limits<double>::max();
inline constexpr double kLeastReal = std::numeric_limits<double>::denorm_min();
inline constexpr double kEndless = std::numeric_limits<double>::infinity();
inline constexpr StoredRange<Edge> kCounts{0, kMaxEdges};
inline constexpr StoredRange<double> kLengths{kLeastReal, kLargestReal};
inline constexpr StoredRange<double> kBudgets{kLeastReal, kEndless};

inline StoredRange<Edge> numbers_below(Edge count) { return {0, count - 1}; }
inline StoredRange<Edge> none_or_below(Edge count) { return {kNone, count - 1}; }

inline void require_stored(bool holds, const char* fault) {
  if (!holds) throw py::value_error(fault);
}

class StoredColumns {
 public:
  StoredColumns() = default;
  explicit StoredColumns(py::dict arrays) : arrays_(std::move(arrays)) {}

  const py::dict& arrays() const { return arrays_; }
  bool has(const char* name) const { return arrays_.contains(name); }

  // A new column, to be filled.
  template <class T>
  std::span<T> add(const char* name, std::size_t size) {
    Array<T> array(static_cast<py::ssize_t>(size));
    arrays_[name] = array;
    return mutable_view(array);
  }

  template <class T>
  void put(const char* name, const std::vector<T>& values) {
    std::ranges::copy(values, add<T>(name, values.size()).begin());
  }

  template <class T>
  void put_one(const char* name, T value) {
    add<T>(name, 1)[0] = value;
  }

  // The readers raise ValueError unless the column is there, and is as they ask.
  template <class T>
  std::span<const T> get(const char* name) const {
    if (!has(name) || !py::isinstance<Array<T>>(arrays_[name])) refuse(name, "is missing");
    return view(py::reinterpret_borrow<Array<T>>(py::object(arrays_[name])));
  }

  template <class T>
  std::span<const T> get(const char* name, std::size_t size) const {
    const std::span<const T> values = get<T>(name);
    if (values.size() != size) refuse(name, "has the wrong length");
    return values;
  }

  template <class T>
  std::span<const T> get(const char* name, std::size_t size, StoredRange<T> range) const {
    const std::span<const T> values = get<T>(name, size);
    for (const T value : values) {
      if (!(value >= range.low && value <= range.high)) refuse(name, "is out of range");
    }
    return values;
  }

  template <class T>
  std::span<const T> get_all(const char* name, StoredRange<T> range) const {
    return get(name, get<T>(name).size(), range);
  }

  template <class T>
  T get_one(const char* name, StoredRange<T> range) const {
    return get(name, 1, range)[0];
  }

  // The column "edge", which lists in increasing order the edges that remain of the first `added`.
  std::span<const Edge> get_edges(Edge added) const {
    const std::span<const Edge> edges = get_all("edge", numbers_below(added));
    require_stored(std::ranges::adjacent_find(edges, std::greater_equal{}) == edges.end(),
                   "the edges are out of order");
    return edges;
  }

 private:
  [[noreturn]] static void refuse(const char* name, const char* fault) {
    throw py::value_error(std::string("the column '") + name + "' " + fault);
  }

  py::dict arrays_;
};

}  // namespace incflow::bindings
