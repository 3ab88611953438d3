// Turns a table's text, block by block, into columns of cells. Expected time linear in the text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include "incflow/io/cell.hpp"
#include "incflow/io/row_splitter.hpp"
#include "incflow/io/text_pool.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::io {

// incflow/graphs/cells.py repeats these numbers.
enum class Role : std::uint8_t {
  kLabel,  // an integer if it prints the same, else text
  kValue,  // a number, a time, or else text
  kText,
  kAmount,  // as kValue, and a decimal keeps its digits
};

// A row that ends before `position` has an empty text there.
struct Column {
  std::size_t position;
  Role role;
  std::size_t pool;  // columns with one pool give equal texts equal numbers
};

// How many fields a row may have, not counting empty ones at its end.
struct Width {
  std::size_t least;
  std::size_t most;
};

struct Rows {
  // As `places`, it says that `digits` is the number of the decimal's text in the pool.
  static constexpr std::int16_t kSpelled = std::numeric_limits<std::int16_t>::min();

  struct Cells {
    FlatArray<std::int64_t> values;
    FlatArray<std::uint8_t> kinds;
    // For each row, or for none if no amount is a decimal. See `Decimal`; 0 for other cells.
    FlatArray<std::uint64_t> digits;
    FlatArray<std::int16_t> places;
  };
  std::vector<Cells> columns;
  FlatArray<std::uint32_t> lines;  // where each row starts
};

struct Progress {
  std::vector<std::uint32_t> comment_lines;
  std::vector<std::size_t> comment_offsets;
  // The text before `consumed` is read. If more is left, `status` tells what is wrong with the row
  // there, which starts on `next_line`.
  std::size_t consumed = 0;
  std::uint32_t next_line = 0;
  Status status = Status::kRow;
};

class Tokenizer {
 public:
  // Without a width the table is ragged: every field makes a row of its own, in the one column.
  Tokenizer(RowSplitter splitter, std::vector<Column> columns, std::optional<Width> width)
      : splitter_(std::move(splitter)),
        columns_(std::move(columns)),
        width_(width),
        waiting_(columns_.size() * kRun) {
    for (const Column& column : columns_) {
      if (column.pool >= columns_.size() || column.position >= (width_ ? width_->most : 1)) {
        throw std::invalid_argument("a column lies outside the table");
      }
    }
    take();
  }

  // Reads whole lines, of which the first has the number `line`, up to the first faulty row. Rows
  // without any content are passed over. After an exception the tokenizer is of no more use.
  Progress read(std::string_view text, std::uint32_t line) {
    Progress progress;
    progress.next_line = line;
    while (progress.consumed < text.size()) {
      const auto outcome = splitter_.split(text.substr(progress.consumed));
      if (outcome.status == Status::kComment) {
        progress.comment_lines.push_back(progress.next_line);
        progress.comment_offsets.push_back(progress.consumed);
      } else {
        progress.status =
            outcome.status == Status::kRow ? add_fields(progress.next_line) : outcome.status;
        if (progress.status != Status::kRow) break;
      }
      if (!splitter_.fields_are_in_text()) convert_waiting();
      progress.consumed += outcome.length;
      progress.next_line += outcome.lines;
    }
    convert_waiting();
    return progress;
  }

  std::size_t size() const { return rows_.lines.size(); }

  struct Result {
    Rows rows;
    std::vector<std::shared_ptr<TextPool>> pools;  // by column
  };

  // Hands over the rows read so far, and their texts. Nothing of them stays here.
  Result take() {
    Result result{std::exchange(rows_, {}), std::exchange(pools_, {})};
    rows_.columns.resize(columns_.size());
    std::vector<std::shared_ptr<TextPool>> fresh(columns_.size());
    for (const Column& column : columns_) {
      if (!fresh[column.pool]) fresh[column.pool] = std::make_shared<TextPool>();
      pools_.push_back(fresh[column.pool]);
    }
    return result;
  }

 private:
  // Rows are converted in runs, column by column, so that branches repeat and look-ups overlap.
  static constexpr std::size_t kRun = 512;

  Status add_fields(std::uint32_t line) {
    const std::vector<std::string_view>& fields = splitter_.fields();
    std::size_t count = fields.size();
    while (count > 0 && fields[count - 1].empty()) --count;
    if (!width_) {
      for (std::size_t i = 0; i < count; ++i) add_row(&fields[i], 1, line);
    } else if (count > 0) {
      if (count < width_->least || count > width_->most) return Status::kWidth;
      add_row(fields.data(), count, line);
    }
    return Status::kRow;
  }

  void add_row(const std::string_view* fields, std::size_t count, std::uint32_t line) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const std::size_t position = columns_[i].position;
      // Copied member by member, as it was just written: a wider load would wait for the stores.
      const std::string_view& field = fields[position < count ? position : 0];
      waiting_[i * kRun + run_] = {field.data(), position < count ? field.size() : 0};
    }
    rows_.lines.push_back(line);
    if (++run_ == kRun) convert_waiting();
  }

  void convert_waiting() {
    for (std::size_t i = 0; i < columns_.size(); ++i) convert(i);
    run_ = 0;
  }

  void convert(std::size_t column) {
    Rows::Cells& cells = rows_.columns[column];
    const std::size_t first = size() - run_;
    const std::size_t run = run_;
    cells.values.resize_for_overwrite(size());
    cells.kinds.resize_for_overwrite(size());
    std::int64_t* const values = cells.values.data() + first;
    std::uint8_t* const kinds = cells.kinds.data() + first;
    std::string_view* const fields = &waiting_[column * kRun];
    std::size_t* const text_rows = text_rows_.data();
    const Role role = columns_[column].role;
    std::size_t texts = 0;
    for (std::size_t row = 0; row < run; ++row) {
      const std::string_view field = fields[row];
      Decimal decimal;
      Cell cell{Kind::kInteger, role == Role::kText ? -1 : short_integer(field)};
      if (cell.value < 0) {
        const bool is_word = field.empty() || static_cast<unsigned char>(field[0]) > '9';
        cell = is_word ? Cell{Kind::kText, 0} : to_cell(field, role, decimal);
      }
      values[row] = cell.value;
      kinds[row] = static_cast<std::uint8_t>(cell.kind);
      if (cell.kind == Kind::kText) {
        fields[texts] = field;
        text_rows[texts++] = row;
      } else if (role == Role::kAmount && is_decimal(cell.kind)) {
        keep_digits(column, first + row, decimal, field);
      }
    }
    if (!cells.digits.empty()) pad_digits(cells);
    pools_[column]->intern_all({fields, texts}, [&](std::size_t i, std::size_t number) {
      values[text_rows[i]] = static_cast<std::int64_t>(number);
    });
  }

  static Cell to_cell(std::string_view field, Role role, Decimal& decimal) {
    if (role == Role::kLabel) {
      if (const auto integer = canonical_integer(field)) return {Kind::kInteger, *integer};
    } else if (role != Role::kText) {
      if (const auto number = parse_number(field, decimal)) return *number;
      if (const auto time = parse_time(field)) return *time;
    }
    return {Kind::kText, 0};
  }

  void pad_digits(Rows::Cells& cells) const {
    cells.digits.resize(size());
    cells.places.resize(size());
  }

  void keep_digits(std::size_t column, std::size_t row, Decimal decimal, std::string_view field) {
    Rows::Cells& cells = rows_.columns[column];
    if (cells.digits.size() < size()) pad_digits(cells);
    cells.digits[row] = decimal.fits ? decimal.digits : pools_[column]->intern(field);
    cells.places[row] = decimal.fits ? decimal.places : Rows::kSpelled;
  }

  RowSplitter splitter_;
  std::vector<Column> columns_;
  std::optional<Width> width_;
  Rows rows_;
  std::vector<std::shared_ptr<TextPool>> pools_;  // by column
  std::size_t run_ = 0;                           // the last rows, which have lines but no cells
  std::vector<std::string_view> waiting_;         // their fields, kRun for each column
  std::vector<std::size_t> text_rows_ = std::vector<std::size_t>(kRun);
};

}  // namespace incflow::io
