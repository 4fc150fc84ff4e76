// A transform in two stages: each plane of the slab while it is in the cache, then the first
// direction, for which the ranks trade their planes for a share of the second direction's modes.
// A grid in one dimension is a single plane, and so is a small periodic one in two on one core.
//
// FFTW's own multi-dimensional and MPI transforms do the same with more passes over the memory:
// they want padded rows, destroy their input, and reorder it on both sides of the exchange.
#include "discretizations/fourier/column_blocks.h"
#include "discretizations/fourier/periodic_plane.h"
#include "discretizations/fourier/transform.h"
#include "platform/fftw.h"

#include <algorithm>
#include <optional>

namespace trigwave {
namespace {

/// A sine series leaves out the walls, where it is zero.
std::size_t wall_points(const Axis &axis) { return axis.boundary == Boundary::dirichlet ? 1 : 0; }
std::size_t inner_points(const Axis &axis) { return axis.size() - 2 * wall_points(axis); }

fftw_r2r_kind real_kind(const Axis &axis, int sign) {
  if (axis.is_periodic())
    return sign == FFTW_FORWARD ? FFTW_R2HC : FFTW_HC2R;
  return axis.boundary == Boundary::neumann ? FFTW_REDFT00 : FFTW_RODFT00;
}

bool is_small_plane(const Grid &grid) {
  return grid.dimension() == 2 && grid.is_periodic() && grid.axes[1].size() % 2 == 0 &&
         grid.global_size() <= 1 << 19 && grid.communicator.size() == 1 && thread_count() == 1;
}

class GeneralTransform final : public Transform {
public:
  explicit GeneralTransform(const Grid &points)
      : grid(points), is_complex(grid.is_periodic()),
        is_single(grid.dimension() == 1 || is_small_plane(grid)),
        plane_axes(std::span(grid.axes).subspan(is_single ? 0 : 1)),
        plane_size(is_single ? grid.global_size() : grid.plane_size()) {
    for (const Axis &axis : grid.axes)
      layout.scale /= axis.is_periodic() ? axis.size() : 2 * (axis.size() - 1);
    if (!is_single) {
      const std::size_t wall = wall_points(grid.axes[0]);
      const std::size_t first = std::max(grid.first_plane, wall);
      const std::size_t end = std::min(grid.first_plane + grid.planes, grid.axes[0].size() - wall);
      first_inner_plane = first - grid.first_plane;
      inner_planes = std::max(first, end) - first;
      lines = ColumnBlocks(inner_points(grid.axes[0]));
    }
    share_modes();
    // FFTW works on the point values themselves if every plane is whole and aligned.
    is_staged = plane_size % 2 != 0 || std::ranges::any_of(plane_axes, wall_points);
    if (const std::size_t row = plane_axes.back().size(); is_complex && row % 2 == 0)
      even_plane.emplace(plane_size / row, row);
    buffers.assign(is_single ? 1 : thread_count(),
                   {Vector(is_staged ? plane_size : 0), Vector(starts.back()),
                    Vector(even_plane ? even_plane->size() : 0)});
  }

  void plan(unsigned flags) override {
    fftw_plan_with_nthreads(is_single ? thread_count() : 1);
    if (even_plane) {
      even_plane->plan(flags);
    } else {
      plane_forward = plan_plane(FFTW_FORWARD, flags | FFTW_PRESERVE_INPUT);
      plane_backward = plan_plane(FFTW_BACKWARD, flags | FFTW_DESTROY_INPUT);
    }
    if (!is_single) {
      lines_forward = plan_lines(FFTW_FORWARD, flags);
      lines_backward = plan_lines(FFTW_BACKWARD, flags);
    }
    fftw_plan_with_nthreads(thread_count());
  }

  void forward(const Vector &values, Vector &coefficients) const override {
    double *sorted = is_shared() ? traded.data() : coefficients.data();
    for_each_plane([&](std::size_t plane, Buffer &buffer) {
      const double *real = &values[(first_inner_plane + plane) * plane_size];
      if (is_staged)
        for_each_row([&](auto in_plane, auto staged, auto count) {
          std::copy_n(real + in_plane, count, &buffer.values[staged]);
        });
      double *in = is_staged ? buffer.values.data() : as_real(real);
      if (even_plane && !is_shared())
        return even_plane->forward(in, sorted + plane * starts.back(), buffer.work.data());
      if (even_plane)
        even_plane->forward(in, buffer.modes.data(), buffer.work.data());
      else if (is_complex)
        fftw_execute_dft_r2c(plane_forward.get(), in, as_complex(buffer.modes.data()));
      else
        fftw_execute_r2r(plane_forward.get(), in, buffer.modes.data());
      for_each_share(plane, [&](auto in_plane, auto in_sorted, auto count) {
        std::copy_n(buffer.modes.data() + in_plane, count, sorted + in_sorted);
      });
    });
    if (is_shared())
      grid.communicator.exchange(sorted, plane_counts, coefficients.data(), line_counts);
    transform_lines(lines_forward, coefficients, coefficients);
  }

  void backward(const Vector &coefficients, Vector &values, Vector &scratch) const override {
    transform_lines(lines_backward, coefficients, scratch);
    if (is_shared())
      grid.communicator.exchange(scratch.data(), line_counts, traded.data(), plane_counts);
    const double *sorted = (is_shared() ? traded : (is_single ? coefficients : scratch)).data();
    if (std::ranges::any_of(grid.axes, wall_points))
      std::ranges::fill(values, 0);
    for_each_plane([&](std::size_t plane, Buffer &buffer) {
      double *real = &values[(first_inner_plane + plane) * plane_size];
      if (even_plane && !is_shared())
        return even_plane->backward(sorted + plane * starts.back(), real, buffer.work.data());
      for_each_share(plane, [&](auto in_plane, auto in_sorted, auto count) {
        std::copy_n(sorted + in_sorted, count, buffer.modes.data() + in_plane);
      });
      double *out = is_staged ? buffer.values.data() : real;
      if (even_plane)
        even_plane->backward(buffer.modes.data(), out, buffer.work.data());
      else if (is_complex)
        fftw_execute_dft_c2r(plane_backward.get(), as_complex(buffer.modes.data()), out);
      else
        fftw_execute_r2r(plane_backward.get(), buffer.modes.data(), out);
      if (is_staged)
        for_each_row([&](auto in_plane, auto staged, auto count) {
          std::copy_n(out + staged, count, real + in_plane);
        });
    });
  }

private:
  /// One thread's plane.
  struct Buffer {
    Vector values, modes, work;
  };

  /// For a whole block of lines, and for those after the last whole one.
  struct LinePlans {
    Plan whole, rest;
  };

  bool is_shared() const { return grid.communicator.size() > 1; }

  void share_modes() {
    const std::size_t ranks = grid.communicator.size();
    const std::size_t own = grid.communicator.rank();
    const std::size_t shared = mode_count(grid, is_single ? 0 : 1);
    const std::size_t inner = (is_complex ? 2 : 1) *
                              (plane_axes.size() == 2 ? mode_count(grid, grid.dimension() - 1) : 1);
    for (std::size_t rank = 0; rank <= ranks; ++rank)
      starts.push_back(shared * rank / ranks * inner);
    layout.first_mode = starts[own] / inner;
    layout.modes = starts[own + 1] / inner - layout.first_mode;

    const std::vector<std::size_t> planes = grid.communicator.gather(inner_planes);
    for (std::size_t rank = 0; rank < ranks; ++rank) {
      plane_counts.push_back(inner_planes * (starts[rank + 1] - starts[rank]));
      line_counts.push_back(planes[rank] * layout.modes * inner);
      layout.size += line_counts.back();
    }
    if (is_shared())
      traded.resize(inner_planes * starts.back());
  }

  Plan plan_plane(int sign, unsigned flags) {
    std::vector<int> lengths;
    std::vector<fftw_r2r_kind> kinds;
    for (const Axis &axis : plane_axes) {
      lengths.push_back(static_cast<int>(inner_points(axis)));
      kinds.push_back(real_kind(axis, sign));
    }
    const int rank = static_cast<int>(lengths.size());
    Vector values(plane_size);
    double *real = values.data();
    double *modes = buffers[0].modes.data();
    if (sign == FFTW_FORWARD)
      return own(is_complex
                     ? fftw_plan_dft_r2c(rank, lengths.data(), real, as_complex(modes), flags)
                     : fftw_plan_r2r(rank, lengths.data(), real, modes, kinds.data(), flags));
    return own(is_complex ? fftw_plan_dft_c2r(rank, lengths.data(), as_complex(modes), real, flags)
                          : fftw_plan_r2r(rank, lengths.data(), modes, real, kinds.data(), flags));
  }

  LinePlans plan_lines(int sign, unsigned flags) const {
    const std::size_t count = layout.size / inner_points(grid.axes[0]);
    return {plan_block(sign, count >= ColumnBlocks::width ? ColumnBlocks::width : 0, flags),
            plan_block(sign, count % ColumnBlocks::width, flags)};
  }

  Plan plan_block(int sign, int count, unsigned flags) const {
    if (count == 0)
      return {};
    const int length = static_cast<int>(inner_points(grid.axes[0]));
    constexpr int pitch = ColumnBlocks::pitch;
    const fftw_r2r_kind kind = real_kind(grid.axes[0], sign);
    const ColumnBlocks::Block block = lines.any_block();
    return own(is_complex ? fftw_plan_many_dft(1, &length, count / 2, as_complex(block.in), nullptr,
                                               pitch / 2, 1, as_complex(block.out), nullptr,
                                               pitch / 2, 1, sign, flags)
                          : fftw_plan_many_r2r(1, &length, count, block.in, nullptr, pitch, 1,
                                               block.out, nullptr, pitch, 1, &kind, flags));
  }

  /// The two vectors may be the same.
  void transform_lines(const LinePlans &plans, const Vector &in, Vector &out) const {
    if (is_single)
      return;
    const std::size_t length = inner_points(grid.axes[0]);
    const std::size_t count = layout.size / length;
    lines.for_each(count, [&](const ColumnBlocks::Block &block) {
      const Plan &plan = block.count == ColumnBlocks::width ? plans.whole : plans.rest;
      gather(in.data(), length, count, block);
      if (is_complex)
        fftw_execute_dft(plan.get(), as_complex(block.in), as_complex(block.out));
      else
        fftw_execute_r2r(plan.get(), block.in, block.out);
      scatter(out.data(), length, count, block);
    });
  }

  template <typename Body> void for_each_plane(Body body) const {
    for_each_in_parts(inner_planes, buffers.size(),
                      [&](std::size_t plane, std::size_t part) { body(plane, buffers[part]); });
  }

  /// Calls copy(offset in a plane, offset without the walls, length) for each row between walls.
  template <typename Copy> void for_each_row(Copy copy) const {
    const Axis &along = plane_axes.back();
    const bool has_rows = plane_axes.size() == 2;
    const std::size_t first = has_rows ? wall_points(plane_axes[0]) : 0;
    for (std::size_t row = 0; row < (has_rows ? inner_points(plane_axes[0]) : 1); ++row)
      copy((first + row) * along.size() + wall_points(along), row * inner_points(along),
           inner_points(along));
  }

  /// Calls copy(offset in a plane's modes, offset when sorted by rank, length) for each rank.
  template <typename Copy> void for_each_share(std::size_t plane, Copy copy) const {
    for (std::size_t rank = 0; rank + 1 < starts.size(); ++rank) {
      const std::size_t count = starts[rank + 1] - starts[rank];
      copy(starts[rank], inner_planes * starts[rank] + plane * count, count);
    }
  }

  const Grid &grid;
  bool is_complex, is_single, is_staged = false;
  std::span<const Axis> plane_axes;
  std::size_t plane_size;
  std::size_t first_inner_plane = 0, inner_planes = 1; ///< of the slab, without Dirichlet walls
  std::vector<std::size_t> starts;                     ///< of each rank's share of a plane's modes
  std::vector<std::size_t> plane_counts, line_counts;
  mutable std::vector<Buffer> buffers;
  mutable Vector traded;
  ColumnBlocks lines; ///< along the first direction
  std::optional<PeriodicPlane> even_plane;
  Plan plane_forward, plane_backward; ///< for all other planes
  LinePlans lines_forward, lines_backward;
};

} // namespace

std::size_t mode_count(const Grid &grid, int direction) {
  const Axis &axis = grid.axes[direction];
  return grid.is_periodic() && direction == grid.dimension() - 1 ? axis.size() / 2 + 1
                                                                 : inner_points(axis);
}

std::unique_ptr<Transform> make_general_transform(const Grid &grid) {
  return std::make_unique<GeneralTransform>(grid);
}

} // namespace trigwave
