// The Klein–Gordon–Zakharov system for a complex field U and a density N, with its solitary wave:
//
//   U_tt = ΔU − U − NU − |U|²U        N_tt = ΔN + Δ|U|²
#include <trigwave/solitary_wave.h>

#include <trigwave/potential_problem.h>

#include <complex>
#include <numbers>

namespace trigwave {
namespace {

constexpr std::size_t re = 0, im = 1, n = 2;

class Zakharov final : public Problem {
public:
  Zakharov(const Parameters & /*parameters*/, const Domain &domain)
      : conserved{
            {.name = "energy", .needs_gradient_squared = true, .needs_inverse_laplacian = true},
            {.name = "charge"}} {
    for (Invariant momentum : momenta(domain)) {
      momentum.needs_inverse_laplacian = true;
      conserved.push_back(momentum);
    }
  }

  std::vector<WaveField> wave_fields() const override {
    return {{.name = "U_re", .mass_squared = 1},
            {.name = "U_im", .mass_squared = 1},
            {.name = "N", .has_force = false, .has_laplacian_term = true}};
  }

  std::string typed_equations() const override {
    return "U_tt = laplace(U) - U - (N + abs(U)^2)*U; N_tt = laplace(N + abs(U)^2)";
  }

  bool may_depend_on_time() const override { return false; }
  bool may_depend_on_place() const override { return false; }

  void force(const Batch &at, Outputs f) const override {
    at.for_each([u = at.u, f](std::size_t i) {
      const double well = u[n][i] + norm(u, i);
      f[re][i] = -well * u[re][i];
      f[im][i] = -well * u[im][i];
    });
  }

  void laplacian_term(const Batch &at, Outputs g) const override {
    at.for_each([u = at.u, g](std::size_t i) { g[n][i] = norm(u, i); });
  }

  std::vector<Invariant> invariants() const override { return conserved; }

  // Energy and momentum are conserved if N_t has no mean, which it then never gets.
  void density(std::size_t invariant, const Batch &at, double *result) const override {
    const Inputs u = at.u, u_t = at.u_t, flow = at.inverse_laplacian_u_t;
    if (invariant == 0) {
      at.for_each([&](std::size_t i) {
        result[i] = norm(u_t, i) + at.gradient_squared[re][i] + at.gradient_squared[im][i] +
                    norm(u, i) + (std::pow(u[n][i] + norm(u, i), 2) - u_t[n][i] * flow[n][i]) / 2;
      });
    } else if (invariant == 1) {
      at.for_each(
          [&](std::size_t i) { result[i] = u[re][i] * u_t[im][i] - u[im][i] * u_t[re][i]; });
    } else {
      const Inputs u_x = gradient_along(conserved[invariant], at);
      at.for_each([&](std::size_t i) {
        result[i] =
            flow[n][i] * u_x[n][i] - 2 * (u_t[re][i] * u_x[re][i] + u_t[im][i] * u_x[im][i]);
      });
    }
  }

private:
  /// |U|², or the same of its velocity.
  static double norm(Inputs u, std::size_t i) { return u[re][i] * u[re][i] + u[im][i] * u[im][i]; }

  std::vector<Invariant> conserved;
};

/// U = (√10 − √2)/2 · sech(px − t) exp i(x/p − t) and N = −2 sech²(px − t), with p² = (1 + √5)/2.
class ZakharovWave final : public SolitaryWave {
public:
  static constexpr auto only_for = "Klein-Gordon-Zakharov";

  ZakharovWave(const Parameters &parameters, const InitialDataContext &context)
      : SolitaryWave(parameters, context, Shape::lump, 1 / p, 1 / p) {}

  void evaluate(const Points &at, Outputs unknowns) const override {
    const double amplitude = (std::sqrt(10) - std::sqrt(2)) / 2;
    const Outputs u = unknowns.first(3), u_t = unknowns.last(3);
    for (std::size_t i = 0; i < at.size; ++i) {
      const double xi = p * offset(at.x[0][i], at.t), sech = 1 / std::cosh(xi);
      const std::complex field = std::polar(amplitude * sech, (xi + at.t) / (p * p) - at.t);
      const std::complex rate = field * std::complex(std::tanh(xi), -1.0);
      u[re][i] = field.real();
      u[im][i] = field.imag();
      u[n][i] = -2 * sech * sech;
      u_t[re][i] = rate.real();
      u_t[im][i] = rate.imag();
      u_t[n][i] = 2 * u[n][i] * std::tanh(xi);
    }
  }

private:
  static inline const double p = std::sqrt(std::numbers::phi);
};

TRIGWAVE_REGISTER(Zakharov, "Klein-Gordon-Zakharov",
                  "U_tt = ΔU − U − NU − |U|²U and N_tt = ΔN + Δ|U|², for a complex U")
TRIGWAVE_REGISTER(ZakharovWave, "Zakharov solitary wave", "a packet of U in a moving hollow of N")

} // namespace
} // namespace trigwave
