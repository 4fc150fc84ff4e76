// Invariants that need no Hamiltonian: the mean of a field whose terms are all derivatives, and
// quadratic ones, whose rate is Σ y_k (right side)_k or, for a charge, Σ (iy)_k (right side)_k.
#include "equations/invariants/potential.h"
#include "equations/invariants/symbol_algebra.h"

#include <algorithm>
#include <numeric>

namespace trigwave {
namespace {

using namespace algebra;
using Part = TypedField::Part;
using Equations = std::vector<SortedEquation>;
using Group = std::vector<std::size_t>; ///< of fields

/// The field, and its sign, by which the rate multiplies the equation of field k.
std::pair<std::size_t, int> multiplier_of(std::size_t k, const TypedSymbols &symbols) {
  const TypedField &field = symbols.fields.all[k];
  if (!field.is_wave)
    return {k, 1};
  return field.part == Part::real ? std::pair(k + 1, -1) : std::pair(k - 1, 1);
}

bool terms_keep(const Group &group, const Equations &equations, const TypedSymbols &symbols,
                const ScatteredPoints &points) {
  ex first, others; // two sides, so that round-off is judged by their size
  for (const std::size_t k : group)
    for (const auto &[multiplier, value] : equations[k].terms) {
      const auto [factor, sign] = multiplier_of(k, symbols);
      if (!multiplier.constant())
        return false;
      (first.is_zero() ? first : others) +=
          sign * rational(*multiplier.constant()) * symbols.field(factor) * value;
    }
  return points.agree(-others, first);
}

/// The matrix of the quadratic form must be skew.
bool linear_terms_keep(const Group &group, const Equations &equations,
                       const TypedSymbols &symbols) {
  std::map<std::pair<std::size_t, std::size_t>, Multiplier> form;
  for (const std::size_t k : group) {
    const auto [factor, sign] = multiplier_of(k, symbols);
    if (adjoint(equations[k].leading) != equations[k].leading || !equations[k].damping.is_zero())
      return false;
    for (const auto &[j, multiplier] : equations[k].linear)
      form[{factor, j}] = sign * multiplier;
  }
  return std::ranges::all_of(form, [&](const auto &entry) {
    const auto mirrored = form.find({entry.first.second, entry.first.first});
    return mirrored != form.end() &&
           std::abs(1 + ratio_of(entry.second, adjoint(mirrored->second), symbols.fields.dimension)
                            .value_or(0)) < 1e-11;
  });
}

std::optional<ex> quadratic_invariant(const Group &group, const Equations &equations,
                                      const TypedSymbols &symbols, const ScatteredPoints &points) {
  if (group.empty() || !linear_terms_keep(group, equations, symbols) ||
      !terms_keep(group, equations, symbols, points))
    return std::nullopt;
  ex density;
  for (const std::size_t k : group) {
    const auto [factor, sign] = multiplier_of(k, symbols);
    const std::size_t unknown = symbols.fields.all[k].is_wave ? equations.size() + k : k;
    density +=
        sign * symbols.field(factor) * symbols.symbol(FieldOperand{unknown, equations[k].leading});
  }
  return density;
}

bool keeps_mean(const SortedEquation &equation) {
  return equation.damping.is_zero() &&
         std::ranges::all_of(equation.linear,
                             [](const auto &term) { return term.second.at_rest().is_zero(); }) &&
         std::ranges::all_of(equation.terms,
                             [](const auto &term) { return term.multiplier.at_rest().is_zero(); });
}

} // namespace

std::vector<TypedInvariant> derive_masses(const Equations &equations, const TypedSymbols &symbols,
                                          const Domain &domain) {
  const std::vector<TypedField> &fields = symbols.fields.all;
  const ScatteredPoints points(symbols, domain);
  const bool leaks = std::ranges::count(domain, Boundary::dirichlet, &Extent::boundary) > 0;
  std::vector<TypedInvariant> invariants;
  for (const bool of_waves : {false, true}) {
    std::vector<std::pair<std::string, ex>> found;
    Group together;
    for (std::size_t k = 0; k < fields.size(); ++k) {
      if (fields[k].is_wave != of_waves)
        continue;
      if (fields[k].part == Part::whole && !of_waves && !leaks && keeps_mean(equations[k]))
        found.emplace_back(fields[k].name, symbols.field(k));
      if (fields[k].part != Part::real)
        continue;
      if (const auto density = quadratic_invariant({k, k + 1}, equations, symbols, points))
        found.emplace_back(fields[k].typed_name, *density);
      else
        together.insert(together.end(), {k, k + 1});
    }
    if (const auto density = quadratic_invariant(together, equations, symbols, points))
      found.emplace_back("", *density);
    for (const auto &[field, density] : found) {
      const std::string name = (of_waves ? "charge" : "mass") +
                               (found.size() > 1 && !field.empty() ? "_" + field : std::string());
      invariants.push_back({name, density, name + " density, derived: " + to_text(density)});
    }
  }
  return invariants;
}

std::optional<TypedInvariant> derive_sum_of_squares(const Equations &equations,
                                                    const TypedSymbols &symbols,
                                                    const Domain &domain) {
  Group all(equations.size());
  std::iota(all.begin(), all.end(), 0);
  if (symbols.fields.waves > 0 || symbols.fields.has_complex_field())
    return std::nullopt;
  const auto squares = quadratic_invariant(all, equations, symbols, {symbols, domain});
  return squares ? std::optional(Potential{}.energy(*squares / 2)) : std::nullopt;
}

bool only_turns_phases(const Equations &equations, const TypedSymbols &symbols,
                       const Domain &domain) {
  const std::vector<TypedField> &fields = symbols.fields.all;
  const ScatteredPoints points(symbols, domain);
  GiNaC::exvector unturned;
  GiNaC::exmap turned;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    for (const auto &[multiplier, value] : equations[k].terms) {
      if (symbols.dependence_of(value).on_derivatives)
        return false;
      for (const ex &argument : symbols.arguments_behind(value))
        if (symbols.dependence_of(unturned.emplace_back(argument)).on_derivatives)
          return false;
      if (fields[k].is_wave)
        unturned.push_back(value);
    }
    if (fields[k].is_wave || fields[k].part == Part::imaginary)
      continue;
    if (fields[k].part == Part::whole || equations[k].leading != 1 ||
        !terms_keep({k, k + 1}, equations, symbols, points))
      return false;
    const ex &re = symbols.field(k), &im = symbols.field(k + 1);
    const ex slope = GiNaC::numeric(k + 1, k + 3);
    const ex cosine = (1 - slope * slope) / (1 + slope * slope),
             sine = 2 * slope / (1 + slope * slope);
    turned.insert({{re, cosine * re - sine * im}, {im, sine * re + cosine * im}});
    if (!equations[k].terms.empty())
      unturned.push_back(equations[k].terms[0].value / im); // −V
    if (std::ranges::count(equations[k].terms, Multiplier(1), &SortedEquation::Term::multiplier) !=
        std::ranges::count(equations[k + 1].terms, Multiplier(1),
                           &SortedEquation::Term::multiplier))
      return false;
  }
  return symbols.fields.waves < fields.size() &&
         std::ranges::all_of(unturned, [&](const ex &value) {
           return points.agree(value.subs(turned, GiNaC::subs_options::no_pattern), value);
         });
}

} // namespace trigwave
