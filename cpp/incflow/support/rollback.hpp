// Two ways to make a change all or nothing when memory can run out: allocate first, or undo.
#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <utility>

namespace incflow {

// Afterwards, `more` further entries fit in each array without an allocation. Amortised O(more).
template <class... Arrays>
void make_room(std::size_t more, Arrays&... arrays) {
  const auto grow = [more](auto& array) {
    const std::size_t needed = array.size() + more;
    if (needed > array.capacity()) array.reserve(std::max(needed, 2 * array.capacity()));
  };
  (grow(arrays), ...);
}

// Calls undo() if an exception leaves the scope. It must neither throw nor allocate.
template <class Undo>
class OnFailure {
 public:
  explicit OnFailure(Undo undo) : undo_(std::move(undo)) {}
  OnFailure(const OnFailure&) = delete;
  OnFailure& operator=(const OnFailure&) = delete;
  ~OnFailure() {
    if (std::uncaught_exceptions() > exceptions_) undo_();
  }

 private:
  Undo undo_;
  int exceptions_ = std::uncaught_exceptions();
};

}  // namespace incflow
