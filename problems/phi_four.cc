// The φ⁴ equation, u_tt = Δu + u − u³, with its kink.
#include <trigwave/solitary_wave.h>

#include <trigwave/potential_problem.h>

#include <numbers>

namespace trigwave {
namespace {

using std::numbers::sqrt2;

class PhiFour final : public PotentialProblem {
public:
  using PotentialProblem::PotentialProblem;

  std::vector<WaveField> wave_fields() const override {
    return {{.name = "u", .mass_squared = -1}};
  }

  std::string typed_equations() const override { return "u_tt = laplace(u) + u - u^3"; }

  bool may_depend_on_time() const override { return false; }
  bool may_depend_on_place() const override { return false; }

  void force(const Batch &at, Outputs f) const override {
    const double *u = at.u[0];
    at.for_each([=](std::size_t i) { f[0][i] = -u[i] * u[i] * u[i]; });
  }

  void potential(const Batch &at, double *result) const override {
    const double *u = at.u[0];
    at.for_each([=](std::size_t i) { result[i] = std::pow(1 - u[i] * u[i], 2) / 4; });
  }
};

/// u = tanh(γ(x − vt)/√2).
class Kink final : public SolitaryWave {
public:
  static constexpr auto only_for = "Phi-four";

  static void declare_parameters(Parameters &parameters) {
    SolitaryWave::declare_parameters(parameters);
    declare_velocity(parameters, "0.5");
  }

  Kink(const Parameters &parameters, const InitialDataContext &context)
      : SolitaryWave(parameters, context, Shape::kink, parameters.number("Velocity"),
                     1 / (sqrt2 * lorentz_factor(parameters.number("Velocity")))) {}

  void evaluate(const Points &at, Outputs unknowns) const override {
    const double slope = lorentz_factor(velocity) / sqrt2;
    for (std::size_t i = 0; i < at.size; ++i) {
      const double u = std::tanh(slope * offset(at.x[0][i], at.t));
      unknowns[0][i] = u;
      unknowns[1][i] = -velocity * slope * (1 - u * u);
    }
  }
};

TRIGWAVE_REGISTER(PhiFour, "Phi-four", "u_tt = Δu + u − u³")
TRIGWAVE_REGISTER(Kink, "Phi-four kink", "a front from −1 to 1, for a domain with walls")

} // namespace
} // namespace trigwave
