// Binds the p-norm tracker for any residual solver. Python has checked all values before they come
// here. An energy crosses as (mantissa, binary exponent).
#pragma once

#include <pybind11/stl.h>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/labels.hpp"
#include "incflow/pnorm/incremental_pnorm_flow.hpp"

namespace incflow::bindings::pnorm {

using Parts = std::pair<double, std::int64_t>;

inline Wide to_wide(Parts parts) { return Wide(parts.first, parts.second); }
inline Parts to_parts(Wide number) { return {number.mantissa(), number.exponent()}; }

// A float or a small int, or else NaN.
inline double plain_real(py::handle value) {
  if (PyFloat_Check(value.ptr())) return PyFloat_AS_DOUBLE(value.ptr());
  const auto whole = plain_integer(value);
  return whole ? static_cast<double>(*whole) : std::nan("");
}

struct Columns {
  Array<Vertex> u;
  Array<Vertex> v;
  Array<double> g;
  Array<double> r;
  Array<double> w;

  py::ssize_t size() const {
    for (const py::ssize_t length : {v.size(), g.size(), r.size(), w.size()}) {
      if (length != u.size()) throw py::value_error("the columns differ in length");
    }
    return u.size();
  }

  PNormEdge operator[](py::ssize_t i) const {
    return {u.data()[i], v.data()[i], g.data()[i], r.data()[i], w.data()[i]};
  }
};

template <class Residual>
struct Binder {
  using Core = IncrementalPNormFlow<Residual>;
  using Ends = const Array<Vertex>&;
  using Reals = const Array<double>&;

  static Core create(const py::object& demand, const py::object& integers,
                     std::vector<std::pair<Vertex, double>> remainders, double p,
                     std::optional<Parts> threshold, Parts goal, Parts eps, std::uint64_t seed) {
    const auto level = threshold ? std::optional(to_wide(*threshold)) : std::nullopt;
    return Core(to_vector<double>(demand), p, level, to_wide(goal), seed,
                {to_vector<Vertex>(integers), std::move(remainders)}, to_wide(eps));
  }

  // The quick way in for one edge: its number, inverted if work or a warning is pending. None, with
  // nothing changed, if anything about it needs a closer look.
  static py::object try_append(Core& core, Labels& labels, py::handle u, py::handle v, py::handle g,
                               py::handle r, py::handle w) {
    PNormEdge edge{.g = plain_real(g), .r = plain_real(r), .w = plain_real(w)};
    const bool plain = std::isfinite(edge.g + edge.r + edge.w) && edge.r >= 0 && edge.w >= 0 &&
                       edge.r + edge.w > 0;
    const Edge number = core.num_edges();
    if (!plain || core.pending() || number == kMaxEdges) return py::none();
    const auto append = [&](Vertex tail, Vertex head) {
      edge.u = tail;
      edge.v = head;
      core.append(edge);
    };
    if (!labels.with_ends(u, v, append)) return py::none();
    const bool quiet = !core.pending() && !core.refinement().network().is_blocked_by_dust();
    return py::int_(quiet ? number : ~number);
  }

  // If only dust keeps the demand from being routed, a vertex and the sum of each such component.
  static py::list dust(const Core& core) {
    const PNormNetwork& network = core.refinement().network();
    py::list found;
    if (!network.is_blocked_by_dust()) return found;
    for (const Balance& balance : network.balances()) {
      if (!balance.is_dust(network.demand_size())) continue;
      found.append(py::make_tuple(balance.anchor(), balance.sum().value()));
    }
    return found;
  }

  // Writes the lower and the upper bound after each edge to a row of the last two arrays.
  static void insert(Core& core, Ends u, Ends v, Reals g, Reals r, Reals w,
                     Array<double> mantissa_rows, Array<std::int64_t> exponent_rows) {
    const Columns edges{u, v, g, r, w};
    const py::ssize_t count = edges.size();
    if (mantissa_rows.size() != 2 * count || exponent_rows.size() != 2 * count) {
      throw py::value_error("each edge needs a row of bounds");
    }
    double* mantissas = mantissa_rows.mutable_data();
    std::int64_t* exponents = exponent_rows.mutable_data();
    interruptible([&](Interrupt& interrupt) {
      for (py::ssize_t i = 0; i < count; ++i) {
        interrupt.poll(8);
        core.append(edges[i]);
        core.settle(interrupt);
        std::tie(mantissas[2 * i], exponents[2 * i]) = to_parts(core.lower());
        std::tie(mantissas[2 * i + 1], exponents[2 * i + 1]) = to_parts(core.upper());
      }
    });
  }

  // As insert() without the bounds, which are within eps only at the end. A large batch is first
  // tried as a whole.
  static void insert_quietly(Core& core, Ends u, Ends v, Reals g, Reals r, Reals w) {
    const Columns edges{u, v, g, r, w};
    const auto count = static_cast<Edge>(edges.size());
    interruptible([&](Interrupt& interrupt) {
      const bool large = count > core.num_edges() / 8 && core.awaits_threshold();
      const bool taken = large && core.try_bulk(edges, count, interrupt);
      for (Edge i = 0; i < count && !taken; ++i) {
        interrupt.poll(8);
        core.append(edges[i]);
        core.decide(interrupt);
      }
      core.settle(interrupt);
    });
  }

  // Ignores the threshold and eps.
  static void load(Core& core, Ends u, Ends v, Reals g, Reals r, Reals w) {
    const Columns edges{u, v, g, r, w};
    const py::ssize_t count = edges.size();
    interruptible([&](Interrupt& interrupt) {
      for (py::ssize_t i = 0; i < count; ++i) {
        interrupt.poll(8);
        core.load(edges[i]);
      }
    });
  }

  static py::tuple edges(const Core& core) {
    const std::vector<PNormEdge> all = core.edges();
    const auto column = [&]<class T>(T PNormEdge::* field) {
      Array<T> array(core.num_edges());
      const auto values = mutable_view(array);
      for (std::size_t e = 0; e < all.size(); ++e) values[e] = all[e].*field;
      return array;
    };
    return py::make_tuple(column(&PNormEdge::u), column(&PNormEdge::v), column(&PNormEdge::g),
                          column(&PNormEdge::r), column(&PNormEdge::w));
  }

  static void restore(Core& core, const py::dict& state) {
    Witnesses witnesses{to_vector<double>(state["flow"]), to_vector<Edge>(state["forest"]),
                        to_wide(state["upper"].cast<Parts>()),
                        to_vector<double>(state["potentials"]),
                        state["potential_exponent"].cast<std::int64_t>()};
    if (std::cmp_not_equal(witnesses.flow.size(), core.num_edges())) {
      throw py::value_error("the flow and the edges differ in length");
    }
    const Wide lower = to_wide(state["lower"].cast<Parts>());
    const auto reached_at = state["reached_at"].cast<std::optional<Edge>>();
    const Stats stats = to_stats(state["stats"]);
    interruptible([&](Interrupt& interrupt) {
      core.restore(std::move(witnesses), lower, reached_at, stats, interrupt);
    });
  }

  static void bind(const py::module_& module, const char* name) {
    py::class_<Core>(module, name)
        .def(py::init(&create))
        .def("try_append", &try_append)
        .def("append", [](Core& core, Vertex u, Vertex v, double g, double r,
                          double w) { core.append({u, v, g, r, w}); })
        .def("insert", &insert)
        .def("insert_quietly", &insert_quietly)
        .def("load", &load)
        .def("settle",
             [](Core& core) { interruptible([&](Interrupt& signals) { core.settle(signals); }); })
        .def("tighten",
             [](Core& core, double rtol) {
               interruptible([&](Interrupt& signals) { core.tighten(rtol, signals); });
             })
        .def("reopen", &Core::reopen)
        .def("restore", &restore)
        .def("dust", &dust)
        .def("edges", &edges)
        .def("flow", [](const Core& core) { return to_array(core.refinement().flow()); })
        .def("forest", [](const Core& core) { return to_array(core.refinement().forest()); })
        .def("potentials",
             [](const Core& core) { return to_array(core.refinement().potentials()); })
        .def("stats", [](const Core& core) { return to_dict(core.stats()); })
        .def("copy", [](const Core& core) { return core; })
        .def_property_readonly(
            "potential_exponent",
            [](const Core& core) { return core.refinement().potential_exponent(); })
        .def_property_readonly("lower", [](const Core& core) { return to_parts(core.lower()); })
        .def_property_readonly("upper", [](const Core& core) { return to_parts(core.upper()); })
        .def_property_readonly(
            "num_vertices",
            [](const Core& core) { return core.refinement().network().num_vertices(); })
        .def_property_readonly("num_edges", &Core::num_edges)
        .def_property_readonly("pending", &Core::pending)
        .def_property_readonly("reached_at", &Core::reached_at);
  }
};

}  // namespace incflow::bindings::pnorm
