// A case being solved with certain numerics. It writes nothing.
#pragma once

#include "output/snapshot.h"
#include "runner/case/case.h"
#include "runner/case/schedule.h"

namespace trigwave {

/// Where a simulation is. With the stored vectors, it is all that a checkpoint needs.
struct Clock {
  double origin = 0; ///< the time is origin + steps_since_origin × step_size
  std::int64_t steps_since_origin = 0;
  double step_size = 0; ///< zero before the first step
  std::int64_t steps = 0;
  std::int64_t evaluations = 0;
  bool at_snapshot = true;
  bool has_stopped = false;        ///< before the end time, on this snapshot
  std::size_t changes_made = 0;    ///< of the schedule's
  std::vector<double> in_layers{}; ///< the record of the LayerWatch

  double time() const { return origin + static_cast<double>(steps_since_origin) * step_size; }
};

void archive_members(Archive &archive, Clock &clock);

/// Whether a rank has the memory for its share. Collective.
bool fits_in_memory(const Case &the_case, const Numerics &numerics, const Resources &resources);

/// Throws an InputError, with what the run needs, if not. Collective.
void require_memory(const Case &the_case, const Numerics &numerics, const Resources &resources);

/// Chooses the threads too. For `may_tune` and `tuning`, see Simulation. Collective.
std::shared_ptr<const Discretization> set_up_space(const Case &the_case, const Numerics &numerics,
                                                   const Resources &resources,
                                                   bool may_tune = false,
                                                   const std::string &tuning = "");

/// All functions that work on fields are collective.
class Simulation {
public:
  /// Chooses the threads, sets up the grid and loads the initial data. Throws an InputError if
  /// the data is not finite, the combination cannot work, or the memory would not do. `tuning` is
  /// that of GridRequest; with `may_tune`, a run that is long enough to gain looks for the fastest
  /// transforms. Without an integrator it cannot step. The case must outlive the simulation.
  Simulation(const Case &the_case, const Numerics &numerics, const Resources &resources,
             bool may_tune = false, const std::string &tuning = "");
  ~Simulation();

  const Numerics &numerics() const;
  const Schedule &schedule() const;
  const SnapshotLayout &layout() const;
  const Discretization &discretization() const;
  const System &system() const;
  const Clock &clock() const;
  double time() const { return clock().time(); }
  bool is_finished() const;

  // Before the first step.

  /// No step will be longer.
  void limit_step(double step_size);

  /// Adds white noise of some ten times the round-off to the data.
  void disturb();

  /// By how much one step of a method differs from two of half the length, as a share of the
  /// fields' size. It takes neither.
  double pilot(const Numerics &method);

  /// Lets it stop on the snapshot of this time, whatever "Stop when" says.
  void stop_at(double time);

  /// Takes up to `steps` steps, and stops early at a snapshot or a jump. The results do not depend
  /// on how the steps are split among calls, or on what is observed between them.
  void advance(std::int64_t steps);

  // For steps that follow the solution. The numerics keep the changes, and so repeat the run.

  /// Whether the next step is the first, or the first after a jump.
  bool starts_afresh() const;

  /// Starts the scheme for such a step; and again, for as long as `better` returns a step size.
  void start(FunctionRef<std::optional<double>()> better);

  /// From here on, steps are at most so long.
  void change_step(double step_size);

  /// The integrator that is at work.
  Integrator &integrator();

  /// About as many steps as take a millisecond, at least one, and the same on every rank.
  std::int64_t steps_per_moment() const;

  /// False once the solution has blown up. It costs a fraction of a step.
  bool is_finite() const;

  /// The unknowns, the invariants and the error, now.
  Snapshot observe();

  /// The coefficients of one unknown, now; and what observe() gives for such coefficients.
  void read(std::size_t unknown, Vector &coefficients);
  Snapshot observe(double time, const State &solution);

  /// Only the fields, now.
  Vectors fields();

  /// Each field at the case's first probe, then each at the second, and so on.
  std::vector<double> probe();

  /// The coefficient vectors of the state and of the integrator's history.
  std::vector<Vector *> stored_vectors();

  /// Moves a new simulation to a checkpoint's clock; the caller then fills stored_vectors().
  /// The case may have a later end than the one that was checkpointed.
  void restore(const Clock &clock);

  /// The integrator's reason to doubt the step, if it has one.
  std::optional<std::string> warning_about_step() const;

  /// See System::take_missing_value().
  std::optional<std::string> take_missing_value();

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace trigwave
