// V comes from integrating field after field, and is then tried against all the slopes.
#include "equations/invariants/potential.h"

#include "equations/algebra/antiderivative.h"

#include <algorithm>
#include <random>

namespace trigwave {
namespace {

using namespace algebra;

// In nodes of their trees. Beyond these, reading the equations would take seconds.
constexpr std::size_t largest_forces = 20000, largest_for_quadrature = 300;

class Scatter {
public:
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(generator()) / std::minstd_rand::modulus;
  }

private:
  std::minstd_rand generator; // NOLINT(cert-msc32-c,cert-msc51-cpp): it is meant to repeat
};

class Derivation {
public:
  Derivation(const std::vector<PotentialSlope> &wanted, const TypedSymbols &all,
             const Domain &domain)
      : slopes(wanted), symbols(all), points(symbols, domain), weights(slopes.size()) {}

  std::optional<Potential> potential() {
    for (std::size_t k = 0; k < slopes.size(); ++k)
      if (weights[k].is_zero() && !spread_weight(k, slopes[k].first_weight))
        return std::nullopt;

    Potential total{.weights = weights};
    std::size_t size = 0;
    GiNaC::exmap later_fields;
    for (std::size_t k = slopes.size(); k-- > 0; later_fields[symbols.field(k)] = 0) {
      const ex slope = slopes[k].slope.subs(later_fields, GiNaC::subs_options::no_pattern);
      const Integral integral = integrate_from_zero(weights[k] * slope, symbols.field(k));
      total.in_closed_form += integral.in_closed_form;
      size += integral.rest.is_zero() ? 0 : node_count(to_formula(integral.rest));
      if (size > largest_for_quadrature)
        return std::nullopt;
      total.by_quadrature += integrate_by_quadrature(integral.rest, symbols.field(k));
    }
    const ex sum = total.in_closed_form + total.by_quadrature;
    for (std::size_t k = 0; k < slopes.size(); ++k)
      if (!points.agree(derivative(sum, symbols.field(k)), weights[k] * slopes[k].slope))
        return std::nullopt;
    return total;
  }

private:
  /// Gives field k the weight, and those coupled to it theirs: w_k ∂P_k/∂u_j = w_j ∂P_j/∂u_k.
  bool spread_weight(std::size_t k, const ex &weight) {
    weights[k] = weight;
    for (const auto &[j, factor] : slopes[k].links)
      if (weights[j].is_zero() && !spread_weight(j, weight * factor))
        return false;
    for (std::size_t j = 0; j < slopes.size(); ++j) {
      const bool is_coupled = slopes[k].slope.has(symbols.field(j));
      if (is_coupled != slopes[j].slope.has(symbols.field(k)))
        return false;
      if (!is_coupled || !weights[j].is_zero())
        continue;
      const auto factor = points.ratio(derivative(slopes[k].slope, symbols.field(j)),
                                       derivative(slopes[j].slope, symbols.field(k)));
      if (!factor || !spread_weight(j, weight * *factor))
        return false;
    }
    return true;
  }

  const std::vector<PotentialSlope> &slopes;
  const TypedSymbols &symbols;
  ScatteredPoints points;
  GiNaC::exvector weights;
};

} // namespace

// Half of the points have small positive fields, for forces that are not defined everywhere.
ScatteredPoints::ScatteredPoints(const TypedSymbols &symbols, const Domain &domain) : points(32) {
  Scatter scatter;
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t d = 0; d < domain.size(); ++d)
      points[i][{"xyz"[d]}] = scatter.between(domain[d].lower, domain[d].upper);
    for (const TypedField &field : symbols.fields.all)
      points[i][field.name] = i % 2 == 0 ? scatter.between(0.1, 0.9) : scatter.between(-2, 2);
  }
}

std::vector<Constants> ScatteredPoints::points_for(const ex &a, const ex &b) const {
  std::set<std::string> names;
  for (const ex &expression : {a, b})
    for (const ex &symbol : symbols_in(expression))
      names.insert(to_text(symbol));
  Scatter scatter;
  std::vector<Constants> completed = points;
  for (Constants &point : completed)
    for (const std::string &name : names)
      point.emplace(name, scatter.between(0.1, 3));
  return completed;
}

bool ScatteredPoints::agree(const ex &found, const ex &wanted) const {
  if (found.is_equal(wanted))
    return true;
  const Expression left = to_formula(found), right = to_formula(wanted);
  bool is_tried = false;
  for (const Constants &point : points_for(found, wanted)) {
    const double value = evaluate(right, point);
    if (!std::isfinite(value))
      continue;
    is_tried = true;
    if (!(std::abs(evaluate(left, point) - value) <= 1e-8 * std::abs(value) + 1e-14))
      return false;
  }
  return is_tried;
}

std::optional<ex> ScatteredPoints::ratio(const ex &a, const ex &b) const {
  const Expression top = to_formula(a), bottom = to_formula(b);
  for (const Constants &point : points_for(a, b))
    if (const double value = evaluate(top, point) / evaluate(bottom, point); std::isnormal(value))
      return rational(value, 1e-13);
  return std::nullopt;
}

TypedInvariant Potential::energy(const ex &others) const {
  return {"energy", in_closed_form + others + by_quadrature,
          "energy density, derived: " + to_text(in_closed_form + others) +
              (by_quadrature.is_zero() ? "" : " + a potential by quadrature")};
}

Potential find_potential(const std::vector<PotentialSlope> &slopes, const TypedSymbols &symbols,
                         const Domain &domain) {
  std::size_t size = 0;
  for (const PotentialSlope &wanted : slopes)
    size += node_count(to_formula(wanted.slope));
  if (size > largest_forces)
    throw Misfit("the forces are too long to be integrated");
  std::optional<Potential> found;
  stays_finite([&] { found = Derivation(slopes, symbols, domain).potential(); });
  if (!found)
    throw Misfit("no potential of the forces was found");
  return *found;
}

TypedInvariant no_energy(const std::string &reason) {
  return {"energy", std::nullopt, "no energy: " + reason + "; \"Energy density\" can give one"};
}

ex without_driving(const ex &force, const TypedSymbols &symbols) {
  const auto drives = [&](const ex &term) {
    const auto dependence = symbols.dependence_of(term);
    GiNaC::exvector parts = symbols.arguments_behind(term);
    parts.push_back(term);
    return dependence.on_velocities ||
           (dependence.on_time && std::ranges::none_of(parts, [&](const ex &part) {
              const auto own = symbols.dependence_of(part);
              return own.on_waves || own.on_transports || own.on_derivatives;
            }));
  };
  ex result;
  for (const ex &term : terms_of(force))
    for (const ex &part :
         terms_of(symbols.dependence_of(term).on_time || drives(term) ? distributed(term) : term))
      result += drives(part) ? 0 : part;
  return result;
}

} // namespace trigwave
