// Formulas compiled to a short list of instructions, each of which is one loop over a batch.
#pragma once

#include "formulas/expression.h"
#include "formulas/functions.h"

#include <trigwave/batch.h>

#include <cstdint>
#include <optional>

namespace trigwave {

/// One array of numbers that an instruction reads or writes.
struct Operand {
  enum class Source : std::uint8_t {
    // The members of a Batch.
    x,
    u,
    r,
    u_t,
    gradient_squared,
    gradient_x,
    gradient_y,
    gradient_z,
    inverse_laplacian_u_t,
    derivative,
    t,
    number, ///< one of the derivatives that has a single entry for all points
    // The program's own.
    output,
    scratch
  };

  Source source = Source::scratch;
  std::size_t index = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the implied comparison with 0
  auto operator<=>(const Operand &) const = default;
};

/// What the names in a formula stand for.
struct Symbols {
  Constants constants;
  std::map<std::string, Operand> variables;

  /// The constants, t, and the coordinates of a domain.
  static Symbols in_space(int dimension, Constants constants = {});

  /// Sorted, for check_names().
  std::vector<std::string> names() const;

  /// That of a variable; a table counts as a coordinate.
  Operand::Source source_of(const std::string &name) const;
};

/// A formula for one of a kernel's outputs. Later formulas may refer to it by its name.
struct Assignment {
  std::size_t output = 0;
  Expression formula;
  std::string name;
};

struct Instruction {
  enum class Kind : std::uint8_t {
    multiply_add, ///< scale × (the product of up to three inputs) + (the addend, or else offset)
    divide,       ///< scale × input 0 / input 1, or scale / input 0
    call,
    look_up, ///< its inputs are the table's coordinates
    spread   ///< copies the input's first entry to all points
  };

  Kind kind = Kind::multiply_add;
  std::vector<Operand> inputs; ///< the addend comes last
  bool has_addend = false;
  double scale = 1, offset = 0;
  const FormulaFunction *function = nullptr;
  LookUp look_up{};
  bool is_uniform = false; ///< it depends on t and numbers at most, so one point stands for all
  Operand result;
};

class FormulaProgram {
public:
  /// The doubles that a running program keeps on its thread's stack.
  static constexpr std::size_t scratch_size = 8192;

  FormulaProgram() = default;

  /// The formulas have passed check_names(). Their common parts are computed once.
  FormulaProgram(const std::vector<Assignment> &assignments, const Symbols &symbols);

  /// Writes the outputs that have a formula. Allocates nothing; may run on several threads.
  void run(const Batch &at, Outputs outputs) const;
  void run(const Points &at, Outputs outputs) const { run(Batch{at}, outputs); }

  bool reads(Operand::Source source) const;

  /// The loops over a batch.
  std::size_t size() const { return instructions.size(); }
  std::span<const Instruction> code() const { return instructions; }

private:
  std::vector<Instruction> instructions;
  std::size_t chunk = Points::capacity; ///< how many points' intermediate values fit at a time
};

} // namespace trigwave
