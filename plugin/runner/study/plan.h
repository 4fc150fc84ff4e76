// The cases of a study: which of them solve the same problem, and what came of each.
#pragma once

#include "runner/run/solve.h"

#include <map>

namespace trigwave {

/// Parameters by their full paths.
using Values = std::map<std::string, std::string>;

inline constexpr auto points_key = "Discretization/Points";
inline constexpr auto step_key = "Time stepping/Step size";
inline constexpr auto tolerance_key = "Accuracy/Tolerance";
inline constexpr auto relative_tolerance_key = "Accuracy/Relative tolerance";

enum class Refined { nothing, step, points, both };

struct StudyCase {
  LoadedCase loaded;
  std::string folder;
  std::size_t problem = 0; ///< equal for cases of the same physics
  Values method;           ///< the values in force that say how it is solved
  Domain domain;
  std::size_t fields = 0;
  Values brief; ///< its varied values for readers: rounded, and of a list only what varies
  double disk_bytes = 0;
  std::optional<PointCounts> own_noise; ///< the grid for noise that it would choose alone

  // Known once it has run.
  Result outcome; ///< without its solution
  std::optional<double> error, order;
  std::optional<double> l2_order, h1_order; ///< of the errors against an exact solution
  bool is_beyond_reference = false;         ///< the error is too small for the reference to measure
  Refined refined = Refined::nothing;       ///< in the cases that differ from it in nothing else

  std::size_t unknowns() const;
  std::optional<double> energy_drift() const;
  std::optional<double>
  reading(const std::string &name) const; ///< the last of a probe or a quantity
  bool reached_end() const;

  /// Its varied values but for the given keys, as in "Points = 256, Order = 4".
  std::string describe(const std::vector<std::string> &without = {}) const;
};

/// Validates every case, and gives noisy cases of one problem the same noise. Throws an InputError
/// for a case that cannot run, or if the files of a comparison describe different problems.
std::vector<StudyCase> plan_study(const std::vector<LoadedCase> &cases,
                                  const SolveOptions &options);

/// A converged run that stands in for the exact solution of a problem.
struct Reference {
  std::size_t problem = 0;
  std::string folder;
  Summary summary;
  std::string failure; ///< why there is none
};

struct StudyResults {
  std::vector<StudyCase> cases; ///< those that have run
  std::size_t planned = 0;
  std::vector<std::vector<std::size_t>> series; ///< see find_series()
  std::vector<Reference> references;
  bool is_comparison = false;
  bool is_interrupted = false;
  bool ran_side_by_side = false;

  /// The keys that vary in any file, in the order of their first appearance.
  std::vector<std::string> varied_keys() const;

  /// The quantities, then the probes.
  std::vector<std::string> reading_names() const;
};

/// Whether a parameter is part of the problem, and not of the method or the output.
bool is_physics(const std::string &key);

} // namespace trigwave
