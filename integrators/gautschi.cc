// The trigonometric integrator of Dong, arXiv:1109.0765, as a one-step method. With Deuflhard's
// filter it is, in exact arithmetic, the paper's recurrence
//
//   u(t + τ) = 2 cos(τΩ) u(t) − u(t − τ) + τ sin(τΩ)/Ω F(t),
//
// but it carries the velocity and does not lose digits at small steps.
#include "gautschi_steps.h"

#include <trigwave/formula.h>

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

/// In the order of the enumeration.
std::vector<std::string> filter_names() {
  return {"Deuflhard", "Gautschi", "Garcia-Archilla", "Hairer-Lubich", "Grimm-Hochbruck"};
}

Filter named_filter(const std::string &name) {
  const std::vector<std::string> names = filter_names();
  return static_cast<Filter>(std::ranges::find(names, name) - names.begin());
}

/// A mode that grows has ξ² < 0. The filter is continued to it by the polynomial in ξ² through
/// Chebyshev's points between 0 and 1.
double continued(const std::function<double(double)> &filter, double square) {
  constexpr int count = 8;
  const auto node = [](int n) {
    return std::pow(std::sin(std::numbers::pi / 2 * (n + 0.5) / count), 2);
  };
  double sum = 0;
  for (int n = 0; n < count; ++n) {
    double term = filter(std::sqrt(node(n)));
    for (int other = 0; other < count; ++other)
      term *= other == n ? 1 : (square - node(other)) / (node(n) - node(other));
    sum += term;
  }
  return sum;
}

std::function<double(double)> typed_filter(const Parameters &parameters, const std::string &name) {
  const std::function<double(double)> filter = typed_function(parameters, name, {"xi", "ξ"});
  if (!(std::abs(filter(1e-4) - 1) < 1e-3))
    parameters.refuse(name, "this does not approach 1 as xi goes to 0",
                      "the scheme needs that to converge; write a filter such as sinc(xi)");
  return [filter](double square) {
    return std::abs(square) < 1e-14 ? 1
           : square > 0             ? filter(std::sqrt(square))
                                    : continued(filter, square);
  };
}

Filters read_filters(const Parameters &parameters) {
  const Filter named = named_filter(parameters.text("Filter"));
  Filters filters;
  if (!parameters.text("Force filter").empty())
    filters.force = typed_filter(parameters, "Force filter");
  else if (named != Filter::deuflhard)
    filters = {std::bind_front(force_filter, named), {}, named == Filter::gautschi};
  if (!parameters.text("Argument filter").empty())
    filters.argument = typed_filter(parameters, "Argument filter");
  else if (filters_argument(named))
    filters.argument = sinc_root;
  return filters;
}

class Gautschi final : public GautschiSteps {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Filter", "Deuflhard", Pattern::choice(filter_names()),
                       "How the force is filtered. Deuflhard's is the paper's; the last three damp "
                       "the resonances of long steps.");
    parameters.declare("Force filter", "", Pattern::formulas(),
                       "In place of that Filter's ψ₁: a formula in xi = τω, such as sinc(xi)^2.");
    parameters.declare("Argument filter", "", Pattern::formulas(),
                       "Likewise for its φ, which filters the fields that the force reads.");
  }

  explicit Gautschi(const Parameters &parameters) : GautschiSteps({1}, read_filters(parameters)) {}

  int order() const override { return 2; }
};

TRIGWAVE_REGISTER(Gautschi, "Gautschi",
                  "the paper's trigonometric scheme: symmetric, second order, exact if linear")

} // namespace
} // namespace trigwave
