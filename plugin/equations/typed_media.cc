#include "equations/typed_media.h"

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;
using GiNaC::is_a;
using GiNaC::numeric;

bool is_of_place_alone(const ex &expression, const TypedSymbols &symbols) {
  const auto dependence = symbols.dependence_of(expression);
  return !dependence.on_fields() && !dependence.on_time;
}

/// The b and a of Σ coefficient × derivative, if that is b ∇·(a ∇u).
std::optional<std::pair<ex, ex>> as_divergence(const GiNaC::exmap &coefficients, const ex &u,
                                               const TypedSymbols &symbols) {
  std::map<std::string, std::pair<ex, ex>> by_name; // b must not depend on GiNaC's order
  for (const auto &[symbol, coefficient] : coefficients)
    by_name[to_text(symbol)] = {symbol, coefficient};
  if (by_name.empty())
    return std::nullopt;
  const ex outer = by_name.begin()->second.second;
  const int dimension = symbols.fields.dimension;
  GiNaC::exvector inner(dimension);
  for (const auto &[name, entry] : by_name) {
    const auto &[argument, in_time, in_space] = *symbols.derivative_of(entry.first);
    const ex ratio = entry.second / outer;
    bool fits = false;
    for (int d = 0; d < dimension && in_time == 0 && is_a<numeric>(ratio); ++d) {
      const ex slope = symbols.symbol({u, 0, along(d)});
      auto flux = split_linear(argument, [&](const ex &symbol) { return symbol.is_equal(slope); });
      if (argument.is_equal(u) && in_space == Multiplier::Monomial{.power = 1})
        inner[d] -= ratio;
      else if (argument.is_equal(u) && in_space == along(d, 2))
        inner[d] += ratio;
      else if (in_space == along(d) && flux && flux->rest.is_zero())
        inner[d] += ratio * flux->coefficients[slope];
      else
        continue;
      fits = true;
    }
    if (!fits)
      return std::nullopt;
  }
  const auto is_alike = [&](const ex &a) { return cancels(a - inner[0]); };
  if (!std::ranges::all_of(inner, is_alike) || inner[0].is_zero() || outer.is_zero() ||
      !is_of_place_alone(inner[0], symbols) || !is_of_place_alone(outer, symbols))
    return std::nullopt;
  return std::pair(outer, inner[0]);
}

} // namespace

std::optional<TypedMedium> extract_medium(GiNaC::exvector &terms, std::size_t field,
                                          const TypedSymbols &symbols) {
  const ex &u = symbols.field(field), u_tt = symbols.symbol({u, 2});
  const auto is_in_space = [&](const ex &symbol) {
    const TypedSymbols::Derivative *derivative = symbols.derivative_of(symbol);
    return derivative != nullptr && derivative->in_space != Multiplier::Monomial{};
  };
  const ex sum = GiNaC::add(terms);
  auto in_time = split_linear(sum, [&](const ex &symbol) { return symbol.is_equal(u_tt); });
  const ex inertia = in_time ? -in_time->coefficients[u_tt] : 0;
  if (inertia.is_zero() || !is_of_place_alone(inertia, symbols))
    return std::nullopt;

  std::optional<TypedMedium> medium;
  GiNaC::exmap taken{{u_tt, 0}};
  if (const auto in_space = split_linear(sum, is_in_space); in_space && symbols.fields.has_media)
    if (const auto found = as_divergence(in_space->coefficients, u, symbols);
        found && !(is_a<numeric>(found->second) && is_a<numeric>(inertia / found->first))) {
      const auto &[outer, a] = *found;
      medium = {call("abs", a), call("sign", a) * inertia / outer};
      for (const auto &entry : in_space->coefficients)
        taken[entry.first] = 0;
    }
  if (!medium && is_a<numeric>(inertia))
    return std::nullopt;

  for (ex &term : terms)
    term = term.subs(taken, GiNaC::subs_options::no_pattern) / inertia;
  terms[0] -= u_tt;
  for (int d = 0; d < symbols.fields.dimension && medium; ++d)
    terms[0] += symbols.symbol({u, 0, along(d, 2)});
  return medium;
}

} // namespace trigwave
