// The cases of a study: which of them solve the same problem, and what came of each.
#pragma once

#include "runner/run/solve.h"

#include <map>

namespace trigwave {

/// Parameters by their full paths.
using Values = std::map<std::string, std::string>;

inline constexpr auto points_key = "Discretization/Points";
inline constexpr auto step_key = "Time stepping/Step size";
inline constexpr auto steps_key = "Time stepping/Steps";
inline constexpr auto reference_key = "Study/Reference";
inline constexpr auto tolerance_key = "Accuracy/Tolerance";
inline constexpr auto relative_tolerance_key = "Accuracy/Relative tolerance";

enum class Refined { nothing, step, points, both };

/// What keeps an error from showing the refinement: that of the reference, or the other error.
enum class Limit { none, reference, space, time };

/// What stands in for the exact solution of a problem.
struct Reference {
  enum class Kind { converged, same_grid, file };

  std::size_t problem = 0;
  Kind kind = Kind::converged;
  std::string file;
  Summary summary; ///< empty for a stored solution
  std::optional<double> own_error;
  std::string failure; ///< why there is none
};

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
  std::string refusal;                  ///< why it cannot run

  // Known once it has run.
  Result outcome;      ///< without its solution
  Parameters resolved; ///< see measure_cost()
  double work = 0;
  std::optional<Reference::Kind> reference; ///< unless the error is against the exact solution
  std::optional<double> error, order;
  std::optional<double> l2_order, h1_order; ///< of the errors against an exact solution
  Limit limit = Limit::none;
  Refined refined = Refined::nothing; ///< in the cases that differ from it in nothing else

  std::size_t unknowns() const;
  std::optional<double> drift(const std::string &name) const;
  std::optional<double> extreme(const std::string &name, double QuantityHistory::*which) const;
  std::optional<double>
  reading(const std::string &name) const; ///< the last of a probe or a quantity
  bool reached_end() const;
  bool has_completed() const { return status() == to_string(Status::completed); }
  std::string status() const {
    return refusal.empty() ? to_string(outcome.summary.status) : "refused";
  }

  std::string wanted_reference() const { return loaded.parameters.text(reference_key); }
  bool names_reference_file() const { return wanted_reference().starts_with('/'); }

  /// Its varied values but for the given keys, as in "Points = 256, Order = 4".
  std::string describe(const std::vector<std::string> &without = {}) const;
  std::string describe_value(const std::string &key) const;
};

/// Validates every case, and gives noisy cases of one problem the same noise. Throws an InputError
/// if no case can run, or if the files of a comparison describe different problems.
std::vector<StudyCase> plan_study(const std::vector<LoadedCase> &cases,
                                  const SolveOptions &options);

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

  /// The quantities; and those, then the probes.
  std::vector<std::string> quantity_names() const;
  std::vector<std::string> reading_names() const;
};

/// Whether a parameter is part of the problem, and not of the method or the output.
bool is_physics(const std::string &key);

/// Those parameters, which are equal for one problem.
Values physics_of(const LoadedCase &loaded);

/// The keys that both have, with different values. Where one lacks a key, a Name differs.
std::vector<std::string> differences(const Values &a, const Values &b);

} // namespace trigwave
