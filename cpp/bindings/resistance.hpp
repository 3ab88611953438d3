// The compiled half of IncrementalResistance. ResistanceBinder makes a class for each engine.
#pragma once

#include <pybind11/stl.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "bindings/common.hpp"
#include "bindings/labels.hpp"
#include "incflow/resistance/tracker.hpp"

namespace incflow::bindings {

// Columns of checked steps. Each is called with a position, and gives the step there.
struct ResistorBatch {
  std::span<const Vertex> tails;
  std::span<const Vertex> heads;
  std::span<const double> weights;
  bool is_resistance;

  ResistorBatch(bool kind, const Array<Vertex>& u, const Array<Vertex>& v,
                const Array<double>& weight)
      : tails(view(u)), heads(view(v)), weights(view(weight)), is_resistance(kind) {
    if (heads.size() != size() || tails.size() != size()) {
      throw py::value_error("the columns differ in length");
    }
  }

  std::size_t size() const { return weights.size(); }
  resistance::Resistor operator()(std::size_t i) const {
    return {tails[i], heads[i], weights[i], is_resistance};
  }
};

struct ChangeBatch {
  std::span<const std::int64_t> edges;
  std::span<const double> weights;
  bool is_resistance;

  ChangeBatch(bool kind, const Array<std::int64_t>& edge, const Array<double>& weight)
      : edges(view(edge)), weights(view(weight)), is_resistance(kind) {
    if (edges.size() != size()) throw py::value_error("the columns differ in length");
  }

  std::size_t size() const { return weights.size(); }
  resistance::Change operator()(std::size_t i) const {
    return {static_cast<Edge>(edges[i]), weights[i], is_resistance};
  }
};

// The value of a plain int or float that is a valid weight.
inline std::optional<double> plain_resistor_weight(py::handle weight) {
  double value = -1;
  if (PyFloat_Check(weight.ptr()) != 0) {
    value = PyFloat_AS_DOUBLE(weight.ptr());
  } else if (const auto whole = small_int(weight)) {
    value = static_cast<double>(*whole);
  }
  return resistance::is_valid_weight(value) ? std::optional(value) : std::nullopt;
}

[[noreturn]] inline void raise_resistance_out_of_reach(double lower, double upper, Edge edges) {
  const py::object type = py::module_::import("incflow.errors").attr("ToleranceError");
  const py::str message = py::str(
                              "the requested accuracy is out of reach in double precision: with {} "
                              "edges the resistance lies between {!r} and {!r}")
                              .format(edges, lower, upper);
  py::set_error(type, type(message, lower, upper));
  throw py::error_already_set();
}

// The Python side has checked the arrays of a saved state.
inline resistance::Circuit saved_circuit(const py::dict& state) {
  return {static_cast<Vertex>(py::len(state["potentials"])), to_vector<Vertex>(state["u"]),
          to_vector<Vertex>(state["v"]), to_vector<double>(state["weight"]),
          to_vector<std::uint8_t>(state["is_resistance"])};
}

inline resistance::Snapshot saved_snapshot(const py::dict& state) {
  resistance::Snapshot saved{state["lower"].cast<double>(), state["upper"].cast<double>(),
                             to_vector<double>(state["flow"]),
                             to_vector<double>(state["potentials"]),
                             to_vector<Edge>(state["forest"])};
  const py::dict figures = state["figures"];
  saved.figures.for_each([&](const char* name, double& figure) {
    if (figures.contains(name)) figure = figures[name].cast<double>();
  });
  if (!state["slots"].is_none()) saved.slots = to_vector<std::uint32_t>(state["slots"]);
  return saved;
}

template <class Engine>
struct ResistanceBinder {
  using Core = resistance::Tracker<Engine>;

  // Calls work(interrupt) without the GIL.
  template <class Work>
  static void run(Core& core, Work work) {
    try {
      interruptible(work);
    } catch (const resistance::OutOfReach&) {
      raise_resistance_out_of_reach(core.lower(), core.upper(), core.circuit().num_edges());
    }
  }

  // The quick way in for one edge: its number, inverted if work is pending. None, with nothing
  // changed, if anything about it needs a closer look.
  static py::object try_append(Core& core, Labels& labels, py::handle u, py::handle v,
                               py::handle weight, bool is_resistance) {
    const auto checked = plain_resistor_weight(weight);
    const Edge edge = core.circuit().num_edges();
    if (!checked || core.pending() || edge == kMaxEdges) return py::none();
    const bool is_in = labels.with_ends(u, v, [&, value = *checked](Vertex tail, Vertex head) {
      core.take(resistance::Resistor{tail, head, value, is_resistance});
    });
    if (!is_in) return py::none();
    return py::int_(core.pending() ? -1 - edge : edge);
  }

  // The same for one change: whether it was made. Work may be pending afterwards.
  static bool try_change(Core& core, py::handle edge, py::handle weight, bool is_resistance) {
    if (!Engine::kTakesDecreases || core.pending() || !core.is_prepared()) return false;
    if (PyLong_CheckExact(edge.ptr()) == 0) return false;
    const auto number = small_int(edge);
    const auto checked = plain_resistor_weight(weight);
    if (!checked || !number || *number < 0 || *number >= core.circuit().num_edges()) return false;
    core.take(resistance::Change{static_cast<Edge>(*number), *checked, is_resistance});
    return true;
  }

  static void settle(Core& core) {
    run(core, [&](Interrupt& interrupt) { core.settle(interrupt); });
  }

  // Takes the steps. With `trace`, returns the bounds after each.
  template <class Batch>
  static py::object take_all(Core& core, const Batch& batch, bool trace) {
    if (!trace) {
      run(core, [&](Interrupt& interrupt) { core.load(batch.size(), batch, interrupt); });
      return py::none();
    }
    Array<double> lower_array(static_cast<py::ssize_t>(batch.size()));
    Array<double> upper_array(static_cast<py::ssize_t>(batch.size()));
    const auto lower = mutable_view(lower_array);
    const auto upper = mutable_view(upper_array);
    const auto record = [&](std::size_t i) {
      lower[i] = core.lower();
      upper[i] = core.upper();
    };
    run(core, [&](Interrupt& interrupt) { core.follow(batch.size(), batch, record, interrupt); });
    return py::make_tuple(lower_array, upper_array);
  }

  static py::object insert(Core& core, bool trace, bool is_resistance, const Array<Vertex>& u,
                           const Array<Vertex>& v, const Array<double>& weight) {
    return take_all(core, ResistorBatch(is_resistance, u, v, weight), trace);
  }

  static py::object change(Core& core, bool trace, bool is_resistance,
                           const Array<std::int64_t>& edge, const Array<double>& weight) {
    return take_all(core, ChangeBatch(is_resistance, edge, weight), trace);
  }

  static std::optional<std::size_t> first_refused(const Core& core, bool is_resistance,
                                                  const Array<std::int64_t>& edge,
                                                  const Array<double>& weight) {
    const ChangeBatch batch(is_resistance, edge, weight);
    return core.first_refused(batch.size(), batch);
  }

  static void tighten(Core& core, double eps) {
    run(core, [&](Interrupt& interrupt) { core.tighten(eps, interrupt); });
  }

  static py::tuple edges(const Core& core) {
    const resistance::Circuit& circuit = core.circuit();
    return py::make_tuple(to_array(circuit.tails), to_array(circuit.heads),
                          to_array(circuit.weights),
                          to_array(circuit.is_resistance).attr("astype")("bool"));
  }

  static py::dict figures(const Core& core) {
    py::dict figures;
    core.engine().figures().for_each([&](const char* name, double x) { figures[name] = x; });
    return figures;
  }

  static py::object slots(const Core& core) {
    const resistance::Slots slots = core.engine().slots();
    if (!slots) return py::none();
    return to_array(*slots);
  }

  static void restore(Core& core, const py::dict& state) {
    resistance::Circuit circuit = saved_circuit(state);
    const resistance::Snapshot saved = saved_snapshot(state);
    const auto reached = state["reached_at"].cast<std::optional<Edge>>();
    const Stats stats = to_stats(state["stats"]);
    interruptible([&](Interrupt& interrupt) {
      core.restore(std::move(circuit), saved, reached, stats, interrupt);
    });
  }

  static void bind(const py::module_& module, const char* name) {
    py::class_<Core>(module, name)
        .def(py::init([](double eps, std::optional<double> threshold, std::uint64_t seed) {
          return Core({eps, threshold.value_or(resistance::Goal::kNoThreshold)}, seed);
        }))
        .def_property_readonly("num_edges", [](const Core& c) { return c.circuit().num_edges(); })
        .def_property_readonly("num_vertices",
                               [](const Core& c) { return c.circuit().num_vertices; })
        .def_property_readonly("lower", &Core::lower)
        .def_property_readonly("upper", &Core::upper)
        .def_property_readonly("pending", &Core::pending)
        .def_property_readonly("reached_at", &Core::reached_at)
        .def("stats", [](const Core& c) { return to_dict(c.stats()); })
        .def("copy", [](const Core& c) { return Core(c); })
        .def("try_append", &try_append)
        .def("append",
             [](Core& c, Vertex u, Vertex v, double weight, bool is_resistance) {
               c.take(resistance::Resistor{u, v, weight, is_resistance});
             })
        .def("settle", &settle)
        .def("insert", &insert)
        .def("try_change", &try_change)
        .def("first_refused", &first_refused)
        .def("change", &change)
        .def("tighten", &tighten)
        .def("edges", &edges)
        .def("flow", [](const Core& c) { return to_array(c.engine().flow(c.circuit())); })
        .def("potentials",
             [](const Core& c) { return to_array(c.engine().potentials(c.circuit())); })
        .def("forest", [](const Core& c) { return to_array(c.engine().forest()); })
        .def("figures", &figures)
        .def("slots", &slots)
        .def("restore", &restore);
  }
};

}  // namespace incflow::bindings
