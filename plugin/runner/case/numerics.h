// The choices that can be left on auto, once they are made, and the tolerance that guides them.
#pragma once

#include "runner/case/schedule.h"

#include <trigwave/parameters.h>

#include <array>
#include <map>
#include <optional>

namespace trigwave {

class Archive;

using PointCounts = std::array<std::size_t, 3>; ///< 1 beyond the dimension; see Sizing

/// Their product, which may be too large for an integer.
double total(const PointCounts &counts);

/// Values for the parameters of plugins, by their full paths.
using PluginSettings = std::map<std::string, std::string>;

struct Numerics {
  PointCounts points{1, 1, 1};
  std::string integrator;
  double step_size = 0;              ///< see Schedule::longest_step
  double interval = 0;               ///< between snapshots
  PointCounts noise_points{1, 1, 1}; ///< the grid on which noise is drawn
  std::string discretization;
  PluginSettings settings; ///< that auto chose, such as an order
  std::vector<StepChange> step_changes;
  std::vector<double> jumps;
  std::size_t mesh_nodes = 0; ///< known once a mesh has been set up
  bool is_format_1 = false;   ///< see System::is_format_1()
  bool is_before_1_2 = false; ///< its cells and layers do not follow the terms and the data
};

void archive_members(Archive &archive, StepChange &change);
void archive_members(Archive &archive, Numerics &numerics);

/// The methods among which auto chooses. No other part of the runner knows a plugin by its name.
namespace repertoire {

inline constexpr auto series = "Fourier";

/// For walls across which a solution's mirror image is not smooth.
inline constexpr auto elements = "Finite element";
inline constexpr auto degree_of_elements = "Discretization/Finite element/Degree";
inline constexpr auto refinements = "Discretization/Finite element/Refinements";

inline constexpr int highest_degree = 6;

/// Two-scale's resolution of the fast time, which is refined with the steps.
inline constexpr auto phases = "Time stepping/Two-scale/Phases";

struct Scheme {
  std::string name;
  PluginSettings settings{};
  bool only_if_exact = false;
};

/// The integrators on offer, as far as the parameters leave a choice.
std::vector<Scheme> schemes(const Parameters &root);

/// What the parameters of the discretizations ask of the domain.
bool asks_for_series(const Parameters &root);
bool asks_for_mesh(const Parameters &root);
bool asks_for_consistent_mass(const Parameters &root);

/// The plugins that a section's "Name" selects or may come to, the preferred one first.
std::vector<std::string> choices(const Parameters &root, const std::string &section);

} // namespace repertoire

/// The error that the values on auto are chosen to meet.
struct Tolerance {
  std::optional<double> absolute, relative;

  bool is_default() const { return !absolute && !relative; }

  /// `size` is the solution's largest on any snapshot.
  double for_size(double size) const;

  /// The same, but for a default that gives way where it is out of reach.
  double at_least_for_size(double size) const;
};

} // namespace trigwave
