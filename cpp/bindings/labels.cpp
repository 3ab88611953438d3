#include "bindings/labels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bindings/thread_exit.hpp"
#include "incflow/support/rollback.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::bindings {
namespace {

// Drops the error that a label's own method has raised, unless it is Ctrl-C or the like.
void forgive_error() {
  const bool ordinary = PyErr_ExceptionMatches(PyExc_Exception) != 0;
  if (!ordinary || PyErr_ExceptionMatches(PyExc_MemoryError) != 0) throw py::error_already_set();
  PyErr_Clear();
}

bool equals_integer(py::handle label, Int128 integer) {
  if (integer < INT64_MIN || integer > INT64_MAX) return false;
  const py::int_ other(static_cast<std::int64_t>(integer));
  const int equal = call_or_sleep(PyObject_RichCompareBool, label.ptr(), other.ptr(), Py_EQ);
  if (equal < 0) forgive_error();
  return equal > 0;
}

void require_not_missing(py::handle label) {
  const auto same = py::reinterpret_steal<py::object>(
      call_or_sleep(PyObject_RichCompare, label.ptr(), label.ptr(), Py_EQ));
  if (!same) throw py::error_already_set();
  if (!py::bool_(same)) throw py::value_error("a missing value cannot name a vertex");
}

// The 64-bit integer that a dict would take `label` for, if there is one. Such an integer has the
// label's hash, which is its remainder modulo 2^61 - 1, with its sign, and with -2 for -1.
std::optional<std::int64_t> integer_key(py::handle label) {
  if (PyLong_CheckExact(label.ptr()) != 0) return small_int(label);
  if (PyUnicode_Check(label.ptr()) || PyTuple_Check(label.ptr())) return std::nullopt;
  const Py_hash_t hash = call_or_sleep(PyObject_Hash, label.ptr());
  if (hash == -1) throw py::error_already_set();
  require_not_missing(label);
  auto near = static_cast<double>(hash);
  if (PyNumber_Check(label.ptr()) != 0) {
    near = call_or_sleep(PyComplex_AsCComplex, label.ptr()).real;
    if (PyErr_Occurred() != nullptr) {
      forgive_error();
      near = static_cast<double>(hash);
    }
  }
  if (std::abs(near) > 0x1p63 || near != std::floor(near)) return std::nullopt;
  constexpr std::int64_t kModulus = (std::int64_t{1} << 61) - 1;
  const auto laps = std::llround((near - static_cast<double>(hash)) / 0x1p61);
  const Int128 candidate = hash + Int128{laps} * kModulus;
  if (equals_integer(label, candidate)) return static_cast<std::int64_t>(candidate);
  if (hash == -2 && equals_integer(label, candidate + 1)) {
    return static_cast<std::int64_t>(candidate + 1);
  }
  return std::nullopt;
}

// A NumPy scalar goes by its plain Python twin.
py::object plain_name(py::handle label) {
  if (is_from_numpy(label) && py::hasattr(label, "item")) {
    py::object plain = label.attr("item")();
    if (plain.equal(label) && py::hash(plain) == py::hash(label)) return plain;
  }
  return py::reinterpret_borrow<py::object>(label);
}

// A list of name(0) to name(count - 1). It grows as it goes, since other threads may run meanwhile.
template <class Name>
py::list list_names(std::size_t count, Name name) {
  Interrupt interrupt = python_signals();
  py::list result;
  for (std::size_t i = 0; i < count; ++i) {
    interrupt.poll();
    result.append(name(i));
  }
  return result;
}

// Remembers the numbers of the objects seen lately. A long list often holds one object many times,
// and a tuple is hashed anew each time.
class Recent {
 public:
  explicit Recent(std::size_t count) : slots_(count < kSlots ? 0 : kSlots) {}

  Vertex add(Labels& labels, const py::object& label) {
    if (slots_.empty() || PyLong_CheckExact(label.ptr()) != 0) return labels.add(label);
    const auto address = reinterpret_cast<std::uintptr_t>(label.ptr());
    auto& [seen, id] = slots_[(address * 0x9E3779B97F4A7C15U >> 40U) % kSlots];
    if (!seen.is(label)) {
      id = labels.add(label);
      seen = label;
    }
    return id;
  }

 private:
  static constexpr std::size_t kSlots = 1 << 14;

  std::vector<std::pair<py::object, Vertex>> slots_;
};

// A column of labels: an int64 array, or a list.
class Column {
 public:
  Column(const py::object& labels, const char* name) : name_(name) {
    if (py::isinstance<py::array>(labels)) {
      array_ = labels.cast<Array<std::int64_t>>();
      integers_ = array_.data();
    } else {
      list_ = labels;
    }
  }

  // Empty for a list.
  std::span<const std::int64_t> integers(std::size_t first, std::size_t count) const {
    return integers_ == nullptr ? std::span<const std::int64_t>()
                                : std::span(integers_ + first, count);
  }

  Vertex add_to(Labels& labels, Recent& recent, std::size_t i, std::size_t more_to_come) const {
    if (integers_ != nullptr) return labels.add_integer(integers_[i], more_to_come);
    const py::object label = list_[i];
    try {
      return recent.add(labels, label);
    } catch (const py::value_error& error) {
      throw py::value_error(describe(label, i) + error.what());
    } catch (const py::error_already_set& error) {
      if (!error.matches(PyExc_TypeError)) throw;
      throw py::type_error(describe(label, i) + "a vertex label must be hashable and not missing");
    }
  }

 private:
  std::string describe(py::handle label, std::size_t i) const {
    return py::str("{}[{}] is {!r}: ").format(name_, i, label);
  }

  const char* name_;
  Array<std::int64_t> array_;
  const std::int64_t* integers_ = nullptr;
  py::list list_;
};

py::tuple add_ends(Labels& labels, const py::object& u, const py::object& v) {
  const std::size_t count = py::len(u);
  if (py::len(v) != count) throw py::value_error("u and v differ in length");
  const Column tails(u, "u");
  const Column heads(v, "v");
  Recent recent(py::isinstance<py::array>(u) && py::isinstance<py::array>(v) ? 0 : count);
  Array<Vertex> tail_ids(static_cast<py::ssize_t>(count));
  Array<Vertex> head_ids(static_cast<py::ssize_t>(count));
  const auto tail = mutable_view(tail_ids);
  const auto head = mutable_view(head_ids);
  Interrupt interrupt = python_signals();
  for (std::size_t first = 0; first < count; first += Labels::kPiece) {
    const std::size_t size = std::min(Labels::kPiece, count - first);
    interrupt.poll(static_cast<std::int64_t>(size));
    if (labels.add_small_ends(tails.integers(first, size), heads.integers(first, size),
                              &tail[first], &head[first], (count - first) / 2)) {
      continue;
    }
    for (std::size_t i = first; i < first + size; ++i) {
      interrupt.poll(4);
      tail[i] = tails.add_to(labels, recent, i, (count - i) / 2);
      head[i] = heads.add_to(labels, recent, i, (count - i) / 2);
    }
  }
  return py::make_tuple(tail_ids, head_ids);
}

py::list names(const Labels& labels, const Array<Vertex>& ids) {
  const std::span<const Vertex> numbers = view(ids);
  return list_names(numbers.size(), [&](std::size_t i) { return labels.name(numbers[i]); });
}

Labels from_sequence(const py::object& sequence) {
  Labels labels;
  const Column column(sequence, "labels");
  Recent recent(0);
  const std::size_t count = py::len(sequence);
  Interrupt interrupt = python_signals();
  for (std::size_t i = 0; i < count; ++i) {
    interrupt.poll(2);
    column.add_to(labels, recent, i, count - i);
  }
  return labels;
}

}  // namespace

Vertex Labels::find(py::handle label) const {
  if (const auto key = plain_integer(label)) return if_current(integers_.find(*key));
  PyObject* id = call_or_sleep(PyDict_GetItemWithError, others_.ptr(), label.ptr());
  if (id != nullptr) return if_current(static_cast<Vertex>(PyLong_AsLong(id)));
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  const auto key = integer_key(plain_name(label));
  return key ? if_current(integers_.find(*key)) : kNone;
}

Vertex Labels::add(py::handle label) {
  if (has_forgotten()) clear_forgotten();
  if (const auto key = plain_integer(label)) return add_integer(*key);
  const Vertex known = find(label);
  return known != kNone ? known : append(label);
}

Vertex Labels::add_integer(std::int64_t key, std::size_t more_to_come) {
  if (const Vertex known = if_current(integers_.find(key)); known != kNone) return known;
  if (has_forgotten()) clear_forgotten();
  keys_.prepare(size_, key);
  integers_.insert(key, size_, size_ + more_to_come);
  keys_.put(size_, key);
  held_ = ++size_;
  return size_ - 1;
}

bool Labels::add_small_ends(std::span<const std::int64_t> u, std::span<const std::int64_t> v,
                            Vertex* tails, Vertex* heads, std::size_t more_to_come) {
  if (u.empty() || v.empty()) return false;
  if (has_forgotten()) clear_forgotten();
  std::uint64_t largest = 0;
  for (std::size_t i = 0; i < u.size(); ++i) {
    largest = std::max(largest, std::max<std::uint64_t>(u[i], v[i]));
  }
  const auto most = static_cast<std::int64_t>(largest);
  Vertex* const table = integers_.table_for(most, size_ + more_to_come).data();
  if (table == nullptr) return false;
  keys_.prepare(size_ + 2 * u.size(), most | 1);
  std::array<std::int64_t, 2 * kPiece> fresh;
  const Vertex before = size_;
  Vertex count = 0;
  const auto number = [&](std::int64_t key) {
    if (table[key] == kNone) {
      table[key] = before + count;
      fresh[count++] = key;
    }
    return table[key];
  };
  // A loop without branches waits for many scattered entries at once.
  for (std::size_t i = 0; i < u.size(); ++i) {
    tails[i] = table[u[i]];
    heads[i] = table[v[i]];
  }
  for (std::size_t i = 0; i < u.size(); ++i) {
    if (tails[i] == kNone) tails[i] = number(u[i]);
    if (heads[i] == kNone) heads[i] = number(v[i]);
  }
  keys_.put(before, std::span(fresh).first(count));
  held_ = size_ = before + count;
  return true;
}

Vertex Labels::append(py::handle label) {
  if (has_forgotten()) clear_forgotten();
  py::object name = plain_name(label);
  const auto key = integer_key(name);
  const bool is_new_key = key && integers_.find(*key) == kNone;
  if (is_new_key && small_int(name)) return add_integer(*key);
  make_room(size_ + 1 - names_.size(), names_);
  if (is_new_key) {
    add_integer(*key);
  } else {
    const auto before = static_cast<std::int64_t>(others_.size());
    const py::int_ id(size_);
    keys_.prepare(size_, before);
    if (!key && call_or_sleep(PyDict_SetDefault, others_.ptr(), name.ptr(), id.ptr()) == nullptr) {
      throw py::error_already_set();
    }
    keys_.put(size_, before);
    held_ = ++size_;
  }
  names_.resize(size_ - 1);
  names_.push_back(std::move(name));
  return size_ - 1;
}

std::optional<std::pair<Vertex, Vertex>> Labels::try_add(py::handle u, py::handle v) {
  if (has_forgotten() || u.is_none() || v.is_none()) return std::nullopt;
  const Vertex before = size_;
  try {
    const Vertex tail = add(u);
    return std::pair(tail, add(v));
  } catch (const py::value_error&) {
    truncate(before);
  } catch (const py::error_already_set& error) {
    truncate(before);
    if (!error.matches(PyExc_Exception)) throw;
  } catch (...) {
    truncate(before);
    throw;
  }
  return std::nullopt;
}

void Labels::clear_forgotten() {
  Interrupt interrupt = python_signals();
  while (has_forgotten()) {
    const std::int64_t key = keys_[held_ - 1];
    if (integers_.find(key) == held_ - 1) {
      integers_.erase(key);
    } else if (std::cmp_less(key, others_.size())) {
      others_.attr("popitem")();
    }
    --held_;
    if (std::cmp_greater(names_.size(), held_)) names_.pop_back();
    interrupt.poll(4);
  }
  while (!names_.empty() && !names_.back()) names_.pop_back();
}

py::object Labels::name(Vertex id) const {
  if (id < 0 || id >= size()) throw std::out_of_range("no such vertex");
  if (std::cmp_less(id, names_.size()) && names_[id]) return names_[id];
  return py::int_(keys_[id]);
}

FlatArray<Vertex> Labels::ranks(Vertex fixed) const {
  FlatArray<Vertex> ranks(size_, kNone);
  Vertex next = 0;
  for (; next < std::min(fixed, size_); ++next) ranks[next] = next;
  for (const Vertex id : integers_.table()) {
    if (id >= fixed && id < size_) ranks[id] = next++;
  }
  for (Vertex& rank : ranks) {
    if (rank == kNone) rank = next++;
  }
  return ranks;
}

py::object Labels::all() const {
  const auto named = std::span(names_).first(std::min<std::size_t>(names_.size(), size_));
  if (std::ranges::all_of(named, [](const py::object& name) { return !name; })) {
    Array<std::int64_t> array(size_);
    const auto keys = mutable_view(array);
    for (std::size_t id = 0; id < keys.size(); ++id) keys[id] = keys_[id];
    return array;
  }
  return list_names(size_, [&](std::size_t id) { return name(static_cast<Vertex>(id)); });
}

Labels Labels::copy() const {
  Labels twin = *this;
  twin.others_ = others_.attr("copy")();
  return twin;
}

void register_labels(const py::module_& module) {
  module.attr("MAX_EDGES") = kMaxEdges;
  py::class_<Labels>(module, "Labels")
      .def(py::init(&from_sequence))
      .def("__len__", &Labels::size)
      .def("find", &Labels::find)
      .def("add", &Labels::add)
      .def("append", &Labels::append)
      .def("add_ends", &add_ends)
      .def("truncate", &Labels::truncate)
      .def("names", &names)
      .def("all", &Labels::all)
      .def("copy", &Labels::copy);
}

}  // namespace incflow::bindings
