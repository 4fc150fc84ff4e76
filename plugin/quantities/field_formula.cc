#include "quantities/field_formula.h"

#include "numerics/batch_pointers.h"
#include "numerics/interpolation.h"

#include <algorithm>

namespace trigwave {

// The derivative of a series of sines is one of cosines, and the other way round.
Grid Differentiated::grid_of(const Derivative &derivative) const {
  Grid result = grid;
  for (int d = 0; d < grid.dimension(); ++d)
    if (Axis &axis = result.axes[d]; !axis.is_periodic() && derivative.orders[d] % 2 == 1)
      axis.boundary = axis.boundary == Boundary::neumann ? Boundary::dirichlet : Boundary::neumann;
  return result;
}

const Vector &Differentiated::values(const Derivative &derivative) {
  for (int d = 0; d < grid.dimension() && !known.contains(derivative); ++d)
    if (Derivative lower = derivative; lower.orders[d]-- > 0)
      known.emplace(derivative, differentiate(grid_of(lower), values(lower), d));
  if (derivative.unknown >= unknowns.size() && !known.contains(derivative))
    known.emplace(derivative, further(derivative.unknown - unknowns.size()));
  return known.contains(derivative) ? known.at(derivative) : unknowns[derivative.unknown];
}

Vector Differentiated::values_on(const Grid &other, const Derivative &derivative) {
  return interpolate(grid_of(derivative), values(derivative), other);
}

FieldFormula::FieldFormula(const std::vector<Expression> &formulas, const Constants &constants,
                           const std::map<std::string, Derivative> &derivatives,
                           Differentiated &snapshot)
    : fields(snapshot), outputs(formulas.size()) {
  Symbols symbols = Symbols::in_space(fields.grid.dimension(), constants);
  std::vector<Assignment> assignments;
  for (const Expression &formula : formulas) {
    assignments.push_back({assignments.size(), formula});
    for (const std::string &name : names_in(formula))
      if (name == "x" || name == "y" || name == "z") {
        coordinates.at(name[0] - 'x') = true;
      } else if (constants.look_up(name)) {
        coordinates.fill(true);
      } else if (derivatives.contains(name) && !symbols.variables.contains(name)) {
        symbols.variables[name] = {Operand::Source::u, read.size()};
        read.push_back(derivatives.at(name));
      }
  }
  program = FormulaProgram(assignments, symbols);
}

Vectors FieldFormula::values() const { return run(fields.grid, inputs()); }

std::vector<std::span<const double>> FieldFormula::inputs() const {
  std::vector<std::span<const double>> all;
  for (const Derivative &derivative : read)
    all.emplace_back(fields.values(derivative));
  return all;
}

Vectors FieldFormula::inputs_on(const Grid &other) const {
  Vectors inputs;
  for (const Derivative &derivative : read)
    inputs.push_back(fields.values_on(other, derivative));
  return inputs;
}

Vectors FieldFormula::values_from(const Grid &other, const Vectors &inputs) const {
  return run(other, {inputs.begin(), inputs.end()});
}

Vectors FieldFormula::values_at(std::span<const Vector> places,
                                std::span<const Vector> inputs) const {
  const std::vector<std::span<const double>> arrays(inputs.begin(), inputs.end());
  const std::size_t size = places[0].size();
  const Vector zeros(size);
  Vectors results(outputs, zeros);
  for (Points at{0, 0, fields.time}; at.first < size; at.first += Points::capacity) {
    at.size = std::min(Points::capacity, size - at.first);
    for (std::size_t d = 0; d < at.x.size(); ++d)
      at.x[d] = &(d < places.size() ? places[d] : zeros)[at.first];
    program.run({at, InputPointers(arrays, at)}, OutputPointers(results, at));
  }
  return results;
}

Vectors FieldFormula::run(const Grid &points,
                          const std::vector<std::span<const double>> &inputs) const {
  Vectors results(outputs, Vector(points.local_size()));
  points.for_each_batch(fields.time, [&](const Points &at) {
    program.run({at, InputPointers(inputs, at)}, OutputPointers(results, at));
  });
  return results;
}

} // namespace trigwave
