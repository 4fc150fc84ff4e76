// What a user asks of each snapshot: quantities, derived fields, and whether to stop.
#pragma once

#include <trigwave/problem.h>
#include <trigwave/results.h>

namespace trigwave {

struct Definitions;

/// What works on a snapshot is collective.
class Quantities {
public:
  /// Those in the subsection "Output", with the subsections of the plugins.
  static void declare_parameters(Parameters &output);

  /// Throws an InputError that names the parameter.
  Quantities(const Parameters &root, const Problem &problem, const Domain &domain);

  /// Without those that take an invariant's place.
  const std::vector<std::string> &names() const { return own_names; }
  std::vector<std::string> derived_names() const;

  struct Values {
    std::map<std::string, double>
        invariants; ///< with the quantities of their names in their places
    std::vector<double> quantities;
    Vectors derived;
  };
  Values measure(const Grid &grid, const Snapshot &snapshot) const;

  bool may_stop() const;

  /// Whether "Stop when" holds. It works out only what that needs. The invariants are the problem's
  /// own.
  bool says_stop(const Grid &grid, const Snapshot &snapshot) const;

  /// How many arrays of a field's size a snapshot may need for all this.
  double arrays_needed() const;

private:
  std::shared_ptr<const Definitions> definitions;
  std::vector<std::string> invariant_names, own_names;
  int directions;
};

} // namespace trigwave
