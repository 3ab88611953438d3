// Replaces resistors in series by one. It takes only those that follow each other in the graph's
// order and direction, as an ear's do, and so needs no search.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <span>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/resistance/witness.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::resistance {

class Series {
 public:
  // `resistance` is about the effective one. Edges that are nearly shorts or open beside it stay
  // apart. Both loops keep or overwrite what they wrote, since a branch would be mispredicted.
  void assign(const Laplacian& graph, double resistance, Interrupt& interrupt) {
    const double least = std::max(0x1p-900, 0x1p-40 / resistance);
    const double greatest = std::min(0x1p900, 0x1p40 / resistance);
    roles_.assign(graph.num_vertices, 0);
    roles_[kSource] = roles_[kSink] = kJunction;
    std::uint8_t* roles = roles_.data();
    for_each_polled(graph.num_edges(), interrupt, [&](Edge e) {
      const double conductance = graph.conductances[e];
      const int step = conductance > least && conductance < greatest ? 1 : kJunction;
      for (const Vertex v : {graph.tails[e], graph.heads[e]}) {
        roles[v] = static_cast<std::uint8_t>(std::min(roles[v] + step, kJunction));
      }
    });
    link(graph, interrupt);
  }

  // One edge for each chain, between the old numbers. Its inner vertices have none.
  Laplacian graph() const {
    return {static_cast<Vertex>(roles_.size()), tails_, heads_, conductances_};
  }

  bool is_inner(Vertex v) const { return roles_[v] == kInner; }

  // The edge of graph() that stands for this one. Their directions agree.
  Edge chain(Edge e) const { return chains_[e]; }

  // Gives the inner vertices the potentials that those of the others imply.
  void interpolate(std::span<double> potentials) const {
    for (const Inner& inner : inners_ | std::views::reverse) {
      const double before = potentials[inner.before];
      potentials[inner.vertex] =
          to_potential(before + (potentials[inner.end] - before) * inner.share);
    }
  }

 private:
  // A role is a degree, up to the first of these, or else the second.
  static constexpr int kJunction = 3;
  static constexpr int kInner = 4;

  struct Inner {
    Vertex vertex;
    Vertex before;
    Vertex end;    // Of its chain.
    double share;  // Of the resistance from `before` to `end`, that which leads to the vertex.
  };

  // From the last edge to the first.
  void link(const Laplacian& graph, Interrupt& interrupt) {
    const std::size_t count = graph.tails.size();
    chains_.resize_for_overwrite(count);
    tails_.resize_for_overwrite(count);
    heads_.resize_for_overwrite(count);
    conductances_.resize_for_overwrite(count);
    inners_.resize_for_overwrite(graph.num_vertices);
    std::size_t inners = 0;
    Edge chain = -1;
    Vertex last_tail = kNone;
    Vertex end = kNone;
    double remaining = 0;
    for_each_polled(count, interrupt, [&](std::size_t i) {
      const std::size_t e = count - 1 - i;
      const Vertex tail = graph.tails[e];
      const Vertex head = graph.heads[e];
      const int role = roles_[head];
      const int goes_on = static_cast<int>(head == last_tail) & static_cast<int>(role == 2);
      roles_[head] = static_cast<std::uint8_t>(role + goes_on * (kInner - 2));
      chain += 1 - goes_on;
      end = head + goes_on * (end - head);
      const double resistance = 1 / graph.conductances[e];
      remaining = goes_on * remaining + resistance;
      const double conductance = 1 / remaining;
      Inner& inner = inners_[inners];
      inner.vertex = head;
      inner.before = tail;
      inner.end = end;
      inner.share = resistance * conductance;
      inners += goes_on;
      chains_[e] = chain;
      tails_[chain] = last_tail = tail;
      heads_[chain] = end;
      conductances_[chain] = conductance;
    });
    inners_.resize_for_overwrite(inners);
    tails_.resize_for_overwrite(chain + 1);
    heads_.resize_for_overwrite(chain + 1);
    conductances_.resize_for_overwrite(chain + 1);
  }

  std::vector<std::uint8_t> roles_;
  FlatArray<Edge> chains_;
  FlatArray<Inner> inners_;  // Each before the one that it follows in its chain.
  FlatArray<Vertex> tails_;
  FlatArray<Vertex> heads_;
  FlatArray<double> conductances_;
};

}  // namespace incflow::resistance
