// Steps that follow the solution: every few steps the integrator's local error is held against a
// budget for the whole run. No step is taken back, so the changes alone repeat the run.
#pragma once

#include "runner/simulation/simulation.h"

namespace trigwave {

struct StepRule {
  /// For the sum of the local errors; or so many times the solution's size, if that is more.
  double budget = HUGE_VAL, budget_per_size = 0;

  double longest = HUGE_VAL;
  double most_steps = HUGE_VAL; ///< beyond a tenth of these, steps stay long enough to end in time

  /// Whether the numerics' own steps stand, until the errors are far above the budget.
  bool keeps_steps = false;
};

/// What the control has seen and done. With it, an interrupted run goes on as it would have.
struct StepHistory {
  bool has_estimates = false; ///< whether the integrator knows its local error
  double error = 0;           ///< the sum of the local errors
  double size = 0;            ///< of the solution, when last looked at

  std::int64_t last_look = 0, last_change = 0;
  std::int64_t patience = 0; ///< further steps before the step may grow, after growth was undone
  std::int64_t steady_looks = 0; ///< in a row, at which the error was much as at the one before
  bool has_just_grown = false, has_left_plan = false;
  /// The error for a unit of time: at the last look, and a fading memory of its peaks.
  double last_rate = 0, peak_rate = 0;

  /// How often the error has held the step back, and how often a lower order would have erred less.
  int times_held_back = 0, times_lower_order_won = 0;

  double stable_step = HUGE_VAL; ///< for stiff forces
};

void archive_members(Archive &archive, StepRule &rule);
void archive_members(Archive &archive, StepHistory &history);

/// Where operators are polynomials, their degree grows with the step: a longer one saves nothing.
double longest_useful_step(const System &system);

class StepControl {
public:
  /// Without `may_change`, the errors are only added up. All must outlive the control.
  StepControl(Simulation &simulation, const StepRule &rule, bool may_change, StepHistory &history);

  /// Like Simulation::advance(). Collective.
  void advance(std::int64_t steps);

  /// Whether the high differences of the forces are noise, from an instability or a rough solution,
  /// and enough of the run is left for a lower order to pay.
  bool is_order_too_high() const;

private:
  std::optional<double> judge_start(bool is_first_try);
  std::int64_t steps_per_look() const;
  double stable_step();
  void look();
  bool keeps_steps(double excess);
  void test_order(double error);
  double allowed_rate(double rate);
  double longest_step() const;
  double shortest_step() const;

  Simulation &simulation;
  const StepRule &rule;
  const bool may_change;
  StepHistory &history;
};

} // namespace trigwave
