// Combines a step's circulation with the last few moves, as the curvatures predict is best. Steps
// see the energy only through trees, and the earlier moves keep them from zigzagging.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "incflow/pnorm/residual.hpp"

namespace incflow {

class RecentMoves {
 public:
  void clear() { moves_.clear(); }

  // Turns `direction` into the next move, and returns its predicted gain. Where the prediction is
  // of no use, it leaves `direction` alone and returns 0. O(m).
  double combine(const ResidualProblem& problem, std::span<const double> potentials,
                 std::span<double> direction) {
    count_ = moves_.size() + 1;
    basis_[0] = direction.data();
    for (std::size_t i = 1; i < count_; ++i) {
      moves_[i - 1].resize(direction.size());
      basis_[i] = moves_[i - 1].data();
    }
    measure(problem, potentials);
    const double scale = gain_[0] / gram_[0][0];
    const double progress = scale > 1 / kMostRescaling && scale < kMostRescaling ? solve() : 0;
    if (!(progress > 0 && std::isfinite(progress))) {
      clear();
      return 0;
    }
    for (std::size_t e = 0; e < direction.size(); ++e) {
      double sum = 0;
      for (std::size_t i = 0; i < count_; ++i) sum += weight_[i] * basis_[i][e];
      direction[e] = sum;
    }
    if (moves_.size() < kMoves) moves_.emplace_back();
    std::ranges::rotate(moves_, moves_.end() - 1);
    moves_.front().assign(direction.begin(), direction.end());
    return progress;
  }

 private:
  static constexpr std::size_t kMoves = 3;
  using Row = std::array<double, kMoves + 1>;

  // Curvatures that would rescale a circulation by more than this have hit the ends of their range.
  static constexpr double kMostRescaling = 1e9;

  // A move with less than this share of its energy across those before it adds only rounding.
  static constexpr double kLeastNovelty = 1e-6;

  void measure(const ResidualProblem& problem, std::span<const double> potentials) {
    gram_ = {};
    gain_ = {};
    for (std::size_t e = 0; e < problem.slope.size(); ++e) {
      const double pull =
          potentials[problem.head[e]] - potentials[problem.tail[e]] - problem.slope[e];
      for (std::size_t i = 0; i < count_; ++i) {
        gain_[i] += pull * basis_[i][e];
        const double bent = basis_[i][e] * problem.curvature[e];
        for (std::size_t j = i; j < count_; ++j) gram_[i][j] += bent * basis_[j][e];
      }
    }
  }

  // Gaussian elimination on the upper triangle. Returns the gain.
  double solve() {
    Row size{};
    for (std::size_t i = 0; i < count_; ++i) size[i] = gram_[i][i];
    const auto is_novel = [&](std::size_t i) { return gram_[i][i] > kLeastNovelty * size[i]; };
    double progress = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      if (!is_novel(i)) continue;
      progress += gain_[i] / gram_[i][i] * gain_[i] / 2;
      for (std::size_t j = i + 1; j < count_; ++j) {
        const double along = gram_[i][j] / gram_[i][i];
        gain_[j] -= along * gain_[i];
        for (std::size_t k = j; k < count_; ++k) gram_[j][k] -= along * gram_[i][k];
      }
    }
    weight_ = {};
    for (std::size_t i = count_; i-- > 0;) {
      if (!is_novel(i)) continue;
      for (std::size_t j = i + 1; j < count_; ++j) gain_[i] -= gram_[i][j] * weight_[j];
      weight_[i] = gain_[i] / gram_[i][i];
    }
    return progress;
  }

  std::vector<std::vector<double>> moves_;  // The latest first.

  // Scratch: the direction and the moves, and the quadratic problem in their span.
  std::size_t count_ = 0;
  std::array<const double*, kMoves + 1> basis_{};
  std::array<Row, kMoves + 1> gram_{};
  Row gain_{};
  Row weight_{};
};

}  // namespace incflow
