#include <pybind11/stl.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "incflow/io/tokenizer.hpp"
#include "incflow/support/prefetch.hpp"

namespace incflow::bindings {
namespace {

using io::Status;
using io::TextPool;
using io::Tokenizer;

constexpr std::size_t kMaxColumns = 16'384;

// An array that takes over the block, without a copy.
template <class T>
Array<T> adopt(FlatArray<T>& values) {
  if (values.empty()) return Array<T>(py::ssize_t{0});
  auto held = std::make_unique<FlatArray<T>>(std::move(values));
  const py::capsule owner(held.get(),
                          [](void* block) { delete static_cast<FlatArray<T>*>(block); });
  const FlatArray<T>* block = held.release();
  return Array<T>(static_cast<py::ssize_t>(block->size()), block->data(), owner);
}

Tokenizer make_tokenizer(char delimiter, const std::string& comments,
                         const std::vector<std::tuple<std::size_t, int, std::size_t>>& wanted,
                         std::optional<std::pair<std::size_t, std::size_t>> limits) {
  std::vector<io::Column> columns;
  columns.reserve(wanted.size());
  for (const auto& [position, role, pool] : wanted) {
    columns.push_back({position, static_cast<io::Role>(role), pool});
  }
  std::optional<io::Width> width;
  if (limits) width = io::Width{limits->first, limits->second};
  const std::size_t most_fields = width ? kMaxColumns : std::numeric_limits<std::size_t>::max();
  return {io::RowSplitter(delimiter, comments, most_fields), std::move(columns), width};
}

py::tuple read(Tokenizer& tokenizer, const py::bytes& bytes, std::uint32_t line) {
  const std::string_view text = bytes;
  io::Progress progress;
  {
    const ReleasedGil released;  // each tokenizer belongs to one call of a reader
    progress = tokenizer.read(text, line);
  }
  return py::make_tuple(to_array(progress.comment_lines), to_array(progress.comment_offsets),
                        progress.consumed, progress.next_line, static_cast<int>(progress.status));
}

py::tuple take(Tokenizer& tokenizer) {
  Tokenizer::Result result = tokenizer.take();
  py::list columns;
  for (std::size_t i = 0; i < result.pools.size(); ++i) {
    io::Rows::Cells& cells = result.rows.columns[i];
    columns.append(py::make_tuple(adopt(cells.values), adopt(cells.kinds), result.pools[i],
                                  adopt(cells.digits), adopt(cells.places)));
  }
  return py::make_tuple(columns, adopt(result.rows.lines));
}

py::bytes text_at(const TextPool& pool, std::size_t number) {
  if (number >= pool.size()) throw py::index_error("no such text");
  return {pool[number]};
}

// The numbers of the integers' spellings, which are added to the pool.
Array<std::int64_t> numerals(TextPool& pool, const Array<std::int64_t>& array) {
  constexpr std::size_t kRun = 512;
  const auto integers = view(array);
  Array<std::int64_t> result(array.size());
  const auto numbers = mutable_view(result);
  std::vector<std::array<char, 20>> letters(kRun);
  std::vector<std::string_view> texts;
  Interrupt interrupt = python_signals();
  for (std::size_t first = 0; first < integers.size(); first += kRun) {
    texts.clear();
    for (std::size_t i = 0; i < std::min(kRun, integers.size() - first); ++i) {
      char* const start = letters[i].data();
      const char* const end = std::to_chars(start, start + 20, integers[first + i]).ptr;
      texts.emplace_back(start, static_cast<std::size_t>(end - start));
    }
    pool.intern_all(texts, [&](std::size_t i, std::size_t number) {
      numbers[first + i] = static_cast<std::int64_t>(number);
    });
    interrupt.poll(kRun);
  }
  return result;
}

// The array of `objects[n]` for each of `numbers`. NumPy's `take` would wait for each object's
// reference count to be fetched; here the uses are first added up in a byte for each.
py::array gather(const py::list& list, const Array<std::int64_t>& array) {
  constexpr std::size_t kAhead = 64;
  const auto numbers = view(array);
  FlatArray<PyObject*> objects;
  objects.reserve(list.size());
  for (const py::handle object : list) objects.push_back(object.ptr());
  FlatArray<std::uint8_t> uses(objects.size(), 0);
  const auto is_valid = [&](std::int64_t n) { return static_cast<std::size_t>(n) < uses.size(); };
  if (!std::ranges::all_of(numbers, is_valid)) throw py::index_error("no such object");
  const auto hold = [](PyObject* object, unsigned count) {
    for (; count > 0; --count) Py_INCREF(object);
  };

  py::array result(py::dtype("O"), array.size());  // of null pointers
  auto** const cells = static_cast<PyObject**>(result.mutable_data());
  PyObject* const* const pointers = objects.data();
  std::uint8_t* const counts = uses.data();
  const std::size_t run = std::max(std::size_t{1} << 24U, objects.size());
  for (std::size_t first = 0; first < numbers.size(); first += run) {
    const std::size_t last = std::min(first + run, numbers.size());
    for (std::size_t i = first; i < last; ++i) {
      if (i + kAhead < last) prefetch(static_cast<const void*>(pointers + numbers[i + kAhead]));
      cells[i] = pointers[numbers[i]];
    }
    for (std::size_t i = first; i < last; ++i) {
      if (++counts[numbers[i]] == 0) hold(cells[i], 256);
    }
    for (std::size_t n = 0; n < objects.size(); ++n) {
      if (n + kAhead < objects.size()) prefetch(pointers[n + kAhead]);
      hold(pointers[n], std::exchange(counts[n], 0));
    }
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  return result;
}

// The first rows that have content, as (line, fields). A line with a faulty quote counts as one
// field, and of a row with too many, one more than the limit are given.
py::list split_rows(const py::bytes& bytes, std::uint32_t line, char delimiter,
                    const std::string& comments, std::size_t limit) {
  io::RowSplitter splitter(delimiter, comments, kMaxColumns);
  py::list rows;
  for (std::string_view text = bytes; !text.empty() && rows.size() < limit;) {
    const auto [status, length, lines] = splitter.split(text);
    py::list fields;
    if (status == Status::kRow || status == Status::kWidth) {
      if (status == Status::kWidth ||
          !std::ranges::all_of(splitter.fields(), &std::string_view::empty)) {
        for (const std::string_view field : splitter.fields()) fields.append(py::bytes(field));
      }
    } else if (status != Status::kComment) {
      fields.append(py::bytes(text.substr(0, length - 1)));
    }
    if (!fields.empty()) rows.append(py::make_tuple(line, fields));
    text.remove_prefix(length);
    line += lines;
  }
  return rows;
}

}  // namespace

void register_io(const py::module_& module) {
  py::class_<TextPool, std::shared_ptr<TextPool>>(module, "Texts")
      .def(py::init<>())
      .def("__len__", &TextPool::size)
      .def("__getitem__", &text_at)
      .def("find", [](const TextPool& pool, const py::bytes& text) { return pool.find(text); })
      .def("joined", [](const TextPool& pool) { return py::bytes(pool.joined()); })
      .def("numerals", &numerals);
  py::class_<Tokenizer>(module, "Tokenizer")
      .def(py::init(&make_tokenizer))
      .def("__len__", &Tokenizer::size)
      .def("read", &read)
      .def("take", &take);
  py::module_(module).def("gather", &gather).def("split_rows", &split_rows);
  module.attr("MAX_COLUMNS") = kMaxColumns;
}

}  // namespace incflow::bindings
