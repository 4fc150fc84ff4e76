// The weights of exponential Adams methods: the variation-of-constants integrals over one step,
// 0 ≤ s ≤ 1, of the Lagrange polynomials on past steps.
#pragma once

#include <array>
#include <vector>

namespace trigwave {

class AdamsWeights {
public:
  static constexpr int max_nodes = 12;

  /// For each Lagrange polynomial ℓ, with θ² = x.
  struct Integrals {
    std::array<double, max_nodes> cosine{}; ///< ∫ cos(θ(1 − s)) ℓ(s) ds
    std::array<double, max_nodes> sine{};   ///< ∫ sin(θ(1 − s))/θ ℓ(s) ds
  };

  /// The nodes are s = newest, newest − 1, …: `newest` is 0 for a predictor, 1 for a corrector.
  AdamsWeights(int newest, int nodes);

  /// Accurate to round-off for any θ, and for the imaginary θ of a negative x.
  Integrals operator()(double x) const;

private:
  /// For each polynomial, its derivatives at s = 0.
  std::vector<std::vector<long double>> derivatives;
};

} // namespace trigwave
