#include <trigwave/potential_problem.h>

#include <algorithm>

namespace trigwave {

PotentialProblem::PotentialProblem(const Parameters & /*parameters*/, const Domain &domain)
    : conserved(momenta(domain)) {
  conserved.insert(conserved.begin(), {.name = "energy", .needs_gradient_squared = true});
}

std::vector<Invariant> PotentialProblem::invariants() const { return conserved; }

void PotentialProblem::density(std::size_t invariant, const Batch &at, double *result) const {
  if (invariant > 0) {
    const Inputs gradient = gradient_along(conserved[invariant], at);
    std::fill_n(result, at.size, 0.0);
    for (std::size_t k = 0; k < at.u.size(); ++k)
      at.for_each([&](std::size_t i) { result[i] -= at.u_t[k][i] * gradient[k][i]; });
    return;
  }
  potential(at, result);
  const std::vector<WaveField> fields = wave_fields();
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const double *u_t = at.u_t[k], *gradient_squared = at.gradient_squared[k];
    const double speed_squared = fields[k].speed_squared;
    at.for_each([=](std::size_t i) {
      result[i] += (u_t[i] * u_t[i] + speed_squared * gradient_squared[i]) / 2;
    });
  }
}

std::vector<Invariant> momenta(const Domain &domain) {
  std::vector<Invariant> result;
  for (std::size_t direction = 0; direction < domain.size(); ++direction) {
    if (!domain[direction].is_periodic())
      continue;
    result.push_back(
        {domain.size() == 1 ? "momentum" : std::string("momentum_") + "xyz"[direction]});
    result.back().needs_gradient[direction] = true;
  }
  return result;
}

Inputs gradient_along(const Invariant &momentum, const Batch &at) {
  const auto &needs = momentum.needs_gradient;
  return at.gradient[std::find(needs.begin(), needs.end(), true) - needs.begin()];
}

} // namespace trigwave
