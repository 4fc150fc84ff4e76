// On a plane wave the linear part is a matrix of polynomials in k and ω, with a row for each field.
// The relation says that its determinant vanishes.
#include "equations/dispersion.h"

#include "core/linear/linear_part.h"
#include "equations/algebra/algebra.h"
#include "text/complex_names.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

using GiNaC::ex;
using GiNaC::I;

/// Beyond these nobody would read the formula.
constexpr std::size_t most_fields = 8, most_terms = 40, longest_formula = 200;

class Dispersion {
public:
  Dispersion(const Problem &problem, int directions)
      : names(problem.field_names()), waves(problem.wave_fields().size()), dimension(directions),
        terms(form_of(problem, dimension).linear_terms()) {}

  /// Empty if it is too long.
  std::string formula(const std::vector<std::size_t> &fields) {
    const auto is_inside = [&](const auto &term) { return std::ranges::count(fields, term.field); };
    if (fields.size() > most_fields ||
        std::cmp_greater(std::ranges::count_if(terms, is_inside), most_terms))
      return "";
    const auto n = static_cast<unsigned>(fields.size());
    GiNaC::matrix rows(n, n);
    for (unsigned row = 0; row < n; ++row)
      fill_row(rows, row, fields);
    const std::string text =
        solved(joined(rows, fields).determinant(GiNaC::determinant_algo::laplace).expand());
    return text.size() <= longest_formula ? text : "";
  }

private:
  const ex &symbol(const std::string &name) {
    return symbols.emplace(name, GiNaC::realsymbol(name)).first->second;
  }

  ex wavenumber(int direction) {
    return symbol(dimension == 1 ? "k" : fmt::format("k_{}", "xyz"[direction]));
  }

  ex symbol_of(Multiplier::Monomial monomial) {
    auto &[orders, power, hilberts, functions] = monomial;
    ex product = pow(-I, hilberts) * pow(I, orders[0] + orders[1] + orders[2]);
    for (const Multiplier::Function &function : functions)
      product *= symbol(function.name) *
                 (function.symmetry == Multiplier::Function::Symmetry::odd ? ex(I) : ex(1));
    if (hilberts % 2 == 1) {
      product *= symbol(orders[0] == 0 ? (dimension == 1 ? "sign(k)" : "sign(k_x)")
                                       : (dimension == 1 ? "|k|" : "|k_x|"));
      orders[0] = std::max(0, orders[0] - 1);
    }
    for (int d = 0; d < dimension; ++d)
      product *= pow(wavenumber(d), orders[d]);
    if (power != std::floor(power))
      return product * symbol(power == 0.5 ? "|k|" : fmt::format("|k|^{:g}", 2 * power));
    return product * pow(dimension == 1 ? symbol("k") : symbol("|k|"), 2 * static_cast<int>(power));
  }

  ex symbol_of(const Multiplier::Polynomial &polynomial) {
    ex sum;
    for (const auto &[monomial, coefficient] : polynomial)
      sum += algebra::rational(coefficient, 1e-14) * symbol_of(monomial);
    return sum;
  }

  /// A field's equation, times its denominators.
  void fill_row(GiNaC::matrix &rows, unsigned row, const std::vector<std::size_t> &fields) {
    const ex rate = -I * symbol("ω");
    GiNaC::exset denominators;
    for (const auto &[field, operand] : terms)
      if (field == fields[row])
        denominators.insert(symbol_of(operand.multiplier.denominator()));
    const ex common = GiNaC::mul(GiNaC::exvector(denominators.begin(), denominators.end()));
    rows(row, row) = common * pow(rate, fields[row] < waves ? 2 : 1);
    for (const auto &[field, operand] : terms) {
      if (field != fields[row])
        continue;
      ex entry = symbol_of(operand.multiplier.numerator());
      for (const ex &other : denominators)
        entry *= other.is_equal(symbol_of(operand.multiplier.denominator())) ? 1 : other;
      rows(row, std::ranges::find(fields, operand.unknown % names.size()) - fields.begin()) -=
          operand.unknown < names.size() ? entry : rate * entry;
    }
  }

  /// For complex fields in place of their parts, unless that needs their conjugates too.
  GiNaC::matrix joined(const GiNaC::matrix &rows, const std::vector<std::size_t> &fields) const {
    std::vector<std::string> own;
    for (const std::size_t field : fields)
      own.push_back(names[field]);
    const std::vector<ComplexName> pairs = complex_names(own);
    if (2 * pairs.size() != fields.size())
      return rows;
    GiNaC::matrix result(pairs.size(), pairs.size());
    for (unsigned i = 0; i < pairs.size(); ++i)
      for (unsigned j = 0; j < pairs.size(); ++j) {
        const ComplexName &to = pairs[i], &from = pairs[j];
        if (!(rows(to.re, from.re) - rows(to.im, from.im)).expand().is_zero() ||
            !(rows(to.re, from.im) + rows(to.im, from.re)).expand().is_zero())
          return rows;
        result(i, j) = rows(to.re, from.re) + I * rows(to.im, from.re);
      }
    return result;
  }

  /// With the highest power of ω on the left.
  std::string solved(ex polynomial) {
    const ex omega = symbol("ω");
    const auto leading = [&] { return polynomial.lcoeff(omega); };
    GiNaC::exmap somewhere;
    for (const auto &[name, variable] : symbols)
      somewhere[variable] = GiNaC::numeric(3, 7);
    polynomial = (polynomial / leading().subs(somewhere)).expand();
    if (polynomial.imag_part().is_zero() && polynomial.degree(omega) > 2)
      polynomial =
          quo(polynomial, gcd(polynomial, polynomial.diff(GiNaC::ex_to<GiNaC::symbol>(omega))),
              omega)
              .expand(); // a double root is named once
    const int degree = polynomial.degree(omega);
    const auto written = [&](const ex &value) {
      return value.real_part().expand() + (symbol("i") * value.imag_part()).expand();
    };
    const ex right = written(leading() * pow(omega, degree) - polynomial) / written(leading());
    return fmt::format(
        "{} = {}", algebra::to_text(pow(omega, degree)),
        algebra::to_text(GiNaC::is_a<GiNaC::add>(leading()) ? right : right.expand(), 6));
  }

  std::vector<std::string> names;
  std::size_t waves;
  int dimension;
  std::vector<GeneralForm::LinearTerm> terms;
  std::map<std::string, ex> symbols;
};

std::string at_one_wave(const LinearBlock &block) {
  std::vector<std::complex<double>> rates = eigenvalues(block.symbols(Wavevector::of({1, 0, 0})));
  std::ranges::sort(rates, {}, [](std::complex<double> rate) { return -rate.imag(); });
  std::vector<std::string> frequencies;
  for (const std::complex<double> rate : rates)
    frequencies.push_back(fmt::format("{:.4g}", -rate.imag()) +
                          (std::abs(rate.real()) > 1e-7 * std::abs(rate)
                               ? fmt::format("{:+.4g}i", rate.real())
                               : ""));
  return fmt::format("ω = {} at k = 1 along x", fmt::join(frequencies, ", "));
}

} // namespace

std::vector<std::string> dispersion_relations(const Problem &problem, int dimension) {
  const std::vector<std::string> names = problem.field_names();
  const Form form = form_of(problem, dimension);
  Dispersion dispersion(problem, dimension);
  std::vector<std::string> relations;
  std::map<std::string, std::vector<std::string>> fields_of;
  for (const LinearBlock &block : linear_blocks(form)) {
    std::string relation;
    algebra::stays_finite([&] { relation = dispersion.formula(block.fields); });
    if (relation.empty())
      relation = at_one_wave(block);
    if (std::ranges::any_of(block.fields, [&](std::size_t k) { return form.has_damping(k); }))
      relation += ", without the damping";
    if (!fields_of.contains(relation))
      relations.push_back(relation);
    for (const std::size_t field : block.fields)
      fields_of[relation].push_back(names[field]);
  }
  for (std::string &relation : relations) {
    std::vector<std::string> &fields = fields_of.at(relation);
    for (const auto &[name, re, im] : complex_names(fields)) {
      fields[re] = name;
      fields[im].clear();
    }
    std::erase(fields, "");
    relation = fmt::format("{}: {}", fmt::join(fields, ", "), relation);
  }
  return relations;
}

} // namespace trigwave
