// An operator with constant coefficients on the coefficients of one field.
#pragma once

#include "core/form.h"

#include <trigwave/discretization.h>

namespace trigwave {

/// out = operator × in, or out += that.
class FieldOperator {
public:
  FieldOperator(const Discretization &of_field, const Multiplier &multiplier, bool adds);
  void apply(const Vector &in, Vector &out) const;

  /// Whether `in` may be `out`.
  bool works_in_place() const { return matrix && !is_added; }

private:
  const Discretization &space;
  SecondOrder parts;
  std::unique_ptr<OperatorMatrix> matrix; ///< null if the parts are cheaper
  bool is_added;
};

} // namespace trigwave
