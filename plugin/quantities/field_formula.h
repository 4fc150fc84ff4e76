// A formula in a snapshot's unknowns and their derivatives, on its grid and between the points.
#pragma once

#include "formulas/program.h"

#include <trigwave/grid.h>
#include <trigwave/vector.h>

#include <compare>
#include <functional>

namespace trigwave {

/// What a name such as u_xy stands for.
struct Derivative {
  std::size_t unknown = 0;
  std::array<int, 3> orders{};

  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the implied comparison with 0
  auto operator<=>(const Derivative &) const = default;
};

/// A snapshot's unknowns, and those derivatives that have been asked for. All is collective.
class Differentiated {
public:
  /// Makes the fields that come after the unknowns, counted from 0.
  using Further = std::function<Vector(std::size_t)>;

  Differentiated(const Grid &points, double at_time, const Vectors &values, Further others)
      : grid(points), time(at_time), unknowns(values), further(std::move(others)) {}

  const Vector &values(const Derivative &derivative);

  /// At the points of another grid.
  Vector values_on(const Grid &other, const Derivative &derivative);

  const Grid &grid;
  const double time;
  const Vectors &unknowns;

private:
  Grid grid_of(const Derivative &derivative) const;

  Further further;
  std::map<Derivative, Vector> known;
};

class FieldFormula {
public:
  /// The formulas' names are the coordinates, t, the `constants` and those in `derivatives`.
  FieldFormula(const std::vector<Expression> &formulas, const Constants &constants,
               const std::map<std::string, Derivative> &derivatives, Differentiated &snapshot);

  const Grid &grid() const { return fields.grid; }
  bool reads_coordinate(int direction) const { return coordinates.at(direction); }

  /// Each formula's values at the snapshot's own points.
  Vectors values() const;

  /// What the formulas read, at those points or at others; and their values from such inputs.
  std::vector<std::span<const double>> inputs() const;
  Vectors inputs_on(const Grid &other) const;
  Vectors values_from(const Grid &other, const Vectors &inputs) const;
  Vectors values_at(std::span<const Vector> places, std::span<const Vector> inputs) const;

private:
  Vectors run(const Grid &points, const std::vector<std::span<const double>> &inputs) const;

  Differentiated &fields;
  std::size_t outputs;
  std::vector<Derivative> read;
  std::array<bool, 3> coordinates{};
  FormulaProgram program;
};

} // namespace trigwave
