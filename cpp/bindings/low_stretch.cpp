// LowStretchForest with its preconditions checked, and its stored form.
#include <pybind11/stl.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "bindings/stored_columns.hpp"
#include "bindings/structure_checks.hpp"
#include "incflow/structures/low_stretch/low_stretch_audit.hpp"
#include "incflow/structures/low_stretch/low_stretch_collection.hpp"
#include "incflow/structures/low_stretch/low_stretch_record.hpp"

namespace incflow::bindings {
namespace {

using StretchForest = LowStretchForest<Vertex, double>;
using StretchRecord = LowStretchRecord<Vertex, double>;
constexpr const char* kOwner = "forest";

class CheckedStretchForest {
  using Cuts = std::vector<std::tuple<Edge, Vertex, Vertex, std::vector<Vertex>>>;

  // Forgets the cuts of the last update, and records those of the next. Call it after all checks.
  auto recorder() {
    cuts_.clear();
    return [this](const StretchForest::Split& split) {
      cuts_.emplace_back(split.edge, split.old_component, split.new_component,
                         std::vector(split.moved.begin(), split.moved.end()));
    };
  }

 public:
  explicit CheckedStretchForest(StretchForest forest) : forest_(std::move(forest)) {}

  static CheckedStretchForest load(const py::dict& arrays) {
    const StoredColumns in(arrays);
    const Vertex n = in.get_one("vertices", kCounts);
    StretchRecord record;
    record.next_edge = in.get_one("next_edge", kCounts);
    record.order = in.get("order", n, numbers_below(n));
    record.parent = in.get("parent", n, none_or_below(n));
    record.parent_edge = in.get("parent_edge", n, none_or_below(record.next_edge));
    record.guard = in.get("guard", n, none_or_below(n));
    record.cut = in.get("cut", n, none_or_below(record.next_edge));
    record.reach = in.get<double>("reach", n, {0, kEndless});
    record.root = in.get_all("root", numbers_below(n));
    record.edge = in.get_edges(record.next_edge);
    const std::size_t m = record.edge.size();
    record.tail = in.get("u", m, numbers_below(n));
    record.head = in.get("v", m, numbers_below(n));
    record.length = in.get("length", m, kLengths);
    record.stretch = in.get<double>("stretch", m, {1, kLargestReal});
    std::optional<StretchForest> forest = record.restore(python_signals());
    if (!forest) throw py::value_error("the tree, the roots and the planned cuts do not agree");
    CheckedStretchForest loaded(*std::move(forest));
    loaded.removed_ = record.next_edge - static_cast<Edge>(m);
    loaded.load_cuts(in);
    return loaded;
  }

  py::dict save() const {
    StoredColumns out;
    Interrupt interrupt = python_signals();
    save_vertices(out, interrupt);
    save_edges(out, interrupt);
    save_cuts(out);
    return out.arrays();
  }

  Vertex num_vertices() const { return forest_.num_vertices(); }
  Edge num_edges() const { return forest_.num_edges() - removed_; }
  Vertex num_components() const { return forest_.num_components(); }
  bool invariants_hold() const {
    return LowStretchAudit(forest_, python_signals()).invariants_hold();
  }
  const Cuts& cuts() const { return cuts_; }
  Vertex root(Integer v) const { return forest_.root(vertex(v)); }
  Vertex component(Integer v) const { return forest_.component(vertex(v)); }

  std::tuple<Vertex, Vertex, double, bool, double> state(Integer number) const {
    const Edge e = edge(number);
    return std::tuple(forest_.tail(e), forest_.head(e), forest_.length(e), forest_.in_forest(e),
                      forest_.stretch(e));
  }

  std::vector<Edge> forest_edges() const {
    return edges_where(forest_.num_edges(), [&](Edge e) { return forest_.in_forest(e); });
  }

  // Rows of a vertex, its parent and their edge, end to end.
  Array<Vertex> tree() const {
    std::vector<Vertex> links;
    const StretchForest::Tree& tree = forest_.tree();
    for (const Vertex v : tree.order()) {
      if (tree.parent(v) != kNone)
        links.insert(links.end(), {v, tree.parent(v), tree.parent_edge(v)});
    }
    return to_array(links);
  }

  Vertex add_vertex() {
    require_room(kOwner, num_vertices() + 1, "vertices");
    cuts_.clear();
    return forest_.add_vertex();
  }

  void add_root(Integer number) {
    const Vertex v = vertex(number);
    forest_.add_root(v, recorder());
  }

  Edge insert(Integer u, Integer v, double length) {
    const Vertex tail = vertex(u);
    const Vertex head = vertex(v);
    require_room(kOwner, forest_.num_edges() + 1, "edges");
    return forest_.insert(tail, head, length, recorder());
  }

  void remove(Integer number) {
    const Edge e = edge(number);
    forest_.remove(e, recorder());
    ++removed_;
  }

  void increase_length(Integer number, double length) {
    const Edge e = edge(number);
    require_no_fall(e, forest_.length(e), length);
    forest_.increase_length(e, length, recorder());
  }

  Vertex split(Integer number, const Ends& ends) {
    const Vertex v = vertex(number);
    const std::vector<Edge> moved = ends_at(v, ends, [&](Integer e) {
      return std::pair(forest_.tail(edge(e)), forest_.head(edge(e)));
    });
    require_room(kOwner, num_vertices() + 1, "vertices");
    return forest_.split_vertex(v, moved, recorder());
  }

 private:
  Vertex vertex(Integer v) const { return vertex_below(kOwner, num_vertices(), v); }

  Edge edge(Integer number) const {
    return live_edge(forest_.num_edges(), number, [&](Edge e) { return forest_.contains(e); });
  }

  void save_vertices(StoredColumns& out, Interrupt& interrupt) const {
    const Vertex n = num_vertices();
    out.put_one("vertices", n);
    const auto order = out.add<Vertex>("order", n);
    const auto parent = out.add<Vertex>("parent", n);
    const auto parent_edge = out.add<Edge>("parent_edge", n);
    const auto guard = out.add<Vertex>("guard", n);
    const auto cut = out.add<Edge>("cut", n);
    const auto reach = out.add<double>("reach", n);
    const auto roots = out.add<Vertex>("root", num_components());
    for (Vertex v = 0; v < n; ++v) {
      interrupt.poll();
      order[v] = forest_.tree().order()[v];
      parent[v] = forest_.tree().parent(v);
      parent_edge[v] = forest_.tree().parent_edge(v);
      guard[v] = StretchRecord::guard_of(forest_, v);
      cut[v] = StretchRecord::cut_of(forest_, v);
      reach[v] = forest_.is_root(v) ? 0 : forest_.reach(v);
      if (forest_.is_root(v)) roots[forest_.component(v)] = v;
    }
  }

  void save_edges(StoredColumns& out, Interrupt& interrupt) const {
    const auto edges =
        edges_where(forest_.num_edges(), [&](Edge e) { return forest_.contains(e); });
    out.put_one("next_edge", forest_.num_edges());
    out.put("edge", edges);
    const auto u = out.add<Vertex>("u", edges.size());
    const auto v = out.add<Vertex>("v", edges.size());
    const auto length = out.add<double>("length", edges.size());
    const auto stretch = out.add<double>("stretch", edges.size());
    for (std::size_t i = 0; i < edges.size(); ++i) {
      interrupt.poll();
      std::tie(u[i], v[i], length[i], std::ignore, stretch[i]) = state(edges[i]);
    }
  }

  // Each cut is its edge, its old and new components, and a count of vertices, which follow.
  void save_cuts(StoredColumns& out) const {
    std::vector<Vertex> words;
    for (const auto& [e, old_component, new_component, moved] : cuts_) {
      words.insert(words.end(),
                   {e, old_component, new_component, static_cast<Vertex>(moved.size())});
      words.insert(words.end(), moved.begin(), moved.end());
    }
    out.put("changes", words);
  }

  void load_cuts(const StoredColumns& in) {
    for (auto words = in.get_all("changes", kCounts); !words.empty();) {
      require_stored(words.size() >= 4 && words[3] <= std::ssize(words) - 4,
                     "the changes are cut short");
      const auto moved = words.subspan(4, words[3]);
      cuts_.emplace_back(words[0], words[1], words[2], std::vector(moved.begin(), moved.end()));
      words = words.subspan(4 + moved.size());
    }
  }

  StretchForest forest_;
  Cuts cuts_;
  Edge removed_ = 0;
};

// Lengths and weights have been checked, and there are no weights or one for each edge.
std::vector<CheckedStretchForest> build(Integer vertices, const Array<Integer>& u,
                                        const Array<Integer>& v, const Array<double>& length,
                                        const Array<double>& weight, double shrink, int count,
                                        std::uint64_t seed) {
  const CheckedEnds ends(kOwner, vertices, u, v);
  const StretchForest::Graph graph{ends.vertices, ends.tail, ends.head, view(length), view(weight)};
  return interruptible([&](Interrupt& interrupt) {
    std::vector<CheckedStretchForest> checked;
    for (StretchForest& forest : low_stretch_forests(graph, shrink, count, seed, interrupt)) {
      checked.emplace_back(std::move(forest));
    }
    return checked;
  });
}

}  // namespace

void register_low_stretch(const py::module_& module) {
  py::class_<CheckedStretchForest>(module, "Forest")
      .def_static("load", &CheckedStretchForest::load)
      .def("save", &CheckedStretchForest::save)
      .def("copy", [](const CheckedStretchForest& self) { return self; })
      .def("num_vertices", &CheckedStretchForest::num_vertices)
      .def("num_edges", &CheckedStretchForest::num_edges)
      .def("num_components", &CheckedStretchForest::num_components)
      .def("invariants_hold", &CheckedStretchForest::invariants_hold)
      .def("cuts", &CheckedStretchForest::cuts)
      .def("root", &CheckedStretchForest::root)
      .def("component", &CheckedStretchForest::component)
      .def("edge", &CheckedStretchForest::state)
      .def("forest_edges", &CheckedStretchForest::forest_edges)
      .def("tree", &CheckedStretchForest::tree)
      .def("add_vertex", &CheckedStretchForest::add_vertex)
      .def("add_root", &CheckedStretchForest::add_root)
      .def("insert", &CheckedStretchForest::insert)
      .def("remove", &CheckedStretchForest::remove)
      .def("increase_length", &CheckedStretchForest::increase_length)
      .def("split", &CheckedStretchForest::split);
  py::module_(module).def("build", &build);
}

}  // namespace incflow::bindings
