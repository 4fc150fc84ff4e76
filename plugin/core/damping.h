// The coefficient γ(x) of each field: the problem's own, plus the domain's absorbing layers and
// sides.
#pragma once

#include "core/form.h"

#include <trigwave/discretization.h>

namespace trigwave {

class Damping {
public:
  /// Unless `splits`, all of γ counts as varying, and constant_part() is zero.
  Damping(const Problem &problem, const Form &form, const Discretization &discretization,
          bool splits);

  /// The part of γ that a field has everywhere: the value in its range that is nearest to zero.
  double constant_part(std::size_t field) const { return rates[field].taken_out; }

  bool acts_on(std::size_t field) const {
    return rates[field].varies || rates[field].constant != 0;
  }

  /// The largest |γ|, and the same without the constant parts.
  double largest() const { return largest_rate; }
  double largest_varying() const { return largest_rest; }

  /// damped ← exp(−(γ − less) duration) damped
  void decay(std::size_t field, double duration, Vector &damped, double less = 0);

  /// force −= (γ − less) damped
  void add_force(std::size_t field, const Vector &damped, Vector &force, double less = 0);

private:
  /// A constant γ needs no transform.
  struct Rate {
    bool varies = false;
    double constant = 0;
    Vector at_points;
    double taken_out = 0;
  };

  const Discretization &space;
  std::vector<Rate> rates;
  double largest_rate = 0, largest_rest = 0;
  Vector values, coefficients;
};

} // namespace trigwave
