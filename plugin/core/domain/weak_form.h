// Terms as a source S and a flux F at each point, for the weak form ∫ φS − ∇φ·F + ∮ φ n·F.
#pragma once

#include "core/form.h"

#include <trigwave/vector.h>

namespace trigwave {

/// At a point it reads the values and gradients of its inputs: the unknowns; the operators of
/// second order that a term reads, which are `recovered` at the nodes; and the intermediate
/// results.
class WeakForm {
public:
  /// Of the inputs, and of the outputs: a value or a source, then the gradient or the flux.
  static constexpr std::size_t slots = 4;

  /// Of the form's stages and further linear terms. The drifts among the `skew` fields are half a
  /// source and half a flux, which keeps their energy on any cell.
  explicit WeakForm(Form terms, const std::vector<std::size_t> &skew = {});

  /// Arrays over some points, which are empty where they are not needed.
  struct Arrays {
    Vectors in, out; ///< `[input or field][slot]`
    Vectors results;
    std::vector<const double *> room;
  };
  Arrays make_arrays(std::size_t size, bool has_all_inputs = false) const;

  /// What holds for some points for all time: their coordinates, then the form's profiles.
  Vectors coefficients_at(const std::array<Vector, 3> &places) const;

  /// Computes what depends on t alone.
  void set_time(double t);

  /// From `in` to `out`, for the points whose coefficients begin at `first`.
  void evaluate(Arrays &arrays, const Vectors &coefficients, std::size_t first,
                std::size_t size) const;

  const Form form;
  std::vector<FieldOperand> recovered;
  std::vector<bool> reads, writes; ///< for each slot

private:
  /// out[slot] += factor × an input's slot or, beyond those, a result.
  struct Share {
    std::size_t slot, array;
    double factor;
  };

  void add_share(std::size_t field, std::size_t slot, std::size_t array, double factor);

  std::vector<std::size_t> arguments; ///< the slots of the fields and derivatives of the stages
  std::vector<Share> shares;
  std::size_t results = 0;
  double time = 0;
  Vectors signals;
};

} // namespace trigwave
