#include "output/report/histories.h"

#include "output/report/report_record.h"
#include "output/report/typesetting.h"
#include "text/spelling.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>

namespace trigwave {
namespace {

constexpr std::size_t most_plots = 12, most_curves = 8;

/// The lowest and the highest point of a stretch of rows.
using Extremes = std::array<std::array<double, 2>, 2>;

double number_in(std::string_view cell) {
  double value = NAN;
  std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return value;
}

/// A curve for each of the first columns that are wanted, thinned without losing a peak.
std::vector<Curve> read_curves(const std::filesystem::path &table,
                               FunctionRef<bool(std::string_view)> is_wanted) {
  std::ifstream file(table);
  std::string line;
  std::getline(file, line);
  std::vector<Curve> curves;
  std::vector<std::size_t> columns;
  const auto titles = split(line, ',');
  for (std::size_t column = 1; column < titles.size() && columns.size() < most_plots * most_curves;
       ++column)
    if (is_wanted(titles[column])) {
      columns.push_back(column);
      curves.push_back({std::string(titles[column])});
    }

  std::vector<Timeline<Extremes, 1024>> thinned(columns.size());
  while (!columns.empty() && std::getline(file, line)) {
    const auto cells = split(line, ',');
    for (std::size_t i = 0; i < columns.size() && columns[i] < cells.size(); ++i)
      if (const std::array point{number_in(cells[0]), number_in(cells[columns[i]])};
          std::isfinite(point[1]))
        thinned[i].add(point[0], {point, point}, [](Extremes &to, const Extremes &later) {
          to = {later[0][1] < to[0][1] ? later[0] : to[0],
                later[1][1] > to[1][1] ? later[1] : to[1]};
        });
  }
  for (std::size_t i = 0; i < columns.size(); ++i)
    for (const auto &entry : thinned[i].entries) {
      curves[i].points.push_back(std::ranges::min(entry.item));
      if (entry.item[0] != entry.item[1])
        curves[i].points.push_back(std::ranges::max(entry.item));
    }
  return curves;
}

void add_quantities(Page &page, const Summary &summary, const std::filesystem::path &table) {
  page.heading("Quantities");
  std::vector<Curve> curves = read_curves(table, [&](std::string_view title) {
    return std::ranges::count(summary.quantities, title, &QuantityHistory::name) > 0;
  });
  curves.resize(std::min(curves.size(), most_plots));
  for (Curve &curve : curves) {
    const std::string name = std::exchange(curve.label, "");
    page.figure({{"t"}, {name}, {curve}}, fmt::format("The quantity {} on each snapshot.", name));
  }
  TextTable rows{{"quantity", "initial", "final", "minimum", "maximum"}};
  for (const QuantityHistory &quantity : summary.quantities) {
    rows.push_back({quantity.name});
    for (const double value :
         {quantity.initial, quantity.final, quantity.minimum, quantity.maximum})
      rows.back().push_back(fmt::format("{:.10g}", value));
  }
  page.table(rows);
}

void add_probes(Page &page, const std::filesystem::path &table) {
  std::vector<LinePlot> plots;
  for (Curve &curve :
       read_curves(table, [](std::string_view title) { return title.ends_with(')'); })) {
    const std::size_t bracket = curve.label.find('(');
    const std::string field = typeset(curve.label.substr(0, bracket));
    curve.label = curve.label.substr(bracket + 1, curve.label.size() - bracket - 2);
    auto plot = std::ranges::find(plots, field, [](const LinePlot &one) { return one.y.label; });
    if (plot == plots.end())
      plot = plots.insert(plot, LinePlot{{"t"}, {field}});
    if (plot->curves.size() < most_curves)
      plot->curves.push_back(std::move(curve));
  }
  plots.resize(std::min(plots.size(), most_plots));
  page.heading("Probes");
  for (const LinePlot &plot : plots)
    page.figure(plot, fmt::format("{} at the probes.", plot.y.label));
}

} // namespace

void add_quantities_and_probes(Page &page, const Summary &summary,
                               const std::filesystem::path &folder) {
  if (!summary.quantities.empty())
    add_quantities(page, summary, folder / "diagnostics.csv");
  if (summary.has_probes)
    add_probes(page, folder / "probes.csv");
}

} // namespace trigwave
