#include "equations/gathered_equations.h"

#include "equations/equation_roles.h"
#include "text/spelling.h"

#include <fmt/format.h>

namespace trigwave {
namespace {

using namespace algebra;
using GiNaC::ex_to;
using GiNaC::is_a;
using GiNaC::numeric;
using Monomial = Multiplier::Monomial;
using Sums = std::map<Monomial, GiNaC::exvector>;

/// The real or the imaginary part of an equation, with all its terms on the right of 0 = ….
struct Side {
  std::array<Sums, 2> leading; ///< on the highest time derivative of the field's two parts
  Sums terms;
};

/// (a first + b second)/divisor, without the zeros.
std::map<Monomial, ex> combined(const ex &a, const Sums &first, const ex &b, const Sums &second,
                                const ex &divisor) {
  std::map<Monomial, ex> result;
  for (const auto &[monomial, terms] : first)
    result[monomial] += a * GiNaC::add(terms) / divisor;
  for (const auto &[monomial, terms] : second)
    result[monomial] += b * GiNaC::add(terms) / divisor;
  std::erase_if(result, [](const auto &entry) { return entry.second.is_zero(); });
  return result;
}

/// Gathers the equation of a real field, or of the complex one that begins with it.
class Gatherer {
public:
  Gatherer(const TypedSymbols &all, std::size_t first_field)
      : symbols(all), first(first_field), typed(symbols.fields.all[first]),
        parts(typed.part == TypedField::Part::real ? 2 : 1) {
    read_terms(typed.equation.left, -1);
    read_terms(typed.equation.right, 1);
    if (!symbols.manufactured.empty())
      naming(names.emplace_back("the source for the manufactured solution"), [&] {
        const Complex left = symbols.read(typed.equation.left, true);
        const Complex right = symbols.read(typed.equation.right, true);
        terms[0].push_back(left.re - right.re);
        terms[1].push_back(left.im - right.im);
      });
    if (parts == 1)
      require_real();
    naming("the factor of " + highest(), [&] { divide_by_inertia(); });
    for (std::size_t part = 0; part < parts && typed.is_wave; ++part)
      media[part] = extract_medium(terms[part], first + part, symbols);
    for (std::size_t j = 0; j < names.size(); ++j)
      naming(names[j], [&] {
        for (std::size_t part = 0; part < parts; ++part)
          add_term(terms[part][j], sides[part]);
      });
  }

  /// Divides by the first factor of the highest time derivative, c = a + ib.
  void append_to(std::vector<GatheredEquation> &equations) const {
    const auto &[re, im] = sides;
    auto real_factors = combined(-1, re.leading[0], 0, {}, 1);
    auto imaginary_factors = combined(-1, im.leading[0], 0, {}, 1);
    if (real_factors.empty() && imaginary_factors.empty())
      refuse(fmt::format("the factor of {} is zero", highest()), "check the constants");
    auto both = real_factors;
    both.insert(imaginary_factors.begin(), imaginary_factors.end());
    const ex a = real_factors[both.begin()->first], b = imaginary_factors[both.begin()->first];
    const ex size = a * a + b * b;

    for (std::size_t part = 0; part < parts; ++part) {
      const ex of_re = part == 0 ? a : -b, of_im = part == 0 ? b : a;
      if (!combined(of_re, re.leading[1 - part], of_im, im.leading[1 - part], size).empty())
        refuse(fmt::format("the operator on {} is not a number times a real one", highest()),
               "solve the equation for that derivative");
      GatheredEquation &equation = equations.emplace_back();
      for (const auto &[monomial, factor] :
           combined(-of_re, re.leading[part], -of_im, im.leading[part], size))
        equation.leading =
            equation.leading + ex_to<numeric>(factor).to_double() * Multiplier(monomial);
      if (equation.leading.is_zero())
        refuse(fmt::format("the factor of {} is zero", highest()), "check the constants");
      equation.right = combined(of_re, re.terms, of_im, im.terms, size);
      equation.medium = media[part];
    }
  }

private:
  std::string highest() const { return typed.typed_name + (typed.is_wave ? "_tt" : "_t"); }

  [[noreturn]] void refuse(const std::string &cause, const std::string &remedy) const {
    throw InputError(fmt::format("in the equation for {}, {}", typed.typed_name, cause), remedy);
  }

  void read_terms(const Expression &node, int sign) {
    if (node.kind == Expression::Kind::sum) {
      for (const Expression &operand : node.operands)
        read_terms(operand, operand.is_inverted ? -sign : sign);
      return;
    }
    naming(names.emplace_back("the term " + cited(node.text_in(symbols.fields.text))), [&] {
      const Complex value = symbols.read(node);
      terms[0].push_back(sign * value.re);
      terms[1].push_back(sign * value.im);
    });
  }

  /// All else that is complex has made the field so.
  void require_real() const {
    if (calls(typed.equation.left, {"fourier"}) || calls(typed.equation.right, {"fourier"}) ||
        !symbols.fields.definitions.empty())
      if (!cancels(GiNaC::add(terms[1])))
        refuse("a symbol makes the real field complex",
               "a symbol s keeps it real if s(-k) = conj(s(k)), as i*k_x and k^2 do; or list the "
               "field in \"Complex fields\"");
  }

  /// Solves for the highest time derivative, unless its factor is a constant or a medium's density.
  void divide_by_inertia() {
    std::array<ex, 2> own{symbols.symbol("[none]"), symbols.symbol("[none]")};
    for (std::size_t part = 0; part < parts; ++part)
      own[part] = symbols.symbol({symbols.field(first + part), typed.order_in_time()});
    std::array<std::array<ex, 2>, 2> inertia{{{1, 0}, {0, 1}}};
    bool varies = false;
    for (std::size_t part = 0; part < parts; ++part) {
      auto form = split_linear(GiNaC::add(terms[part]), [&](const ex &symbol) {
        return symbol.is_equal(own[0]) || symbol.is_equal(own[1]);
      });
      if (!form)
        return;
      for (std::size_t column = 0; column < parts; ++column) {
        const ex &entry = inertia[part][column] = -form->coefficients[own[column]];
        const auto dependence = symbols.dependence_of(entry);
        varies = varies || dependence.on_fields() || dependence.on_time ||
                 (dependence.on_space && (!typed.is_wave || column != part));
      }
    }
    if (!varies)
      return;
    const auto &[a, b] = inertia[0];
    const auto &[c, d] = inertia[1];
    const GiNaC::exmap without{{own[0], 0}, {own[1], 0}};
    for (std::size_t j = 0; j < names.size(); ++j) {
      const ex re = terms[0][j].subs(without, GiNaC::subs_options::no_pattern);
      const ex im = terms[1][j].subs(without, GiNaC::subs_options::no_pattern);
      terms[0][j] = (d * re - b * im) / (a * d - b * c);
      terms[1][j] = (a * im - c * re) / (a * d - b * c);
    }
    for (std::size_t part = 0; part < parts; ++part)
      terms[part][0] -= own[part];
  }

  /// Does some work on a term, which any refusal then names.
  template <typename Work> void naming(const std::string &term, Work work) const {
    try {
      if (!stays_finite(work))
        throw InputError("it is not finite", "check the constants");
    } catch (const Misfit &misfit) {
      refuse(term + " is outside the form that trigwave solves", misfit.what());
    } catch (const InputError &mistake) {
      throw InputError(term + ": " + mistake.cause(), mistake.remedy());
    }
  }

  void add_term(const ex &term, Side &side) const {
    const auto form =
        split_linear(term, [&](const ex &symbol) { return symbols.derivative_of(symbol); });
    if (!form && is_a<GiNaC::add>(term)) {
      for (const ex &summand : term)
        add_term(summand, side);
      return;
    }
    add_under({}, form ? form->rest : term, side);
    for (const auto &[symbol, coefficient] : form ? form->coefficients : GiNaC::exmap()) {
      const auto &[argument, in_time, in_space] = *symbols.derivative_of(symbol);
      const std::size_t part = symbols.field_of(argument).value_or(first + parts) - first;
      if (!is_a<numeric>(coefficient))
        add_under({}, coefficient * symbol, side);
      else if (part < parts && in_time == typed.order_in_time())
        side.leading[part][in_space].push_back(coefficient);
      else
        add_under(in_space, coefficient * symbols.symbol({argument, in_time}), side);
    }
  }

  void add_under(const Monomial &monomial, const ex &expression, Side &side) const {
    side.terms[monomial].push_back(symbols.computable(expression));
  }

  const TypedSymbols &symbols;
  std::size_t first;
  const TypedField &typed;
  std::size_t parts;
  std::vector<std::string> names;
  std::array<GiNaC::exvector, 2> terms; ///< their real and imaginary parts
  std::array<std::optional<TypedMedium>, 2> media;
  std::array<Side, 2> sides;
};

} // namespace

std::vector<GatheredEquation> gather_equations(const TypedSymbols &symbols) {
  std::vector<GatheredEquation> equations;
  while (equations.size() < symbols.fields.all.size())
    Gatherer(symbols, equations.size()).append_to(equations);
  return equations;
}

numeric slope_at_rest(const ex &sum, const ex &by, const TypedSymbols &symbols) {
  numeric result;
  for (const ex &term : terms_of(sum)) {
    GiNaC::exmap at_rest;
    for (const ex &symbol : symbols_in(term))
      if (symbols.dependence_of(symbol).on_fields())
        at_rest[symbol] = 0;
    stays_finite([&] { // a term without a finite slope stays where it is
      const ex slope = derivative(term, by);
      for (const ex &part : terms_of(slope.subs(at_rest, GiNaC::subs_options::no_pattern)))
        result += is_a<numeric>(part) ? ex_to<numeric>(part) : 0;
    });
  }
  return result;
}

ex shortest_form(const ex &sum) {
  const ex expanded = distributed(sum);
  return to_text(expanded).size() <= to_text(sum).size() ? expanded : sum;
}

} // namespace trigwave
