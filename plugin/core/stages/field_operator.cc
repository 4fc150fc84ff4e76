#include "core/stages/field_operator.h"

namespace trigwave {

// Between point values a matrix is a series, which takes several passes even for Δ or ∂.
FieldOperator::FieldOperator(const Discretization &of_field, const Multiplier &multiplier,
                             bool adds)
    : space(of_field), parts(multiplier, space.grid().dimension()), is_added(adds) {
  if (!multiplier.constant() && (!space.coefficients_are_values() || !parts.rest.is_zero()))
    matrix = space.symbol_matrix(std::span(&multiplier, 1), 1, adds ? 2 : 1,
                                 [](auto symbols, auto entries) {
                                   entries.back() = 1;
                                   entries[0] = symbols[0];
                                 });
}

void FieldOperator::apply(const Vector &in, Vector &out) const {
  const std::array<const double *, 2> columns{in.data(), out.data()};
  if (matrix)
    return matrix->apply(Inputs(columns).first(is_added ? 2 : 1), std::array{out.data()});
  if (!is_added)
    assign(out, parts.constant, in);
  else if (parts.constant != 0)
    add(out, parts.constant, in);
  if (parts.laplacian != 0)
    space.add_laplacian(out, parts.laplacian, in);
  for (int d = 0; d < 3; ++d)
    if (parts.drift[d] != 0)
      space.add_derivative(out, parts.drift[d], d, in);
}

} // namespace trigwave
