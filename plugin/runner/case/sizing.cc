#include "runner/case/sizing.h"

#include "parameters/parameter_tree.h"
#include "runner/case/domain_reading.h"
#include <trigwave/sides.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

constexpr auto points_parameter = "Discretization/Points";

/// A good number of points may be so far below the wanted one.
constexpr double near_enough = 0.96;

class TensorSizing final : public Sizing {
public:
  explicit TensorSizing(const Domain &domain) {
    for (const Extent &extent : domain)
      walls.push_back(extent.is_periodic() ? 0 : 1);
  }

  std::string parameter() const override { return points_parameter; }

  std::optional<PointCounts> read(const Parameters &root,
                                  const Discretization & /*space*/) const override {
    return read_points(root, points_parameter, walls.size());
  }

  std::vector<std::size_t> numbers(const Discretization & /*space*/,
                                   const PointCounts &points) const override {
    return {points.begin(), points.begin() + walls.size()};
  }

  std::string in_words(const Discretization &space, const PointCounts &points,
                       std::string_view separator) const override {
    return fmt::format("{} points", fmt::join(numbers(space, points), separator));
  }

  PointCounts at_least(const Discretization &space,
                       const std::array<double, 3> &wanted) const override {
    PointCounts points{1, 1, 1};
    for (int d = 0; d < std::ssize(walls); ++d)
      points[d] = good_points(space, d, wanted[d]);
    return points;
  }

  PointCounts grown(const Discretization &space, PointCounts points,
                    const std::array<double, 3> &ratios) const override {
    for (int d = 0; d < std::ssize(walls); ++d) {
      if (ratios[d] == 1)
        continue;
      const std::size_t wall = walls[d], cells = points[d] - wall;
      points[d] = good_points(space, d, near_enough * ratios[d] * cells + wall);
      if (points[d] - wall == 2 * cells) // the next good number may be far above
        points[d] = good_points(space, d, 1.75 * cells + wall);
      if ((points[d] - wall) % cells == 0)
        points[d] = good_points(space, d, points[d] + 1.0);
    }
    return points;
  }

private:
  // FFTW is fast on a power of two times a few small factors, but estimates bad plans for 9.
  // Between walls it is the cells that count.
  std::size_t good_points(const Discretization &space, int direction, double wanted) const {
    double cells = std::clamp(std::ceil(wanted - walls[direction] - 1e-9), 4.0, 1e9);
    if (space.order() == Discretization::spectral) {
      double best = HUGE_VAL;
      for (const double odd : {1, 3, 5, 7, 11, 13, 15, 21, 25, 35}) {
        const double twos =
            std::max(std::ceil(std::log2(cells / odd) - 1e-9), odd < 16 ? 1.0 : 2.0);
        if (walls.size() > 1 || (odd != 11 && odd != 13))
          best = std::min(best, odd * std::exp2(twos));
      }
      cells = best;
    }
    return space.usable_points(direction, static_cast<std::size_t>(cells) + walls[direction]);
  }

  std::vector<std::size_t> walls; ///< for each direction, the points less the cells
};

class MeshSizing final : public Sizing {
public:
  explicit MeshSizing(const Region &region) : dimension(region.dimension) {}

  std::string parameter() const override { return repertoire::refinements; }

  std::optional<PointCounts> read(const Parameters &root,
                                  const Discretization &space) const override {
    if (root.text(points_parameter) != "auto")
      root.refuse(points_parameter, "a mesh has no number of points along a direction",
                  fmt::format("set \"{}\" in its place", parameter()));
    if (!root.tree().is_in_force(parameter()) || root.text(parameter()) == "auto")
      return {};
    std::size_t count = space.usable_points(0, 0);
    for (std::int64_t done = 0; done < root.integer(parameter()); ++done)
      count = space.usable_points(0, count + 1);
    return cube(count);
  }

  std::vector<std::size_t> numbers(const Discretization &space,
                                   const PointCounts &points) const override {
    std::size_t refinements = 0;
    for (std::size_t fewer = space.usable_points(0, 0); fewer < std::ranges::max(points);
         ++refinements)
      fewer = space.usable_points(0, fewer + 1);
    return {refinements};
  }

  std::string in_words(const Discretization &space, const PointCounts &points,
                       std::string_view /*separator*/) const override {
    const std::size_t count = numbers(space, points).front();
    return fmt::format("a mesh with {} refinement{}", count, count == 1 ? "" : "s");
  }

  PointCounts at_least(const Discretization &space,
                       const std::array<double, 3> &wanted) const override {
    const double most = std::ranges::max(std::span(wanted).first(dimension));
    return cube(space.usable_points(
        0, static_cast<std::size_t>(std::clamp(std::ceil(most - 1e-9), 0.0, 1e9))));
  }

  PointCounts grown(const Discretization &space, PointCounts points,
                    const std::array<double, 3> &ratios) const override {
    const double ratio = std::ranges::max(std::span(ratios).first(dimension));
    const double wanted = near_enough * ratio * (std::ranges::max(points) - 1) + 1;
    return ratio == 1 ? points : at_least(space, {wanted, wanted, wanted});
  }

private:
  PointCounts cube(std::size_t count) const {
    PointCounts points{1, 1, 1};
    std::fill_n(points.begin(), dimension, count);
    return points;
  }

  int dimension;
};

} // namespace

std::unique_ptr<const Sizing> Sizing::of(const Domain &domain) {
  if (region_of(domain).is_mesh)
    return std::make_unique<MeshSizing>(*domain.region);
  return std::make_unique<TensorSizing>(domain);
}

std::optional<PointCounts> read_points(const Parameters &parameters, const std::string &name,
                                       std::size_t dimension) {
  if (parameters.text(name) == "auto")
    return std::nullopt;
  PointCounts counts{1, 1, 1};
  std::ranges::copy(per_direction(parameters, name, parameters.integers(name), dimension),
                    counts.begin());
  return counts;
}

} // namespace trigwave
