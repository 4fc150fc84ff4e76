// The coefficients of deal.II's explicit Runge-Kutta methods, and their limits of stability.
#pragma once

#include <string>
#include <vector>

namespace trigwave {

/// For y' = f(t, y), stage i is k_i = f(t + c_i τ, y + τ Σ_j a_ij k_j), over j < i. One more row
/// of a and c holds the step itself: the weights b, and 1.
struct ButcherTableau {
  /// As in dealii::TimeStepping::runge_kutta_method, the classical method first.
  static std::vector<std::string> names();

  explicit ButcherTableau(const std::string &name);

  std::size_t stages() const { return c.size() - 1; }

  /// The longest step at which no mode grows noticeably: neither a wave with a frequency up to
  /// `omega`, nor a transported mode up to `kappa`, with any damping up to `gamma`.
  double step_limit(double omega, double kappa, double gamma) const;

  int order;
  std::vector<std::vector<double>> a;
  std::vector<double> c;
};

} // namespace trigwave
