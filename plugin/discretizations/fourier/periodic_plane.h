// The real transform of a periodic plane, or of a single row, with the results of FFTW's r2c and
// c2r. The plans that FFTW estimates for those are up to three times slower.
#pragma once

#include "discretizations/fourier/half_length_pass.h"
#include "platform/fftw.h"

namespace trigwave {

class PeriodicPlane {
public:
  /// The rows have an even length.
  PeriodicPlane(std::size_t row_count, std::size_t row_length);

  /// Makes FFTW's plans, with its flags. It may be called again.
  void plan(unsigned flags);

  /// The doubles of the modes, which `work` must hold too.
  std::size_t size() const { return rows * (2 * half + 2); }

  void forward(const double *values, double *modes, double *work) const;
  void backward(const double *modes, double *values, double *work) const;

private:
  std::size_t rows, half;
  HalfLengthPass pass;
  Plan rows_forward, rows_backward, columns_forward, columns_backward;
};

} // namespace trigwave
