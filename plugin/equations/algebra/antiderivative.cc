#include "equations/algebra/antiderivative.h"

#include <boost/math/quadrature/gauss.hpp>

#include <algorithm>

namespace trigwave::algebra {
namespace {

using GiNaC::ex_to;
using GiNaC::is_a;

/// Substitutions that a factor suggests: its inner function a, and its integral over a.
std::vector<std::pair<ex, ex>> substitutions(const ex &factor, const ex &u) {
  const bool is_power = is_a<GiNaC::power>(factor);
  const ex base = is_power ? factor.op(0) : factor, raised = is_power ? factor.op(1) + 1 : 2;
  std::vector<std::pair<ex, ex>> result{
      {base, raised.is_zero() ? call("log", pow(base, 2)) / 2 : pow(base, raised) / raised}};

  const FormulaFunction *function = called_function(factor);
  if (function && !function->antiderivative.empty())
    result.emplace_back(factor.op(1), from_rule(function->antiderivative, factor.op(1)));
  if (function && function->name == "pow" && !factor.op(2).has(u) && factor.op(2) != -1)
    result.emplace_back(factor.op(1),
                        from_rule("pow(a, b + 1)/(b + 1)", factor.op(1), factor.op(2)));
  return result;
}

std::ptrdiff_t denominators(const ex &term) {
  const GiNaC::exvector factors = factors_of(term);
  return std::count_if(factors.begin(), factors.end(), [](const ex &factor) {
    return is_a<GiNaC::power>(factor) && factor.op(1).info(GiNaC::info_flags::negative);
  });
}

/// An antiderivative of a term that is a constant times φ(a) a′.
std::optional<ex> by_substitution(const ex &term, const ex &u) {
  if (!term.has(u))
    return term * u;
  std::map<std::string, ex> found; // several may work, and every process must take the same
  for (const ex &factor : factors_of(term))
    for (const auto &[inner, integral] : substitutions(factor, u)) {
      const ex slope = inner.diff(ex_to<GiNaC::symbol>(u));
      if (slope.is_zero())
        continue;
      // A new denominator, as in ∫ sin(uv) du = (1 − cos uv)/v, would give 0/0 on the grid.
      const ex cofactor = term / factor, constant = cofactor / slope;
      if (!constant.has(u) && denominators(constant) <= denominators(cofactor))
        found.emplace(to_text(constant * integral, 17), constant * integral);
    }
  return found.empty() ? std::nullopt : std::optional(found.begin()->second);
}

} // namespace

// Gauss–Legendre rules on panels that shrink towards 0, where saturating forces change fastest.
ex integrate_by_quadrature(const ex &integrand, const ex &u) {
  using Rule = boost::math::quadrature::gauss<double, 20>;
  constexpr std::array ends{0.0, 1.0 / 64, 1.0 / 8, 1.0 / 2, 1.0};
  GiNaC::exvector terms;
  for (std::size_t panel = 1; panel < ends.size(); ++panel) {
    const double half = (ends[panel] - ends[panel - 1]) / 2;
    for (std::size_t k = 0; k < Rule::abscissa().size(); ++k)
      for (const double side : {-1, 1}) {
        const double node = ends[panel] - half + side * half * Rule::abscissa()[k];
        terms.push_back(rational(half * Rule::weights()[k]) *
                        integrand.subs(u == rational(node) * u));
      }
  }
  return u * GiNaC::add(terms);
}

Integral integrate_from_zero(const ex &integrand, const ex &u) {
  GiNaC::exvector closed, open;
  for (const ex &term : terms_of(multiplied_out(integrand, u))) {
    const std::optional<ex> antiderivative = by_substitution(term, u);
    (antiderivative ? closed : open).push_back(antiderivative.value_or(term));
    stays_finite([&] { closed.push_back(-antiderivative.value_or(0).subs(u == 0)); });
  }
  return {GiNaC::add(closed), GiNaC::add(open)};
}

} // namespace trigwave::algebra
