// What errors and sizes refer to, and their norm: "Accuracy/Applies to" and "Accuracy/Norm".
#pragma once

#include "output/settings.h"

#include <trigwave/initial_data.h>
#include <trigwave/results.h>

namespace trigwave {

/// Everything that takes a grid is collective.
class Measure {
public:
  /// Throws an InputError that names the parameter. The settings must outlive it.
  Measure(const Parameters &root, const Problem &problem, const Domain &domain,
          const OutputSettings &output);

  /// The unknowns that count: fields and, in the energy norm, their velocities.
  const std::vector<std::size_t> &unknowns() const { return chosen; }

  bool has_probes() const { return includes_probes; }
  bool has_quantities() const { return !quantity_names.empty(); }
  bool needs_velocities() const { return is_energy || has_quantities(); }
  bool is_maximum() const { return !exponent; }

  /// Whether it is the maximum norm of all fields, and nothing else.
  bool is_default() const;

  /// The norm of the values that `of` gives for each of the unknowns(). In the maximum norm, an
  /// error is the sum over the fields, and a size their largest.
  using Values = FunctionRef<Vector(std::size_t unknown)>;
  double error(const Grid &grid, Values of) const;
  double size(const Grid &grid, Values of) const;

  /// The s of Hs, unless the norm is the maximum or the energy.
  std::optional<double> sobolev_order() const { return is_energy ? std::nullopt : exponent; }

  /// The values of the quantities that count.
  std::vector<double> quantities(const Grid &grid, const Snapshot &snapshot) const;

  /// Between the ends of two runs, with their solutions.
  double distance(const Result &run, const Solution &own, const Result &reference) const;

private:
  /// The quantities at the end of a run, and then the probes if they count.
  std::vector<double> last_numbers(const Result &result) const;
  void read_norm(const Parameters &root, const Domain &domain);
  double squared_norm(const Grid &grid, const Vector &values, double order) const;

  const Quantities &all_quantities;
  std::size_t fields, waves;
  std::optional<double> exponent; ///< the s of Hs
  bool is_energy = false, includes_probes = false;
  std::vector<std::size_t> chosen;
  std::vector<std::string> quantity_names;
};

} // namespace trigwave
