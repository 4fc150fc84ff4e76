// Runs that write no results yet. They are recorded and compared, and the one that passes is played
// back into the result files: so no run is made twice.
#pragma once

#include "runner/accuracy/error_model.h"
#include "runner/accuracy/recording.h"
#include "runner/accuracy/resolution.h"
#include "runner/simulation/step_control.h"
#include "runner/simulation/warnings.h"

#include <functional>

namespace trigwave {

/// Hears from trial runs about every millisecond, on every rank at the same steps: what is
/// running, and which fraction of it is done. It may throw to end them.
using TrialObserver = std::function<void(const std::string &activity, double fraction)>;

struct TrialPlan {
  Numerics numerics;
  StepRule rule;
  bool may_change_steps = false;
  bool may_be_result = false;
  bool may_be_abandoned = false;    ///< for a lower order
  bool is_disturbed = false;        ///< its data, by some ten times the round-off
  double outgrown_above = HUGE_VAL; ///< an indicator in space that ends the run, early on
  double stable_from = HUGE_VAL;    ///< the step may be shortened so far to make it stable

  /// A check ends with the run that it checks, whatever "Stop when" says.
  std::optional<double> stop_time;
};

/// All that a trial knows of itself but its vectors.
struct TrialRecord {
  enum class Stage { running, finished, blown_up, abandoned, outgrown };

  std::string subject; ///< the case and the plan, by which a resumed search knows it again
  Stage stage = Stage::running;
  Numerics numerics; ///< with the changes of the step
  Clock clock;
  std::string tuning;
  BlowUp blow_up;

  std::vector<double> times, sizes; ///< of the snapshots
  std::vector<double> quantities;   ///< that the case measures, for one snapshot after the other
  std::size_t probe_numbers = 0;
  StepHistory steps;
  Resolution resolution;
  std::int64_t next_inspection = 0;
  double size = 0;          ///< the largest magnitude of a field on a snapshot
  double measured_size = 0; ///< the same of what the case measures
  double rate = 0;          ///< System::solution_rate()
  double seconds = 0;
};

struct Trial {
  TrialPlan plan;
  TrialRecord record;
  std::unique_ptr<Recording> recording;
  Indicators indicators; ///< once it has finished, or outgrown its grid

  bool has_finished() const { return record.stage == TrialRecord::Stage::finished; }
};

using SharedTrial = std::shared_ptr<const Trial>;

/// Makes the trials of one case. Everything is collective.
class Trials {
public:
  /// The case must outlive it. Without a folder the recordings go to a temporary one.
  Trials(const Case &described, const Resources &available, TrialObserver listener,
         std::shared_ptr<RecordingFolder> recordings = {});

  /// A trial that the folder holds is not made again, and one that was interrupted goes on.
  SharedTrial operator()(const TrialPlan &plan, const std::string &activity);

  /// The last trial, even if it was interrupted; null before the first.
  SharedTrial latest() const { return last; }

  const Case &the_case;
  const Resources resources;
  const std::shared_ptr<RecordingFolder> folder;
  double evaluations = 0, point_evaluations = 0; ///< of all trials so far

private:
  TrialObserver observer;
  std::string physics;
  int count = 0;
  SharedTrial last;
};

/// That of the discretization for the case's fields.
int space_order(const Case &the_case, const Numerics &numerics);

/// See Sizing::grown(). On a mesh whose degree auto chose, the degree rises first.
Numerics with_more_points(const Case &the_case, Numerics numerics,
                          const std::array<double, 3> &ratios);

/// The numerics with every step shorter by at least a ratio. The step changes at the same times, so
/// the local errors cancel as they did, and the whole error shrinks as the order says.
Numerics with_shorter_steps(const Case &the_case, Numerics numerics, double ratio);

/// What the resolution of some fields of that size shows.
Indicators indicators_in_space(const Case &the_case, const Numerics &numerics,
                               const Resolution &resolution, double size);

} // namespace trigwave
