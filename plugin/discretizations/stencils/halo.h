// The planes around a rank's slab that a stencil reads, wherever they are stored.
#pragma once

#include "discretizations/stencils/stencil.h"

#include <trigwave/vector.h>

#include <memory>

namespace trigwave {

/// Slabs may have any thickness, so a halo may come from several ranks.
class Halo {
public:
  /// Collective. The grid must outlive the halo.
  Halo(const Grid &grid, int reach);
  ~Halo();

  /// Fetches the planes of a field that other ranks hold. Collective; allocates nothing.
  void exchange(const double *field);

  /// The values on the image of a place along the first axis, within reach of this rank's slab.
  const double *plane(const double *field, std::ptrdiff_t place) const;

private:
  struct Messages;

  const Grid &grid;
  int reach;
  std::size_t plane_size;
  Vector fetched; ///< the planes below the slab, then those above it
  std::unique_ptr<Messages> messages;
};

} // namespace trigwave
