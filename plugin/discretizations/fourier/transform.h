// The way between point values and Fourier, cosine or sine coefficients, through FFTW.
#pragma once

#include <trigwave/grid.h>
#include <trigwave/vector.h>

#include <memory>

namespace trigwave {

/// On a periodic domain the coefficients are complex, and the last direction holds only the
/// wavenumbers from 0 up. With any wall they are real, and a periodic direction holds the cosines
/// and then the sines, in FFTW's "halfcomplex" order.
class Transform {
public:
  struct Layout {
    std::size_t size = 0;                  ///< of a coefficient vector
    std::size_t first_mode = 0, modes = 0; ///< this rank's share of the second direction
    double scale = 1; ///< forward() must be multiplied by it to undo backward()
  };

  virtual ~Transform() = default;

  /// Makes FFTW's plans, with its flags. It may be called again.
  virtual void plan(unsigned flags) = 0;

  virtual void forward(const Vector &values, Vector &coefficients) const = 0;

  /// It may overwrite `scratch`, a coefficient vector, which may be `coefficients` itself.
  virtual void backward(const Vector &coefficients, Vector &values, Vector &scratch) const = 0;

  Layout layout;
};

/// How many modes a direction has.
std::size_t mode_count(const Grid &grid, int direction);

/// For an even number of points on a periodic line.
std::unique_ptr<Transform> make_half_length_transform(std::size_t points);

/// For any other grid, which must outlive the transform.
std::unique_ptr<Transform> make_general_transform(const Grid &grid);

} // namespace trigwave
