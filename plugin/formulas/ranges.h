// Interval arithmetic on a compiled formula: bounds on each of its parts over a whole cell.
#pragma once

#include "formulas/program.h"

#include <bitset>

namespace trigwave {

struct Range {
  double lower = 0, upper = 0;

  double width() const { return upper - lower; }
  double middle() const { return lower / 2 + upper / 2; }
};

/// In x, y, z and t. A point is a cell without width.
using Cell = std::array<Range, 4>;

/// A program's intermediate values, each after those that it is made of.
class FormulaParts {
public:
  struct Part {
    const Instruction *instruction = nullptr; ///< null for a variable
    std::vector<std::size_t> inputs;
    std::bitset<4> directions;       ///< that it depends on
    bool reads_fields = false;       ///< which all count as a constant
    std::vector<std::size_t> needed; ///< all parts that go into it, and itself
  };

  /// The program must outlive this.
  explicit FormulaParts(const FormulaProgram &program);

  /// The bounds are not rounded outwards, and leave out the places where a part has no value.
  Range range(std::size_t part, const Cell &cell);

  /// For a function that switches between branches, such as abs or a comparison, a number that
  /// tells them apart; nothing for any other part.
  std::optional<Range> branch(std::size_t part, const Cell &cell);

  /// Whether a result would change at a point if the part had another value, by more than its
  /// round-off there and `elsewhere`.
  bool matters(std::size_t part, const Cell &point, double other_value, const Cell &elsewhere);

  std::vector<Part> parts;

private:
  void compute(std::size_t part, const Cell &cell);

  std::vector<std::size_t> results;
  std::vector<Range> ranges;
};

} // namespace trigwave
