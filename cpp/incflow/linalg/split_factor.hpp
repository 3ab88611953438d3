// An approximate Cholesky factor in three parts, of which two are built and used side by side: the
// lower half of the vertices, the upper half, and last those that an edge between the halves
// touches. That suits a graph whose neighbours have near numbers; any other stays whole.
//
// The graph alone decides on the split, so the results do not depend on the cores.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/linalg/approximate_cholesky.hpp"
#include "incflow/linalg/laplacian.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/random.hpp"
#include "incflow/support/second_thread.hpp"

namespace incflow {

// Has the contracts of WholeFactor.
class SplitFactor {
 public:
  struct Runner {
    SecondThread& thread;
    Interrupt& interrupt;  // That of the calling thread.
  };

  Vertex num_vertices() const { return num_vertices_; }

  void factor(const Laplacian& graph, Random& random, Runner& runner) {
    factor(graph, random, runner, [](Interrupt& /*interrupt*/) {});
  }

  // Also calls beside(interrupt), on the core that the last part leaves free.
  template <class Beside>
  void factor(const Laplacian& graph, Random& random, Runner& runner, Beside beside) {
    num_vertices_ = kNone;
    const Vertex middle = is_worth_splitting(graph) ? graph.num_vertices / 2 : graph.num_vertices;
    halves_[0].range = {0, middle};
    halves_[1].range = {middle, graph.num_vertices};
    if (is_split()) {
      for (Half& half : halves_) half.random = Random(random.next());
      for_halves(runner, [&](Half& half, Interrupt& interrupt) {
        half.factor.factor(graph, half.range, half.remainder, half.random, interrupt);
      });
    }
    const auto last = [&](Interrupt& interrupt) {
      if (is_split()) return seam_factor_.factor(seam(), random, interrupt);
      halves_[0].factor.factor(graph, random, interrupt);
    };
    runner.thread.run(last, beside);
    num_vertices_ = graph.num_vertices;
  }

  double multiply(const Laplacian& graph, std::span<const double> x, std::span<double> product,
                  Runner& runner) {
    return for_halves(runner, [&](Half& half, Interrupt& interrupt) {
      interrupt.poll(graph.num_edges());
      half.sum = is_split() ? graph.multiply(x, product, half.range) : graph.multiply(x, product);
    });
  }

  template <class Before, class After>
  double solve(std::span<double> values, Before before, After after, Runner& runner) {
    double energy = for_halves(runner, [&](Half& half, Interrupt& interrupt) {
      before(half.range);
      half.sum = half.factor.forward(values, interrupt);
    });
    if (is_split()) energy += solve_seam(values, runner.interrupt);
    for_halves(runner, [&](Half& half, Interrupt& interrupt) {
      half.factor.backward(values, interrupt);
      after(half.range, energy);
    });
    return energy;
  }

 private:
  static constexpr Edge kLeastEdges = 8192;

  // With more crossings, the seam would take as long as a half.
  static constexpr Edge kEdgesPerCrossing = 24;

  // The padding keeps the two threads off each other's cache lines.
  struct Half {
    VertexRange range;
    Random random;
    double sum = 0;
    Remainder remainder;
    ApproximateCholesky factor;
    std::array<std::byte, 64> padding{};
  };

  static bool is_worth_splitting(const Laplacian& graph) {
    if (graph.num_edges() < kLeastEdges) return false;
    const Vertex middle = graph.num_vertices / 2;
    Edge crossing = 0;
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      crossing += (graph.tails[e] < middle) != (graph.heads[e] < middle) ? 1 : 0;
    }
    return crossing <= graph.num_edges() / kEdgesPerCrossing;
  }

  bool is_split() const { return halves_[1].range.begin < halves_[1].range.end; }

  // Calls work(half, interrupt) for those that there are, and returns the total of their sums.
  template <class Work>
  double for_halves(Runner& runner, Work work) {
    if (!is_split()) {
      work(halves_[0], runner.interrupt);
      return halves_[0].sum;
    }
    runner.thread.run([&](Interrupt& own) { work(halves_[0], own); },
                      [&](Interrupt& own) { work(halves_[1], own); });
    return halves_[0].sum + halves_[1].sum;
  }

  // What the halves have left, under numbers of its own.
  Laplacian seam() {
    numbers_.resize_for_overwrite(halves_[1].range.end);
    seam_.clear();
    for (const Half& half : halves_) {
      for (const Vertex v : half.remainder.vertices) {
        numbers_[v] = static_cast<Vertex>(seam_.vertices.size());
        seam_.vertices.push_back(v);
      }
    }
    for (const Half& half : halves_) {
      const Remainder& left = half.remainder;
      for (std::size_t e = 0; e < left.tails.size(); ++e) {
        seam_.add(numbers_[left.tails[e]], numbers_[left.heads[e]], left.conductances[e]);
      }
    }
    seam_values_.resize(seam_.vertices.size());
    return {static_cast<Vertex>(seam_values_.size()), seam_.tails, seam_.heads, seam_.conductances};
  }

  double solve_seam(std::span<double> values, Interrupt& interrupt) {
    const std::vector<Vertex>& vertices = seam_.vertices;
    for (std::size_t i = 0; i < vertices.size(); ++i) seam_values_[i] = values[vertices[i]];
    const double energy = seam_factor_.solve<double>(seam_values_, interrupt);
    for (std::size_t i = 0; i < vertices.size(); ++i) values[vertices[i]] = seam_values_[i];
    return energy;
  }

  Vertex num_vertices_ = kNone;
  std::array<Half, 2> halves_;
  FlatArray<Vertex> numbers_;  // In the seam, for its vertices.
  Remainder seam_;
  ApproximateCholesky seam_factor_;
  std::vector<double> seam_values_;
};

}  // namespace incflow
