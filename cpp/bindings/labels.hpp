// Numbers a tracker's vertex labels in order of first appearance. Labels that are equal in Python
// are one vertex, so 1, 1.0 and numpy.int8(1) agree. Every method needs the GIL, and one that
// throws changes nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/graph/integer_index.hpp"
#include "incflow/graph/word_column.hpp"

namespace incflow::bindings {

class Labels {
 public:
  Vertex size() const { return size_; }

  // The label's number, or kNone. Throws if it is unhashable or unequal to itself.
  Vertex find(py::handle label) const;

  // The label's number, which is size() if the label is new.
  Vertex add(py::handle label);

  Vertex add_integer(std::int64_t key, std::size_t more_to_come = 0);

  // As add_integer() for u[0], v[0], u[1] and so on, of which there may be kPiece each. Returns
  // false, with no label added, unless they all are small.
  static constexpr std::size_t kPiece = 1024;
  bool add_small_ends(std::span<const std::int64_t> u, std::span<const std::int64_t> v,
                      Vertex* tails, Vertex* heads, std::size_t more_to_come);

  // Gives the label the next number, even if find() knows it by an earlier one.
  Vertex append(py::handle label);

  // The numbers of an edge's ends; or nothing, with nothing changed, if they need a closer look.
  std::optional<std::pair<Vertex, Vertex>> try_add(py::handle u, py::handle v);

  // Calls insert(u's number, v's number), and forgets the new labels if that throws. Returns false,
  // with nothing changed, if the labels need a closer look.
  template <class Insert>
  bool with_ends(py::handle u, py::handle v, Insert insert) {
    const Vertex before = size_;
    const auto ends = try_add(u, v);
    if (!ends) return false;
    try {
      insert(ends->first, ends->second);
    } catch (...) {
      truncate(before);
      throw;
    }
    return true;
  }

  // Forgets all but the first `count` labels, in O(1). The next add() pays for clearing them.
  void truncate(Vertex count) {
    if (count >= 0 && count < size_) size_ = count;
  }

  py::object name(Vertex id) const;

  // By number, a label's place when small integers are put in order, and the others follow. The
  // first `fixed` keep their places.
  FlatArray<Vertex> ranks(Vertex fixed) const;

  // Every label by number: an int64 array if all are integers, else a list.
  py::object all() const;

  Labels copy() const;

 private:
  Vertex if_current(Vertex id) const { return id < size_ ? id : kNone; }
  bool has_forgotten() const { return size_ < held_; }
  void clear_forgotten();

  Vertex size_ = 0;
  Vertex held_ = 0;        // The members below may hold forgotten labels, from size_ up to this.
  IntegerIndex integers_;  // The labels equal to a 64-bit integer.
  py::dict others_;        // The rest, in order of number.
  WordColumn keys_;        // By number; for the rest, the size of others_ before it came.
  std::vector<py::object> names_;  // By number; null or absent where the key is the name.
};

// The value of a plain int that fits in 64 bits.
inline std::optional<std::int64_t> small_int(py::handle object) {
  if (PyLong_CheckExact(object.ptr()) == 0) return std::nullopt;
  int overflow = 0;
  const std::int64_t value = PyLong_AsLongLongAndOverflow(object.ptr(), &overflow);
  return overflow == 0 ? std::optional(value) : std::nullopt;
}

inline bool is_from_numpy(py::handle object) {
  return std::string_view(Py_TYPE(object.ptr())->tp_name).starts_with("numpy.");
}

// The value of a plain int or a NumPy integer that fits in 64 bits.
inline std::optional<std::int64_t> plain_integer(py::handle object) {
  if (PyLong_CheckExact(object.ptr()) != 0) return small_int(object);
  const bool is_scalar = Py_TYPE(object.ptr())->tp_hash != PyObject_HashNotImplemented;
  if (PyIndex_Check(object.ptr()) == 0 || !is_scalar || !is_from_numpy(object)) return std::nullopt;
  const auto whole = py::reinterpret_steal<py::object>(PyNumber_Index(object.ptr()));
  if (!whole) PyErr_Clear();
  return whole ? small_int(whole) : std::nullopt;
}

}  // namespace incflow::bindings
