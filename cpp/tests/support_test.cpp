// The shared containers against the standard ones, and after each failed allocation.
#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <map>
#include <new>
#include <thread>
#include <vector>

#include "check.hpp"
#include "failing_allocator.hpp"
#include "incflow/graph/integer_index.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/random.hpp"
#include "incflow/support/rollback.hpp"
#include "incflow/support/rounded.hpp"
#include "incflow/support/second_thread.hpp"

namespace {

using namespace incflow;
using tests::fail_each_allocation;
using tests::runs_out_at;

void test_flat_array() {
  const auto fill = [](FlatArray<int>& array) {
    for (int i = static_cast<int>(array.size()); i < 100; ++i) array.push_back(i);
  };
  const auto inspect = [&](FlatArray<int>& array) {
    fill(array);
    for (int i = 0; i < 100; ++i) CHECK(array[i] == i);
  };
  CHECK(fail_each_allocation([] { return FlatArray<int>(); }, fill, inspect) == 8);

  FlatArray<int> small(2, 7);
  const FlatArray<int> large(50, 1);
  CHECK(runs_out_at(0, [&] { small = large; }));
  CHECK(runs_out_at(9, [&] { small.reserve(SIZE_MAX / 4 + 2); }));
  CHECK(small.size() == 2 && small[1] == 7);
}

void test_union_find() {
  UnionFind<> sets(2);
  sets.unite(0, 1);
  CHECK(runs_out_at(0, [&] { sets.grow(100); }));
  CHECK(sets.size() == 2 && sets.same(0, 1));
}

void test_rollback() {
  std::vector<int> first;
  FlatArray<int> second;
  make_room(3, first, second);
  CHECK(!runs_out_at(0, [&] {
    first.resize(3);
    second.resize(3);
  }));
  const auto replace = [&] {
    first.pop_back();
    const OnFailure undo([&] { first.push_back(0); });
    second.resize(100);
  };
  CHECK(runs_out_at(0, replace) && first.size() == 3);
  CHECK(!runs_out_at(1, replace) && first.size() == 2);
}

// Keys start in the hash table, and move to the plain one as it grows.
void test_integer_index() {
  struct Subject {
    IntegerIndex index;
    Vertex count = 0;
  };
  Random random(1);
  std::vector<std::int64_t> keys(3000);
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = 3 * static_cast<std::int64_t>(i) - 900;
  random.shuffle(keys);
  const auto fill = [&](Subject& s) {
    for (; s.count < std::ssize(keys); ++s.count) s.index.insert(keys[s.count], s.count, s.count);
  };
  const auto compare = [&](const Subject& s) {
    for (Vertex i = 0; i < std::ssize(keys); ++i) {
      CHECK(s.index.find(keys[i]) == (i < s.count ? i : kNone));
    }
  };
  const auto inspect = [&](Subject& s) {
    compare(s);
    fill(s);
    compare(s);
  };
  CHECK(fail_each_allocation([] { return Subject(); }, fill, inspect) > 8);
}

void test_erasing() {
  Random random(2);
  IntegerIndex index;
  std::map<std::int64_t, Vertex> model;
  for (Vertex step = 0; step < 20'000; ++step) {
    const std::int64_t key = random.below(200) - 180;
    const auto known = model.find(key);
    CHECK(index.find(key) == (known == model.end() ? kNone : known->second));
    if (known == model.end()) {
      index.insert(key, model[key] = step, model.size());
    } else {
      CHECK(!runs_out_at(0, [&] { index.erase(key); }));
      model.erase(known);
    }
  }
}

// The square is 1 + 2^-29 + 2^-60, and a fused subtraction would keep the last term.
void test_rounded() {
  const volatile double x = 1 + 0x1p-30;
  CHECK(rounded(x * x) - 1 == 0x1p-29);
}

void test_second_thread() {
  Interrupt interrupt;
  int first = 0;
  int second = 0;
  const auto count = [&](SecondThread& thread) {
    thread.run([&](Interrupt&) { ++first; }, [&](Interrupt&) { ++second; });
  };
  {
    SecondThread starved(interrupt);
    CHECK(!runs_out_at(0, [&] { count(starved); }));
  }
  SecondThread thread(interrupt);
  for (int i = 1; i < 1000; ++i) count(thread);
  CHECK(first == 1000 && second == 1000);
  if (core_count() == 1) return;

  std::atomic<bool> started = false;
  const auto wait = [&](Interrupt&) {
    while (!started.exchange(false)) std::this_thread::yield();
  };
  const auto fail = [&](Interrupt&) {
    started = true;
    throw std::bad_alloc();
  };
  const auto endless = [&](Interrupt& own) {
    for (started = true;;) own.poll();
  };
  const auto wait_and_fail = [&](Interrupt& own) {
    wait(own);
    throw std::bad_alloc();
  };
  CHECK(runs_out_at(99, [&] { thread.run(wait, fail); }));
  CHECK(runs_out_at(99, [&] { thread.run(wait_and_fail, endless); }));
  interrupt = Interrupt([] { throw std::bad_alloc(); });
  CHECK(runs_out_at(99, [&] { thread.run(wait, endless); }));
  interrupt = Interrupt();
  count(thread);
  CHECK(first == 1001 && second == 1001);
}

}  // namespace

int main() {
  test_flat_array();
  test_union_find();
  test_rollback();
  test_integer_index();
  test_erasing();
  test_rounded();
  test_second_thread();
  std::puts("ok");
}
