#include "runner/case/interfaces.h"

#include "formulas/features.h"
#include "numerics/edges.h"
#include "numerics/scattered.h"

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

using Row = std::array<double, Points::capacity>;

/// Where the media are not smooth on a line along a direction.
std::vector<double> edges_on_line(const Problem &problem, const Extent &extent, int direction,
                                  Place through) {
  const std::vector<WaveField> waves = problem.wave_fields();
  const auto mix = [&](std::span<const double> along, double *sums) {
    std::array<Row, 3> x;
    for (int d = 0; d < 3; ++d)
      std::fill_n(x[d].begin(), along.size(), through[d]);
    std::ranges::copy(along, x[direction].begin());
    const Points at{0, along.size(), 0, {x[0].data(), x[1].data(), x[2].data()}};
    Row a, rho;
    for (std::size_t k = 0; k < waves.size(); ++k) {
      if (!waves[k].has_medium)
        continue;
      std::fill_n(a.begin(), at.size, 1.0);
      std::fill_n(rho.begin(), at.size, 1.0);
      problem.medium(at, k, a.data(), rho.data());
      for (std::size_t i = 0; i < at.size; ++i)
        if (const double own = 1 + std::log(a[i]) + std::sqrt(k + 2) * std::log(rho[i]);
            std::isfinite(own))
          sums[i] += own;
    }
  };
  const auto mixture = [&](double x) {
    double sum = 0;
    mix({&x, 1}, &sum);
    return sum;
  };
  const double hair = 1e-7 * extent.length();
  const Axis line =
      Axis::uniform({extent.lower + hair, extent.upper - hair, Boundary::neumann}, 2048);
  std::vector<double> samples(line.size());
  for (std::size_t first = 0; first < line.size(); first += Points::capacity)
    mix(std::span(line.points).subspan(first, std::min(Points::capacity, line.size() - first)),
        &samples[first]);
  return find_edges(mixture, line.lower, line.upper, samples);
}

/// A plane interface crosses several lines at one place, and a curved one does not.
std::vector<double> planes_along(const Problem &problem, const Domain &box, int direction,
                                 const std::vector<double> &switches) {
  const int lines = box.size() == 1 ? 1 : 8;
  std::vector<double> edges, interfaces;
  for (int line = 0; line < lines && has_medium(problem); ++line) {
    Place through{};
    for (std::size_t d = 0; d < box.size(); ++d)
      through[d] = box[d].lower + box[d].length() * std::fmod((line + 1) * std::sqrt(d + 0.4), 1.0);
    std::ranges::copy(edges_on_line(problem, box[direction], direction, through),
                      std::back_inserter(edges));
  }
  // A layer may be too thin for the samples, but not for its formula.
  for (int twice = 0; twice < 2; ++twice)
    std::ranges::copy(switches, std::back_inserter(edges));
  std::ranges::sort(edges);
  const double near = 1e-6 * box[direction].length();
  for (std::size_t i = 0; i < edges.size(); ++i)
    if ((lines == 1 || (i > 0 && edges[i] - edges[i - 1] < near)) &&
        edges[i] > (interfaces.empty() ? box[direction].lower : interfaces.back()) + near &&
        edges[i] < box[direction].upper - near)
      interfaces.push_back(edges[i]);
  return interfaces;
}

/// This spares most formulas the search for their features.
bool may_switch(const FormulaProgram &program, const Cell &cell) {
  FormulaParts formula(program);
  for (std::size_t part = 0; part < formula.parts.size(); ++part)
    if (!formula.parts[part].reads_fields && formula.branch(part, cell).has_value())
      return true;
  return false;
}

/// The terms and the dampings on scattered places in a plane.
std::vector<Row> terms_on_plane(const Form &form, const Region &region, const Domain &box, int d,
                                double x, double end_time) {
  ScatteredPlaces places(box);
  places.x[d].fill(x);
  const Points at = places.at(std::lerp(region.start_time, end_time, 0.618));
  std::vector<Row> rows;
  const auto keep = [&](const Form::Term & /*term*/, const double *values) {
    std::copy_n(values, at.size, rows.emplace_back().begin());
  };
  form.visit_terms({at}, keep);
  visit_damping(*region.problem, form, at, keep);
  return rows;
}

bool has_pole_at_centre(const Form &form, const Region &region, const Domain &box,
                        double end_time) {
  const auto at = [&](double share) {
    return terms_on_plane(form, region, box, 0, share * box[0].upper, end_time);
  };
  const std::vector<Row> far = at(1e-4), near = at(1e-5), nearest = at(1e-6);
  for (std::size_t j = 0; j < form.terms().size(); ++j)
    if (std::abs(nearest[j][0]) > 2 * std::abs(near[j][0]) &&
        std::abs(near[j][0]) > 2 * std::abs(far[j][0]))
      return true;
  return false;
}

} // namespace

void find_interfaces(const Form &form, const Domain &box, double end_time, Region &region) {
  Cell cell{};
  for (std::size_t d = 0; d < box.size(); ++d)
    cell[d] = {box[d].lower, box[d].upper};
  cell[3] = {region.start_time, end_time};
  FormulaFeatures typed;
  for (const FormulaProgram &term : form.typed_terms)
    if (may_switch(term, cell))
      typed.add(term, cell);
  for (int d = 0; d < region.dimension; ++d)
    region.has_rough_terms |=
        region.is_mesh
            ? typed.switches_in_space
            : std::ranges::any_of(typed.along[d].switches, [&](double x) {
                return std::min(x - box[d].lower, box[d].upper - x) > 1e-6 * box[d].length();
              });
  for (const FormulaProgram &medium : form.typed_media)
    typed.add(medium, cell);
  for (int d = 0; d < region.dimension && !region.is_mesh; ++d)
    region.interfaces[d] = planes_along(*region.problem, box, d, typed.along[d].switches);
  region.has_singular_centre = region.radial_dimension > 1 && box[0].lower == 0 &&
                               !form.stages.empty() &&
                               has_pole_at_centre(form, region, box, end_time);
}

// Across a corner, the difference falls with the distance.
bool has_jumping_term(const Form &form, const Region &region, const Domain &box, double end_time) {
  for (int d = 0; d < region.dimension; ++d)
    for (const double plane : region.interfaces[d]) {
      const auto difference = [&](double share) {
        const double gap = share * box[d].length();
        const auto lower = terms_on_plane(form, region, box, d, plane - gap, end_time);
        const auto upper = terms_on_plane(form, region, box, d, plane + gap, end_time);
        std::vector<double> largest;
        for (std::size_t j = 0; j < lower.size(); ++j) {
          Row change;
          std::ranges::transform(upper[j], lower[j], change.begin(), std::minus());
          const double size = largest_magnitude(change);
          largest.push_back(size > 1e-9 * largest_magnitude(upper[j]) ? size : 0);
        }
        return largest;
      };
      const std::vector<double> wide = difference(1e-7), narrow = difference(1e-9);
      for (std::size_t j = 0; j < wide.size(); ++j)
        if (narrow[j] > wide[j] / 2)
          return true;
    }
  return false;
}

} // namespace trigwave
