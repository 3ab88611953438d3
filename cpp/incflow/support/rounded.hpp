// A compiler may fuse a product into the sum that uses it, and so skip one rounding. GCC does that
// by default on Arm, even across inlined calls. It only shrinks an ordinary error, but it breaks
// code that recovers a rounding error exactly, such as a compensated sum.
#pragma once

namespace incflow {

// The same value, which the compiler must now hold as a double.
inline double rounded(double value) {
#if defined(__x86_64__)
  asm("" : "+x"(value));
#elif defined(__aarch64__)
  asm("" : "+w"(value));
#else
  asm("" : "+m"(value));
#endif
  return value;
}

}  // namespace incflow
