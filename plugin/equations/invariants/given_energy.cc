// Reads the parameter "Energy density".
#include "equations/invariants/typed_invariants.h"

#include "formulas/vectors.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;

/// Only the discretization's own |∇u|² makes an energy that it conserves, and that knows walls.
ex with_gradient_squared(const ex &density, const TypedSymbols &symbols, std::size_t k) {
  const auto squared_slope = [&](int d) {
    return pow(symbols.symbol({symbols.field(k), 0, along(d)}), 2);
  };
  ex squares;
  for (int direction = 0; direction < symbols.fields.dimension; ++direction)
    squares += squared_slope(direction);

  const ex own = symbols.symbol(TypedFields::gradient_squared(symbols.fields.all[k].name));
  for (const ex &term : terms_of(density))
    if (const ex factor = term / squared_slope(0); GiNaC::is_a<GiNaC::numeric>(factor))
      return density + factor * (own - squares);
  return density;
}

void check_derivative(const ex &symbol, const TypedSymbols &symbols, const Domain &domain,
                      bool has_media) {
  const TypedSymbols::Derivative *derivative = symbols.derivative_of(symbol);
  if (derivative == nullptr)
    return;
  const std::optional<FieldOperand> operand = symbols.operand_of(symbol);
  if (!operand)
    throw InputError("the energy density cannot hold " + cited(to_text(symbol)),
                     "it can hold the fields, the wave fields' velocities such as u_t, and their "
                     "derivatives in space");
  bool fits = operand->multiplier.is_even() || std::ranges::all_of(domain, &Extent::is_periodic);
  for (int d = 0; d < symbols.fields.dimension; ++d)
    fits = fits || ((domain[d].is_periodic() || has_media) && derivative->in_time == 0 &&
                    derivative->in_space == along(d));
  if (!fits)
    throw InputError("between walls the energy density cannot hold this " + to_text(symbol),
                     "first derivatives fit there as a constant times u_x^2 + u_y^2 + …, with all "
                     "directions");
}

} // namespace

TypedInvariant read_energy(const std::string &text, const TypedSymbols &symbols,
                           const Domain &domain, bool has_media) {
  const Expression formula = with_scalar_products(parse_expression(text), symbols.fields.dimension);
  symbols.fields.check(formula);
  ex density;
  try {
    const Complex value = symbols.read(formula);
    if (!cancels(value.im))
      throw Misfit("it must be real: write abs(psi)^2, real(…) or imag(…)");
    density = symbols.by_chain_rule(value.re);
  } catch (const Misfit &misfit) {
    throw InputError("the energy density cannot be computed", misfit.what());
  }
  for (std::size_t k = 0; k < symbols.fields.all.size() && !has_media; ++k)
    if (const TypedField &field = symbols.fields.all[k];
        field.is_wave || !std::ranges::all_of(domain, &Extent::is_periodic) ||
        field.part != TypedField::Part::whole)
      density = with_gradient_squared(density, symbols, k);
  for (const ex &symbol : symbols_in(density))
    check_derivative(symbol, symbols, domain, has_media);
  return {"energy", density, "energy density, as given: " + to_text(density)};
}

} // namespace trigwave
