// FFTW's real transforms in one to three dimensions, in one process or over MPI.
#include "core/fftw.h"
#include "discretizations/fourier/transform.h"

#include <fftw3-mpi.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

/// A sine series leaves out the walls, where it is zero.
std::size_t wall_points(const Axis &axis) { return axis.boundary == Boundary::dirichlet ? 1 : 0; }

fftw_r2r_kind real_kind(const Axis &axis, bool is_forward) {
  if (axis.is_periodic())
    return is_forward ? FFTW_R2HC : FFTW_HC2R;
  return axis.boundary == Boundary::neumann ? FFTW_REDFT00 : FFTW_RODFT00;
}

class GeneralTransform final : public Transform {
public:
  explicit GeneralTransform(const Grid &whole)
      : grid(whole), is_complex(grid.is_periodic()), is_shared(grid.communicator.size() > 1) {
    std::vector<std::ptrdiff_t> modes;
    layout.size = is_complex ? 2 : 1;
    for (int d = 0; d < grid.dimension(); ++d) {
      const Axis &axis = grid.axes[d];
      lengths.push_back(static_cast<std::ptrdiff_t>(axis.size() - 2 * wall_points(axis)));
      modes.push_back(static_cast<std::ptrdiff_t>(mode_count(grid, d)));
      layout.size *= modes.back();
      layout.scale /= axis.is_periodic() ? axis.size() : 2 * (axis.size() - 1);
      forward_kinds.push_back(real_kind(axis, true));
      backward_kinds.push_back(real_kind(axis, false));
      is_repacked = is_repacked || is_shared || wall_points(axis) > 0;
    }
    inner_planes = lengths[0];
    layout.planes = grid.axes[0].size();
    row_stride = is_complex ? 2 * modes.back() : lengths.back();
    if (is_shared)
      choose_slabs(modes);
    if (is_repacked)
      packed.resize(layout.size);
  }

  void plan(unsigned flags) override {
    Vector values(is_repacked ? 0 : grid.global_size());
    Vector coefficients(layout.size);
    double *real = is_repacked ? packed.data() : values.data();
    if (is_shared)
      plan_shared(real, coefficients.data(), flags);
    else
      plan_serial(real, coefficients.data(), flags);
  }

  void forward(const Vector &values, Vector &coefficients) const override {
    if (is_repacked)
      for_each_row([&](std::size_t in_values, std::size_t in_packed, std::size_t count) {
        std::copy_n(&values[in_values], count, &packed[in_packed]);
      });
    double *real = is_repacked ? packed.data() : as_real(values.data());
    if (is_complex)
      (is_shared ? fftw_mpi_execute_dft_r2c
                 : fftw_execute_dft_r2c)(forward_plan.get(), real, as_complex(coefficients.data()));
    else
      (is_shared ? fftw_mpi_execute_r2r : fftw_execute_r2r)(forward_plan.get(), real,
                                                            coefficients.data());
  }

  void backward(const Vector &coefficients, Vector &values, Vector &scratch) const override {
    if (&scratch != &coefficients)
      assign(scratch, 1, coefficients);
    double *real = is_repacked ? packed.data() : values.data();
    if (is_complex)
      (is_shared ? fftw_mpi_execute_dft_c2r
                 : fftw_execute_dft_c2r)(backward_plan.get(), as_complex(scratch.data()), real);
    else
      (is_shared ? fftw_mpi_execute_r2r : fftw_execute_r2r)(backward_plan.get(), scratch.data(),
                                                            real);
    if (!is_repacked)
      return;
    if (!is_complex)
      std::ranges::fill(values, 0);
    for_each_row([&](std::size_t in_values, std::size_t in_packed, std::size_t count) {
      std::copy_n(&packed[in_packed], count, &values[in_values]);
    });
  }

private:
  /// FFTW divides the planes between the walls; the walls go to their neighbours' ranks.
  void choose_slabs(const std::vector<std::ptrdiff_t> &modes) {
    reset_planner(1);
    fftw_mpi_init();
    std::ptrdiff_t first_plane = 0;
    std::ptrdiff_t own_modes = 0;
    std::ptrdiff_t first_mode = 0;
    layout.size = (is_complex ? 2 : 1) * fftw_mpi_local_size_transposed(
                                             grid.dimension(), modes.data(), MPI_COMM_WORLD,
                                             &inner_planes, &first_plane, &own_modes, &first_mode);
    layout.first_mode = first_mode;
    layout.modes = own_modes;
    const std::size_t wall = wall_points(grid.axes[0]);
    if (inner_planes == 0) {
      layout.first_plane = grid.axes[0].size();
      layout.planes = 0;
      return;
    }
    const std::size_t end = first_plane + inner_planes;
    layout.first_plane = first_plane == 0 ? 0 : first_plane + wall;
    layout.planes = end + (std::cmp_equal(end, lengths[0]) ? 2 : 1) * wall - layout.first_plane;
  }

  void plan_serial(double *real, double *modes, unsigned flags) {
    const int rank = grid.dimension();
    const std::vector<int> n(lengths.begin(), lengths.end());
    if (is_complex) {
      forward_plan = own(fftw_plan_dft_r2c(rank, n.data(), real, as_complex(modes), flags));
      backward_plan = own(fftw_plan_dft_c2r(rank, n.data(), as_complex(modes), real, flags));
    } else {
      forward_plan = own(fftw_plan_r2r(rank, n.data(), real, modes, forward_kinds.data(),
                                       flags | FFTW_PRESERVE_INPUT));
      backward_plan = own(fftw_plan_r2r(rank, n.data(), modes, real, backward_kinds.data(),
                                        flags | FFTW_DESTROY_INPUT));
    }
  }

  void plan_shared(double *real, double *modes, unsigned flags) {
    const int rank = grid.dimension();
    const unsigned out = flags | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_OUT;
    const unsigned in = flags | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_IN;
    const std::ptrdiff_t *n = lengths.data();
    MPI_Comm all = MPI_COMM_WORLD;
    if (is_complex) {
      forward_plan = own(fftw_mpi_plan_dft_r2c(rank, n, real, as_complex(modes), all, out));
      backward_plan = own(fftw_mpi_plan_dft_c2r(rank, n, as_complex(modes), real, all, in));
    } else {
      forward_plan = own(fftw_mpi_plan_r2r(rank, n, real, modes, all, forward_kinds.data(), out));
      backward_plan = own(fftw_mpi_plan_r2r(rank, n, modes, real, all, backward_kinds.data(), in));
    }
  }

  /// Calls copy(offset among the point values, offset in `packed`, length) for each row.
  template <typename Copy> void for_each_row(Copy copy) const {
    const std::size_t length = lengths.back();
    const std::size_t skipped = wall_points(grid.axes.back());
    if (grid.dimension() == 1) {
      copy(skipped, 0, length);
      return;
    }
    const bool is_3d = grid.dimension() == 3;
    const std::size_t rows_per_plane = is_3d ? lengths[1] : 1;
    const std::size_t first_row = is_3d ? wall_points(grid.axes[1]) : 0;
    const std::size_t first_plane = layout.first_plane == 0 ? wall_points(grid.axes[0]) : 0;
    const std::size_t plane_size = grid.plane_size();
    parallel_for(inner_planes * rows_per_plane, 1, [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin; row < end; ++row)
        copy((first_plane + row / rows_per_plane) * plane_size +
                 (first_row + row % rows_per_plane) * grid.axes.back().size() + skipped,
             row * row_stride, length);
    });
  }

  Grid grid;
  bool is_complex, is_shared;
  bool is_repacked = false; ///< whether FFTW wants the values without walls, or with padded rows
  std::vector<std::ptrdiff_t> lengths;
  std::vector<fftw_r2r_kind> forward_kinds, backward_kinds;
  std::ptrdiff_t inner_planes = 0;
  std::size_t row_stride = 0;
  mutable Vector packed;
  Plan forward_plan, backward_plan;
};

} // namespace

std::size_t mode_count(const Grid &grid, int direction) {
  const Axis &axis = grid.axes[direction];
  if (grid.is_periodic() && direction == grid.dimension() - 1)
    return axis.size() / 2 + 1;
  return axis.size() - 2 * wall_points(axis);
}

std::unique_ptr<Transform> make_general_transform(const Grid &grid) {
  return std::make_unique<GeneralTransform>(grid);
}

} // namespace trigwave
