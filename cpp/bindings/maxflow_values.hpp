// The maximum-flow tracker's numbers and columns, between Python and C++.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/labels.hpp"
#include "incflow/maxflow/edge_columns.hpp"
#include "incflow/maxflow/incremental_max_flow.hpp"

namespace incflow::bindings::max_flow {

using maxflow::Big;
using maxflow::Capacity;
using maxflow::Counts;
using maxflow::Number;

inline py::object to_python(const Number& number, bool whole) {
  if (!whole || number.real == maxflow::kInfinity) return py::float_(number.real);
  const py::int_ low(static_cast<std::uint64_t>(number.whole));
  const auto high = static_cast<std::int64_t>(number.whole >> 64);
  return high == 0 ? py::object(low) : py::int_(high) << py::int_(64) | low;
}

inline py::object to_python(const std::optional<maxflow::Step>& step) {
  return step ? py::object(py::make_tuple(step->edge, step->number)) : py::none();
}

// Requires an integer >= 0 that fits.
inline Big to_big(py::object integer) {
  Big value{0};
  for (int bit = 0; py::bool_(integer); bit += 64, integer = integer >> py::int_(64)) {
    value += Big{PyLong_AsUnsignedLongLongMask(integer.ptr())} << bit;
  }
  return value;
}

inline Number to_number(const py::object& number) {
  if (py::isinstance<py::float_>(number)) return {0, number.cast<double>()};
  return Number::from(to_big(number), {}, maxflow::Round::kUp);
}

template <class Pair, class First = std::int64_t>
Pair to_pair(py::handle pair) {
  return {pair[py::int_(0)].cast<First>(), pair[py::int_(1)].cast<std::int64_t>()};
}

inline std::optional<maxflow::Step> to_step(const py::object& step) {
  return step.is_none() ? std::nullopt : std::optional(to_pair<maxflow::Step, Edge>(step));
}

// From None or (value, value beside fractions, is a float), where a value is (numerator,
// denominator, exponent).
inline std::optional<maxflow::Threshold> to_threshold(const py::object& threshold) {
  if (threshold.is_none()) return std::nullopt;
  const auto rational = [](const py::tuple& parts) {
    return maxflow::Rational{to_big(parts[0]), to_big(parts[1]), parts[2].cast<int>()};
  };
  const py::tuple parts = threshold;
  return maxflow::Threshold{rational(parts[0]), rational(parts[1]), parts[2].cast<bool>()};
}

// From (words, limbs, exponent, denominator).
inline Counts to_counts(const py::tuple& parts) {
  return {{parts[2].cast<int>(), parts[3].cast<std::int64_t>()},
          64 * parts[1].cast<int>() - 1,
          to_vector<std::int64_t>(parts[0])};
}

// A valid capacity of one of the usual types.
inline std::optional<Capacity> plain_capacity(py::handle value) {
  if (PyFloat_Check(value.ptr())) {
    const double real = PyFloat_AS_DOUBLE(value.ptr());
    return real >= 0 ? std::optional(Capacity::from_double(real)) : std::nullopt;
  }
  const auto whole = plain_integer(value);
  return whole && *whole >= 0 ? std::optional(Capacity{*whole}) : std::nullopt;
}

// The words and the tags of the way forth, and those of the way back. Tags may be empty, for zeros.
// So may the way back: it is then closed if `one_way`, and else the same as the way forth.
class CapacityColumns {
 public:
  CapacityColumns(const py::sequence& columns, std::size_t size, bool one_way) {
    for (std::size_t i = 0; i < arrays_.size(); ++i) {
      arrays_[i] = columns[i].cast<Array<std::int64_t>>();
      if (const std::size_t given = view(arrays_[i]).size();
          given != size && (i == 0 || given > 0)) {
        throw py::value_error("the columns differ in length");
      }
    }
    forth = {view(arrays_[0]), view(arrays_[1])};
    if (!view(arrays_[2]).empty()) {
      back = {view(arrays_[2]), view(arrays_[3])};
    } else if (!one_way) {
      back = forth;
    }
  }

  maxflow::CapacityColumn forth;
  maxflow::CapacityColumn back;

 private:
  std::array<Array<std::int64_t>, 4> arrays_;
};

// Keeps the arrays of the capacities alive, but not those of the ends.
class Batch {
 public:
  Batch(const Array<Vertex>& u, const Array<Vertex>& v, const py::sequence& columns, bool one_way)
      : capacities_(columns, view(u).size(), one_way),
        edges_{view(u), view(v), capacities_.forth, capacities_.back} {
    if (edges_.u.size() != edges_.v.size()) throw py::value_error("the columns differ in length");
  }

  const maxflow::EdgeColumns& edges() const { return edges_; }

 private:
  CapacityColumns capacities_;
  maxflow::EdgeColumns edges_;
};

// Fills (lower, upper, are_floats, largest): two int64 views of a trace's columns, whether those
// hold floats, and the largest integer that they may hold.
class BoundsWriter {
 public:
  BoundsWriter(const py::tuple& bounds, std::size_t size)
      : lower_array_(bounds[0].cast<Array<std::int64_t>>()),
        upper_array_(bounds[1].cast<Array<std::int64_t>>()),
        lower_(mutable_view(lower_array_)),
        upper_(mutable_view(upper_array_)),
        are_floats_(bounds[2].cast<bool>()),
        largest_(static_cast<Int128>(to_big(bounds[3]))) {
    if (lower_.size() != size || upper_.size() != size) {
      throw py::value_error("no room for the bounds");
    }
  }

  // Needs no GIL.
  void write(std::size_t row, const Number& lower, const Number& upper, bool whole) {
    lower_[row] = word(lower);
    upper_[row] = word(upper);
    if (whole && upper.whole > largest_) beyond_.push_back({lower, upper, row});
  }

  // (row, lower, upper) for the integers that were too large.
  py::list beyond() const {
    py::list rows;
    for (const auto& [lower, upper, row] : beyond_) {
      rows.append(py::make_tuple(row, to_python(lower, true), to_python(upper, true)));
    }
    return rows;
  }

 private:
  struct Row {
    Number lower;
    Number upper;
    std::size_t row;
  };

  std::int64_t word(const Number& number) const {
    return are_floats_ ? std::bit_cast<std::int64_t>(number.real)
                       : static_cast<std::int64_t>(number.whole);
  }

  Array<std::int64_t> lower_array_;
  Array<std::int64_t> upper_array_;
  std::span<std::int64_t> lower_;
  std::span<std::int64_t> upper_;
  bool are_floats_;
  Int128 largest_;
  std::vector<Row> beyond_;
};

}  // namespace incflow::bindings::max_flow
