// The paper's reduction to p-norm flow, as a detector for a growing undirected Network. It works in
// doubles, and proves an upper bound with a level set of its potentials.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "incflow/maxflow/cloned.hpp"
#include "incflow/maxflow/network.hpp"
#include "incflow/maxflow/results.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::maxflow {

// The calls of a PNormDetector, whatever its residual solver is.
class Reduction {
 public:
  virtual ~Reduction() = default;
  virtual std::unique_ptr<Reduction> clone() const = 0;
  virtual void insert(Vertex u, Vertex v, double capacity) = 0;
  virtual void start_phase(double value, double limit, std::span<const double> flow,
                           std::span<const std::uint8_t> on_sink_side) = 0;
  virtual bool holds(Interrupt& interrupt, Stats& stats, double target) = 0;
  virtual double bound() const = 0;
  virtual std::vector<Side> sides() const = 0;
};

template <class Detector>
class ReductionBy final : public Reduction {
 public:
  explicit ReductionBy(std::uint64_t seed) : detector_(seed) {}

  std::unique_ptr<Reduction> clone() const override { return std::make_unique<ReductionBy>(*this); }
  void insert(Vertex u, Vertex v, double capacity) override { detector_.insert(u, v, capacity); }
  void start_phase(double value, double limit, std::span<const double> flow,
                   std::span<const std::uint8_t> on_sink_side) override {
    detector_.start_phase(value, limit, flow, on_sink_side);
  }
  bool holds(Interrupt& interrupt, Stats& stats, double target) override {
    return detector_.holds(interrupt, stats, target);
  }
  double bound() const override { return detector_.bound(); }
  std::vector<Side> sides() const override {
    std::vector<Side> sides;
    for (const double potential : detector_.potentials()) {
      sides.push_back(potential == 0 ? kSourceSide : kSinkSide);
    }
    return sides;
  }

 private:
  Detector detector_;
};

using MakeReduction = std::unique_ptr<Reduction> (*)(std::uint64_t seed);

template <class Detector>
std::unique_ptr<Reduction> make_reduction(std::uint64_t seed) {
  return std::make_unique<ReductionBy<Detector>>(seed);
}

class PotentialDetector {
 public:
  // The reduction needs p of about 2 ln(2m) / eps. With less room than this there is no such p in
  // doubles.
  static constexpr double kLeastRatio = 1e-3;

  PotentialDetector(MakeReduction make, std::uint64_t seed) : make_(make), seed_(seed) {}

  static bool can_serve(const Network& net, double ratio) {
    const Network::Limits limits = net.limits(ratio);
    return ratio >= kLeastRatio && limits.value > 0x1p-1000 &&
           std::max(limits.value, limits.by_ratio) < 0x1p1000;
  }

  bool in_phase() const { return in_phase_; }

  // Forgets the network, and frees the memory.
  void clear() { *this = {make_, seed_}; }

  // Takes the network's flow and stored cut, if the reduction can serve it. O(m).
  void start_phase(const Network& net, const EdgeLog& log, double ratio, Interrupt& interrupt) {
    in_phase_ = false;
    if (!can_serve(net, ratio)) return;
    if (!reduction_) reduction_ = make_(seed_);
    catch_up(log, interrupt);
    const std::vector<double> flow = spread(to_doubles(net.flow(log, interrupt), interrupt), log);
    std::vector<std::uint8_t> on_sink_side;
    for (const Side side : net.stored_cut(log)) on_sink_side.push_back(side == kSinkSide ? 1 : 0);
    const Network::Limits limits = net.limits(ratio);
    reduction_->start_phase(limits.value, limits.by_ratio, flow, on_sink_side);
    in_phase_ = true;
  }

  // Requires in_phase(). False if the flow has grown by a factor exp(eps / 2) in the phase.
  bool holds(const Network& net, const EdgeLog& log, double ratio, Interrupt& interrupt,
             Stats& stats) {
    catch_up(log, interrupt);
    return reduction_->holds(interrupt, stats, net.limits(ratio).by_goal);
  }

  // After holds(): an upper bound, and a cut of no greater capacity, by node.
  double bound() const { return reduction_->bound(); }
  std::vector<Side> sides(const EdgeLog& log) const {
    std::vector<Side> sides = reduction_->sides();
    sides.resize(log.num_vertices(), kSinkSide);
    return sides;
  }

  // Before the log takes it, a capacity grows. The reduction sees that as a parallel edge.
  void raise(const EdgeLog& log, Edge e, Capacity capacity) {
    const double before = log.capacity(e).rounded_up();
    if (e >= taken_ || capacity.rounded_up() <= before) return;
    const double added = std::nextafter(capacity.rounded_up() - before, kInfinity);
    raises_.push_back({e, taken_, added});
    reduction_->insert(log.node(log.u(e)), log.node(log.v(e)), added);
  }

 private:
  struct Raise {
    Edge edge;
    Edge next;  // The first edge that the reduction took after it.
    double added;
  };

  void catch_up(const EdgeLog& log, Interrupt& interrupt) {
    for (; taken_ < log.size(); ++taken_) {
      interrupt.poll(8);
      const auto [u, v, capacity, reverse] = log[taken_];
      reduction_->insert(log.node(u), log.node(v), capacity.rounded_up());
    }
  }

  // From the log's edges to the reduction's, each in proportion to its capacity.
  std::vector<double> spread(std::vector<double> flow, const EdgeLog& log) const {
    std::vector<double> parts;
    for (const Raise& raise : raises_) {
      const double total = log.capacity(raise.edge).rounded_up();
      parts.push_back(flow[raise.edge] * (raise.added < total ? raise.added / total : 1));
    }
    for (std::size_t i = 0; i < parts.size(); ++i) flow[raises_[i].edge] -= parts[i];
    std::vector<double> merged;
    std::size_t i = 0;
    for (Edge e = 0; e < log.size(); ++e) {
      merged.push_back(flow[e]);
      for (; i < parts.size() && raises_[i].next == e + 1; ++i) merged.push_back(parts[i]);
    }
    return merged;
  }

  MakeReduction make_;
  std::uint64_t seed_;
  Cloned<Reduction> reduction_;
  Edge taken_ = 0;  // How many of the log's edges the reduction has.
  std::vector<Raise> raises_;
  bool in_phase_ = false;
};

}  // namespace incflow::maxflow
