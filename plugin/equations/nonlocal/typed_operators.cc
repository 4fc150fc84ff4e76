// A symbol is taken apart into real functions that are even or odd in k. The even real part and
// i times the odd imaginary part keep a field real; the other two are i times such an operator.
#include "equations/nonlocal/typed_operators.h"

#include "equations/algebra/printing.h"
#include "equations/nonlocal/kernel_transform.h"
#include "formulas/removable.h"
#include "formulas/tabulated.h"
#include "text/spelling.h"

#include <trigwave/sides.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

using Function = Multiplier::Function;
using Symmetry = Function::Symmetry;

Multiplier of_function(Function function) {
  return Multiplier(Multiplier::Monomial{.functions = {std::move(function)}});
}

bool is_zero(const Expression &formula) {
  return formula.kind == Expression::Kind::number && formula.value == 0;
}

Place times(double factor, const Place &k) { return {factor * k[0], factor * k[1], factor * k[2]}; }

/// One real formula in k.
class Symbol {
public:
  Symbol(const Expression &formula, const Constants &constants, const Domain &box) : domain(box) {
    Symbols symbols{constants};
    std::string squares = "0";
    for (std::size_t d = 0; d < domain.size(); ++d) {
      symbols.variables[{"xyz"[d]}] = {Operand::Source::x, d};
      if (!constants.contains(wavenumbers[1 + d]))
        symbols.variables[wavenumbers[1 + d]] = {Operand::Source::x, d};
      squares += fmt::format(" + {}^2", "xyz"[d]);
      spacing[d] = 2 * std::numbers::pi / domain[d].length();
      around.push_back({0, 128 * spacing[d]});
    }
    symbols.variables[Tabulated::signed_k] = {Operand::Source::x, 0};
    for (const std::string &name : names_in(formula)) {
      const auto table = constants.look_up(name);
      if (table ? table->table->is_in_space()
                : !constants.contains(name) && name != "k" &&
                      (!symbols.variables.contains(name) || name[0] != 'k'))
        throw InputError(
            fmt::format("the symbol in fourier(symbol, f) cannot hold {}", cited(name)),
            "it is a formula in k = |k| and in k_x, k_y and k_z, as far as the dimension goes; "
            "write any other factor before fourier(…), or into its f");
      is_radial = is_radial && (table ? table->table->coordinates[0] != Tabulated::signed_k
                                      : name == "k" || constants.contains(name));
    }
    const Expression length = parse_expression(fmt::format("sqrt({})", squares));
    program = {{{1, length, Tabulated::length_of_k},
                {1, length, constants.contains("k") ? "" : "k"},
                {0, formula}},
               symbols};
    large = 1e8 * std::abs(as_typed(times(0.37, spacing), false));
  }

  double operator()(const Place &k) const {
    const double value = as_typed(k, false);
    return is_singular(k, value) ? limit(k, value).value_or(0) : value;
  }

  /// The waves of the grid along each axis, and as many askew; then ever shorter ones.
  std::vector<Place> samples() const {
    std::vector<Place> all{{}};
    for (int n = 1; n < 1'000'000; n += 1 + n / 64) {
      for (std::size_t d = 0; d < domain.size(); ++d)
        all.emplace_back()[d] = n * spacing[d];
      if (domain.size() > 1)
        all.push_back({n * spacing[0], -std::ceil(0.4 * n) * spacing[1], (n % 7 + n) * spacing[2]});
    }
    return all;
  }

  /// Whether f(image of k) = sign × f(k), and a sample shows that it is not all zeros.
  template <typename Image> bool has_symmetry(double sign, Image image) const {
    bool is_seen = false;
    for (const Place &k : samples()) {
      const double own = as_typed(k, false), other = sign * as_typed(image(k), false);
      if (!std::isfinite(own) && !std::isfinite(other))
        continue;
      if (!(std::abs(own - other) <= 1e-13 * std::abs(own)) && k != Place{})
        return false;
      is_seen = is_seen || own != 0;
    }
    return is_seen;
  }

  Symmetry symmetry_of_even_part() const {
    for (std::size_t d = 0; d < domain.size() && domain.size() > 1 && !is_radial; ++d)
      if (!has_symmetry(1, [d](Place k) { return k[d] = -k[d], k; }))
        return Symmetry::even;
    return is_radial || domain.size() == 1 ? Symmetry::radial : Symmetry::mirror;
  }

  std::optional<Place> dropped_wave() const {
    for (const Place &k : samples())
      if (const double value = as_typed(k, false); is_singular(k, value) && !limit(k, value))
        return k;
    return std::nullopt;
  }

  bool is_radial = true;

private:
  double as_typed(const Place &k, bool takes_limit) const {
    std::array<double, 2> values{};
    const Points at{0, 1, 0, {k.data(), &k[1], &k[2]}};
    const std::array outputs{values.data(), &values[1]};
    if (takes_limit)
      run_taking_limits(program, around, at, outputs);
    else
      program.run(at, outputs);
    return values[0];
  }

  /// Round-off may just miss a pole. Where the neighbours have no value either, there is none.
  bool is_singular(Place k, double value) const {
    if (std::abs(value) <= large)
      return false;
    for (std::size_t d = 0; d < domain.size(); ++d)
      k[d] += 1e-6 * (std::abs(k[d]) + spacing[d]) / std::sqrt(d + 1);
    const double near = as_typed(k, false);
    return std::isfinite(near) && !(std::abs(value) <= 1e6 * std::abs(near));
  }

  std::optional<double> limit(const Place &k, double value) const {
    const double found = std::isfinite(value) ? NAN : as_typed(k, true);
    return std::isfinite(found) ? std::optional(found) : std::nullopt;
  }

  Domain domain, around; ///< the latter gives the scale on which limits are taken
  Place spacing{};
  FormulaProgram program;
  double large = 0;
};

Multiplier part_of(const std::shared_ptr<const Symbol> &symbol, Function part, double sign,
                   bool is_whole) {
  part.value = [=](const Place &k) {
    return is_whole ? (*symbol)(k) : ((*symbol)(k) + sign * (*symbol)(times(-1, k))) / 2;
  };
  return of_function(std::move(part));
}

/// The even part of a formula, and i times its odd part. On a line the latter is ∂x times an even
/// function, from which invariants can be derived.
std::array<Multiplier, 2> parts_of(const Expression &formula, const Constants &constants,
                                   const Domain &domain, std::string &note) {
  if (is_zero(formula))
    return {};
  const auto symbol = std::make_shared<const Symbol>(formula, constants, domain);
  const auto opposite = [](const Place &k) { return times(-1, k); };
  const bool is_even = symbol->is_radial || symbol->has_symmetry(1, opposite);
  const bool is_odd = !is_even && symbol->has_symmetry(-1, opposite);
  const std::string text = to_text(formula, 15);
  if (const std::optional<Place> k = symbol->dropped_wave())
    note = fmt::format("the symbol {} has a pole or no limit at k = {:.6g}; such waves are dropped",
                       to_text(formula), fmt::join(std::span(*k).first(domain.size()), ", "));

  std::array<Multiplier, 2> parts;
  if (!is_odd)
    parts[0] = part_of(
        symbol,
        {fmt::format("{}({})", is_even ? "" : "even", text), symbol->symmetry_of_even_part()}, 1,
        is_even);
  const std::string name = fmt::format("{}({})", is_odd ? "" : "odd", text);
  if (!is_even && domain.size() > 1)
    parts[1] = part_of(symbol, {name, Symmetry::odd}, -1, is_odd);
  if (!is_even && domain.size() == 1) {
    Expression quotient{.kind = Expression::Kind::product,
                        .operands = {formula, {.kind = Expression::Kind::name, .name = "k_x"}}};
    quotient.operands[1].is_inverted = true;
    parts[1] = constants.contains("k_x")
                   ? part_of(symbol, {name, Symmetry::odd}, -1, is_odd)
                   : Multiplier::derivative(0) *
                         part_of(std::make_shared<Symbol>(quotient, constants, domain),
                                 {name + "/k_x", Symmetry::radial}, 1, is_odd);
  }
  return parts;
}

Multiplier convolution_with(const Expression &kernel, const Constants &constants,
                            const Domain &domain) {
  if (is_zero(kernel))
    return 0;
  Symbols symbols = Symbols::in_space(static_cast<int>(domain.size()), constants);
  for (const std::string &name : names_in(kernel))
    if (name == "t" ||
        !(symbols.variables.contains(name) || constants.contains(name) || constants.look_up(name)))
      throw InputError(fmt::format("the kernel g in convolve(g, f) cannot hold {}", cited(name)),
                       "it is a formula in x, y and z; write any other factor outside of it");
  const auto transform =
      std::make_shared<KernelTransform>(FormulaProgram({{0, kernel}}, symbols), domain);
  const std::string name = fmt::format("ĝ[{}]", to_text(kernel, 15));
  Multiplier sum = of_function(
      {name, transform->symmetry(), [=](const Place &k) { return (*transform)(k).real(); }});
  if (!transform->is_even())
    sum = sum + of_function({"Im " + name, Symmetry::odd,
                             [=](const Place &k) { return (*transform)(k).imag(); }});
  return sum;
}

Multiplier fractional_laplacian(const std::array<Expression, 2> &given,
                                const Constants &constants) {
  const auto is_constant = [&](const std::string &name) { return constants.contains(name); };
  if (!is_zero(given[1]) || !std::ranges::all_of(names_in(given[0]), is_constant))
    throw InputError("the power in fractional_laplace(f, power) is a real constant");
  const double power = evaluate(given[0], constants);
  if (power >= 0)
    return Multiplier::fractional_laplacian(power);
  return -of_function(
      {fmt::format("|k|^({})", 2 * power), Symmetry::radial, [power](const Place &k) {
         return k == Place{} ? 0 : std::pow(std::hypot(k[0], k[1], k[2]), 2 * power);
       }});
}

} // namespace

ComplexOperator typed_operator(const std::string &name, const std::array<Expression, 2> &given,
                               const Constants &constants, const Domain &domain) {
  if (name == "hilbert")
    return {Multiplier::hilbert()};
  if (name == "fractional_laplace")
    return {fractional_laplacian(given, constants)};
  if (name == "convolve") {
    if (!std::ranges::all_of(domain, &Extent::is_periodic))
      throw InputError("convolve(g, f) needs a periodic box",
                       "between walls, give the kernel's even symbol to fourier(symbol, f)");
    return {convolution_with(given[0], constants, domain),
            convolution_with(given[1], constants, domain)};
  }
  ComplexOperator result;
  const auto [re_even, re_odd] = parts_of(given[0], constants, domain, result.note);
  const auto [im_even, im_odd] = parts_of(given[1], constants, domain, result.note);
  result.re = re_even + im_odd;
  result.im = im_even - re_odd;
  if (constants.contains("k"))
    result.note += std::string(result.note.empty() ? "" : "; ") +
                   "k is a constant, also in the symbol of fourier(…)";
  return result;
}

TypedPoint typed_point(std::span<const Expression> arguments, const Constants &constants,
                       const Domain &domain) {
  TypedPoint point;
  for (const Expression &argument : arguments) {
    std::set<std::string> names = names_in(argument);
    std::erase_if(names, [&](const std::string &name) { return constants.contains(name); });
    const std::string name = names.size() == 1 ? *names.begin() : "";
    const std::size_t d = name.size() == 1 ? name[0] - 'x' : 3;
    const auto at = [&](double share) {
      Constants known = constants;
      known[name] = share * domain[d].length();
      return evaluate(argument, known);
    };
    const double rise = d < domain.size() && !point.place[d] ? at(1) - at(0) : 0;
    if (!std::isnormal(rise) ||
        !(std::abs(at(-0.37) - at(0) + 0.37 * rise) <= 1e-9 * std::abs(rise)))
      throw InputError("delta(…) needs a fixed place",
                       "write it as in delta(x - 1) or delta(x - 1, y + 2)");
    const double place = -at(0) / rise * domain[d].length() + 0.0,
                 hair = 1e-12 * domain[d].length();
    if (place < domain[d].lower - hair || place > domain[d].upper + hair)
      throw InputError(fmt::format("the delta(…) at {} = {:g} is outside the domain", name, place));
    point.place[d] =
        std::clamp(std::stod(fmt::format("{:.14g}", place)), domain[d].lower, domain[d].upper);
    point.scale *= std::abs(rise) / domain[d].length();
  }
  return point;
}

} // namespace trigwave
