// The damping γ(x) of a domain's absorbing layers. It follows the speed of each field's waves, and
// belongs to the problem: it is the same on every grid.
#pragma once

#include "core/linear/linear_part.h"

#include <trigwave/sides.h>

namespace trigwave {

/// Rises from 0 where the layers of a direction begin to 1 at its ends, and smoothly.
double layer_profile(const Extent &extent, double x);

class Layers {
public:
  /// The problem must outlive it. Throws an InputError if there are layers, but no
  /// wave that travels.
  Layers(const Problem &equations, Form their_form, Domain extents, Region shape);

  bool exist() const;

  /// How far a point lies in them: 0 where they begin, and 1 at their outer ends.
  double depth(const Points &at, std::size_t i) const;

  /// One whose terms add a derivative to its linear part within the layers.
  std::optional<std::size_t> field_with_varying_operator() const;

  /// A wave for which they are made keeps exp(−this) of its height when it goes in and out.
  double exponent(std::size_t field) const;

  /// Writes each field's γ.
  void find_rates(const Points &at, Outputs gamma) const;

private:
  /// An operator whose coefficient is the slope of one of the form's terms by one of its inputs.
  struct FrozenTerm {
    std::size_t term, input;
    Form::LinearTerm linear;
  };

  using Row = std::array<double, Points::capacity>;

  double profile(const Points &at, std::size_t i) const;
  std::vector<Row> slopes_at_rest(const Points &at) const;
  std::vector<Row> local_speeds(const Points &at, const Row &profiles) const;
  double group_speed(const LinearBlock &block, std::span<const double> slopes) const;
  void find_frozen_terms();

  const Problem &problem;
  const Form form;
  const Domain box;
  const Region region;
  std::vector<FrozenTerm> frozen;
  std::vector<LinearBlock> blocks;
  std::vector<double> speeds; ///< by the constant coefficients
  std::vector<bool> is_local; ///< whether a field's speed is rather that of the varying ones
};

} // namespace trigwave
