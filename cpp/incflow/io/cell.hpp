// Reads one field of a table as a number or an ISO 8601 time, in time linear in its length.
//
// Nothing here guesses. A cell records how its number was spelled, so that the caller can judge a
// whole column, and whatever is not plainly a number or a time is left as text.
#pragma once

#include <algorithm>
#include <bit>
#include <charconv>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>

#include "incflow/io/word.hpp"

namespace incflow::io {

// incflow/graphs/cells.py repeats these numbers.
enum class Kind : std::uint8_t {
  kInteger,
  kText,
  kReal,          // no decimal mark: 1e5
  kPoint,         // 1.5
  kComma,         // 1,5
  kPointOrGroup,  // 1.500, stored as 1.5; the mark might separate thousands
  kCommaOrGroup,  // 1,500, likewise
  kLocalTime,
  kUtcTime,
};

struct Cell {
  Kind kind;
  // The integer, a double's bits, microseconds since 1970, or the number of the text.
  std::int64_t value;
};

inline bool is_decimal(Kind kind) { return kind >= Kind::kReal && kind <= Kind::kCommaOrGroup; }

// A decimal's size is exactly digits / 10^places, if it `fits`. `digits` does not end in 0.
struct Decimal {
  std::uint64_t digits = 0;
  std::int16_t places = 0;
  bool fits = false;
};

namespace detail {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool take(std::string_view& text, char c) {
  if (!text.starts_with(c)) return false;
  text.remove_prefix(1);
  return true;
}

inline std::string_view take_digits(std::string_view& text) {
  std::size_t count = 0;
  while (count < text.size() && is_digit(text[count])) ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

// Nothing unless `digits` is a run of digits whose value fits.
inline std::optional<std::int64_t> to_integer(std::string_view digits) {
  if (digits.empty() || digits.size() > 19) return std::nullopt;
  std::uint64_t value = 0;
  for (std::size_t count = (digits.size() - 1) % 8 + 1; !digits.empty(); count = 8) {
    const std::int64_t part = few_digits(&digits.front(), count);
    if (part < 0) return std::nullopt;
    value = 100'000'000 * value + static_cast<std::uint64_t>(part);
    digits.remove_prefix(count);
  }
  if (value > std::numeric_limits<std::int64_t>::max()) return std::nullopt;
  return static_cast<std::int64_t>(value);
}

// The nearest double to a well-formed decimal; nothing if it is out of range.
inline std::optional<double> to_double(std::string_view text) {
  double value = 0;
#ifdef __cpp_lib_to_chars
  const bool read =
      std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc();
#else
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  const bool read = static_cast<bool>(stream >> value);
#endif
  return read ? std::optional(value) : std::nullopt;
}

inline bool has_nonzero(std::string_view whole, std::string_view fraction) {
  return whole.find_first_not_of('0') != std::string_view::npos ||
         fraction.find_first_not_of('0') != std::string_view::npos;
}

// whole.fraction times 10^exponent, which must lie within a double's range.
inline Decimal to_decimal(std::string_view whole, std::string_view fraction,
                          std::int64_t exponent) {
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  std::int64_t places = static_cast<std::int64_t>(fraction.size()) - exponent;
  for (; fraction.empty() && whole.ends_with('0'); --places) whole.remove_suffix(1);
  while (whole.starts_with('0')) whole.remove_prefix(1);
  while (whole.empty() && fraction.starts_with('0')) fraction.remove_prefix(1);
  if (whole.size() + fraction.size() > 19) return {};
  std::uint64_t digits = 0;
  for (const std::string_view part : {whole, fraction}) {
    for (const char c : part) digits = 10 * digits + static_cast<std::uint64_t>(c - '0');
  }
  return {digits, static_cast<std::int16_t>(digits == 0 ? 0 : places), true};
}

// The value of exactly `count` digits at the front, else -1.
inline int take_field(std::string_view& text, std::size_t count) {
  const auto value = text.size() < count ? std::nullopt : to_integer(text.substr(0, count));
  if (!value) return -1;
  text.remove_prefix(count);
  return static_cast<int>(*value);
}

// HH:MM[:SS[.ffffff]] in microseconds. Finer times are not taken.
inline std::optional<std::int64_t> take_clock(std::string_view& text) {
  const int hour = take_field(text, 2);
  const int minute = take(text, ':') ? take_field(text, 2) : -1;
  const bool has_second = take(text, ':');
  const int second = has_second ? take_field(text, 2) : 0;
  if (std::min({hour, minute, second}) < 0 || hour > 23 || minute > 59 || second > 60) {
    return std::nullopt;
  }
  const std::string_view fraction = has_second && take(text, '.') ? take_digits(text) : "";
  if (fraction.find_first_not_of('0', 6) != std::string_view::npos) return std::nullopt;
  std::int64_t total = 3600 * hour + 60 * minute + second;
  for (std::size_t i = 0; i < 6; ++i) {
    total = 10 * total + (i < fraction.size() ? fraction[i] - '0' : 0);
  }
  return total;
}

}  // namespace detail

// The commonest cell, quickly: the value of up to eight digits that do not start with 0, else -1.
inline std::int64_t short_integer(std::string_view text) {
  return text.size() - 1 < 8 && text[0] != '0' ? few_digits(text.data(), text.size()) : -1;
}

// The integer that prints as exactly `text`: so not 007, +7 or -0.
inline std::optional<std::int64_t> canonical_integer(std::string_view text) {
  const bool negative = detail::take(text, '-');
  if (text.starts_with('0') && (negative || text.size() > 1)) return std::nullopt;
  const auto value = detail::to_integer(text);
  return value && negative ? -*value : value;
}

// A signed decimal with either mark and an optional exponent. Nothing for an integer beyond 63
// bits or a real beyond a double's range. Sets `decimal` unless the number is an integer.
inline std::optional<Cell> parse_number(std::string_view text, Decimal& decimal) {
  const bool negative = detail::take(text, '-');
  if (!negative) detail::take(text, '+');
  if (const auto value = detail::to_integer(text)) {
    return Cell{Kind::kInteger, negative ? -*value : *value};
  }
  std::string_view rest = text;
  const std::string_view whole = detail::take_digits(rest);
  if (rest.empty()) return std::nullopt;
  const bool comma = detail::take(rest, ',');
  const bool marked = comma || detail::take(rest, '.');
  const std::string_view fraction = detail::take_digits(rest);
  if (whole.empty() && fraction.empty()) return std::nullopt;
  const bool grouped = rest.empty() && fraction.size() == 3 && !whole.empty() &&
                       whole.size() <= 3 && whole[0] != '0';
  std::int64_t exponent = 0;
  if (detail::take(rest, 'e') || detail::take(rest, 'E')) {
    const bool small = detail::take(rest, '-');
    if (!small) detail::take(rest, '+');
    const auto size = detail::to_integer(detail::take_digits(rest));
    if (!size || *size > std::numeric_limits<std::int32_t>::max()) return std::nullopt;
    exponent = small ? -*size : *size;
  }
  if (!rest.empty()) return std::nullopt;

  std::string with_point(comma ? text : "");
  if (comma) with_point[whole.size()] = '.';
  const auto value = detail::to_double(comma ? with_point : text);
  if (!value || (*value == 0 && detail::has_nonzero(whole, fraction))) return std::nullopt;
  decimal = detail::to_decimal(whole, fraction, exponent);
  Kind kind = Kind::kReal;
  if (marked) kind = comma ? Kind::kComma : Kind::kPoint;
  if (grouped) kind = comma ? Kind::kCommaOrGroup : Kind::kPointOrGroup;
  return Cell{kind, std::bit_cast<std::int64_t>(negative ? -*value : *value)};
}

// YYYY-MM-DD, then perhaps a time of day, then perhaps Z or an offset such as +01:00.
inline std::optional<Cell> parse_time(std::string_view text) {
  namespace chrono = std::chrono;
  const int year = detail::take_field(text, 4);
  const int month = detail::take(text, '-') ? detail::take_field(text, 2) : -1;
  const int day = detail::take(text, '-') ? detail::take_field(text, 2) : -1;
  if (std::min({year, month, day}) < 1) return std::nullopt;
  const chrono::year_month_day date = chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  const std::int64_t midnight =
      chrono::microseconds(chrono::sys_days(date).time_since_epoch()).count();
  if (text.empty()) return Cell{Kind::kLocalTime, midnight};

  if (!detail::take(text, 'T') && !detail::take(text, ' ')) return std::nullopt;
  const auto clock = detail::take_clock(text);
  if (!clock) return std::nullopt;
  if (text.empty()) return Cell{Kind::kLocalTime, midnight + *clock};
  if (text == "Z") return Cell{Kind::kUtcTime, midnight + *clock};

  const bool east = detail::take(text, '+');
  if (!east && !detail::take(text, '-')) return std::nullopt;
  const auto offset = detail::take_clock(text);
  if (!offset || !text.empty()) return std::nullopt;
  return Cell{Kind::kUtcTime, midnight + *clock + (east ? -*offset : *offset)};
}

}  // namespace incflow::io
