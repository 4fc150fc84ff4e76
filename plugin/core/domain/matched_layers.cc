// For a wave field s = 1 + ζ(x)/∂t, and each of the two factors 1/s takes a field that is not
// shown:
//
//   ρ u_tt = c² (∇·a∇u + ∂(aψ) + ζη) + …,   ψ_t = −ζ (ψ + ∂u),   η_t = −ζη − ∂(a (∂u + ψ)).
//
// Grote and Sim (arXiv:1001.0319) need fewer, by multiplying the equation with s. This way all
// other terms stay as they are, and so does a field that rests on a constant.
//
// For ψ_t = iκΔψ the stretch is a number, 1/s = g = 1/(1 ± iσ(x)), and g∂(g∂ψ) = ∂(g²∂ψ) − gg′∂ψ.
#include "core/domain/matched_layers.h"

#include "core/layers.h"
#include "numerics/scattered.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

/// The largest ζ times the width, over c. What comes back of a wave that meets the layer at the
/// angle θ is exp(−strength cos θ), which is 1e-4 at 70 degrees.
constexpr double strength = 27;

/// The largest σ. Of the wavenumber k, exp(−stretch × k × width) comes back: with two wavelengths,
/// 1e-4 of waves that are four times as long.
constexpr double stretch = 3;

double fastest_speed(const Problem &problem, std::size_t field, const Domain &box) {
  const WaveField wave = problem.wave_fields()[field];
  std::array<double, Points::capacity> a, rho;
  double squared = wave.has_medium ? 0 : 1;
  if (wave.has_medium)
    problem.medium(ScatteredPlaces(box).at(0), field, a.data(), rho.data());
  for (std::size_t i = 0; i < a.size() && wave.has_medium; ++i)
    squared = std::max(squared, a[i] / rho[i]);
  return std::sqrt(wave.speed_squared * squared);
}

/// Gathers the terms of all fields and directions into one stage.
class Builder {
public:
  Builder(const Problem &equations, const Domain &extents) : problem(equations), box(extents) {}

  void add_wave(std::size_t k, int d, std::size_t psi, const Form &whole) {
    const WaveField &wave = whole.waves[k];
    const double largest = strength * fastest_speed(problem, k, box) / box[d].absorbing_width;
    const std::size_t first =
        add_profiles(3, [&equations = problem, k, d, largest, has_medium = wave.has_medium,
                         extent = box[d]](const Batch &at, Outputs out) {
          for (std::size_t i = 0; i < at.size; ++i) {
            out[0][i] = largest * layer_profile(extent, at.x[d][i]);
            out[1][i] = out[2][i] = 1;
          }
          if (has_medium)
            equations.medium(at, k, out[1], out[2]);
        });
    const Multiplier along = Multiplier::derivative(d);
    add_stage({{k, along}, {k}, {psi}, {psi + 1}, {psi + 1, along}},
              [first, slope = read(k, d), r = psi - whole.waves.size(),
               c2 = wave.speed_squared](const Batch &at, Inputs profiles, Outputs out) {
                const Inputs own = profiles.subspan(first);
                at.for_each([=, zeta = own[0], a = own[1], rho = own[2], p = at.r[r],
                             eta = at.r[r + 1], u_x = at.derivatives[slope], o0 = out[0],
                             o1 = out[1], o2 = out[2], o3 = out[3], o4 = out[4]](auto i) {
                  o0[i] = c2 * a[i] * p[i];
                  o1[i] = c2 * zeta[i] * eta[i] / rho[i];
                  o2[i] = -zeta[i] * (p[i] + u_x[i]);
                  o3[i] = -zeta[i] * eta[i];
                  o4[i] = -a[i] * (p[i] + u_x[i]);
                });
              });
  }

  void add_schroedinger(std::size_t re, int d, double kappa) {
    const std::size_t first = add_profiles(4, [d, kappa, extent = box[d]](const Batch &at,
                                                                          Outputs out) {
      const auto g = [&](double x) {
        return 1.0 / std::complex(1.0, std::copysign(stretch, kappa) * layer_profile(extent, x));
      };
      const double hair = 1e-5 * extent.absorbing_width;
      for (std::size_t i = 0; i < at.size; ++i) {
        const double x = at.x[d][i];
        const std::complex factor(0.0, kappa);
        const std::array both{factor * (g(x) * g(x) - 1.0),
                              -factor * g(x) * (g(x + hair) - g(x - hair)) / (2 * hair)};
        for (std::size_t j = 0; j < 2; ++j) {
          out[2 * j][i] = both[j].real();
          out[2 * j + 1][i] = both[j].imag();
        }
      }
    });
    const Multiplier along = Multiplier::derivative(d);
    const std::size_t slope = read(re, d);
    read(re + 1, d);
    add_stage({{re, along}, {re + 1, along}, {re}, {re + 1}},
              [first, slope](const Batch &at, Inputs profiles, Outputs out) {
                for (const std::size_t j : {0, 2})
                  at.for_each([a = profiles[first + j], b = profiles[first + j + 1],
                               p = at.derivatives[slope], q = at.derivatives[slope + 1],
                               real = out[j], imaginary = out[j + 1]](auto i) {
                    real[i] = a[i] * p[i] - b[i] * q[i];
                    imaginary[i] = a[i] * q[i] + b[i] * p[i];
                  });
              });
  }

  Form finish(const Form &whole) {
    form.dimension = whole.dimension;
    form.waves = whole.waves;
    form.transports = whole.transports;
    for (std::size_t k = 0; k < first_own_field; ++k)
      form.unread_fields.push_back(k);
    form.profiles.kernel = [parts = profile_parts](const Batch &at, Outputs out) {
      for (const auto &[first, kernel] : parts)
        kernel(at, out.subspan(first));
    };
    if (stage.terms.empty())
      return form;
    stage.kernel = [parts = stage_parts, reads = form.derivatives.size()](const Batch &at,
                                                                          Outputs out) {
      for (const auto &[first, kernel] : parts)
        kernel(at, at.derivatives.subspan(reads), out.subspan(first));
    };
    form.stages.push_back(stage);
    return form;
  }

  std::size_t first_own_field = 0;

private:
  using Terms = std::function<void(const Batch &, Inputs profiles, Outputs)>;

  std::size_t read(std::size_t field, int d) {
    form.derivatives.push_back({field, Multiplier::derivative(d)});
    return form.derivatives.size() - 1;
  }

  std::size_t add_profiles(std::size_t count, Form::Kernel kernel) {
    profile_parts.emplace_back(form.profiles.count, std::move(kernel));
    return std::exchange(form.profiles.count, form.profiles.count + count);
  }

  void add_stage(const std::vector<Form::Term> &terms, Terms kernel) {
    stage_parts.emplace_back(stage.terms.size(), std::move(kernel));
    stage.terms.insert(stage.terms.end(), terms.begin(), terms.end());
  }

  const Problem &problem;
  const Domain &box;
  Form form;
  Form::Stage stage;
  std::vector<std::pair<std::size_t, Form::Kernel>> profile_parts;
  std::vector<std::pair<std::size_t, Terms>> stage_parts;
};

/// For each field the κ of ψ_t = iκΔψ, if it is the real part of such a ψ.
std::vector<double> dispersions_of(const Problem &problem, const Form &form, const Domain &box) {
  std::vector<double> kappas(form.fields()), of_other_part(form.fields());
  const auto refuse = [&](std::size_t field) {
    throw InputError(
        fmt::format("a matched layer cannot take the equation of {}", problem.field_names()[field]),
        "it needs u_tt = c^2*laplace(u) + … or i*psi_t = -a*laplace(psi) + …, with no other "
        "linear derivative in the layer; else use Absorbing layer = damping");
  };
  for (const auto &[field, operand] : form.linear_terms()) {
    const SecondOrder parts(operand.multiplier, form.dimension);
    if (operand.multiplier.constant() || (field == operand.unknown && field < form.waves.size() &&
                                          parts.rest.is_zero() && parts.drift == Place{}))
      continue;
    const std::size_t re = std::min(field, operand.unknown);
    if (!parts.rest.is_zero() || parts.drift != Place{} || re < form.waves.size() ||
        std::max(field, operand.unknown) != re + 1 || re + 1 >= form.fields())
      refuse(field);
    (field == re ? of_other_part : kappas)[re] += parts.laplacian;
  }
  for (std::size_t k = 0; k < form.fields(); ++k)
    if (kappas[k] != -of_other_part[k])
      refuse(k);
  if (const auto field = Layers(problem, form, box, {}).field_with_varying_operator())
    refuse(*field);
  return kappas;
}

} // namespace

bool has_matched_layers(const Domain &box) {
  return std::ranges::any_of(box,
                             [](auto &one) { return one.is_matched && one.absorbing_width > 0; });
}

Form add_matched_layers(const Problem &problem, Form &form, const Domain &box) {
  const std::vector<double> kappas = dispersions_of(problem, form, box);
  Builder builder(problem, box);
  const std::size_t fields = builder.first_own_field = form.fields();
  for (std::size_t k = 0; k < fields; ++k)
    for (int d = 0; d < form.dimension; ++d) {
      if (box[d].absorbing_width > 0 && kappas[k] != 0)
        builder.add_schroedinger(k, d, kappas[k]);
      if (box[d].absorbing_width == 0 || k >= form.waves.size() || form.waves[k].speed_squared == 0)
        continue;
      builder.add_wave(k, d, form.fields(), form);
      for (int twice = 0; twice < 2; ++twice) {
        form.unread_fields.push_back(form.fields());
        form.transports.push_back({.name = "the layer of " + form.waves[k].name});
      }
    }
  if (form.fields() > fields && !form.constrained.empty())
    throw InputError("a matched layer cannot take wave fields together with a constraint",
                     "use Absorbing layer = damping");
  const auto renumber = [&](FieldOperand &operand) { // the velocities come last
    operand.unknown += operand.unknown < fields ? 0 : form.fields() - fields;
  };
  std::ranges::for_each(form.derivatives, renumber);
  std::ranges::for_each(form.further_linear_terms, renumber, &Form::LinearTerm::operand);
  form.leading_stages.reset();
  form.only_turns_phases = false;
  return builder.finish(form);
}

double largest_matched_rate(const Problem &problem, const Domain &box) {
  double rate = 0;
  for (std::size_t k = 0; k < problem.wave_fields().size(); ++k)
    for (const Extent &extent : box)
      if (extent.is_matched && extent.absorbing_width > 0)
        rate = std::max(rate, strength * fastest_speed(problem, k, box) / extent.absorbing_width);
  return rate;
}

} // namespace trigwave
