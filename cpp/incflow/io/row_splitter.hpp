// Splits text into rows of fields, in one pass. Quoting is that of RFC 4180.
//
// The text is whole lines, each ended by '\n', which every scan relies on to stop.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "incflow/io/word.hpp"

namespace incflow::io {

// incflow/io/rows.py repeats these numbers.
enum class Status : std::uint8_t { kRow, kComment, kOpenQuote, kBadQuote, kWidth };

class RowSplitter {
 public:
  // A space as the delimiter stands for any run of spaces and tabs. A line that starts with one of
  // the characters in `comments` is a comment. A row is given up, with kWidth, as soon as it has
  // more than `most_fields`.
  RowSplitter(char delimiter, std::string_view comments, std::size_t most_fields)
      : delimiter_(delimiter), most_fields_(most_fields) {
    for (const char mark : comments) is_comment_mark_[static_cast<unsigned char>(mark)] = true;
    if (delimiter == '\n' || delimiter == '"') throw std::invalid_argument("unusable delimiter");
  }

  struct Outcome {
    Status status;
    std::size_t length;  // of the row or comment; after a fault, of its first line
    std::uint32_t lines;
  };

  // Reads the row at the front of `text`, which must end with '\n'.
  Outcome split(std::string_view text) {
    if (!text.ends_with('\n')) throw std::invalid_argument("the text must end with a line break");
    fields_.clear();
    if (!unescaped_.empty()) unescaped_.clear();
    at_ = text.data();
    end_ = at_ + text.size();
    lines_ = 1;
    skip_blanks();
    Status status = Status::kComment;
    if (!starts_comment()) status = delimiter_ == ' ' ? split_at_blanks() : split_at_delimiter();
    if (status != Status::kRow) return {status, text.find('\n') + 1, 1};
    return {status, static_cast<std::size_t>(at_ + 1 - text.data()), lines_};
  }

  // The last row's fields, without quotes or the blanks outside them. Valid until the next split.
  const std::vector<std::string_view>& fields() const { return fields_; }

  // Whether all those fields are parts of the text, and so stay valid as long as it does.
  bool fields_are_in_text() const { return unescaped_.empty(); }

 private:
  bool is_blank(char c) const { return c == ' ' || (c == '\t' && delimiter_ != '\t'); }

  bool starts_comment() const { return is_comment_mark_[static_cast<unsigned char>(*at_)]; }

  void skip_blanks() {
    while (is_blank(*at_)) ++at_;
  }

  void add_field(const char* first, const char* last) {
    while (last != first && is_blank(last[-1])) --last;
    fields_.emplace_back(first, static_cast<std::size_t>(last - first));
  }

  // The first of `marks` or the line's end, from `last` on.
  template <class... Marks>
  const char* find_end(const char* last, Marks... marks) const {
    for (; end_ - last >= 8; last += 8) {
      const auto word = load<std::uint64_t>(last);
      const std::uint64_t found = (matches(word, '\n') | ... | matches(word, marks));
      if (found != 0) return last + std::countr_zero(found) / 8;
    }
    while (((*last != '\n') && ... && (*last != marks))) ++last;
    return last;
  }

  // One of NetworkX's dictionaries may follow the two ends of an edge, and holds commas.
  bool starts_dictionary() const {
    return *at_ == '{' && at_[1] == '\'' && fields_.size() == 2 && find_end(at_)[-1] == '}';
  }

  // Takes fields for as long as they need no care, as nearly all do. True if that ends the row.
  bool add_plain_fields() {
    const char delimiter = delimiter_;
    const auto is_visible = [](char c) { return static_cast<unsigned char>(c) > '"'; };
    const char* first = at_;
    for (std::size_t room = most_fields_ - fields_.size(); room > 0; --room) {
      if (!is_visible(*first) || *first == '{' || *first == delimiter) break;
      const char* const last = find_end(first, delimiter);
      if (!is_visible(last[-1])) break;
      fields_.emplace_back(first, static_cast<std::size_t>(last - first));
      if (*last == '\n') {
        at_ = last;
        return true;
      }
      first = last + 1;
    }
    at_ = first;
    return false;
  }

  Status split_at_delimiter() {
    for (;; ++at_) {
      if (add_plain_fields()) return Status::kRow;
      skip_blanks();
      if (*at_ == '"') {
        if (!add_quoted()) return Status::kOpenQuote;
        skip_blanks();
        if (*at_ != delimiter_ && *at_ != '\n') return Status::kBadQuote;
      } else {
        const char* const last = starts_dictionary() ? find_end(at_) : find_end(at_, delimiter_);
        add_field(std::exchange(at_, last), last);
      }
      if (fields_.size() > most_fields_) return Status::kWidth;
      if (*at_ == '\n') return Status::kRow;
    }
  }

  // After the two ends of an edge, a comment or one of NetworkX's dictionaries may end the line.
  Status split_at_blanks() {
    for (; *at_ != '\n'; skip_blanks()) {
      const char* last = at_;
      if (*at_ == '"') {
        if (!add_quoted()) return Status::kOpenQuote;
        if (!is_blank(*at_) && *at_ != '\n') return Status::kBadQuote;
      } else if ((*at_ == '{' || (*at_ == '#' && starts_comment())) && fields_.size() >= 2) {
        last = find_end(at_);
        if (*at_ == '{') add_field(at_, last);
        at_ = last;
      } else {
        last = find_end(at_, ' ', '\t');
        fields_.emplace_back(at_, static_cast<std::size_t>(last - at_));
        at_ = last;
      }
      if (fields_.size() > most_fields_) return Status::kWidth;
    }
    return Status::kRow;
  }

  // Moves past the closing quote. False if there is none.
  bool add_quoted() {
    const char* const first = at_ + 1;
    const char* last = std::find(first, end_, '"');
    const bool escaped = last != end_ && last[1] == '"';
    while (last != end_ && last[1] == '"') last = std::find(last + 2, end_, '"');
    if (last == end_) return false;
    lines_ += static_cast<std::uint32_t>(std::count(first, last, '\n'));
    at_ = last + 1;
    if (escaped) {
      std::string& text = unescaped_.emplace_back();
      for (const char* c = first; c != last; c += *c == '"' ? 2 : 1) text += *c;
      fields_.emplace_back(text);
    } else {
      fields_.emplace_back(first, static_cast<std::size_t>(last - first));
    }
    return true;
  }

  char delimiter_;
  std::array<bool, 256> is_comment_mark_{};
  std::size_t most_fields_;
  const char* at_ = nullptr;  // never beyond the text's last '\n'
  const char* end_ = nullptr;
  std::uint32_t lines_ = 0;  // that the current row has touched
  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;  // owns the fields that held doubled quotes
};

}  // namespace incflow::io
