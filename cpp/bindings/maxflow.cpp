// Binds the maximum-flow tracker. Python has checked all values before they come here.
#include <pybind11/stl.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "bindings/common.hpp"
#include "bindings/labels.hpp"
#include "bindings/maxflow_values.hpp"
#include "bindings/mwu.hpp"
#include "incflow/maxflow/incremental_max_flow.hpp"
#include "incflow/maxflow/pnorm_detector.hpp"
#include "incflow/pnorm/newton/newton_residual.hpp"

namespace incflow::bindings {
namespace max_flow {
namespace {

using maxflow::Method;

struct Core : maxflow::IncrementalMaxFlow {
  Core(const maxflow::Settings& settings, bool one_way)
      : IncrementalMaxFlow(settings), directed(one_way) {}

  bool directed;  // Whether the way back is closed unless it is given.
};

maxflow::Strategy to_strategy(const std::string& method, std::uint64_t seed) {
  const auto newton = maxflow::make_reduction<PNormDetector<NewtonResidual>>;
  if (method == "auto") return {Method::kAuto, newton};
  if (method == "newton") return {Method::kReduction, newton, seed};
  if (method == "mwu")
    return {Method::kReduction, maxflow::make_reduction<PNormDetector<Mwu>>, seed};
  return {};
}

Core create(Vertex sources, Vertex sinks, double eps, const py::object& threshold,
            const std::string& method, std::uint64_t seed, bool directed) {
  return {{sources, sinks, eps, to_threshold(threshold), to_strategy(method, seed)}, directed};
}

// The quick way in for one edge: its number, inverted if work is pending. None, with nothing
// changed, if anything about it needs a closer look.
py::object try_append(Core& core, Labels& labels, py::handle u, py::handle v, py::handle capacity,
                      py::handle reverse) {
  const auto forth = plain_capacity(capacity);
  const auto back = !reverse.is_none() ? plain_capacity(reverse)
                    : core.directed    ? Capacity{}
                                       : forth;
  const Edge edge = core.log().size();
  if (!forth || !back || core.pending() || edge == kMaxEdges) return py::none();
  if (core.method() == Method::kReduction && *forth != *back) return py::none();
  const auto append = [&](Vertex tail, Vertex head) { core.append({tail, head, *forth, *back}); };
  if (!labels.with_ends(u, v, append)) return py::none();
  return py::int_(core.pending() ? ~edge : edge);
}

void settle(Core& core) {
  interruptible([&](Interrupt& interrupt) { core.settle(interrupt); });
}

void add_one(Core& core, Vertex u, Vertex v, std::int64_t word, std::int64_t tag,
             std::int64_t reverse_word, std::int64_t reverse_tag) {
  core.append({u, v, {word, tag}, {reverse_word, reverse_tag}});
  if (core.pending()) settle(core);
}

void change_one(Core& core, Edge e, std::int64_t word, std::int64_t tag, std::int64_t reverse_word,
                std::int64_t reverse_tag) {
  interruptible([&](Interrupt& interrupt) {
    core.change(e, {word, tag}, {reverse_word, reverse_tag}, interrupt);
    core.settle(interrupt);
  });
}

// Calls step(i, interrupt) for each row of `bounds`, and writes the bounds after it there. Returns
// (row, lower, upper) for the integers that a row cannot hold.
template <class Step>
py::list trace(Core& core, std::size_t count, const py::tuple& bounds, Step step) {
  BoundsWriter writer(bounds, count);
  interruptible([&](Interrupt& interrupt) {
    for (std::size_t i = 0; i < count; ++i) {
      interrupt.poll(8);
      step(i, interrupt);
      core.settle(interrupt);
      writer.write(i, core.lower(), core.upper(), core.is_whole());
    }
  });
  return writer.beyond();
}

// glibc keeps freed blocks of up to 32 MB. Those that a large network has outgrown come to a sixth
// of its memory. Returning them takes a few milliseconds, so only a long batch pays for it.
void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void release_scratch(Core& core) {
  core.release_scratch();
  return_free_memory();
}

py::list add_traced(Core& core, const Array<Vertex>& u, const Array<Vertex>& v,
                    const py::sequence& columns, const py::tuple& bounds) {
  const Batch batch(u, v, columns, core.directed);
  const maxflow::EdgeColumns& edges = batch.edges();
  py::list beyond = trace(core, edges.size(), bounds, [&](std::size_t i, Interrupt&) {
    core.expect(edges, i);
    core.append(edges[i]);
  });
  if (core.log().size() > (1 << 21) && edges.size() >= (1U << 15U)) return_free_memory();
  return beyond;
}

// The order of integer `labels` often keeps neighbours close, where their numbers do not.
void add_many(Core& core, const Array<Vertex>& u, const Array<Vertex>& v,
              const py::sequence& columns, const Labels* labels) {
  const Batch batch(u, v, columns, core.directed);
  if (labels != nullptr && core.log().size() == 0) core.suggest_ranks(labels->ranks(2));
  interruptible([&](Interrupt& interrupt) {
    core.load(batch.edges(), interrupt);
    core.settle(interrupt);
  });
}

// Without `bounds`, it solves only at the end and where the threshold needs it.
py::list change_many(Core& core, const Array<std::int64_t>& numbers, const py::sequence& columns,
                     const py::object& bounds) {
  const auto edges = view(numbers);
  const CapacityColumns capacities(columns, edges.size(), core.directed);
  const auto change = [&](std::size_t i, Interrupt& interrupt) {
    core.change(static_cast<Edge>(edges[i]), capacities.forth[i], capacities.back[i], interrupt);
  };
  if (!bounds.is_none()) return trace(core, edges.size(), bounds, change);
  interruptible([&](Interrupt& interrupt) {
    for (std::size_t i = 0; i < edges.size(); ++i) {
      interrupt.poll(8);
      change(i, interrupt);
      core.watch_threshold(interrupt);
    }
    core.settle(interrupt);
  });
  return py::list();
}

void tighten(Core& core, double eps) {
  interruptible([&](Interrupt& interrupt) { core.tighten(eps, interrupt); });
}

py::tuple capacity(const Core& core, Edge e) {
  return py::make_tuple(core.log().capacity(e).word, core.log().capacity(e).tag);
}

// u, v, and the columns of CapacityColumns, without a way back where that is the way forth.
py::tuple edges(const Core& core) {
  const maxflow::EdgeLog& log = core.log();
  Interrupt interrupt = python_signals();
  const auto column = [&]<class Read>(bool wanted, Read read) {
    Array<decltype(read(0))> array(wanted ? log.size() : 0);
    const auto values = mutable_view(array);
    for (std::size_t e = 0; e < values.size(); ++e) {
      interrupt.poll();
      values[e] = read(static_cast<Edge>(e));
    }
    return array;
  };
  const bool has_tags = core.range().has_tags();
  const auto columns = py::make_tuple(
      column(true, [&](Edge e) { return log.capacity(e).word; }),
      column(has_tags, [&](Edge e) { return log.capacity(e).tag; }),
      column(log.is_directed(), [&](Edge e) { return log.reverse(e).word; }),
      column(log.is_directed() && has_tags, [&](Edge e) { return log.reverse(e).tag; }));
  return py::make_tuple(column(true, [&](Edge e) { return log.u(e); }),
                        column(true, [&](Edge e) { return log.v(e); }), columns);
}

py::tuple counted_flow(const Core& core) {
  const Counts flow = interruptible([&](Interrupt& interrupt) { return core.flow(interrupt); });
  return py::make_tuple(to_array(flow.words()), flow.limbs(), flow.unit().exponent,
                        flow.unit().denominator);
}

py::tuple rounded_flow(const Core& core, bool with_remainders) {
  std::vector<double> rounded;
  maxflow::Remainders rest;
  interruptible([&](Interrupt& interrupt) {
    const Counts flow = core.flow(interrupt);
    rounded = maxflow::to_doubles(flow, interrupt);
    if (with_remainders) rest = maxflow::remainders(flow, interrupt);
  });
  return py::make_tuple(to_array(rounded), to_array(rest.edges), to_array(rest.amounts));
}

// An undirected network that has only grown also lists its edges of capacity 0.
py::tuple cut(const Core& core) {
  const bool lists_all = !core.directed && !core.log().is_directed() && !core.history().has_shrunk;
  const maxflow::Cut found =
      interruptible([&](Interrupt& interrupt) { return core.cut(lists_all, interrupt); });
  return py::make_tuple(to_array(found.on_source_side).view("bool"), to_array(found.edges),
                        to_python(found.capacity, core.is_whole()));
}

py::list paths(const Core& core, const Labels& labels) {
  const maxflow::Paths found =
      interruptible([&](Interrupt& interrupt) { return core.paths(interrupt); });
  Interrupt interrupt = python_signals();
  py::list result;
  std::size_t at = 0;
  for (std::size_t i = 0; i < found.amounts.size(); ++i) {
    py::list vertices;
    for (; at < found.ends[i]; ++at) {
      interrupt.poll(8);
      vertices.append(labels.name(found.vertices[at]));
    }
    result.append(py::make_tuple(to_python(found.amounts[i], core.is_whole()), vertices));
  }
  return result;
}

py::dict history(const Core& core) {
  const maxflow::History& past = core.history();
  py::list samples;
  for (const Capacity sample : core.range().samples()) {
    samples.append(py::make_tuple(sample.word, sample.tag));
  }
  py::dict result;
  result["last"] = to_python(past.last);
  result["reached"] = to_python(past.reached);
  result["fell"] = to_python(past.fell);
  result["near_tie"] = to_python(past.near_tie);
  result["has_shrunk"] = past.has_shrunk;
  result["samples"] = samples;
  return result;
}

void restore(Core& core, const py::dict& state) {
  const auto u = state["u"].cast<Array<Vertex>>();
  const auto v = state["v"].cast<Array<Vertex>>();
  const Batch batch(u, v, state["capacities"], false);
  const py::dict past = state["history"];
  const maxflow::History history{to_step(past["last"]).value_or(maxflow::Step{}),
                                 to_step(past["reached"]),
                                 to_step(past["fell"]),
                                 to_step(past["near_tie"]),
                                 past["has_shrunk"].cast<bool>(),
                                 to_stats(state["stats"])};
  std::vector<Capacity> samples;
  for (const py::handle sample : past["samples"]) samples.push_back(to_pair<Capacity>(sample));
  std::optional<maxflow::Start> start;
  if (!state["flow"].is_none()) {
    start = {to_counts(state["flow"]), {}};
    for (const std::uint8_t on_source_side : to_vector<std::uint8_t>(state["cut"])) {
      start->sides.push_back(on_source_side != 0 ? maxflow::kSourceSide : maxflow::kSinkSide);
    }
  }
  const auto lower = state["lower"].cast<double>();
  const Number upper = to_number(state["upper"]);
  interruptible([&](Interrupt& interrupt) {
    core.defer(batch.edges(), interrupt);
    core.restore(start, lower, upper, samples, history, interrupt);
  });
}

std::optional<Edge> edge_of(const std::optional<maxflow::Step>& step) {
  return step ? std::optional(step->edge) : std::nullopt;
}

void bind(const py::module_& module) {
  module.attr("MAX_DENOMINATOR") = maxflow::Unit::kMaxDenominator;
  py::class_<Core>(module, "Core")
      .def(py::init(&create))
      .def_property_readonly("num_edges", [](const Core& c) { return c.log().size(); })
      .def_property_readonly("num_vertices", [](const Core& c) { return c.log().num_vertices(); })
      .def_property_readonly("lower",
                             [](const Core& c) { return to_python(c.lower(), c.is_whole()); })
      .def_property_readonly("upper",
                             [](const Core& c) { return to_python(c.upper(), c.is_whole()); })
      .def_property_readonly("is_whole", [](const Core& c) { return c.is_whole(); })
      .def_property_readonly("denominator", [](const Core& c) { return c.range().denominator(); })
      .def_property_readonly("pending", [](const Core& c) { return c.pending(); })
      .def_property_readonly("reached_at",
                             [](const Core& c) { return edge_of(c.history().reached); })
      .def_property_readonly("near_tie_at",
                             [](const Core& c) { return edge_of(c.history().near_tie); })
      .def("stats", [](const Core& c) { return to_dict(c.history().stats); })
      .def("copy", [](const Core& c) { return Core(c); })
      .def("try_append", &try_append)
      .def("settle", &settle)
      .def("add_one", &add_one)
      .def("add_traced", &add_traced)
      .def("release_scratch", &release_scratch)
      .def("add_many", &add_many, py::arg("u"), py::arg("v"), py::arg("columns"),
           py::arg("labels") = py::none())
      .def("change_one", &change_one)
      .def("change_many", &change_many)
      .def("tighten", &tighten)
      .def("capacity", &capacity)
      .def("edges", &edges)
      .def("counted_flow", &counted_flow)
      .def("rounded_flow", &rounded_flow)
      .def("cut", &cut)
      .def("paths", &paths)
      .def("history", &history)
      .def("restore", &restore);
}

}  // namespace
}  // namespace max_flow

void register_maxflow(const py::module_& module) { max_flow::bind(module); }

}  // namespace incflow::bindings
