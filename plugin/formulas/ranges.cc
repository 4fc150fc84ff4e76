#include "formulas/ranges.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace trigwave {
namespace {

using Source = Operand::Source;
using Kind = Instruction::Kind;

constexpr Range everything{-HUGE_VAL, HUGE_VAL}, nothing{HUGE_VAL, -HUGE_VAL};
constexpr double any_field = 0.4321;

/// A NaN is passed over.
void include(Range &range, double value) {
  range = {std::fmin(range.lower, value), std::fmax(range.upper, value)};
}

Range operator*(Range a, Range b) {
  Range product = nothing;
  for (const double left : {a.lower, a.upper})
    for (const double right : {b.lower, b.upper})
      include(product, left == 0 || right == 0 ? 0 : left * right);
  return product;
}

Range square(Range a) {
  const Range product = a * a;
  return {std::max(product.lower, 0.0), product.upper};
}

Range inverse(Range a) {
  if (a.lower < 0 && a.upper > 0)
    return everything;
  return {a.upper == 0 ? -HUGE_VAL : 1 / a.upper, a.lower == 0 ? HUGE_VAL : 1 / a.lower};
}

/// Every function is monotonic between 0, ±1 and the multiples of π/2, or nearly so.
template <typename Visit> void visit_turning_points(Range a, Visit visit) {
  visit(a.lower);
  if (!(a.width() > 0))
    return;
  visit(a.upper);
  for (const double special : {-1, 0, 1})
    if (a.lower < special && special < a.upper)
      visit(special);
  constexpr double quarter = std::numbers::pi / 2;
  const double first = std::ceil(std::max(a.lower, std::min(-4.0, a.upper - 8)) / quarter);
  for (int k = 0; k < 6 && (first + k) * quarter < a.upper; ++k)
    visit((first + k) * quarter);
}

Range apply(const FormulaFunction &function, Range a, Range b) {
  Range result = nothing;
  if (function.name.ends_with("mod") && a.width() > 0) {
    const Range turns = a * inverse(b);
    if (std::floor(turns.lower) != std::floor(turns.upper))
      return Range{function.name == "fmod" && a.lower < 0 ? -1.0 : 0.0, 1} * b;
  }
  visit_turning_points(a, [&](double left) {
    visit_turning_points(b, [&](double right) { include(result, function(left, right)); });
  });
  return result;
}

} // namespace

FormulaParts::FormulaParts(const FormulaProgram &program) {
  std::map<Operand, std::size_t> makers;
  for (const Instruction &instruction : program.code()) {
    Part part{&instruction};
    std::set<std::size_t> needed;
    for (const Operand &input : instruction.inputs) {
      if (makers.try_emplace(input, parts.size()).second) {
        Part &variable = parts.emplace_back(Part{.needed = {parts.size()}});
        variable.reads_fields = input.source != Source::x && input.source != Source::t;
        variable.directions[input.source == Source::x ? input.index : 3] = !variable.reads_fields;
      }
      const Part &used = parts[part.inputs.emplace_back(makers[input])];
      part.directions |= used.directions;
      part.reads_fields = part.reads_fields || used.reads_fields;
      needed.insert(used.needed.begin(), used.needed.end());
    }
    if (instruction.kind == Kind::look_up) { // a table tells its own features
      part = {.reads_fields = true};
      needed.clear();
    }
    part.needed.assign(needed.begin(), needed.end());
    part.needed.push_back(makers[instruction.result] = parts.size());
    if (instruction.result.source == Source::output)
      results.push_back(parts.size());
    parts.push_back(std::move(part));
  }
  ranges.resize(parts.size());
}

void FormulaParts::compute(std::size_t part, const Cell &cell) {
  const auto &[instruction, inputs, directions, reads_fields, needed] = parts[part];
  Range &result = ranges[part];
  if (instruction == nullptr) {
    result =
        reads_fields ? Range{any_field, any_field} : cell[std::countr_zero(directions.to_ulong())];
    return;
  }
  if (instruction->kind == Kind::call) {
    result = apply(*instruction->function, ranges[inputs[0]],
                   inputs.size() > 1 ? ranges[inputs[1]] : Range{});
    return;
  }
  result = {instruction->scale, instruction->scale};
  const std::size_t factors = inputs.size() - instruction->has_addend;
  for (std::size_t k = 0; k < factors; ++k) {
    const Range &factor = ranges[inputs[k]];
    if (instruction->kind == Kind::divide)
      result = result * (k + 1 == factors ? inverse(factor) : factor);
    else if (k + 1 < factors && inputs[k] == inputs[k + 1])
      result = result * square(ranges[inputs[k++]]);
    else
      result = result * factor;
  }
  const Range addend = instruction->has_addend ? ranges[inputs.back()]
                                               : Range{instruction->offset, instruction->offset};
  result = {result.lower + addend.lower, result.upper + addend.upper};
  if (std::isnan(result.lower) || std::isnan(result.upper))
    result = everything;
}

Range FormulaParts::range(std::size_t part, const Cell &cell) {
  for (const std::size_t earlier : parts[part].needed)
    compute(earlier, cell);
  return ranges[part];
}

std::optional<Range> FormulaParts::branch(std::size_t part, const Cell &cell) {
  using Names = std::set<std::string_view>;
  static const Names at_zero{"abs",  "sign",       "heaviside", "min",          "max",
                             "less", "less_equal", "greater",   "greater_equal"};
  static const Names in_steps{"floor", "ceil", "round", "rint", "trunc"};
  const Instruction *instruction = parts[part].instruction;
  if (instruction == nullptr || instruction->kind != Kind::call)
    return std::nullopt;
  const std::string_view name = instruction->function->name;
  const Range own = range(part, cell);
  const std::vector<std::size_t> &inputs = parts[part].inputs;
  const Range a = ranges[inputs[0]], b = inputs.size() > 1 ? ranges[inputs[1]] : Range{};
  if (in_steps.contains(name))
    return own;
  if (at_zero.contains(name))
    return Range{a.lower > b.upper ? 1.0 : 0.0, a.upper > b.lower ? 1.0 : 0.0};
  const Range turns = a * inverse(b);
  return name.ends_with("mod")
             ? std::optional(Range{std::floor(turns.lower), std::floor(turns.upper)})
             : std::nullopt;
}

bool FormulaParts::matters(std::size_t part, const Cell &point, double other_value,
                           const Cell &elsewhere) {
  std::vector<double> typical;
  for (const std::size_t result : results)
    typical.push_back(std::abs(range(result, elsewhere).lower));
  for (std::size_t each = 0; each < parts.size(); ++each)
    compute(each, point);
  const std::vector<Range> before = ranges;
  ranges[part] = {other_value, other_value};
  for (std::size_t later = part + 1; later < parts.size(); ++later)
    compute(later, point);
  for (std::size_t k = 0; k < results.size(); ++k) {
    const double own = before[results[k]].lower;
    if (std::abs(ranges[results[k]].lower - own) > 1e-12 * std::fmax(std::abs(own), typical[k]))
      return true;
  }
  return false;
}

} // namespace trigwave
