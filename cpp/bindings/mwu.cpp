#include "bindings/mwu.hpp"

#include "incflow/pnorm/mwu/mwu_residual.hpp"

namespace incflow::bindings {

const int Mwu::kPatience = MwuResidual::kPatience;
const double Mwu::kStageGap = MwuResidual::kStageGap;

Mwu::Mwu(std::uint64_t seed) : solver_(std::make_unique<MwuResidual>(seed)) {}
Mwu::Mwu(const Mwu& other) : solver_(std::make_unique<MwuResidual>(*other.solver_)) {}
Mwu::Mwu(Mwu&& other) noexcept = default;
Mwu& Mwu::operator=(const Mwu& other) { return *this = Mwu(other); }
Mwu& Mwu::operator=(Mwu&& other) noexcept = default;
Mwu::~Mwu() = default;

void Mwu::step(const ResidualProblem& problem, std::span<double> direction,
               std::span<double> potentials, Stats& stats, Interrupt& interrupt) {
  solver_->step(problem, direction, potentials, stats, interrupt);
}

}  // namespace incflow::bindings
