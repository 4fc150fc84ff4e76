// Runs compiled formulas.
#include "formulas/program.h"

#include "formulas/tabulated.h"

#include <algorithm>

namespace trigwave {
namespace {

using Source = Operand::Source;
using Arrays = std::array<const double *, 4>;

/// As vectorized_for(), within a function that is compiled for the processor already.
template <typename Body> void for_each(std::size_t size, Body body) {
  if (size == 1)
    return body(0);
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i)
    body(i);
}

template <std::size_t factors>
void multiply_add(const Instruction &instruction, std::size_t size, const Arrays &in,
                  double *result) {
  const double scale = instruction.scale, offset = instruction.offset;
  const double *a = in[0], *b = in[1], *c = in[2], *addend = in[factors];
  const auto product = [=](std::size_t i) {
    return scale * (factors > 0 ? a[i] : 1) * (factors > 1 ? b[i] : 1) * (factors > 2 ? c[i] : 1);
  };
  if (instruction.has_addend)
    for_each(size, [=](std::size_t i) { result[i] = product(i) + addend[i]; });
  else
    for_each(size, [=](std::size_t i) { result[i] = product(i) + offset; });
}

void execute(const Instruction &instruction, std::size_t size, const Arrays &in, double *result) {
  const double *a = in[0], *b = in[1];
  switch (instruction.kind) {
  case Instruction::Kind::multiply_add:
    switch (instruction.inputs.size() - instruction.has_addend) {
    case 0:
      return multiply_add<0>(instruction, size, in, result);
    case 1:
      return multiply_add<1>(instruction, size, in, result);
    case 2:
      return multiply_add<2>(instruction, size, in, result);
    default:
      return multiply_add<3>(instruction, size, in, result);
    }
  case Instruction::Kind::divide:
    if (b)
      return for_each(
          size, [=, scale = instruction.scale](std::size_t i) { result[i] = scale * a[i] / b[i]; });
    return for_each(size,
                    [=, scale = instruction.scale](std::size_t i) { result[i] = scale / a[i]; });
  case Instruction::Kind::call:
    return instruction.function->apply(size, a, b, result);
  case Instruction::Kind::look_up:
    for (std::size_t i = 0; i < size; ++i)
      result[i] = (*instruction.look_up.table)(
          {a[i], b != nullptr ? b[i] : 0, in[2] != nullptr ? in[2][i] : 0},
          instruction.look_up.orders);
    return;
  case Instruction::Kind::spread:
    return for_each(size, [=, value = a[0]](std::size_t i) { result[i] = value; });
  }
}

TRIGWAVE_VECTORIZED void execute_all(std::span<const Instruction> instructions, std::size_t chunk,
                                     const Batch &at, Outputs outputs, double *scratch) {
  const std::array<Inputs, 10> batch{at.x,
                                     at.u,
                                     at.r,
                                     at.u_t,
                                     at.gradient_squared,
                                     at.gradient[0],
                                     at.gradient[1],
                                     at.gradient[2],
                                     at.inverse_laplacian_u_t,
                                     at.derivatives};

  for (std::size_t first = 0; first < at.size; first += chunk) {
    const auto writable = [&](const Operand &array) {
      return array.source == Source::output ? outputs[array.index] + first
                                            : &scratch[array.index * chunk];
    };
    const auto readable = [&](const Operand &array) -> const double * {
      if (array.source < Source::t)
        return batch[static_cast<std::size_t>(array.source)][array.index] + first;
      if (array.source == Source::number)
        return at.derivatives[array.index];
      return array.source == Source::t ? &at.t : writable(array);
    };
    for (const Instruction &instruction : instructions) {
      Arrays in{};
      for (std::size_t k = 0; k < instruction.inputs.size(); ++k)
        in[k] = readable(instruction.inputs[k]);
      execute(instruction, instruction.is_uniform ? 1 : std::min(chunk, at.size - first), in,
              writable(instruction.result));
    }
  }
}

} // namespace

void FormulaProgram::run(const Batch &at, Outputs outputs) const {
  alignas(64) std::array<double, scratch_size> scratch;
  execute_all(instructions, chunk, at, outputs, scratch.data());
}

bool FormulaProgram::reads(Source source) const {
  for (const Instruction &instruction : instructions)
    for (const Operand &input : instruction.inputs)
      if (input.source == source)
        return true;
  return false;
}

Symbols Symbols::in_space(int dimension, Constants constants) {
  Symbols symbols{std::move(constants), {{"t", {Source::t}}}};
  for (std::size_t direction = 0; direction < static_cast<std::size_t>(dimension); ++direction)
    symbols.variables[{"xyz"[direction]}] = {Source::x, direction};
  return symbols;
}

std::vector<std::string> Symbols::names() const {
  std::vector<std::string> result;
  for (const auto &constant : constants)
    result.push_back(constant.first);
  for (const auto &variable : variables)
    result.push_back(variable.first);
  for (const auto &table : constants.tables)
    for (const char *ending : {"", "_x", "_y", "_z", "_xx", "_xy", "_xz", "_yy", "_yz", "_zz"})
      if (constants.look_up(table.first + ending))
        result.push_back(table.first + ending);
  std::sort(result.begin(), result.end());
  return result;
}

Source Symbols::source_of(const std::string &name) const {
  return constants.look_up(name) ? Source::x : variables.at(name).source;
}

} // namespace trigwave
