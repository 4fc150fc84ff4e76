// "Accuracy/Manufactured solution": formulas that become the solution, by the right sources and
// the right data on the sides.
#pragma once

#include "core/form.h"
#include "equations/algebra/algebra.h"
#include "formulas/program.h"

#include <trigwave/sides.h>

namespace trigwave {

class ManufacturedSolution {
public:
  static constexpr auto path = "Accuracy/Manufactured solution";

  /// Empty if the parameter is. `parameters` may be any subsection.
  static std::optional<ManufacturedSolution>
  read(const Parameters &parameters, const std::vector<std::string> &fields, int dimension);

  /// One for each real field, in symbols that `symbol` gives for x, y, z and t.
  GiNaC::exvector formulas(const std::function<GiNaC::ex(const std::string &)> &symbol) const;

  /// Lets the domain's absorbing layers damp the difference from this solution.
  void offset_layers(FormProblem &problem, const Domain &domain) const;

  /// Gives each of the region's conditions the data that this solution has, and keeps its kind.
  void supply_sides(Region &region, const Domain &box) const;

private:
  /// Writes a field, its three derivatives in space, and the one in time.
  FormulaProgram with_derivatives(std::size_t field) const;

  std::vector<Assignment> assignments;
  Symbols symbols;
  std::pair<double, double> times; ///< of the run
};

} // namespace trigwave
