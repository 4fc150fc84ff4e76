// What a run gives: its solution, and what it has to say about itself.
#pragma once

#include "grid.h"
#include "vector.h"

#include <cstdint>
#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace trigwave {

enum class Status { completed, blow_up, tolerance_not_met, interrupted, no_value };

/// "completed", "blow-up", "tolerance not met", "interrupted" or "undefined term".
std::string to_string(Status status);

struct InvariantHistory {
  std::string name;
  double initial = 0;
  double final = 0;
  double largest_drift = 0; ///< the largest |value − initial| at a snapshot
};

/// The extremes are those on the snapshots.
struct QuantityHistory {
  std::string name;
  double initial = 0;
  double final = 0;
  double minimum = std::numeric_limits<double>::quiet_NaN(), maximum = minimum;
};

/// Of the initial data `Stationary`.
struct StationaryState {
  double frequency = 0;
  std::vector<double> velocity; ///< along x, or along each direction
  double residual = 0;          ///< the largest magnitude that it leaves of its equations
};

/// A small disturbance of the initial state, which goes as exp((growth_rate − i frequency) t).
struct NormalMode {
  double frequency = 0, growth_rate = 0, error_estimate = 0;
};

/// The content of summary.json.
struct Summary {
  Status status = Status::completed;
  std::string reason; ///< for any other status: what happened, why, and what to do

  std::string problem, discretization, integrator;
  std::vector<std::size_t> points;              ///< along each direction; or all nodes of a mesh
  std::optional<int> refinements;               ///< of a mesh
  double step_size = 0, shortest_step_size = 0; ///< the longest and the shortest between snapshots
  int order = 0;                                ///< of the integrator
  int threads = 1;                              ///< of each rank

  double time = 0;
  std::int64_t steps = 0;
  std::int64_t evaluations = 0;
  std::int64_t all_evaluations = 0; ///< with those of the search and the check
  double all_point_evaluations = 0; ///< the same, each times its number of points
  struct {
    double setup = 0, solve = 0, output = 0;
  } seconds;

  std::vector<InvariantHistory> invariants;
  std::vector<QuantityHistory> quantities;
  bool has_probes = false;
  bool has_stopped = false; ///< since "Stop when" held
  std::optional<double> error, l2_error, h1_error;
  std::optional<double> error_estimate, largest_error_estimate;    ///< at the end; on any snapshot
  std::optional<double> time_error_estimate, space_error_estimate; ///< its two parts, if known
  std::optional<double> tolerance;                                 ///< if anything was on auto
  bool trusted = true; ///< false after a blow-up, or for an estimate above a tenth of the size

  std::vector<std::string> warnings; ///< reasons to doubt the result
  std::vector<std::string> notes;    ///< hints, and what the run adjusted

  std::optional<StationaryState> stationary{};
  std::vector<NormalMode> modes{}; ///< the nearest first
};

struct Snapshot {
  double time = 0;
  Vectors unknowns; ///< this rank's point values
  std::vector<double> invariants;
  std::optional<double> error;
  Vectors defined{}; ///< the names that typed equations define without a time derivative
};

/// The final fields of a run.
struct Solution {
  Grid grid;
  Vectors fields;
  Vectors velocities{}; ///< of the wave fields
};

/// What one of the CSV files holds, by the names of its columns. On the root.
using Table = std::map<std::string, std::vector<double>>;

/// What the files would hold.
struct History {
  Grid grid;
  std::vector<std::string> unknowns; ///< of each snapshot: fields, velocities, derived fields
  std::vector<Snapshot> snapshots;
  Table diagnostics, probes, spectra;
};

struct Result {
  Summary summary;
  std::optional<Solution> solution; ///< if the run reached its end
  History history;                  ///< if it wrote no files

  std::array<std::size_t, 3> points{}; ///< a mesh counts as the cube with about as many nodes
  double stepping_seconds = 0;         ///< `summary.seconds.solve` without the trial runs
  std::vector<std::pair<std::string, double>> last_probes;
  std::optional<std::filesystem::path> report; ///< on the root, if there is one

  History mode_shapes{}; ///< if it wrote no files: a snapshot for each mode, as in modes.h5
  std::optional<Solution> stationary_state{}; ///< without its perturbation
};

} // namespace trigwave
