// Bounds on the resistance between every two of k terminals. Each component is factored once, and
// takes one solve for each of its terminals but one. A cell that those leave too wide gets a
// tracker of its own. The results do not depend on the number of cores.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <thread>
#include <unordered_map>
#include <utility>
#include <vector>

#include "incflow/resistance/pairs/components.hpp"
#include "incflow/resistance/pairs/factor.hpp"
#include "incflow/resistance/pairs/tasks.hpp"
#include "incflow/resistance/pairs/unit_currents.hpp"
#include "incflow/resistance/repair_engine.hpp"
#include "incflow/resistance/tracker.hpp"
#include "incflow/support/second_thread.hpp"

namespace incflow::resistance {

class Pairwise {
 public:
  // Is told, on the calling thread, how many solves are done and how many there are so far.
  using Progress = std::function<void(std::int64_t, std::int64_t)>;

  // Fills the two k-by-k matrices. Every cell is true, and within a factor 1 + eps unless that is
  // out of reach. Returns how many needed a tracker of their own.
  static std::int64_t solve(const Resistors& resistors, std::span<const Vertex> terminals,
                            double eps, std::span<double> lower, std::span<double> upper,
                            const Progress& progress, Interrupt& interrupt) {
    Pairwise pairwise(resistors, terminals, eps, lower, upper, progress, interrupt);
    const std::vector<Group> groups = pairwise.group_terminals(interrupt);
    for (const Group& group : groups) {
      pairwise.share_solves(group, interrupt);
      pairwise.combine(group, interrupt);
      pairwise.solve_wide_cells(group, interrupt);
    }
    pairwise.copy_repeated(interrupt);
    return pairwise.single_solves_;
  }

 private:
  // Beyond two, threads are added while their vectors take less than the greater of these.
  static constexpr std::size_t kFreeBytes = std::size_t{1} << 28U;
  static constexpr std::size_t kBytesPerEdge = 256;

  static constexpr std::size_t kWorkPerThread = 4096;  // In edges or cells; less is not worth one.
  static constexpr std::size_t kTile = 32;  // Rows whose mirror images stay in the cache.

  // The distinct terminals of a component, at least two. The ground is the last.
  struct Group {
    Component component;
    std::vector<Vertex> terminals;  // By the component's numbers.
    std::vector<std::size_t> rows;
  };

  Pairwise(const Resistors& resistors, std::span<const Vertex> terminals, double eps,
           std::span<double> lower, std::span<double> upper, const Progress& progress,
           Interrupt& interrupt)
      : resistors_(resistors),
        terminals_(terminals),
        goal_{.eps = eps},
        lower_(lower),
        upper_(upper),
        progress_(progress),
        components_(resistors, interrupt) {
    for_each_polled(lower.size(), interrupt,
                    [&](std::size_t cell) { lower[cell] = upper[cell] = kInfinity; });
  }

  Interval get(std::size_t row, std::size_t column) const {
    const std::size_t cell = row * terminals_.size() + column;
    return {lower_[cell], upper_[cell]};
  }

  void set(std::size_t row, std::size_t column, Interval bounds) {
    const std::size_t cell = row * terminals_.size() + column;
    lower_[cell] = bounds.lower;
    upper_[cell] = bounds.upper;
  }

  void set_both(std::size_t a, std::size_t b, Interval bounds) {
    set(a, b, bounds);
    set(b, a, bounds);
  }

  std::vector<Group> group_terminals(Interrupt& interrupt) {
    std::unordered_map<Vertex, std::size_t> rows;
    for (std::size_t row = 0; row < terminals_.size(); ++row) {
      firsts_.push_back(rows.try_emplace(components_.node(terminals_[row]), row).first->second);
      set(row, row, {0, 0});
    }
    std::vector<Group> groups;
    for (const Vertex start : terminals_) {
      if (components_.number(start) != kNone) continue;
      Group group{components_.take(start, interrupt), {}, {}};
      for_each_polled(group.component.num_vertices(), interrupt, [&](Vertex v) {
        const auto found = rows.find(components_.members()[v]);
        if (found != rows.end()) group.rows.push_back(found->second);
      });
      if (group.rows.size() < 2) continue;
      std::ranges::sort(group.rows);
      choose_ground(group);
      for (const std::size_t row : group.rows) {
        group.terminals.push_back(components_.number(terminals_[row]));
      }
      total_ += static_cast<std::int64_t>(group.rows.size()) - 1;
      groups.push_back(std::move(group));
    }
    return groups;
  }

  // Every current passes the ground, so one behind a feeble edge would spoil all solves.
  void choose_ground(Group& group) const {
    const Component& component = group.component;
    const auto weight = [&](std::size_t row) {
      const Vertex v = components_.number(terminals_[row]);
      const double* conductances = component.conductances.data();
      return std::accumulate(conductances + component.starts[v],
                             conductances + component.starts[v + 1], 0.0);
    };
    std::vector<double> weights(group.rows.size());
    std::ranges::transform(group.rows, weights.begin(), weight);
    std::swap(group.rows[std::ranges::max_element(weights) - weights.begin()], group.rows.back());
  }

  // Leaves in the cell (i, j) the drop from i to j in the solve of i.
  void share_solves(const Group& group, Interrupt& interrupt) {
    report();
    const std::size_t count = group.rows.size() - 1;
    const ApproximateCholesky factor = factor_for(group.component, count, interrupt);
    doubts_.assign(count + 1, {});
    for (const std::size_t row : group.rows) set(group.rows.back(), row, {0, 0});
    const double goal = 0.4 / (1 + 1 / std::min(goal_.eps, 1.0));
    const std::size_t bytes = UnitCurrents::kBytesPerVertex * group.component.num_vertices();
    const auto work = [&](Tasks& blocks, Interrupt& own) {
      auto block = blocks.next();
      if (!block) return;
      UnitCurrents currents(group.component, factor, group.terminals, goal);
      for (; block; block = blocks.next()) {
        const auto ended = [&](std::size_t i, const Doubt& doubt) {
          doubts_[i] = doubt;
          for (std::size_t j = 0; j <= count; ++j) {
            if (j != i) set(group.rows[i], group.rows[j], currents.drop(i, j));
          }
          ++done_;
        };
        const std::size_t first = *block * Lanes::kCount;
        currents.solve(first, std::min(Lanes::kCount, count - first), ended, own);
        report();
      }
    };
    const std::size_t blocks = (count + Lanes::kCount - 1) / Lanes::kCount;
    run(blocks, threads_for(group, count, bytes), work, interrupt);
  }

  void combine(const Group& group, Interrupt& interrupt) {
    const std::size_t count = group.rows.size();
    const double unit = group.component.unit;
    const auto work = [&](Tasks& tiles, Interrupt& own) {
      while (const auto tile = tiles.next()) {
        const std::size_t first = *tile * kTile;
        for (std::size_t j = first + 1; j < count; ++j) {
          own.poll(kTile);
          for (std::size_t i = first; i < std::min(first + kTile, j); ++i) {
            const Interval there = get(group.rows[i], group.rows[j]);
            const Interval back = get(group.rows[j], group.rows[i]);
            const auto [lower, upper] = enclose_resistance(
                {there.lower + back.lower, there.upper + back.upper}, doubts_[i], doubts_[j]);
            set_both(group.rows[i], group.rows[j],
                     {next_below(next_below(lower) * unit), next_above(next_above(upper) * unit)});
          }
        }
      }
    };
    run((count + kTile - 1) / kTile, count * count / kWorkPerThread, work, interrupt);
  }

  void solve_wide_cells(const Group& group, Interrupt& interrupt) {
    std::vector<std::pair<std::size_t, std::size_t>> cells;
    for (const std::size_t row : group.rows) {
      interrupt.poll(static_cast<std::int64_t>(group.rows.size()));
      for (const std::size_t column : group.rows) {
        if (column <= row) continue;
        const auto [lower, upper] = get(row, column);
        if (!goal_.is_met(lower, upper)) cells.emplace_back(row, column);
      }
    }
    single_solves_ += static_cast<std::int64_t>(cells.size());
    total_ += static_cast<std::int64_t>(cells.size());
    const auto work = [&](Tasks& tasks, Interrupt& own) {
      while (const auto task = tasks.next()) {
        const auto [row, column] = cells[*task];
        const Interval shared = get(row, column);
        const Interval alone = solve_alone(group.component, row, column, own);
        set_both(row, column,
                 {std::max(shared.lower, alone.lower), std::min(shared.upper, alone.upper)});
        ++done_;
        report();
      }
    };
    const std::size_t bytes = kBytesPerEdge * group.component.origins.size();
    run(cells.size(), threads_for(group, cells.size(), bytes), work, interrupt);
  }

  Interval solve_alone(const Component& component, std::size_t row, std::size_t column,
                       Interrupt& interrupt) const {
    const Vertex source = components_.number(terminals_[row]);
    const Vertex sink = components_.number(terminals_[column]);
    const auto renumbered = [&](Vertex original) {
      const Vertex v = components_.number(original);
      return v == source ? kSource : v == sink ? kSink : v + 2;
    };
    const auto resistor = [&](std::size_t i) {
      const Edge e = component.origins[i];
      return Resistor{renumbered(resistors_.tails[e]), renumbered(resistors_.heads[e]),
                      resistors_.weights[e], resistors_.is_resistance};
    };
    Tracker<RepairEngine> tracker(goal_, 0);
    const auto bounds = [&] { return Interval{tracker.lower(), tracker.upper()}; };
    try {
      tracker.load(component.origins.size(), resistor, interrupt);
      return bounds();
    } catch (const OutOfReach&) {
      return bounds();  // Without a threshold, only the solve after the last edge can fail.
    }
  }

  void copy_repeated(Interrupt& interrupt) {
    for (std::size_t row = 0; row < firsts_.size(); ++row) {
      if (firsts_[row] == row) continue;
      interrupt.poll(static_cast<std::int64_t>(firsts_.size()));
      for (std::size_t column = 0; column < firsts_.size(); ++column) {
        set_both(row, column, get(firsts_[row], firsts_[column]));
      }
    }
  }

  static std::size_t threads_for(const Group& group, std::size_t solves, std::size_t bytes_each) {
    const std::size_t edges = group.component.origins.size();
    const std::size_t room = std::max({kFreeBytes, kBytesPerEdge * edges, 2 * bytes_each});
    return std::min(room / bytes_each, solves * edges / kWorkPerThread);
  }

  // Calls work(tasks, interrupt) on at most so many threads, and at least on this one.
  void run(std::size_t count, std::size_t threads, const Tasks::Work& work, Interrupt& interrupt) {
    Tasks(count).spread(std::min({threads, count, cores_}), work, interrupt);
    report();
  }

  void report() {
    if (!progress_ || std::this_thread::get_id() != caller_) return;
    const std::pair now(done_.load(), total_);
    if (now != std::exchange(reported_, now)) progress_(now.first, now.second);
  }

  Resistors resistors_;
  std::span<const Vertex> terminals_;
  Goal goal_;
  std::span<double> lower_;
  std::span<double> upper_;
  const Progress& progress_;

  Components components_;
  std::vector<std::size_t> firsts_;  // By row: the first with the same terminal, or a shorted one.
  std::vector<Doubt> doubts_;        // By terminal of the group at hand.

  std::size_t cores_ = core_count();
  std::thread::id caller_ = std::this_thread::get_id();
  std::atomic<std::int64_t> done_ = 0;
  std::int64_t total_ = 0;
  std::int64_t single_solves_ = 0;
  std::pair<std::int64_t, std::int64_t> reported_;
};

}  // namespace incflow::resistance
