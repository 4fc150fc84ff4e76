// The Klein–Gordon–Schrödinger system, Yukawa's model of nucleons ψ in a field of mesons φ, with
// its solitary wave:
//
//   iψ_t + Δψ + φψ = 0        φ_tt − Δφ + φ = |ψ|²
#include <trigwave/solitary_wave.h>

#include <trigwave/potential_problem.h>

#include <complex>

namespace trigwave {
namespace {

/// The places among the unknowns.
constexpr std::size_t phi = 0, re = 1, im = 2, phi_t = 3;

class KleinGordonSchroedinger final : public Problem {
public:
  KleinGordonSchroedinger(const Parameters & /*parameters*/, const Domain &domain)
      : conserved(momenta(domain)) {
    conserved.insert(conserved.begin(),
                     {{.name = "energy", .needs_gradient_squared = true}, {.name = "mass"}});
  }

  std::vector<WaveField> wave_fields() const override {
    return {{.name = "phi", .mass_squared = 1, .has_force = false}};
  }
  std::vector<TransportField> transport_fields() const override { return {{"psi_re"}, {"psi_im"}}; }
  const GeneralForm *general_form() const override { return &form; }

  std::string typed_equations() const override {
    return "phi_tt = laplace(phi) - phi + abs(psi)^2; i*psi_t + laplace(psi) + phi*psi = 0";
  }

  bool may_depend_on_time() const override { return false; }
  bool may_depend_on_place() const override { return false; }

  void terms(const Batch &at, Outputs results) const override {
    at.for_each([u = at.u[0], a = at.r[0], b = at.r[1], results](std::size_t i) {
      results[phi][i] = a[i] * a[i] + b[i] * b[i];
      results[re][i] = -u[i] * b[i];
      results[im][i] = u[i] * a[i];
    });
  }

  std::vector<Invariant> invariants() const override { return conserved; }

  void density(std::size_t invariant, const Batch &at, double *result) const override {
    const double *u = at.u[0], *u_t = at.u_t[0], *a = at.r[0], *b = at.r[1];
    if (invariant == 0) {
      at.for_each([=, squared = at.gradient_squared](std::size_t i) {
        result[i] = (u_t[i] * u_t[i] + squared[phi][i] + u[i] * u[i]) / 2 + squared[re][i] +
                    squared[im][i] - u[i] * (a[i] * a[i] + b[i] * b[i]);
      });
    } else if (invariant == 1) {
      at.for_each([=](std::size_t i) { result[i] = a[i] * a[i] + b[i] * b[i]; });
    } else {
      at.for_each([=, slope = gradient_along(conserved[invariant], at)](std::size_t i) {
        result[i] = a[i] * slope[im][i] - b[i] * slope[re][i] - u_t[i] * slope[phi][i];
      });
    }
  }

private:
  const GeneralForm form{
      .linear_terms = {{re, {im, -Multiplier::laplacian()}}, {im, {re, Multiplier::laplacian()}}},
      .terms = {{phi}, {re}, {im}},
      .only_turns_phases = true};
  std::vector<Invariant> conserved;
};

/// With B = 1/(2√(1 − v²)) and s = sech² B(x − vt):  ψ = 3Bs exp i(vx/2 + (4B² − v²/4)t), φ = 6B²s.
class YukawaWave final : public SolitaryWave {
public:
  static constexpr auto only_for = "Klein-Gordon-Schroedinger";

  static void declare_parameters(Parameters &parameters) {
    SolitaryWave::declare_parameters(parameters);
    declare_velocity(parameters, "0.5");
  }

  YukawaWave(const Parameters &parameters, const InitialDataContext &context)
      : SolitaryWave(parameters, context, Shape::lump, parameters.number("Velocity"),
                     1 / lorentz_factor(parameters.number("Velocity"))) {}

  void evaluate(const Points &at, Outputs unknowns) const override {
    const double b = lorentz_factor(velocity) / 2;
    for (std::size_t i = 0; i < at.size; ++i) {
      const double xi = offset(at.x[0][i], at.t), s = std::pow(std::cosh(b * xi), -2);
      const std::complex psi =
          std::polar(3 * b * s, velocity * xi / 2 + (4 * b * b + velocity * velocity / 4) * at.t);
      unknowns[phi][i] = 6 * b * b * s;
      unknowns[re][i] = psi.real();
      unknowns[im][i] = psi.imag();
      unknowns[phi_t][i] = 2 * b * velocity * std::tanh(b * xi) * unknowns[phi][i];
    }
  }
};

TRIGWAVE_REGISTER(KleinGordonSchroedinger, "Klein-Gordon-Schroedinger",
                  "iψ_t + Δψ + φψ = 0 and φ_tt − Δφ + φ = |ψ|²")
TRIGWAVE_REGISTER(YukawaWave, "Yukawa solitary wave", "a packet of ψ in a moving hump of φ")

} // namespace
} // namespace trigwave
