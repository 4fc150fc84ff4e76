// The sine-Gordon equation, u_tt = Δu − sin u, with its kink and its breather.
#include <trigwave/solitary_wave.h>

#include <trigwave/potential_problem.h>

namespace trigwave {
namespace {

class SineGordon final : public PotentialProblem {
public:
  using PotentialProblem::PotentialProblem;

  std::vector<WaveField> wave_fields() const override { return {{.name = "u", .mass_squared = 1}}; }

  std::string typed_equations() const override { return "u_tt = laplace(u) - sin(u)"; }

  bool may_depend_on_time() const override { return false; }
  bool may_depend_on_place() const override { return false; }

  // The mass term takes the linear part of sin u, so the integrator treats it exactly.
  void force(const Batch &at, Outputs f) const override {
    const double *u = at.u[0];
    at.for_each([=](std::size_t i) { f[0][i] = u[i] - std::sin(u[i]); });
  }

  void potential(const Batch &at, double *result) const override {
    const double *u = at.u[0];
    at.for_each([=](std::size_t i) { result[i] = 1 - std::cos(u[i]); });
  }
};

/// u = 4 atan exp(γ(x − vt)).
class Kink final : public SolitaryWave {
public:
  static constexpr auto only_for = "Sine-Gordon";

  static void declare_parameters(Parameters &parameters) {
    SolitaryWave::declare_parameters(parameters);
    declare_velocity(parameters, "0.5");
  }

  Kink(const Parameters &parameters, const InitialDataContext &context)
      : SolitaryWave(parameters, context, Shape::kink, parameters.number("Velocity"),
                     1 / lorentz_factor(parameters.number("Velocity"))) {}

  void evaluate(const Points &at, Outputs unknowns) const override {
    const double gamma = lorentz_factor(velocity);
    for (std::size_t i = 0; i < at.size; ++i) {
      const double xi = gamma * offset(at.x[0][i], at.t);
      unknowns[0][i] = 4 * std::atan(std::exp(xi));
      unknowns[1][i] = -2 * gamma * velocity / std::cosh(xi);
    }
  }
};

/// At rest, u = −4 atan(m/ω · sin ωt / cosh mx) with m² + ω² = 1.
class Breather final : public SolitaryWave {
public:
  static constexpr auto only_for = "Sine-Gordon";

  static void declare_parameters(Parameters &parameters) {
    SolitaryWave::declare_parameters(parameters);
    declare_velocity(parameters, "0");
    parameters.declare("Frequency", "sqrt(3)/2", Pattern::number().above(0).below(1),
                       "The ω with which it breathes at rest. Its width is 1/sqrt(1 - ω^2).");
  }

  Breather(const Parameters &parameters, const InitialDataContext &context)
      : SolitaryWave(parameters, context, Shape::lump, parameters.number("Velocity"),
                     lorentz_factor(parameters.number("Frequency")) /
                         lorentz_factor(parameters.number("Velocity"))),
        omega(parameters.number("Frequency")) {}

  void evaluate(const Points &at, Outputs unknowns) const override {
    const double gamma = lorentz_factor(velocity), m = std::sqrt(1 - omega * omega);
    for (std::size_t i = 0; i < at.size; ++i) {
      const double xi = gamma * offset(at.x[0][i], at.t);
      const double phase = omega * (at.t / gamma - velocity * xi);
      const double envelope = m / omega / std::cosh(m * xi);
      const double w = envelope * std::sin(phase);
      const double w_t =
          gamma * (omega * envelope * std::cos(phase) + velocity * m * std::tanh(m * xi) * w);
      unknowns[0][i] = -4 * std::atan(w);
      unknowns[1][i] = -4 * w_t / (1 + w * w);
    }
  }

private:
  double omega;
};

TRIGWAVE_REGISTER(SineGordon, "Sine-Gordon", "u_tt = Δu − sin u")
TRIGWAVE_REGISTER(Kink, "Sine-Gordon kink", "a front from 0 to 2π, for a domain with walls")
TRIGWAVE_REGISTER(Breather, "Breather", "a kink and an antikink bound in one oscillating lump")

} // namespace
} // namespace trigwave
