#include "discretizations/fourier/periodic_plane.h"

#include <algorithm>

namespace trigwave {

PeriodicPlane::PeriodicPlane(std::size_t row_count, std::size_t row_length)
    : rows(row_count), half(row_length / 2), pass(half) {}

void PeriodicPlane::plan(unsigned flags) {
  const Vector in(size()), out(size());
  const auto make = [&](int sign, const fftw_iodim &line, const fftw_iodim &lines) {
    return own(fftw_plan_guru_dft(1, &line, 1, &lines, as_complex(in.data()),
                                  as_complex(out.data()), sign, flags));
  };
  const int m = static_cast<int>(half), count = static_cast<int>(rows);
  rows_forward = make(FFTW_FORWARD, {m, 1, 1}, {count, m, m + 1});
  rows_backward = make(FFTW_BACKWARD, {m, 1, 1}, {count, m + 1, m});
  if (rows == 1)
    return;
  columns_forward = make(FFTW_FORWARD, {count, m + 1, m + 1}, {m + 1, 1, 1});
  columns_backward = make(FFTW_BACKWARD, {count, m + 1, m + 1}, {m + 1, 1, 1});
}

void PeriodicPlane::forward(const double *values, double *modes, double *work) const {
  double *of_rows = rows > 1 ? work : modes;
  fftw_execute_dft(rows_forward.get(), as_complex(values), as_complex(of_rows));
  pass.forward(of_rows, rows, 1);
  if (rows > 1)
    fftw_execute_dft(columns_forward.get(), as_complex(of_rows), as_complex(modes));
}

void PeriodicPlane::backward(const double *modes, double *values, double *work) const {
  if (rows > 1)
    fftw_execute_dft(columns_backward.get(), as_complex(modes), as_complex(work));
  else
    std::copy_n(modes, size(), work);
  // A real row has no such parts, and what round-off has put there must not act on the values.
  for (std::size_t first = 0; first < size(); first += 2 * half + 2)
    work[first + 1] = work[first + 2 * half + 1] = 0;
  pass.backward(work, work, rows, 2);
  fftw_execute_dft(rows_backward.get(), as_complex(work), as_complex(values));
}

} // namespace trigwave
