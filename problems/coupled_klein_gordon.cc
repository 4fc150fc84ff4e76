// The coupled Klein–Gordon system of Dong, arXiv:1109.0765, with S = Σ ψ_k²:
//
//   ψ_tt = ψ_xx − ψ + 2 (S + Q) ψ,      Q_t = Q_x − 2 S_t.
//
// It steps R = Q + 2S, which takes the time derivative off the right-hand side:
//
//   ψ_tt = ψ_xx − ψ + 2 (R − S) ψ,      R_t = R_x − 2 S_x.
#include <trigwave/problem.h>

#include <fmt/format.h>

namespace trigwave {
namespace {

class CoupledKleinGordon final : public Problem {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Components", "1", Pattern::integer().at_least(1).at_most(10000),
                       "The number N of wave fields psi_1 … psi_N.");
  }

  CoupledKleinGordon(const Parameters &parameters, const Domain &domain)
      : components(parameters.integer("Components")) {
    if (domain.size() != 1)
      throw InputError("the coupled Klein-Gordon system is one-dimensional: Q travels along x",
                       "set Dimension = 1, or choose another problem");
    // Every pair has a charge. Among many components those of neighbours, which generate the
    // others, are enough to watch.
    for (std::size_t j = 0; j < components; ++j)
      for (std::size_t k = j + 1; k < components && (components <= 8 || k == j + 1); ++k)
        charged_pairs.emplace_back(j, k);
  }

  std::vector<WaveField> wave_fields() const override {
    std::vector<WaveField> fields;
    for (std::size_t k = 1; k <= components; ++k)
      fields.push_back({"psi_" + std::to_string(k), /*c²*/ 1, /*m²*/ 1});
    return fields;
  }

  std::vector<TransportField> transport_fields() const override {
    return {{.name = "Q", .velocity = {1}, .has_flux = {true}}};
  }

  std::string typed_equations() const override {
    std::string sum = "0", rate = "Q_t = Q_x", text;
    for (const WaveField &psi : wave_fields()) {
      sum += fmt::format(" + {}^2", psi.name);
      rate += fmt::format(" - 4*{0}*{0}_t", psi.name);
    }
    for (const WaveField &psi : wave_fields())
      text += fmt::format("{0}_tt = {0}_xx - {0} + 2*({1} + Q)*{0}; ", psi.name, sum);
    return text + rate;
  }

  bool may_depend_on_time() const override { return false; }
  bool may_depend_on_place() const override { return false; }

  void force(const Batch &at, Outputs f) const override {
    for_each_point(at, [&](auto i, auto n) {
      const double potential = 2 * (at.r[0][i] - sum_of_squares(at.u, i, n));
      for (std::size_t k = 0; k < n; ++k)
        f[k][i] = potential * at.u[k][i];
    });
  }

  void flux(const Batch &at, int /*direction*/, Outputs h) const override {
    for_each_point(at, [&](auto i, auto n) { h[0][i] = -2 * sum_of_squares(at.u, i, n); });
  }

  void to_shown_fields(const Points &at, Outputs fields) const override {
    at.for_each(
        [&](auto i) { fields[components][i] -= 2 * sum_of_squares(fields, i, components); });
  }

  void to_stepped_fields(const Points &at, Outputs fields) const override {
    at.for_each(
        [&](auto i) { fields[components][i] += 2 * sum_of_squares(fields, i, components); });
  }

  std::vector<Invariant> invariants() const override {
    std::vector<Invariant> all{{.name = "energy", .needs_gradient_squared = true},
                               {.name = "momentum", .needs_gradient = {true}},
                               {.name = "integral_R"}};
    for (const auto &[j, k] : charged_pairs)
      all.push_back({"charge_" + std::to_string(j + 1) + "_" + std::to_string(k + 1)});
    return all;
  }

  void density(std::size_t invariant, const Batch &at, double *result) const override {
    for (std::size_t i = 0; i < at.size; ++i)
      result[i] = invariant == 0   ? energy(at, i)
                  : invariant == 1 ? momentum(at, i)
                  : invariant == 2 ? at.r[0][i]
                                   : charge(charged_pairs[invariant - 3], at, i);
  }

private:
  using Pair = std::pair<std::size_t, std::size_t>;

  /// Calls body(point, N). Up to 8, N is a constant: sums over the components then unroll, and
  /// the loop over the points takes vector instructions.
  template <std::size_t n = 1, typename Body>
  void for_each_point(const Points &at, Body body) const {
    if constexpr (n > 8)
      at.for_each([&](auto i) { body(i, components); });
    else if (components == n)
      at.for_each([&](auto i) { body(i, std::integral_constant<std::size_t, n>()); });
    else
      for_each_point<n + 1>(at, body);
  }

  /// S
  static double sum_of_squares(Inputs psi, std::size_t i, std::size_t n) {
    double sum = 0;
    for (std::size_t k = 0; k < n; ++k)
      sum += psi[k][i] * psi[k][i];
    return sum;
  }

  /// Σ (ψ_t² + ψ_x² + ψ²) − S² + Q²/2
  double energy(const Batch &at, std::size_t i) const {
    const double s = sum_of_squares(at.u, i, components);
    double derivatives = sum_of_squares(at.u_t, i, components);
    for (std::size_t k = 0; k < components; ++k)
      derivatives += at.gradient_squared[k][i];
    const double q = at.r[0][i] - 2 * s;
    return derivatives + s - s * s + q * q / 2;
  }

  /// 2 Σ ψ_t ψ_x + R²/2
  double momentum(const Batch &at, std::size_t i) const {
    double sum = at.r[0][i] * at.r[0][i] / 2;
    for (std::size_t k = 0; k < components; ++k)
      sum += 2 * at.u_t[k][i] * at.gradient[0][k][i];
    return sum;
  }

  /// ψ_j ψ_k,t − ψ_k ψ_j,t
  static double charge(const Pair &pair, const Batch &at, std::size_t i) {
    const auto [j, k] = pair;
    return at.u[j][i] * at.u_t[k][i] - at.u[k][i] * at.u_t[j][i];
  }

  std::size_t components;
  std::vector<Pair> charged_pairs;
};

TRIGWAVE_REGISTER(CoupledKleinGordon, "Coupled Klein-Gordon",
                  "ψ_tt = ψ_xx − ψ + 2(S + Q)ψ,  Q_t = Q_x − 2S_t,  S = Σψ_k²")

} // namespace
} // namespace trigwave
