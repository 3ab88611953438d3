// A first flow and cut for a graph in which most nodes touch a terminal, as an image's do. Most of
// its flow takes paths of three arcs, which one pass in the order of storage finds.
//
// Two threads take half of the nodes each. Neither reads what the other writes in the same pass.
#pragma once

#include <algorithm>
#include <array>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/levels.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/second_thread.hpp"

namespace incflow::maxflow {

// Works on the arrays of a Pseudoflow that has no flow yet.
template <class W>
class FirstCut {
 public:
  using Sum = typename W::Sum;

  static bool pays(const Adjacency& graph) {
    return graph.degree(kSource) + graph.degree(kSink) > graph.num_nodes() / 4 * 3 &&
           std::min(graph.degree(kSource), graph.degree(kSink)) > graph.num_nodes() / 64;
  }

  // Fills the arcs between terminals and other nodes, lets neighbours cancel their imbalance, and
  // puts each node that has arcs on the side where it seems to add less to the cut.
  FirstCut(ResidualGraph<W>& graph, FlatArray<Sum>& excess, FlatArray<Level>& levels,
           Interrupt& interrupt)
      : graph_(graph), excess_(excess), levels_(levels) {
    const Vertex middle = std::max(2, graph.num_nodes() / 2);
    std::array<Totals, 2> halves;
    SecondThread thread(interrupt, graph.num_arcs() >= kArcsForTwoThreads);
    thread.run([&](Interrupt& own) { halves[0] = cancel(2, middle, own); },
               [&](Interrupt& own) { halves[1] = cancel(middle, graph.num_nodes(), own); });
    const auto total = [&](Sum Totals::* part) { return halves[0].*part + halves[1].*part; };
    lower_ = total(&Totals::lower);
    surplus_ = total(&Totals::sent) - lower_;
    shortfall_ = total(&Totals::taken) - lower_;
    thread.run([&](Interrupt& own) { choose_sides(2, middle, own); },
               [&](Interrupt& own) { choose_sides(middle, graph.num_nodes(), own); });
  }

  const Sum& lower() const { return lower_; }

  // The side on which all nodes together would strand less imbalance, and that amount.
  Side better_side() const { return surplus_ <= shortfall_ ? kSinkSide : kSourceSide; }
  Sum one_sided_gap() const { return std::min(surplus_, shortfall_); }

 private:
  struct Totals {
    Sum sent{0};   // By the source.
    Sum taken{0};  // By the sink.
    Sum lower{0};
  };

  [[gnu::noinline]] Totals cancel(Vertex first, Vertex last, Interrupt& interrupt) {
    Totals totals;
    for (Vertex v = first; v < last; ++v) {
      const Slice slice = graph_.slice(v);
      interrupt.poll(slice.size());
      Sum sent{0};
      Sum taken{0};
      for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
        if (!is_terminal(graph_.head(arc))) continue;
        const bool is_sink = graph_.head(arc) == kSink;
        const Sum out = graph_.room(kSinkSide, arc) * is_sink;
        const Sum in = graph_.room(kSourceSide, arc) * !is_sink;
        graph_.add_flow(v, arc, out - in);
        sent += in;
        taken += out;
      }
      totals = {totals.sent + sent, totals.taken + taken, totals.lower + std::min(sent, taken)};
      Sum held = sent - taken;
      for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
        const Vertex w = graph_.head(arc);
        if (w < first || w > v) continue;
        const Sum forth = std::min({held, -excess_[w], graph_.room(kSinkSide, arc)});
        const Sum back = std::min({-held, excess_[w], graph_.room(kSourceSide, arc)});
        const Sum amount = std::max(forth, Sum{0}) - std::max(back, Sum{0});
        graph_.add_flow(v, arc, amount);
        held -= amount;
        excess_[w] += amount;
        totals.lower += std::max(amount, -amount);
      }
      excess_[v] = held;
    }
    return totals;
  }

  // A node's imbalance tells its side until it has been visited. Without any, it has no say.
  [[gnu::noinline]] void choose_sides(Vertex first, Vertex last, Interrupt& interrupt) {
    for (Vertex v = first; v < last; ++v) {
      const Slice slice = graph_.slice(v);
      if (slice.size() == 0) continue;
      interrupt.poll(slice.size());
      Sum lean = excess_[v];  // What the sink's side costs more than the source's.
      for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
        const Vertex w = graph_.head(arc);
        const Sum side = w >= first && w < v ? Sum{levels_[w]} : -excess_[w];
        lean +=
            graph_.room(kSourceSide, arc) * (side < 0) - graph_.room(kSinkSide, arc) * (side > 0);
      }
      levels_[v] = 2 * (lean > Sum{0} ? kSourceSide : lean < Sum{0} ? kSinkSide : better_side());
    }
  }

  ResidualGraph<W>& graph_;
  FlatArray<Sum>& excess_;
  FlatArray<Level>& levels_;
  Sum lower_{0};
  Sum surplus_{0};
  Sum shortfall_{0};
};

}  // namespace incflow::maxflow
