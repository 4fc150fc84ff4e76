// The energy and the momenta of typed equations. Without damping and driving, they
// are Hamilton's equations if each reads, for its own field or for a partner q,
//
//   M u_tt = −K P_u,   with K = K* > 0,        or        M r_t = J P_q,   with M q_t = −J* P_r,
//
// where w_k P_k = δH/δu_k. Each P is linear terms plus a function of the fields, whose potential
// is looked for. A wave field adds the kinetic energy w u_t (M/K) u_t / 2 to H.
#include "equations/invariants/potential.h"
#include "equations/invariants/symbol_algebra.h"

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;
using Part = TypedField::Part;

class Hamiltonian {
public:
  Hamiltonian(std::vector<SortedEquation> all, const TypedSymbols &names, const Domain &box)
      : equations(std::move(all)), symbols(names), fields(symbols.fields.all), domain(box),
        dimension(symbols.fields.dimension), partner(fields.size()), structure(fields.size()),
        linear(fields.size()), slopes(fields.size()) {
    for (SortedEquation &equation : equations)
      drop_driving(equation);
    for (std::size_t k = 0; k < fields.size(); ++k)
      partner[k] = partner_of(k);
    for (std::size_t k = 0; k < fields.size(); ++k)
      structure[k] = partner[k] < k ? -adjoint(structure[partner[k]]) : structure_of(k);
    for (std::size_t k = 0; k < fields.size(); ++k)
      divide_equation(k);
    for (std::size_t k = 0; k < fields.size(); ++k)
      link_weights(k);
    potential = find_potential(slopes, symbols, domain);
    for (std::size_t k = 0; k < fields.size(); ++k)
      for (const auto &[j, factor] : slopes[k].links)
        require(std::abs(to_number(potential.weights[k] * factor / potential.weights[j]) - 1) <
                    1e-11,
                k);
    halve_interactions();
  }

  TypedInvariant energy() const {
    ex quadratic;
    for (std::size_t k = 0; k < fields.size(); ++k) {
      const ex half = potential.weights[k] / 2;
      for (const auto &[j, multiplier] : linear[k])
        quadratic += half * quadratic_term(k, j, multiplier);
      if (fields[k].is_wave)
        quadratic += half * symbols.symbol(FieldOperand{fields.size() + k}) * momentum_of_wave(k);
    }
    return potential.energy(quadratic);
  }

  /// The generator of shifts along a direction, unless the equations know where they are.
  std::optional<ex> momentum(int direction) const {
    const ex place = symbols.symbol(std::string{"xyz"[direction]});
    // A real transport field's r²/2 counts positive where nothing else fixes the sign.
    const bool is_alone = symbols.fields.waves == 0 && !symbols.fields.has_complex_field();
    ex sum;
    for (std::size_t k = 0; k < fields.size(); ++k) {
      const ex slope = symbols.symbol({symbols.field(k), 0, along(direction)});
      const Multiplier shift = divided(Multiplier::derivative(direction), structure[k]);
      if (knows_place(slopes[k].slope, place))
        return std::nullopt;
      const ex weight = potential.weights[k];
      const ex moved = symbols.symbol(FieldOperand{partner[k], equations[k].leading});
      if (fields[k].is_wave)
        sum -= weight * slope * momentum_of_wave(k);
      else if (const auto factor = structure[k].constant())
        sum -= weight / rational(*factor) * moved * slope / 2;
      else if (const auto multiple = shift.constant())
        sum -= (is_alone ? -1 : 1) * weight * rational(*multiple) * moved * symbols.field(k) / 2;
      else
        return std::nullopt;
    }
    return sum;
  }

private:
  static double to_number(const ex &number) {
    return GiNaC::ex_to<GiNaC::numeric>(number).to_double();
  }

  void require(bool holds, std::size_t k) const {
    if (!holds)
      throw Misfit("none is known for an equation like that of " + fields[k].typed_name);
  }

  bool knows_place(const ex &slope, const ex &place) const {
    GiNaC::exvector parts = symbols.arguments_behind(slope);
    parts.push_back(slope);
    return std::ranges::any_of(parts, [&](const ex &part) {
      return part.has(place) || std::ranges::any_of(symbols_in(part), [&](const ex &symbol) {
               const auto *result = symbols.result_of(symbol);
               return is_tabulated(symbol) ||
                      (result != nullptr && result->source->arguments.empty());
             });
    });
  }

  /// The potential has been found as if each W = Kρ were given. If it holds W as cρW, and K is
  /// symmetric, then half of that is the energy of ρ in its own field.
  void halve_interactions() {
    const ScatteredPoints points(symbols, domain);
    GiNaC::exmap at_rest;
    for (std::size_t k = 0; k < fields.size(); ++k)
      at_rest[symbols.field(k)] = 0;
    const auto without = [](const ex &sum, const GiNaC::exmap &zeros) {
      return sum.subs(zeros, GiNaC::subs_options::no_pattern);
    };
    const ex whole = potential.in_closed_form + potential.by_quadrature;
    for (const ex &field : symbols_in(whole)) {
      const auto *result = symbols.result_of(field);
      if (result == nullptr ||
          std::ranges::none_of(symbols.arguments_behind(field),
                               [&](auto &part) { return symbols.dependence_of(part).on_fields(); }))
        continue;
      const auto &[name, stage, arguments] = *result->source;
      const Multiplier kernel = Multiplier(result->in_space) / stage.inverted;
      const auto dependence = symbols.dependence_of(arguments[0]);
      std::optional<ex> factor;
      stays_finite([&, &density = arguments[0]] {
        const ex charge = density - without(density, at_rest), slope = derivative(whole, field);
        if (const auto ratio = points.ratio(slope, charge);
            ratio && points.agree(*ratio * charge, slope))
          factor = ratio;
      });
      if (!factor || arguments.size() > 1 || dependence.on_derivatives || dependence.on_results ||
          !(ratio_of(adjoint(kernel), kernel, dimension) > 0))
        throw Misfit("none is known for a force that holds " + name + " in this way");
      potential.by_quadrature = without(potential.by_quadrature, {{field, 0}});
      potential.in_closed_form =
          without(potential.in_closed_form, {{field, 0}}) + *factor * arguments[0] * field / 2;
    }
  }

  void drop_driving(SortedEquation &equation) const {
    std::erase_if(equation.linear, [&](const auto &term) { return term.first >= fields.size(); });
    for (SortedEquation::Term &term : equation.terms)
      term.value = without_driving(term.value, symbols);
    std::erase_if(equation.terms, [](const auto &term) { return term.value.is_zero(); });
  }

  /// The other part of a complex field, or the one transport field in a pair like u_t = v; v_t = ….
  std::size_t partner_of(std::size_t k) const {
    if (fields[k].is_wave)
      return k;
    if (fields[k].part != Part::whole)
      return fields[k].part == Part::real ? k + 1 : k - 1;
    const auto drives_alone = [&](std::size_t by, std::size_t driven) {
      const SortedEquation &equation = equations[driven];
      return by != driven && !fields[by].is_wave && !fields[driven].is_wave &&
             equation.terms.empty() && equation.linear.size() == 1 && equation.linear.contains(by);
    };
    for (std::size_t j = 0; j < fields.size(); ++j)
      if (drives_alone(j, k) || drives_alone(k, j))
        return j;
    return k;
  }

  /// −K or J: the operator on the nonlinear term, or else the simplest one that can serve.
  Multiplier structure_of(std::size_t k) const {
    for (const std::size_t j : {k, partner[k]})
      if (!equations[j].terms.empty()) {
        const Multiplier &outer = equations[j].terms[0].multiplier;
        Multiplier unit = outer / outer.numerator().begin()->second;
        if (fields[k].is_wave)
          return -sign_on_short_waves(unit / equations[k].leading, dimension) * unit;
        return unit;
      }
    if (fields[k].is_wave)
      return -1;
    const auto coupling = equations[k].linear.find(partner[k]);
    if (coupling == equations[k].linear.end() || fields[k].part != Part::whole ||
        coupling->second.is_even())
      return 1;
    const auto &orders = coupling->second.numerator().rbegin()->first.orders;
    return Multiplier::derivative(orders[0] % 2 == 1   ? 0
                                  : orders[1] % 2 == 1 ? 1
                                                       : 2 * (orders[2] % 2));
  }

  /// Takes P of the partner from the equation of field k.
  void divide_equation(std::size_t k) {
    const SortedEquation &equation = equations[k];
    const std::size_t q = partner[k];
    const Multiplier whole = structure[k] / equation.leading;
    require(
        partner[q] == k && equation.terms.size() <= 1 &&
            ratio_of(adjoint(whole), structure[q] / equations[q].leading, dimension).value_or(0) *
                    (fields[k].is_wave ? 1 : -1) >
                0.5,
        k);
    for (const auto &[j, multiplier] : equation.linear)
      linear[q][j] = divided(multiplier, structure[k]);
    for (const auto &[multiplier, value] : equation.terms) {
      const auto factor = ratio_of(multiplier, structure[k], dimension);
      require(factor && !symbols.dependence_of(value).on_derivatives, k);
      slopes[q].slope = rational(factor.value_or(0), 1e-14) * value;
    }
  }

  /// The linear terms must be symmetric: w_k A_kj = w_j A_jk*.
  void link_weights(std::size_t k) {
    slopes[k].links[partner[k]] = 1;
    for (const auto &[j, multiplier] : linear[k]) {
      const auto factor = linear[j].contains(k)
                              ? ratio_of(multiplier, adjoint(linear[j].at(k)), dimension)
                              : std::nullopt;
      require(factor && ((j != k && j != partner[k]) || std::abs(*factor - 1) < 1e-11), k);
      slopes[k].links[j] = rational(factor.value_or(0), 1e-13);
    }
    if (fields[k].is_wave)
      return;
    if (fields[k].part != Part::whole) // i ψ_t = δH/δψ̄
      slopes[k].first_weight = 2;
    else if (linear[k].contains(k))
      slopes[k].first_weight = sign_on_short_waves(linear[k].at(k), dimension);
  }

  /// (M/K) u_t.
  ex momentum_of_wave(std::size_t k) const {
    return symbols.symbol(
        FieldOperand{fields.size() + k, divided(equations[k].leading, -structure[k])});
  }

  /// u_k A u_j, with −uΔu as |∇u|², which also counts what the walls hold.
  ex quadratic_term(std::size_t k, std::size_t j, Multiplier multiplier) const {
    ex sum;
    if (multiplier.denominator() == Multiplier(1).denominator()) {
      const double at_rest = multiplier.at_rest().constant().value_or(0);
      sum = rational(at_rest, 1e-15) * symbols.field(k) * symbols.field(j);
      multiplier = multiplier - at_rest;
    }
    const auto factor = ratio_of(multiplier, -Multiplier::laplacian(), dimension);
    if (factor && j == k)
      return sum + rational(*factor, 1e-14) *
                       symbols.symbol(TypedFields::gradient_squared(fields[k].name));
    return sum + symbols.field(k) * symbols.symbol(FieldOperand{j, multiplier});
  }

  std::vector<SortedEquation> equations;
  const TypedSymbols &symbols;
  const std::vector<TypedField> &fields;
  const Domain &domain;
  int dimension;
  std::vector<std::size_t> partner;
  std::vector<Multiplier> structure;
  std::vector<std::map<std::size_t, Multiplier>> linear; ///< of each P
  std::vector<PotentialSlope> slopes;
  Potential potential;
};

} // namespace

std::vector<TypedInvariant> derive_energy_and_momenta(const std::vector<SortedEquation> &equations,
                                                      const TypedSymbols &symbols,
                                                      const Domain &domain) {
  try {
    const Hamiltonian hamiltonian(equations, symbols, domain);
    std::vector invariants{hamiltonian.energy()};
    for (int d = 0; d < symbols.fields.dimension; ++d)
      if (const auto density = domain[d].is_periodic() ? hamiltonian.momentum(d) : std::nullopt) {
        const std::string name =
            domain.size() == 1 ? "momentum" : std::string("momentum_") + "xyz"[d];
        invariants.push_back({name, density, name + " density, derived: " + to_text(*density)});
      }
    return invariants;
  } catch (const Misfit &reason) {
    return {derive_sum_of_squares(equations, symbols, domain).value_or(no_energy(reason.what()))};
  }
}

} // namespace trigwave
