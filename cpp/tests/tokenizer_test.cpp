// The tokenizer against strtod, a hash map, and tables whose fields are known; and on noise.
#include "incflow/io/tokenizer.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "incflow/support/random.hpp"
#include "tests/check.hpp"

namespace {

using incflow::Random;
using incflow::io::canonical_integer;
using incflow::io::Decimal;
using incflow::io::Kind;
using incflow::io::parse_time;
using incflow::io::Role;
using incflow::io::RowSplitter;
using incflow::io::Status;
using incflow::io::TextPool;
using incflow::io::Tokenizer;
using incflow::io::Width;

std::string random_text(Random& engine, std::string_view alphabet, std::size_t longest) {
  std::string text(engine.next() % (longest + 1), ' ');
  for (char& c : text) c = alphabet[engine.next() % alphabet.size()];
  return text;
}

bool is_cell(const std::optional<incflow::io::Cell>& cell, Kind kind, std::int64_t value) {
  return cell && cell->kind == kind && cell->value == value;
}

std::optional<incflow::io::Cell> parse_number(std::string_view text) {
  Decimal decimal;
  return incflow::io::parse_number(text, decimal);
}

void test_numbers(Random& engine) {
  constexpr std::int64_t kMost = std::numeric_limits<std::int64_t>::max();
  CHECK(canonical_integer("9223372036854775807") == kMost);
  CHECK(canonical_integer("-9223372036854775807") == -kMost);
  for (const char* text : {"", "-", "007", "+7", "-0", "1.0", "9223372036854775808"}) {
    CHECK(!canonical_integer(text));
  }
  for (const char* text : {"", ".", "e5", "1e", "1e999", "1.2.3", "--1", "18446744073709551617"}) {
    CHECK(!parse_number(text));
  }
  const auto one_and_a_half = std::bit_cast<std::int64_t>(1.5);
  CHECK(is_cell(parse_number("1,5"), Kind::kComma, one_and_a_half));
  CHECK(is_cell(parse_number("1,500"), Kind::kCommaOrGroup, one_and_a_half));
  CHECK(is_cell(parse_number("1.500"), Kind::kPointOrGroup, one_and_a_half));
  CHECK(is_cell(parse_number("+15e-1"), Kind::kReal, one_and_a_half));

  int read = 0;
  for (int round = 0; round < 100'000; ++round) {
    const std::string text = random_text(engine, "01234567890123456789.e-", 24);
    Decimal decimal;
    const auto cell = incflow::io::parse_number(text, decimal);
    if (!cell) continue;
    ++read;
    char* end = nullptr;
    const double expected = std::strtod(text.c_str(), &end);
    CHECK(*end == '\0');
    CHECK(cell->kind == Kind::kInteger ? cell->value == std::stoll(text)
                                       : std::bit_cast<double>(cell->value) == expected);
    if (decimal.fits) {
      const std::string again =
          std::to_string(decimal.digits) + 'e' + std::to_string(-decimal.places);
      CHECK(std::strtod(again.c_str(), nullptr) == (expected < 0 ? -expected : expected));
      CHECK(decimal.digits == 0 || decimal.digits % 10 != 0);
    }
  }
  for (int round = 0; round < 100'000; ++round) {
    const std::string text = '1' + random_text(engine, "01234567890123456789/:\xb5\xfa", 17);
    const bool is_whole = text.find_first_not_of("0123456789") == std::string::npos;
    CHECK(canonical_integer(text).value_or(-1) == (is_whole ? std::stoll(text) : -1));
  }
  CHECK(read > 30'000);
}

void test_times() {
  constexpr std::int64_t kSecond = 1'000'000;
  CHECK(is_cell(parse_time("1970-01-02"), Kind::kLocalTime, 86'400 * kSecond));
  CHECK(is_cell(parse_time("1969-12-31 23:59:59.5"), Kind::kLocalTime, -kSecond / 2));
  CHECK(is_cell(parse_time("2001-09-09T03:46:40+02:00"), Kind::kUtcTime, 1'000'000'000 * kSecond));
  for (const char* text : {"2023-02-29", "2024-13-01", "2024-01-01 25:00", "2024-01-01T", "2024"}) {
    CHECK(!parse_time(text));
  }
}

void test_pool(Random& engine) {
  TextPool pool;
  std::unordered_map<std::string, std::size_t> numbers;
  for (int round = 0; round < 50'000; ++round) {
    const std::string text = std::string(engine.next() % 30, 'a') +
                             random_text(engine, std::string_view("a\0\xff", 3), 8);
    CHECK(pool.find(text).has_value() == numbers.contains(text));
    const std::size_t expected = numbers.try_emplace(text, numbers.size()).first->second;
    std::size_t number = 0;
    pool.intern_all(std::array{std::string_view(text)},
                    [&](std::size_t, std::size_t n) { number = n; });
    CHECK(number == expected && pool.intern(text) == expected && pool[expected] == text);
  }
  CHECK(pool.size() == numbers.size());
}

std::string quoted(std::string_view field) {
  std::string text = "\"";
  for (const char c : field) text.append(c == '"' ? 2 : 1, c);
  return text + '"';
}

void test_round_trip(Random& engine, char delimiter) {
  std::vector<std::array<std::string, 2>> rows(1200);
  std::vector<std::uint32_t> lines;
  std::string text;
  for (auto& row : rows) {
    if (engine.next() % 4 == 0) text += engine.next() % 2 == 0 ? "\n" : "# \"a comment\n";
    lines.push_back(static_cast<std::uint32_t>(1 + std::ranges::count(text, '\n')));
    for (std::string& field : row) {
      field = "x" + random_text(engine, "ab1 ,\t\"\n", 6) + "y";
      text += field.find_first_of(" ,\t\n") == std::string::npos ? field : quoted(field);
      text += &field == &row.back() ? '\n' : delimiter;
    }
  }
  Tokenizer tokenizer(RowSplitter(delimiter, "#", 9), {{0, Role::kLabel, 0}, {1, Role::kText, 0}},
                      Width{2, 2});
  CHECK(tokenizer.read(text, 1).consumed == text.size());
  const auto [block, pools] = tokenizer.take();
  CHECK(std::ranges::equal(block.lines, lines));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t column = 0; column < 2; ++column) {
      const auto number = static_cast<std::size_t>(block.columns[column].values[row]);
      CHECK((*pools[column])[number] == rows[row][column]);
    }
  }
}

// The text has no spare byte after it, so that the sanitizer sees any scan that runs on.
void test_noise(Random& engine, char delimiter, std::optional<Width> width) {
  Tokenizer tokenizer(RowSplitter(delimiter, "#", 5), {{0, Role::kAmount, 0}}, width);
  for (int round = 0; round < 10'000; ++round) {
    const std::string noise = random_text(engine, "12-:T.e ,\t\"\"\n#{}'", 30) + '\n';
    const std::vector<char> bytes(noise.begin(), noise.end());
    const auto block = tokenizer.read({bytes.data(), bytes.size()}, 1);
    CHECK((block.status == Status::kRow) == (block.consumed == bytes.size()));
    CHECK(block.next_line == 1 + std::ranges::count(noise.substr(0, block.consumed), '\n'));
    const auto [rows, pools] = tokenizer.take();
    const auto& cells = rows.columns[0];
    CHECK(cells.values.size() == rows.lines.size());
    CHECK(cells.digits.empty() || cells.digits.size() == rows.lines.size());
  }
}

}  // namespace

int main() {
  Random engine(1);
  test_numbers(engine);
  test_times();
  test_pool(engine);
  for (const char delimiter : {',', '\t', ' '}) {
    test_round_trip(engine, delimiter);
    test_noise(engine, delimiter, Width{1, 3});
    test_noise(engine, delimiter, std::nullopt);
  }
  std::puts("ok");
}
