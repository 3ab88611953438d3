// Solves one p-norm flow problem with the "mwu" solver over a chain of any shape.
//
//   mwu_bench FILE P RTOL DEPTH CHAINS
//
// FILE has lines "u v capacity", and one unit flows from vertex 0 to vertex 1. Prints a JSON object
// with the processor time, the binary logarithms of the bounds, and the counters.
#include <cstdint>
#include <ctime>
#include <exception>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "incflow/pnorm/mwu/mwu_residual.hpp"
#include "incflow/pnorm/refinement.hpp"

namespace {

using namespace incflow;

struct ShapedMwu : MwuResidual {
  static inline ChainOptions shape = kShape;

  explicit ShapedMwu(std::uint64_t seed) : MwuResidual(seed, shape) {}
};

void run(const std::vector<std::string>& words) {
  if (words.size() != 5) throw std::invalid_argument("usage: mwu_bench FILE P RTOL DEPTH CHAINS");
  ShapedMwu::shape.depth = std::stoi(words[3]);
  ShapedMwu::shape.chains = std::stoi(words[4]);
  Refinement<ShapedMwu> flow({-1, 1}, std::stod(words[1]), 0);
  std::ifstream file(words[0]);
  Vertex u = 0;
  Vertex v = 0;
  for (double capacity = 0; file >> u >> v >> capacity;) flow.insert(u, v, 0, 0, 1 / capacity);

  const double rtol = std::stod(words[2]);
  const auto done = [&] { return flow.upper() - flow.lower() <= flow.upper() * rtol; };
  Stats stats;
  Interrupt interrupt;
  const std::clock_t start = std::clock();
  if (!flow.refine(done, stats, interrupt)) throw std::runtime_error("the bounds did not meet");
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;

  std::cout << std::setprecision(15) << R"({"seconds": )" << seconds << R"(, "lower": )"
            << flow.lower().log2() << R"(, "upper": )" << flow.upper().log2();
  stats.for_each(
      [](const char* name, std::int64_t count) { std::cout << ", \"" << name << "\": " << count; });
  std::cout << "}\n";
}

}  // namespace

int main(int count, char** words) {
  try {
    run({words + 1, words + count});
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
