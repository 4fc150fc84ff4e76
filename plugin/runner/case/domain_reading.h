// The subsection "Domain": a geometry, and what holds on its sides.
#pragma once

#include "core/form.h"
#include "equations/typed_conditions.h"
#include "runner/case/numerics.h"

namespace trigwave {

/// One value for each direction, from a list of one or of all.
template <typename Value>
std::vector<Value> per_direction(const Parameters &parameters, const std::string &name,
                                 std::vector<Value> values, std::size_t dimension,
                                 const std::string &remedy = "a decimal mark is a point") {
  if (values.size() == 1)
    values.resize(dimension, values[0]);
  if (values.size() != dimension)
    parameters.refuse(name,
                      std::to_string(values.size()) + " values are given, but Dimension is " +
                          std::to_string(dimension),
                      "give one value, or one for each direction; " + remedy);
  return values;
}

/// A problem needs the shape, and the conditions need the problem's fields: so there are two steps.
/// Both throw InputErrors.
class DomainReader {
public:
  explicit DomainReader(const Parameters &parameters);

  /// The domain for which to make a problem.
  Domain shape() const;

  /// The same for one whose varying coefficients are to be terms, and no media.
  Domain shape_without_media() const;

  /// The whole domain. The problem must outlive it. Before release 1.2, cells did not end on the
  /// jumps of terms.
  Domain with_conditions(const Problem &problem, bool follows_terms = true) const;

private:
  void read_box();
  void read_geometry();
  void read_boundaries();
  void read_layers();
  bool needs_cells(const Form &form, const Region &whole) const;
  void refuse_unsolved(const Form &form, const Region &whole) const;

  Parameters root, section;
  Domain extents;
  Region region;
  std::vector<Clause> clauses;
  std::vector<bool> is_held; ///< for each side
};

/// Sets the parameters whose defaults depend on the geometry and on the conditions to what they
/// came to.
void write_out_defaults(const Domain &domain, Parameters section);

} // namespace trigwave
