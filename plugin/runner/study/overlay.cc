#include "runner/study/overlay.h"

#include "numerics/mesh/sampling.h"
#include "output/report/report_record.h"
#include "output/report/typesetting.h"
#include "runner/study/tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

constexpr std::size_t most_curves = 8;

std::size_t nearest_point(const Axis &axis, double place) {
  const auto distance = [&](double x) { return std::abs(x - place); };
  return std::ranges::min_element(axis.points, {}, distance) - axis.points.begin();
}

/// Leaves out the flat ends of the domain, beside which the differences would be too small to see.
void crop(std::vector<Curve> &curves) {
  std::erase_if(curves, [](const Curve &curve) { return curve.points.empty(); });
  double left = std::numeric_limits<double>::infinity();
  double right = -left;
  for (const Curve &curve : curves) {
    const auto [lowest, highest] =
        std::ranges::minmax(curve.points, {}, [](const auto &point) { return point[1]; });
    const double visible = 0.02 * (highest[1] - lowest[1]);
    for (const auto &[x, y] : curve.points) {
      if (std::abs(y - curve.points.front()[1]) > visible)
        left = std::min(left, x);
      if (std::abs(y - curve.points.back()[1]) > visible)
        right = std::max(right, x);
    }
  }
  if (left >= right)
    return;
  const double room = (right - left) / 4;
  for (Curve &curve : curves)
    std::erase_if(curve.points,
                  [&](const auto &at) { return at[0] < left - room || at[0] > right + room; });
}

} // namespace

Overlay::Overlay(const std::vector<StudyCase> &cases) {
  std::map<std::filesystem::path, std::vector<std::string>> by_file;
  for (const StudyCase &one : cases) {
    if (one.refusal.empty())
      by_file[one.loaded.file].push_back(one.folder);
    is_one_problem = is_one_problem && one.problem == 0;
  }
  for (const auto &[file, folders] : by_file) {
    const std::size_t count =
        std::clamp<std::size_t>(most_curves / by_file.size(), 1, folders.size());
    for (std::size_t i = 0; i < count; ++i)
      chosen.insert(folders[i == 0 ? 0 : i * (folders.size() - 1) / (count - 1)]);
  }
}

void Overlay::add(const StudyCase &one, const Solution &solution) {
  if (chosen.contains(one.folder))
    profiles[one.folder] = profiles_of(one, solution);
}

void Overlay::add_reference(const StudyCase &model, const Solution &solution) {
  if (is_one_problem)
    reference = profiles_of(model, solution);
}

Overlay::Profiles Overlay::profiles_of(const StudyCase &one, const Solution &solution) {
  PictureGrid picture(solution.grid);
  const Grid &grid = picture.grid();
  if (!place) {
    const auto planes = telling_planes(grid, picture(solution.fields[0]));
    place.emplace();
    for (int d = 1; d < grid.dimension(); ++d)
      (*place)[d] = grid.axes[d].points[planes[d]];
  }
  Cut line{{0}, {}, ReportRecord::line_cells};
  for (int d = 1; d < grid.dimension(); ++d)
    line.through[d] = nearest_point(grid.axes[d], (*place)[d]);

  Profiles result;
  const std::vector<std::string> names = Case(one.loaded.parameters).problem->field_names();
  for (std::size_t i = 0; i < std::min(names.size(), ReportRecord::most_fields); ++i) {
    if (std::ranges::find(fields, names[i]) == fields.end())
      fields.push_back(names[i]);
    result[names[i]] = outline(envelope(grid, picture(solution.fields[i]), line),
                               Cells(grid.axes[0], line.most_cells));
  }
  return result;
}

Overlay::Profiles Overlay::exact_profiles(const StudyCase &one) const {
  const Case the_case(one.loaded.parameters);
  const InitialData *exact = the_case.exact_solution(one.outcome.summary.time);
  if (exact == nullptr)
    return {};
  const std::vector<std::string> names = the_case.problem->unknown_names();
  Profiles result;
  for (const double x : Axis::uniform(the_case.domain[0], 4 * ReportRecord::line_cells).points) {
    std::vector<double> values(names.size());
    std::vector<double *> pointers;
    for (double &value : values)
      pointers.push_back(&value);
    exact->exact({0, 1, one.outcome.summary.time, {&x, &(*place)[1], &(*place)[2]}}, pointers);
    for (std::size_t i = 0; i < one.fields; ++i)
      result[names[i]].push_back({x, values[i]});
  }
  return result;
}

void Overlay::draw(Page &page, const StudyResults &study) const {
  if (profiles.empty())
    return;
  const StudyCase &first = *std::ranges::find_if(study.cases, &StudyCase::reached_end);
  const Profiles truth = is_one_problem && reference.empty() ? exact_profiles(first) : reference;
  std::string where;
  for (std::size_t d = 1; d < first.domain.size(); ++d)
    where += fmt::format("{} {} = {:.4g}", d == 1 ? ", on the grid line nearest to" : ",", "xyz"[d],
                         (*place)[d]);

  page.heading("Solutions");
  for (const std::string &field : fields) {
    LinePlot plot{{"x"}, {typeset(field)}};
    for (const StudyCase &one : study.cases)
      if (const auto kept = profiles.find(one.folder);
          kept != profiles.end() && kept->second.contains(field))
        plot.curves.push_back({curve_label(study, one, {}), kept->second.at(field)});
    const std::size_t shown = plot.curves.size();
    if (truth.contains(field))
      plot.curves.push_back(
          {reference.empty() ? "exact" : "reference", truth.at(field), Curve::Style::dashed});
    crop(plot.curves);
    page.figure(plot,
                fmt::format("The solutions overlaid: {} at the end time{}, in {} of {} cases.",
                            typeset(field), where, shown, study.cases.size()));
  }
}

} // namespace trigwave
