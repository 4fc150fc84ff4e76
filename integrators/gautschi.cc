// The trigonometric integrator of Dong, arXiv:1109.0765, as a one-step method. With Deuflhard's
// filter it is, in exact arithmetic, the paper's recurrence
//
//   u(t + τ) = 2 cos(τΩ) u(t) − u(t − τ) + τ sin(τΩ)/Ω F(t),
//
// but it carries the velocity and does not lose digits at small steps.
#include "gautschi_steps.h"

#include <algorithm>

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

class Gautschi final : public GautschiSteps {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Filter", "Deuflhard", Pattern::choice(filter_names()),
                       "How the force is filtered. Deuflhard's is the paper's; the last three damp "
                       "the resonances of long steps.");
  }

  explicit Gautschi(const Parameters &parameters)
      : GautschiSteps({1}, named_filter(parameters.text("Filter"))) {}

  int order() const override { return 2; }
};

TRIGWAVE_REGISTER(Gautschi, "Gautschi",
                  "the paper's trigonometric scheme: symmetric, second order, exact if linear")

} // namespace
} // namespace trigwave
