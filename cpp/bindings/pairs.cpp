// Binds cut trees and matrices of maximum flows. Python has checked all values that come here.
// What runs once for a job is marked cold, here and in its headers: that compiles faster.
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "incflow/pairs/cut_tree.hpp"
#include "incflow/pairs/flow_matrix.hpp"
#include "incflow/pairs/tree_queries.hpp"

namespace incflow::bindings {
namespace many_pairs {
namespace {

struct Core {
  pairs::Measure measure;
  std::unique_ptr<pairs::Job> job;
};

// From rows of a word and a tag.
std::vector<maxflow::Capacity> to_capacities(const Array<std::int64_t>& rows) {
  const auto words = view(rows);
  std::vector<maxflow::Capacity> capacities(words.size() / 2);
  for (std::size_t e = 0; e < capacities.size(); ++e) {
    capacities[e] = {words[2 * e], words[2 * e + 1]};
  }
  return capacities;
}

// Without `group_ends`, the cut tree of `members`. Else the matrix of those groups.
[[gnu::cold]] Core create(Vertex num_vertices, const Array<Vertex>& u, const Array<Vertex>& v,
                          const Array<std::int64_t>& forth, const Array<std::int64_t>& back,
                          const Array<Vertex>& members, const Array<std::int64_t>& group_ends) {
  const auto there = to_capacities(forth);
  const auto home = to_capacities(back);
  const pairs::Edges edges{num_vertices, view(u), view(v), there, home};
  const auto ends = view(group_ends);
  std::vector<pairs::Node> nodes = to_vector<Vertex>(members);
  return interruptible([&](Interrupt& interrupt) {
    Core core{{edges, interrupt}, nullptr};
    const maxflow::Scale& scale = core.measure.scale;
    const pairs::Layout layout(edges, interrupt);
    const auto arithmetic =
        pairs::Arithmetic::narrowest<std::int64_t, Int128, WideInt<4>, WideInt<18>, maxflow::Big>(
            scale);
    pairs::Network net(edges, layout, scale, arithmetic.width, interrupt);
    if (ends.empty()) {
      for (pairs::Node& node : nodes) node = layout.node[node];
      core.job = std::make_unique<pairs::CutTree>(std::move(net), core.measure, arithmetic, nodes,
                                                  interrupt);
    } else {
      core.job = std::make_unique<pairs::FlowMatrix>(std::move(net), core.measure, arithmetic,
                                                     layout.groups_of(nodes, ends), home.empty(),
                                                     interrupt);
    }
    return core;
  });
}

int advance(Core& core, int width, std::int64_t quick) {
  return interruptible([&](Interrupt& stop) { return core.job->advance(width, quick, stop); });
}

bool search(Core& core, int slot, std::int64_t budget) {
  return interruptible([&](Interrupt& stop) { return core.job->search(slot, budget, stop); });
}

[[gnu::cold]] py::tuple question(const Core& core, int slot) {
  const auto [sources, sinks, is_reversed] = core.job->question(slot);
  return py::make_tuple(to_array(sources), to_array(sinks), is_reversed);
}

void supply(Core& core, int slot, const Array<std::uint8_t>& side) {
  core.job->supply(slot, view(side));
}

// The numbers, and of the values the lower and upper bounds and the low and high word.
[[gnu::cold]] py::tuple take_result(Core& core) {
  const pairs::Job::Result result =
      interruptible([&](Interrupt& stop) { return core.job->take_result(stop); });
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<std::int64_t> words;
  for (const pairs::Value& value : result.values) {
    lower.push_back(core.measure.range.widened(value.lower, -1));
    upper.push_back(core.measure.range.widened(value.upper, 1));
    words.push_back(static_cast<std::int64_t>(value.whole));
    words.push_back(static_cast<std::int64_t>(value.whole >> 64));
  }
  return py::make_tuple(to_array(result.numbers), to_array(lower), to_array(upper),
                        to_array(words));
}

py::tuple row_of(const Array<Vertex>& ends) {
  const pairs::Row row = pairs::row_of(view(ends));
  return py::make_tuple(to_array(row.place), to_array(row.gaps));
}

py::object side_of(const Array<Vertex>& ends, Edge cut, Vertex source) {
  return to_array(pairs::side_of(view(ends), cut, source)).view("bool");
}

[[gnu::cold]] void bind(py::module_ module) {
  module.def("row_of", &row_of);
  module.def("side_of", &side_of);
  py::class_<Core>(module, "Job")
      .def(py::init(&create))
      .def_property_readonly("is_whole", [](const Core& c) { return c.measure.range.is_whole(); })
      .def_property_readonly("is_finished", [](const Core& c) { return c.job->is_finished(); })
      .def_property_readonly("progress", [](const Core& c) { return c.job->progress(); })
      .def_property_readonly("cuts", [](const Core& c) { return c.job->cuts(); })
      .def_property_readonly("work", [](const Core& c) { return c.job->work(); })
      .def("advance", &advance)
      .def("search", &search)
      .def("question", &question)
      .def("supply", &supply)
      .def("take_result", &take_result);
}

}  // namespace
}  // namespace many_pairs

void register_pairs(const py::module_& module) { many_pairs::bind(module); }

}  // namespace incflow::bindings
