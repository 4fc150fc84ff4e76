// The initial data "Stationary": a state U(x − ct) exp(−iωt) of the equations, and a perturbation.
// The runner finds the state, since that takes grids of its own; until then the guess stands in.
#pragma once

#include "formulas/program.h"
#include "stationary/rest_frame.h"

#include <trigwave/initial_data.h>
#include <trigwave/results.h>

namespace trigwave {

class Stationary final : public InitialData {
public:
  static constexpr auto section = "Initial data/Stationary";

  static void declare_parameters(Parameters &parameters);
  Stationary(const Parameters &parameters, const InitialDataContext &context);

  void fill(const Grid &grid, double time, Vectors &unknowns) const override;

  /// The perturbed guess, which shows the features that a grid must see.
  void evaluate(const Points &at, Outputs unknowns) const override;

  /// The shown unknowns of the guess. Collective.
  Vectors guess_on(const Grid &grid) const;

  /// Refuses equations that do not allow the motion. `x` is a state without a symmetry of its own.
  /// Collective.
  void require_symmetry(RestFrame &frame, const Vector &x) const;

  /// The directions along which the equations do not change. Collective.
  std::vector<int> free_directions(const RestFrame &frame) const;

  std::vector<std::string> notes() const override;

  Motion motion;
  std::optional<double> mass;
  std::vector<std::pair<std::size_t, double>> excited_modes; ///< numbers and amplitudes

  struct Found {
    Solution solution;
    StationaryState summary;
    bool has_moved = false;  ///< from the guess's place
    bool has_spread = false; ///< to the far end of the domain, where the guess is zero
  };

  /// The state to the tolerance; and as the grid of the last run has it, where it stays put.
  mutable std::optional<Found> best, latest;
  mutable std::optional<Solution> excitation; ///< the sum of those modes

private:
  void perturb(const Points &at, Outputs unknowns) const;
  bool turns() const { return mass || motion.frequency != 0; }

  Parameters own;
  const InitialDataContext &setting;
  std::unique_ptr<InitialData> guess;
  FormulaProgram perturbation;
  std::vector<std::size_t> perturbed;
};

/// Both are collective.
bool has_same_points(const Grid &one, const Grid &other);

/// The unknowns of a solution on another grid; zero where that lies outside.
Vectors unknowns_on(const Grid &grid, const Solution &solution);

} // namespace trigwave
