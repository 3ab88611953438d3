// Treats up to eight bytes of text as one integer, the first byte lowest. A field's length is hard
// to predict, so this is much quicker than a branch for each byte.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace incflow::io {

inline constexpr std::uint64_t kEachByte = 0x0101010101010101;

template <class Word>
Word load(const char* bytes) {
  Word word = 0;
  if constexpr (std::endian::native == std::endian::little) {
    std::memcpy(&word, bytes, sizeof word);
  } else {
    for (std::size_t i = 0; i < sizeof word; ++i) {
      word |= Word{static_cast<unsigned char>(bytes[i])} << 8 * i;
    }
  }
  return word;
}

// The first `count` bytes, from 1 to 8, with zeros above them. Reads no others.
inline std::uint64_t load_few(const char* bytes, std::size_t count) {
  if (count >= 4) {
    const std::uint64_t last = load<std::uint32_t>(bytes + count - 4);
    return load<std::uint32_t>(bytes) | last << 8 * (count - 4);
  }
  const auto at = [bytes](std::size_t i) {
    return std::uint64_t{static_cast<unsigned char>(bytes[i])} << 8 * i;
  };
  return at(0) | at(count / 2) | at(count - 1);
}

// 0 if no byte equals `c`. Otherwise its lowest set bit lies in the first that does.
inline std::uint64_t matches(std::uint64_t word, char c) {
  const std::uint64_t other = word ^ kEachByte * static_cast<unsigned char>(c);
  return (other - kEachByte) & ~other & kEachByte * 0x80;
}

// The value of `count` digits, from 1 to 8; or -1 if any is no digit.
inline std::int64_t few_digits(const char* bytes, std::size_t count) {
  std::uint64_t word = (load_few(bytes, count) ^ kEachByte * '0') << 8 * (8 - count);
  if (((word | (word + kEachByte * 6)) & kEachByte * 0xf0) != 0) return -1;
  word = (10 * word + (word >> 8U)) & 0x00ff00ff00ff00ff;
  word = (100 * word + (word >> 16U)) & 0x0000ffff0000ffff;
  return static_cast<std::int64_t>((10'000 * word + (word >> 32U)) & 0xffffffff);
}

}  // namespace incflow::io
