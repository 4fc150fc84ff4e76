// Turns syntax trees into a FormulaProgram. Each instruction is a pass over the batch, so constant
// factors, short products and the next addition are folded into one.
#include "formulas/program.h"

#include "formulas/tabulated.h"

#include <trigwave/error.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>

namespace trigwave {
namespace {

using Source = Operand::Source;
using Kind = Instruction::Kind;

/// A number times at most three arrays, for which no instruction has been spent yet.
struct Term {
  double scale = 1;
  std::vector<Operand> factors;

  bool is_constant() const { return factors.empty(); }
  bool is_array() const { return scale == 1 && factors.size() == 1; }
};

/// Until place_results(), a scratch operand's index is that of the instruction that makes it.
class Compiler {
public:
  explicit Compiler(const Symbols &symbols) : constants(symbols.constants) {
    for (const auto &[name, operand] : symbols.variables)
      meanings[name] = {1, {operand}};
  }

  void assign(const Assignment &assignment) {
    const Term term = compile(assignment.formula);
    const Operand array = at_all_points(as_array(term));
    const Operand output{Source::output, assignment.output};
    if (array.source == Source::scratch && list[array.index].result.source == Source::scratch)
      list[array.index].result = output;
    else
      list.push_back({.inputs = {array}, .result = output});
    if (!assignment.name.empty())
      meanings[assignment.name] = term;
  }

  /// Gives each result a scratch array that is free by then, and returns how many are needed.
  std::size_t place_results() {
    std::vector<std::size_t> last_reader(list.size()), free;
    for (std::size_t i = 0; i < list.size(); ++i)
      for (const Operand &input : list[i].inputs)
        if (input.source == Source::scratch)
          last_reader[input.index] = i;

    std::size_t arrays = 0;
    for (std::size_t i = 0; i < list.size(); ++i) {
      for (Operand &input : list[i].inputs) {
        if (input.source != Source::scratch)
          continue;
        const std::size_t maker = input.index;
        input = list[maker].result;
        if (input.source == Source::scratch && last_reader[maker] == i) {
          free.push_back(input.index);
          last_reader[maker] = 0;
        }
      }
      if (list[i].result.source != Source::scratch)
        continue;
      if (free.empty())
        free.push_back(arrays++);
      list[i].result.index = free.back();
      free.pop_back();
    }
    return arrays;
  }

  std::vector<Instruction> take_instructions() { return std::move(list); }

private:
  Term compile(const Expression &node) {
    switch (node.kind) {
    case Expression::Kind::number:
      return {node.value};
    case Expression::Kind::name:
      return meanings.contains(node.name) ? meanings.at(node.name) : constant(node.name);
    case Expression::Kind::sum:
      return sum(node.operands);
    case Expression::Kind::product:
      return product(node.operands);
    default:
      std::vector<Term> arguments;
      for (const Expression &operand : node.operands)
        arguments.push_back(compile(operand));
      return node.kind == Expression::Kind::power
                 ? power(arguments[0], arguments[1])
                 : call(*find_formula_function(node.name), arguments);
    }
  }

  Term constant(const std::string &name) {
    const std::optional<LookUp> found = constants.look_up(name);
    if (!found)
      return {real_value(name, constants)};
    Instruction instruction{.kind = Kind::look_up, .look_up = *found};
    for (const std::string &coordinate : found->table->coordinates) {
      if (!meanings.contains(coordinate))
        throw InputError("the table " + name + " cannot stand here",
                         "one over k is for the symbol in fourier(symbol, f), and one over x is "
                         "for formulas in x");
      instruction.inputs.push_back(as_array(meanings.at(coordinate)));
    }
    return meanings[name] = {1, {emit(std::move(instruction))}};
  }

  Term sum(const std::vector<Expression> &operands) {
    Term total{0};
    for (const Expression &operand : operands) {
      Term term = compile(operand);
      term.scale *= operand.is_inverted ? -1 : 1;
      total = add(std::move(term), std::move(total));
    }
    return total;
  }

  Term add(Term a, Term b) {
    if (a.is_constant() || (a.is_array() && !b.is_constant()))
      std::swap(a, b); // b becomes the addend, which costs nothing if it is a number or an array
    if (a.is_constant())
      return {a.scale + b.scale};
    if (b.is_constant() && b.scale == 0)
      return a;
    Instruction instruction{.inputs = a.factors, .has_addend = !b.is_constant(), .scale = a.scale};
    if (b.is_constant())
      instruction.offset = b.scale;
    else
      instruction.inputs.push_back(as_array(b));
    return {1, {emit(std::move(instruction))}};
  }

  Term product(const std::vector<Expression> &operands) {
    Term total;
    for (const Expression &operand : operands)
      total =
          operand.is_inverted ? divide(total, compile(operand)) : multiply(total, compile(operand));
    return total;
  }

  Term multiply(Term a, Term b) {
    while (a.factors.size() + b.factors.size() > 3) {
      Term &longer = a.factors.size() >= b.factors.size() ? a : b;
      longer = {1, {as_array(longer)}};
    }
    a.scale *= b.scale;
    a.factors.insert(a.factors.end(), b.factors.begin(), b.factors.end());
    return a;
  }

  Term divide(const Term &a, const Term &b) {
    if (b.is_constant())
      return {a.scale / b.scale, a.factors};
    Instruction instruction{.kind = Kind::divide, .scale = a.scale / b.scale};
    if (!a.is_constant())
      instruction.inputs.push_back(as_array({1, a.factors}));
    instruction.inputs.push_back(as_array({1, b.factors}));
    return {1, {emit(std::move(instruction))}};
  }

  /// pow() takes a hundred times as long as a product, so whole and half powers avoid it.
  Term power(const Term &base, const Term &exponent) {
    const double n = exponent.scale;
    if (base.is_constant() || !exponent.is_constant() || std::abs(n) > 64 ||
        2 * n != std::round(2 * n))
      return call(*find_formula_function("pow"), {base, exponent});
    if (n < 0)
      return divide({}, power(base, {-n}));
    if (n != std::floor(n))
      return multiply(power(base, {n - 0.5}), call(*find_formula_function("sqrt"), {base}));
    if (n <= 1)
      return n == 1 ? base : Term{};
    const Term half = power(base, {std::floor(n / 2)});
    const Term factor = half.factors.size() == 1 ? half : Term{1, {as_array(half)}};
    return multiply(multiply(factor, factor), std::fmod(n, 2) == 1 ? base : Term{});
  }

  Term call(const FormulaFunction &function, const std::vector<Term> &arguments) {
    if (arguments.front().is_constant() && arguments.back().is_constant())
      return {function(arguments.front().scale, arguments.back().scale)};
    Instruction instruction{.kind = Kind::call, .function = &function};
    for (const Term &argument : arguments)
      instruction.inputs.push_back(as_array(argument));
    return {1, {emit(std::move(instruction))}};
  }

  Operand as_array(const Term &term) {
    return term.is_array() ? term.factors[0] : emit({.inputs = term.factors, .scale = term.scale});
  }

  bool is_uniform(const Operand &array) const {
    return array.source == Source::t || array.source == Source::number ||
           (array.source == Source::scratch && list[array.index].is_uniform);
  }

  Operand at_all_points(const Operand &array) {
    return is_uniform(array) ? find_or_append({.kind = Kind::spread, .inputs = {array}}) : array;
  }

  Operand emit(Instruction instruction) {
    instruction.is_uniform = std::all_of(instruction.inputs.begin(), instruction.inputs.end(),
                                         [&](const Operand &input) { return is_uniform(input); });
    if (!instruction.is_uniform)
      for (Operand &input : instruction.inputs)
        input = at_all_points(input);
    return find_or_append(std::move(instruction));
  }

  Operand find_or_append(Instruction instruction) {
    const auto [place, is_new] = emitted.try_emplace(
        {instruction.kind, instruction.inputs, instruction.has_addend,
         std::bit_cast<std::uint64_t>(instruction.scale),
         std::bit_cast<std::uint64_t>(instruction.offset), instruction.function},
        list.size());
    if (!is_new && instruction.kind != Kind::look_up) // tables are known by their names
      return {Source::scratch, place->second};
    list.push_back(std::move(instruction));
    return {Source::scratch, list.size() - 1};
  }

  using Key = std::tuple<Kind, std::vector<Operand>, bool, std::uint64_t, std::uint64_t,
                         const FormulaFunction *>;

  const Constants &constants;
  std::map<std::string, Term> meanings;
  std::vector<Instruction> list;
  std::map<Key, std::size_t> emitted;
};

} // namespace

FormulaProgram::FormulaProgram(const std::vector<Assignment> &assignments, const Symbols &symbols) {
  Compiler compiler(symbols);
  for (const Assignment &assignment : assignments)
    compiler.assign(assignment);
  const std::size_t arrays = compiler.place_results();
  if (arrays > scratch_size)
    throw InputError("the formulas share too many intermediate values", "write them as a plugin");
  while (arrays * chunk > scratch_size)
    chunk /= 2;
  instructions = compiler.take_instructions();
}

} // namespace trigwave
