#include "runner/study/report.h"

#include "output/report/typesetting.h"
#include "parameters/parameter_tree.h"
#include "runner/run/run_directory.h"
#include "runner/study/error_grid.h"
#include "runner/study/orders.h"
#include "runner/study/tables.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

constexpr std::size_t most_curves = 12, most_plots = 4;

using Measure = std::function<std::optional<double>(const StudyCase &)>;

void add_verdict(Page &page, const StudyResults &study) {
  const auto completed = std::ranges::count_if(study.cases, &StudyCase::has_completed);
  const StudyCase *best = nullptr;
  std::size_t doubted = 0;
  for (const StudyCase &one : study.cases) {
    if (one.error && (best == nullptr || *one.error < *best->error))
      best = &one;
    doubted += one.outcome.summary.warnings.empty() ? 0 : 1;
  }
  std::vector<Page::Fact> facts;
  if (best != nullptr)
    facts = {{"smallest error", in_three_digits(best->error)},
             {"reached by", curve_label(study, *best, {})},
             {"in seconds", fmt::format("{:.3g}", best->outcome.stepping_seconds)}};
  std::vector<std::string> sentences = table_notes(study);
  if (doubted > 0)
    sentences.push_back(
        fmt::format("{} of the cases gave warnings, which are listed at the end.", doubted));
  const bool is_whole = std::cmp_equal(completed, study.planned) && !study.is_interrupted;
  page.verdict(is_whole ? Page::Tone::plain : Page::Tone::doubtful,
               fmt::format("{} of {} cases completed", completed, study.planned), facts, sentences,
               {});
}

/// A curve for each series that has such points.
std::vector<Curve> series_curves(const StudyResults &study, const Measure &x,
                                 const Measure &y = &StudyCase::error) {
  std::vector<Curve> curves;
  for (const std::vector<std::size_t> &series : study.series) {
    const StudyCase &first = study.cases[series[0]];
    Curve curve{curve_label(study, first, refined_keys(first.refined)), {}, Curve::Style::marked};
    curve.colour = &series - study.series.data();
    for (const std::size_t i : series)
      if (const StudyCase &one = study.cases[i]; y(one) && x(one))
        curve.points.push_back({*x(one), *y(one)});
    if (!curve.points.empty())
      curves.push_back(std::move(curve));
  }
  return curves;
}

/// A guide to the eye, below a single curve whose last order is near a whole number.
void add_slope(LinePlot &plot) {
  if (plot.curves.size() != 1 || plot.curves[0].points.size() < 2)
    return;
  const auto &points = plot.curves[0].points;
  const auto [x0, y0] = points[points.size() - 2];
  const auto [x1, y1] = points.back();
  const double slope = std::log(y1 / y0) / std::log(x1 / x0);
  const double whole = std::round(slope);
  if (whole != 0 && std::abs(whole) <= 12 && std::abs(slope - whole) < 0.2) {
    const double start = points[0][0];
    plot.curves.push_back({fmt::format("order {}", std::abs(whole)),
                           {{start, y1 / 2 * std::pow(start / x1, whole)}, {x1, y1 / 2}},
                           Curve::Style::dashed});
  }
}

/// Many curves are shared out among a few plots.
void add_plot(Page &page, const LinePlot &all, const std::string &caption) {
  const std::size_t count = all.curves.size(), plots = count <= most_curves ? 1 : (count + 7) / 8;
  for (std::size_t n = 0; n < std::min(plots, most_plots); ++n) {
    const std::size_t first = n * count / plots, end = (n + 1) * count / plots;
    LinePlot plot{all.x, all.y, {all.curves.begin() + first, all.curves.begin() + end}};
    for (Curve &curve : plot.curves)
      curve.colour = plots > 1 ? std::nullopt : curve.colour;
    page.figure(std::move(plot),
                plots > 1 ? fmt::format("{} Curves {} to {} of {}.", caption, first + 1, end, count)
                          : caption);
  }
}

std::optional<double> refined_step(const StudyCase &one) {
  const bool is_refined = one.refined == Refined::step || one.refined == Refined::both;
  return is_refined ? std::optional(one.outcome.summary.step_size) : std::nullopt;
}

void add_drifts(Page &page, const StudyResults &study, const StudyCase &model) {
  constexpr std::size_t most_invariants = 4;
  const std::vector<InvariantHistory> &invariants = model.outcome.summary.invariants;
  if (invariants.empty() ||
      std::ranges::none_of(study.cases, [](const auto &one) { return refined_step(one) > 0; }))
    return;
  page.heading("Invariants");
  for (const InvariantHistory &invariant :
       std::span(invariants).first(std::min(invariants.size(), most_invariants))) {
    const auto drift = [&](const StudyCase &one) { return one.drift(invariant.name); };
    add_plot(page,
             {{"step size", true}, {"drift", true}, series_curves(study, refined_step, drift)},
             fmt::format("The largest drift of the {} against the step. A spike is a resonance; a "
                         "case that blew up has no point.",
                         invariant.name));
  }
}

void add_errors(Page &page, const StudyResults &study) {
  if (std::ranges::none_of(study.cases, [](const StudyCase &one) { return one.error > 0; }))
    return;
  page.heading("Errors");
  const auto add_work_and_precision = [&] {
    const auto seconds = [](const StudyCase &one) { return one.outcome.stepping_seconds; };
    add_plot(page, {{"seconds", true}, {"error", true}, series_curves(study, seconds)},
             "Work–precision: the error against the seconds of stepping. Lower left is better.");
    const auto evaluations = [](const StudyCase &one) { return one.outcome.summary.evaluations; };
    add_plot(
        page, {{"evaluations", true}, {"error", true}, series_curves(study, evaluations)},
        "Work–precision: the error against the evaluations of the forces, whatever each costs.");
  };
  if (study.is_comparison)
    add_work_and_precision();
  const auto add_convergence = [&](const std::string &name, const Measure &x) {
    LinePlot plot{{name, true}, {"error", true}, series_curves(study, x)};
    add_slope(plot);
    add_plot(page, plot, "Convergence: the error against the " + name + ".");
  };
  add_convergence("step size", refined_step);
  add_convergence("points per direction", [](const StudyCase &one) {
    const bool is_refined = one.refined == Refined::points || one.refined == Refined::both;
    const double points = std::pow(one.unknowns() / one.fields, 1.0 / one.domain.size());
    return is_refined ? std::optional(points) : std::nullopt;
  });
  const std::vector<std::string> keys = study.varied_keys();
  if (std::ranges::count(keys, tolerance_key) + std::ranges::count(keys, relative_tolerance_key) >
      0)
    add_convergence("tolerance",
                    [](const StudyCase &one) { return one.outcome.summary.tolerance; });
  if (!study.is_comparison)
    add_work_and_precision();
}

/// A varied value's place on an axis: in a list, the first entry that differs among the cases.
std::optional<std::vector<double>> swept_values(const StudyResults &study, const std::string &key) {
  std::vector<std::vector<double>> lists;
  for (const StudyCase &one : study.cases) {
    std::string text = one.loaded.parameters.tree().values()[key];
    // Constants come as "v=0.2;b=1": the names are passed over with the separators.
    std::vector<double> &numbers = lists.emplace_back();
    for (std::size_t at = 0; at < text.size();) {
      const std::size_t end = std::min(text.find_first_of(",;=", at), text.size());
      const std::string part = text.substr(at, end - at);
      char *rest = nullptr;
      const double number = std::strtod(part.c_str(), &rest);
      numbers.push_back(!part.empty() && *rest == '\0' ? number : NAN);
      at = end + 1;
    }
  }
  for (std::size_t entry = 0; entry < lists[0].size(); ++entry) {
    std::vector<double> values;
    for (const auto &list : lists)
      if (entry < list.size() && std::isfinite(list[entry]))
        values.push_back(list[entry]);
    if (values.size() == lists.size() && std::ranges::min(values) < std::ranges::max(values))
      return values;
  }
  return {};
}

/// A curve for each combination of the values that do not simply follow the swept one.
std::vector<Curve> sweep_curves(const StudyResults &study, const std::vector<double> &swept,
                                const Measure &y) {
  std::map<std::string, std::set<std::pair<double, std::string>>> seen;
  for (std::size_t i = 0; i < swept.size(); ++i)
    for (const auto &[key, value] : study.cases[i].loaded.varied)
      seen[key].insert({swept[i], value});
  std::vector<std::string> following;
  for (const auto &[key, pairs] : seen)
    if (pairs.size() <= std::set(swept.begin(), swept.end()).size())
      following.push_back(key);

  std::vector<Curve> curves;
  for (std::size_t i = 0; i < swept.size(); ++i) {
    const std::string label = curve_label(study, study.cases[i], following);
    auto curve = std::ranges::find(curves, label, &Curve::label);
    if (curve == curves.end())
      curve = curves.insert(curve, {label, {}, Curve::Style::marked});
    if (const std::optional<double> value = y(study.cases[i]))
      curve->points.push_back({swept[i], *value});
  }
  for (Curve &curve : curves)
    std::ranges::sort(curve.points);
  return curves;
}

void add_sweep(Page &page, const StudyResults &study) {
  std::vector<std::string> keys = study.varied_keys();
  std::erase_if(keys, [](const std::string &key) { return !is_physics(key); });
  std::vector<std::string> readings = study.reading_names();
  readings.resize(std::min<std::size_t>(readings.size(), 8));
  const bool has_errors =
      std::ranges::any_of(study.cases, [](const StudyCase &one) { return one.error > 0; });
  if (keys.empty() || (readings.empty() && !has_errors))
    return;

  // Values that are no numbers, such as formulas, stand in the order of the cases.
  std::string name = "problem number";
  std::vector<double> swept;
  for (const StudyCase &one : study.cases)
    swept.push_back(one.problem + 1);
  for (const std::string &key : keys)
    if (auto values = swept_values(study, key)) {
      // Among constants, "v = 0.2" names the swept one.
      const Values &brief = study.cases[0].brief;
      const std::size_t equals = brief.contains(key) ? brief.at(key).find('=') : std::string::npos;
      name = trimmed(equals == std::string::npos ? name_of(key) : brief.at(key).substr(0, equals));
      swept = std::move(*values);
      break;
    }

  page.heading("Sweep");
  for (const std::string &reading : readings) {
    const auto value = [&](const StudyCase &one) { return one.reading(reading); };
    add_plot(page, {{name}, {reading}, sweep_curves(study, swept, value)},
             fmt::format("The last value of {} against {}.", reading, name));
  }
  add_plot(page, {{name}, {"error", true}, sweep_curves(study, swept, &StudyCase::error)},
           fmt::format("The error against {}.", name));
}

void add_cases(Page &page, const StudyResults &study) {
  TextTable methods{{"case", "discretization", "points", "integrator", "step size", "evaluations"}};
  TextTable warnings{{"case", "warning"}};
  for (const StudyCase &one : study.cases) {
    const Summary &summary = one.outcome.summary;
    methods.push_back({one.folder, summary.discretization,
                       fmt::format("{}", fmt::join(summary.points, " × ")), summary.integrator,
                       fmt::format("{:g}", summary.step_size),
                       std::to_string(summary.evaluations)});
    if (!one.refusal.empty())
      warnings.push_back({one.folder, one.refusal});
    if (!summary.reason.empty())
      warnings.push_back({one.folder, summary.reason});
    for (const std::string &warning : summary.warnings)
      warnings.push_back({one.folder, warning});
  }
  page.heading("Grids and steps");
  page.table(methods);
  if (warnings.size() > 1) {
    page.heading("Warnings");
    page.table(warnings);
  }
  page.heading("Settings of the first case");
  page.listing(study.cases[0].loaded.parameters.tree().print_values_in_force());
}

} // namespace

std::optional<std::string> write_study_report(const std::filesystem::path &file,
                                              const StudyResults &study, const Overlay &overlay) {
  std::vector<std::string> stems;
  std::vector<std::string> links;
  for (const StudyCase &one : study.cases) {
    if (const std::string stem = one.loaded.file.stem(); stems.empty() || stems.back() != stem)
      stems.push_back(stem);
    const std::string own_report = one.folder + "/report.html";
    links.push_back(exists(file.parent_path() / own_report) ? own_report : "");
  }
  const auto ran = std::ranges::find_if(study.cases, &std::string::empty, &StudyCase::refusal);
  const StudyCase &model = ran == study.cases.end() ? study.cases[0] : *ran;
  const std::string &problem = model.outcome.summary.problem;
  Page page(study.is_comparison ? "Comparison: " + problem : "Study: " + stems[0],
            study.is_comparison
                ? fmt::format("{} method{}", stems.size(), stems.size() == 1 ? "" : "s")
                : problem);
  if (model.refusal.empty() &&
      std::ranges::none_of(study.varied_keys(), [](const std::string &key) {
        return key == "Dimension" ||
               (key.starts_with("Problem/") && key != "Problem/Equations/Constants");
      }))
    page.equations({stated_equations(Case(model.loaded.parameters)).front()});
  add_verdict(page, study);
  add_errors(page, study);
  for (const TextTable &grid : error_grids(study))
    page.table(grid);
  add_drifts(page, study, model);
  add_sweep(page, study);
  overlay.draw(page, study);
  page.heading("Cases");
  page.table(readable_table(study), links);
  add_cases(page, study);
  return page.write(file);
}

} // namespace trigwave
