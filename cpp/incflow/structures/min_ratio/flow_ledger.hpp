// The accounts of MinRatioCycle's edges. An edge's flow lies partly here and partly in each of the
// s trees that hold it. Each tree hands its part over when that reaches 1 / 2s of the budget, and
// the edge is due when the part here reaches half. So no edge passes its budget unreported.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/structures/link_cut/link_cut_forest.hpp"

namespace incflow::detail {

template <class Index, class Scalar>
class FlowLedger {
 public:
  using Account = typename LinkCutForest<Index, Scalar>::Account;

  static Scalar share(int trees) { return Scalar{0.5} / static_cast<Scalar>(trees); }

  void reset(Index edges) {
    entries_.assign(edges, Entry{});
    waiting_.clear();
  }

  void add_edge() { entries_.emplace_back(); }
  const Account& operator[](Index e) const { return entries_[e].account; }

  // The number of pushes there had been when the trees last handed over all they had of the edge.
  std::int64_t& collected(Index e) { return entries_[e].collected; }

  void bank(Index e, Account part, Scalar budget) {
    Entry& entry = entries_[e];
    entry.account.flow += part.flow;
    entry.account.absolute += part.absolute;
    if (entry.state != State::kOpen || 2 * entry.account.absolute < budget) return;
    entry.state = State::kWaiting;
    waiting_.push_back(e);
  }

  bool is_reported(Index e) const { return entries_[e].state == State::kReported; }
  void mark_reported(Index e) { entries_[e].state = State::kReported; }

  Account settle(Index e) {
    entries_[e].state = State::kOpen;
    return std::exchange(entries_[e].account, Account{});
  }

  // The edges that have fallen due since the last call. Valid until the next.
  std::span<const Index> report() {
    reported_.clear();
    for (const Index e : waiting_) {
      if (entries_[e].state != State::kWaiting) continue;
      entries_[e].state = State::kReported;
      reported_.push_back(e);
    }
    waiting_.clear();
    return reported_;
  }

 private:
  enum class State : std::uint8_t { kOpen, kWaiting, kReported };

  struct Entry {
    Account account;
    std::int64_t collected = 0;
    State state = State::kOpen;
  };

  std::vector<Entry> entries_;
  std::vector<Index> waiting_;  // Holds every waiting edge, and may hold others.
  std::vector<Index> reported_;
};

}  // namespace incflow::detail
