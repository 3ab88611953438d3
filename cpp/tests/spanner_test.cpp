// DynamicSpanner against a naive model. After every operation the checker reads the whole state
// through the public interface, and compares the reported changes with the observed ones.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <map>
#include <ranges>
#include <set>
#include <utility>
#include <vector>

#include "check.hpp"
#include "failing_allocator.hpp"
#include "incflow/structures/spanner/dynamic_spanner.hpp"
#include "incflow/support/random.hpp"

namespace {

using incflow::Random;
using incflow::SpannerOptions;

struct Scenario {
  int vertices;
  int edges;
  int octaves;  // Lengths lie within 2^octaves of each other.
  int hubs;     // Half of all ends fall on this many vertices, if not 0.
  SpannerOptions options;
};

struct Totals {
  long operations = 0;
  long joined = 0;
  long rerouted = 0;
  long reembedded = 0;
  long opened_loops = 0;
  long full_edges = 0;
};

template <class Index, class Scalar>
class Trial {
  using Spanner = incflow::DynamicSpanner<Index, Scalar>;
  using Link = typename Spanner::Link;
  using Path = std::vector<std::pair<Index, bool>>;

 public:
  Trial(const Scenario& scenario, std::uint64_t seed, Totals& totals)
      : scenario_(scenario),
        random_(seed),
        totals_(totals),
        vertices_(scenario.vertices),
        spanner_(0, scenario.options) {
    for (int i = 0; i < scenario.edges; ++i) add_to_model(any_vertex(), any_vertex());
    rebuild();
  }

  void step() {
    const int choice = random_.below(200);
    if (choice == 0) {
      rebuild();
    } else if (choice < 75 || links_.empty()) {
      const Link link = add_to_model(any_vertex(), any_vertex());
      spanner_.insert(link.edge, link.tail, link.head, link.length);
      check();
    } else if (choice < 105) {
      Link& link = links_.at(choice < 90 ? busiest_edge() : any_edge());
      link.length = std::min(link.length * static_cast<Scalar>(1 + random_.below(9)), kLongest);
      spanner_.increase_length(link.edge, link.length);
      check();
    } else if (choice < 175) {
      const Index edge = choice < 120 ? busiest_edge() : any_edge();
      links_.erase(edge);
      spanner_.remove(edge);
      check();
    } else if (choice < 195) {
      split(links_.at(any_edge()).tail, choice % 2 == 0);
    } else if (choice < 197) {
      CHECK(spanner_.add_vertex() == vertices_++);
    } else if (choice < 199) {
      restore();
    } else {
      Spanner copy = spanner_;
      spanner_.assign(0, {});
      spanner_ = std::move(copy);
    }
  }

 private:
  static constexpr auto kLongest = static_cast<Scalar>(1e36);

  Index any_vertex() {
    const bool hub = scenario_.hubs > 0 && random_.below(2) == 0;
    return random_.below(hub ? Index{scenario_.hubs} : vertices_);
  }

  Index any_edge() { return std::next(links_.begin(), random_.below(links_.size()))->first; }

  Index busiest_edge() const {
    const auto load = [&](const auto& entry) { return spanner_.load(entry.first); };
    return std::ranges::max_element(links_, {}, load)->first;
  }

  Link add_to_model(Index tail, Index head) {
    const auto draw = [&] { return static_cast<Index>(random_.below(2 * links_.size() + 2)); };
    Index edge = draw();
    while (links_.contains(edge)) edge = draw();
    const double length = std::exp2((random_.uniform() - 0.5) * scenario_.octaves);
    return links_[edge] = {edge, tail, head, static_cast<Scalar>(length)};
  }

  void rebuild() {
    std::vector<Link> links;
    links.reserve(links_.size());
    for (const auto& entry : links_) links.push_back(entry.second);
    random_.shuffle(links);
    spanner_.assign(vertices_, links);
    kept_.clear();
    paths_.clear();
    check();
  }

  // Goes on with a spanner that knows only what the queries of this one give.
  void restore() {
    std::vector<Link> links;
    links.reserve(links_.size());
    for (const auto& entry : links_) links.push_back(entry.second);
    const auto kept = [&](std::size_t i) { return kept_.contains(links[i].edge); };
    const auto path_of = [&](std::size_t i) { return std::views::keys(paths_.at(links[i].edge)); };
    Spanner twin(0, scenario_.options);
    CHECK(twin.restore(vertices_, links, spanner_.limits(), kept, path_of, {}));
    CHECK(twin.limits().max_load == spanner_.limits().max_load);
    spanner_ = std::move(twin);
    check();
  }

  void split(Index vertex, bool bridged) {
    const Index fresh = vertices_++;
    const double share = random_.below(5) / 4.0;
    std::vector<typename Spanner::End> moved;
    for (auto& [edge, link] : links_) {
      const bool loop = link.tail == link.head;
      for (const bool head : {false, true}) {
        Index& end = head ? link.head : link.tail;
        if (end != vertex || random_.uniform() >= share) continue;
        end = fresh;
        moved.push_back({edge, head});
      }
      totals_.opened_loops += loop && link.tail != link.head;
    }
    random_.shuffle(moved);
    if (bridged) {
      const Link bridge = fresh % 2 ? add_to_model(vertex, fresh) : add_to_model(fresh, vertex);
      CHECK(spanner_.split(vertex, moved, bridge) == fresh);
      CHECK(spanner_.contains(bridge.edge));
    } else {
      CHECK(spanner_.split(vertex, moved) == fresh);
    }
    check();
  }

  // Whether `path` is a simple path of the model between the ends of `link`.
  bool joins(const Path& path, const Link& link) const {
    std::vector<Index> seen{link.tail};
    for (const auto& [edge, forward] : path) {
      const auto found = links_.find(edge);
      if (found == links_.end()) return false;
      const Link& hop = found->second;
      const Index next = forward ? hop.head : hop.tail;
      if ((forward ? hop.tail : hop.head) != seen.back()) return false;
      if (std::ranges::count(seen, next) > 0) return false;
      seen.push_back(next);
    }
    return seen.back() == link.head;
  }

  // As a share of what is allowed.
  double stretch(const Path& path, const Link& link) const {
    double length = 0;
    for (const auto& step : path) length += links_.at(step.first).length;
    return length / link.length / spanner_.limits().max_stretch;
  }

  Path checked_path(const Link& link) const {
    const Link stored = spanner_.link(link.edge);
    CHECK(stored.tail == link.tail && stored.head == link.head && stored.length == link.length);
    Path path;
    for (const auto step : spanner_.path(link.edge)) {
      CHECK(spanner_.contains(step.edge));
      path.emplace_back(step.edge, step.forward);
    }
    CHECK(joins(path, link));
    CHECK(std::ssize(path) <= spanner_.limits().max_hops);
    CHECK(stretch(path, link) <= 1 + 1e-5);
    CHECK(spanner_.contains(link.edge) == (path == Path{{link.edge, true}}));
    return path;
  }

  static bool same(std::vector<Index> reported, const std::set<Index>& observed) {
    std::ranges::sort(reported);
    return std::ranges::equal(reported, observed);
  }

  void check() {
    CHECK(spanner_.invariants_hold());
    CHECK(spanner_.num_vertices() == vertices_ && spanner_.num_edges() == std::ssize(links_));
    std::set<Index> joined, left, rerouted, reembedded;
    std::map<Index, Index> loads;
    for (const auto& [edge, link] : links_) {
      CHECK(spanner_.has_edge(edge));
      const Path path = checked_path(link);
      const auto [entry, is_new] = paths_.try_emplace(edge);
      const Path old = std::exchange(entry->second, path);
      CHECK(is_new || path == old || !joins(old, link) || stretch(old, link) > 1 - 1e-5);
      if (spanner_.contains(edge)) {
        if (!kept_.contains(edge)) joined.insert(edge);
        continue;
      }
      if (is_new || path != old) rerouted.insert(edge);
      for (const auto& step : path) {
        ++loads[step.first];
        const bool used = std::ranges::count(old, step.first, &Path::value_type::first) > 0;
        if (!used && kept_.contains(step.first)) reembedded.insert(step.first);
      }
    }
    std::erase_if(paths_, [&](const auto& entry) {
      if (links_.contains(entry.first)) return false;
      CHECK(!spanner_.has_edge(entry.first) && !spanner_.contains(entry.first));
      if (kept_.erase(entry.first) > 0) left.insert(entry.first);
      return true;
    });
    kept_.insert(joined.begin(), joined.end());
    CHECK(spanner_.subgraph_size() == std::ssize(kept_));
    for (const Index edge : kept_) {
      CHECK(spanner_.contains(edge) && spanner_.load(edge) == loads[edge]);
      CHECK(loads[edge] <= spanner_.limits().max_load);
      totals_.full_edges += loads[edge] == spanner_.limits().max_load;
    }
    const auto& changes = spanner_.changes();
    CHECK(same(changes.joined, joined) && same(changes.left, left));
    CHECK(same(changes.rerouted, rerouted) && same(changes.reembedded, reembedded));
    ++totals_.operations;
    totals_.joined += std::ssize(joined);
    totals_.rerouted += std::ssize(rerouted);
    totals_.reembedded += std::ssize(reembedded);
  }

  Scenario scenario_;
  Random random_;
  Totals& totals_;
  Index vertices_;
  Spanner spanner_;
  std::map<Index, Link> links_;
  std::set<Index> kept_;         // As of the last check.
  std::map<Index, Path> paths_;  // As of the last check.
};

template <class Index, class Scalar>
void run(const Scenario& scenario, std::uint64_t seed, Totals& totals) {
  Trial<Index, Scalar> trial(scenario, seed, totals);
  for (int i = 0; i < 1000; ++i) trial.step();
}

// Updates beside two hubs, and parallel edges between them, cost the same at any degree.
void hubs_are_not_scanned() {
  using Spanner = incflow::DynamicSpanner<>;
  constexpr int kLeaves = 20'000;
  std::vector<Spanner::Link> links;
  links.reserve(kLeaves);
  for (int leaf = 0; leaf < kLeaves; ++leaf) links.push_back({leaf, leaf % 2, leaf + 2, 1});
  Spanner spanner(kLeaves + 2, links);
  for (int i = 0; i < 200; ++i) {
    const std::int64_t before = spanner.work();
    spanner.insert(kLeaves + i, 0, 1, 1);
    spanner.remove(2 * i);
    const Spanner::End end{2 * i + 1, false};
    spanner.split(1, {&end, 1});
    CHECK(spanner.work() - before < 200);
  }
  CHECK(spanner.subgraph_size() == kLeaves - 200 + 1);
}

// After a failed allocation at any point, assign() gives a sound spanner.
void recovers_from_lack_of_memory() {
  using Spanner = incflow::DynamicSpanner<>;
  Random random(1);
  std::vector<Spanner::Link> links(60);
  for (int e = 0; e < 60; ++e) links[e] = {e, random.below(12), random.below(12), 1.0 + e % 4};
  const auto work = [&](Spanner& spanner) {
    spanner.assign(12, links);
    const Spanner::End end{0, false};
    spanner.split(links[0].tail, {&end, 1}, {60, links[0].tail, 12, 1});
    for (int e = 0; e < 30; ++e) {
      spanner.remove(e);
      spanner.insert(61 + e, random.below(13), random.below(13), 1);
      spanner.increase_length(30 + e, 100);
    }
  };
  const auto inspect = [&](Spanner& spanner) {
    work(spanner);
    CHECK(spanner.invariants_hold() && spanner.num_edges() == 61);
  };
  CHECK(incflow::tests::fail_each_allocation([] { return Spanner(); }, work, inspect) > 20);
}

}  // namespace

int main() {
  const std::vector<Scenario> scenarios = {
      {1, 10, 0, 0, {}},
      {6, 0, 3, 0, {}},
      {12, 150, 0, 0, {}},
      {40, 250, 4, 2, {}},
      {40, 250, 200, 0, {}},
      {150, 350, 1, 0, {}},
      {20, 200, 2, 3, {.max_hops = 3, .max_stretch = 2.5, .search_work = 8, .max_load = 4}},
      {20, 100, 1, 0, {.max_hops = 1, .max_stretch = 1, .search_work = 1, .max_load = 1}},
      {60, 200, 8, 0, {.max_hops = 99, .max_stretch = 1e300, .search_work = 999, .max_load = 9}},
  };
  Totals totals;
  std::uint64_t seed = 0;
  for (const Scenario& scenario : scenarios) {
    run<int, double>(scenario, ++seed, totals);
    run<std::int64_t, float>(scenario, ++seed, totals);
  }
  hubs_are_not_scanned();
  recovers_from_lack_of_memory();
  std::printf(
      "{\"operations\": %ld, \"joined\": %ld, \"rerouted\": %ld, \"reembedded\": %ld, "
      "\"opened_loops\": %ld, \"full_edges\": %ld}\n",
      totals.operations, totals.joined, totals.rerouted, totals.reembedded, totals.opened_loops,
      totals.full_edges);
}
