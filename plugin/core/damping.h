// The coefficient γ(x) of each field: the problem's own, plus the domain's absorbing layers.
#pragma once

#include <trigwave/discretization.h>
#include <trigwave/problem.h>

namespace trigwave {

class Damping {
public:
  Damping(const Problem &problem, const Discretization &discretization);

  bool acts_on(std::size_t field) const {
    return rates[field].varies || rates[field].constant != 0;
  }

  /// The largest |γ|.
  double largest() const { return largest_rate; }

  /// damped ← exp(−γ duration) damped
  void decay(std::size_t field, double duration, Vector &damped);

  /// force −= γ damped
  void add_force(std::size_t field, const Vector &damped, Vector &force);

private:
  /// A constant γ needs no transform.
  struct Rate {
    bool varies = false;
    double constant = 0;
    Vector at_points;
  };

  const Discretization &space;
  std::vector<Rate> rates;
  double largest_rate = 0;
  Vector values, coefficients;
};

} // namespace trigwave
