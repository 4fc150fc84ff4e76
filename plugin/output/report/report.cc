#include "output/report/report.h"

#include "numerics/mesh/sampling.h"
#include "output/report/field_pictures.h"
#include "output/report/histories.h"
#include "output/report/mode_pictures.h"
#include "output/report/typesetting.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

namespace trigwave {
namespace {

std::string capitalized(std::string text) {
  if (!text.empty())
    text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

std::pair<Page::Tone, std::string> judge(const Summary &summary) {
  using enum Page::Tone;
  const std::string status = capitalized(to_string(summary.status));
  if (summary.status == Status::blow_up)
    return {bad, status + ": the solution did not stay finite"};
  if (summary.status == Status::no_value)
    return {bad, status + ": the equation has no value beyond this time"};
  if (summary.status == Status::interrupted)
    return {doubtful, fmt::format("{} at t = {:g}", status, summary.time)};
  if (!summary.trusted)
    return {bad, status + ": the result cannot be trusted"};
  if (summary.status == Status::tolerance_not_met)
    return {doubtful, status + ": this is the best result that was reached"};
  if (!summary.warnings.empty())
    return {doubtful, status + ", with reasons for doubt"};
  if (summary.error_estimate)
    return {good, fmt::format("{}, with an estimated error of {:.2g}", status,
                              summary.largest_error_estimate.value_or(*summary.error_estimate))};
  if (summary.error)
    return {plain, fmt::format("{}, with an error of {:.3g}", status, *summary.error)};
  return {plain, status + ", with an unknown error"};
}

void add_verdict(Page &page, const Summary &summary) {
  std::vector<Page::Fact> facts;
  if (summary.error_estimate)
    facts.push_back({"error estimate", in_three_digits(summary.error_estimate)});
  if (summary.largest_error_estimate > summary.error_estimate)
    facts.push_back({"largest on a snapshot", in_three_digits(summary.largest_error_estimate)});
  if (summary.error)
    facts.push_back({"error against the exact solution", in_three_digits(summary.error)});
  if (summary.tolerance)
    facts.push_back({"tolerance", fmt::format("{:g}", *summary.tolerance)});

  facts.push_back({"time reached", fmt::format("{:g}", summary.time)});
  facts.push_back({"seconds to solve", fmt::format("{:.3g}", summary.seconds.solve)});

  std::vector<std::string> sentences;
  if (!summary.reason.empty())
    sentences.push_back(capitalized(summary.reason));
  if (summary.time_error_estimate && summary.space_error_estimate)
    sentences.push_back(
        fmt::format("The estimate is {:.2g} for the time step and {:.2g} for the grid.",
                    *summary.time_error_estimate, *summary.space_error_estimate));
  if (!summary.error_estimate && summary.status == Status::completed)
    sentences.emplace_back("This run has no error estimate. To get one, set Estimate error = true "
                           "in the subsection Accuracy.");
  const auto [tone, headline] = judge(summary);
  page.verdict(tone, headline, facts, sentences, summary.warnings);
}

/// The round-off in the initial data would only stretch the axis.
Polyline without_round_off(Polyline points) {
  if (points.size() > 1 && points[0][1] < 1e-3 * points[1][1])
    points.erase(points.begin());
  return points;
}

/// One column of the record's deviations over time.
Polyline history(const ReportRecord &record, std::size_t column) {
  Polyline points;
  for (const auto &entry : record.content.deviations.entries)
    points.push_back({entry.last_time, entry.item[column]});
  return without_round_off(points);
}

void add_histories(Page &page, const ReportRecord &record, const Polyline &estimates) {
  const std::vector<std::string> &names = record.layout.invariants;
  // The energy comes first, and is drawn whatever the others do.
  constexpr std::size_t most_invariants = 8;
  std::vector<Curve> drifts;
  for (std::size_t i = 0; i < names.size(); ++i)
    drifts.push_back({typeset(names[i]), history(record, i)});
  std::string selection;
  if (drifts.size() > most_invariants) {
    const auto largest = [](const Curve &curve) {
      return std::ranges::max(curve.points, {}, [](const auto &point) { return point[1]; })[1];
    };
    std::ranges::stable_sort(drifts.begin() + 1, drifts.end(), std::greater(), largest);
    drifts.resize(most_invariants);
    selection = ", for those that move most";
  }
  page.figure({{"t"}, {"drift", true}, drifts},
              "Invariant drift: the distance from the first value" + selection +
                  ". A conserved energy is no proof of accuracy.");
  page.figure(
      {{"t"},
       {"error", true},
       {{"estimated", without_round_off(estimates)},
        {"against the exact solution", history(record, names.size()), Curve::Style::dashed}}},
      "Error over time, in the run's Norm.");
}

void add_spectra(Page &page, const ReportRecord &record) {
  const int dimension = record.layout.grid.dimension();
  for (int d = 0; d < dimension; ++d) {
    const std::string along = dimension > 1 ? fmt::format(" along {}", "xyz"[d]) : "";
    LinePlot plot{{"wavenumber" + along}, {"amplitude", true}};
    double largest = 0;
    for (std::size_t i = 0; i < record.shown.size(); ++i) {
      const std::string name = record.has_signed_spectrum(i, d)
                                   ? record.view(i).name
                                   : record.layout.unknowns[record.shown[i]];
      plot.curves.push_back({typeset(name), record.content.fields[i].spectra[d]});
      for (const auto &point : plot.curves.back().points)
        largest = std::max(largest, point[1]);
    }
    // What is far below round-off would only stretch the axis.
    for (Curve &curve : plot.curves)
      if (std::ranges::any_of(curve.points, [](const auto &point) { return point[1] > 0; }))
        for (auto &point : curve.points)
          point[1] = std::max(point[1], 1e-18 * largest);
    const bool is_final = record.content.spectrum_time == record.content.last_time;
    page.figure(plot,
                fmt::format("{} spectrum{}, at t = {:g}. On a grid that resolves the "
                            "solution it has died away at the shortest waves.",
                            is_final ? "The final" : "The", along, record.content.spectrum_time));
  }
}

void add_invariants(Page &page, const Summary &summary) {
  if (summary.invariants.empty())
    return;
  TextTable table{{"invariant", "initial", "final", "largest drift"}};
  for (const InvariantHistory &invariant : summary.invariants)
    table.push_back({invariant.name, fmt::format("{:.12g}", invariant.initial),
                     fmt::format("{:.12g}", invariant.final),
                     in_three_digits(invariant.largest_drift)});
  page.heading("Invariants");
  page.table(table);
}

void add_settings(Page &page, const Summary &summary, const std::string &parameters) {
  page.heading("Settings");
  page.table({{"discretization", "points", "integrator", "step size", "steps", "evaluations"},
              {summary.discretization, fmt::format("{}", fmt::join(summary.points, " × ")),
               summary.integrator, fmt::format("{:g}", summary.step_size),
               std::to_string(summary.steps), std::to_string(summary.evaluations)}});
  for (const std::string &note : summary.notes)
    page.paragraph(capitalized(note));
  page.listing(parameters);
}

} // namespace

class Report::Implementation : public ReportRecord {
public:
  Implementation(const SnapshotLayout &of_run, std::vector<std::size_t> fields, PictureGrid pixels)
      : ReportRecord({pixels.grid(), of_run.unknowns, of_run.fields, of_run.invariants},
                     std::move(fields)),
        picture(std::move(pixels)), is_resampled(!of_run.grid.is_tensor()),
        has_spectra(!of_run.grid.mesh) {}

  PictureGrid picture;
  bool is_resampled, has_spectra;
};

Report::Report(const SnapshotLayout &layout, std::vector<std::size_t> shown)
    : implementation(
          std::make_unique<Implementation>(layout, std::move(shown), PictureGrid(layout.grid))) {}

Report::~Report() = default;

void Report::add(const Snapshot &snapshot, bool is_last) {
  if (!implementation->is_resampled)
    return implementation->add(snapshot, is_last);
  Snapshot pixels{snapshot.time, Vectors(snapshot.unknowns.size()), snapshot.invariants,
                  snapshot.error};
  for (const std::size_t field : implementation->shown)
    pixels.unknowns[field] = implementation->picture(snapshot.unknowns[field]);
  implementation->add(pixels, is_last);
}

std::string Report::save() const { return implementation->save(); }

void Report::restore(const std::string &saved) { implementation->restore(saved); }

std::optional<std::string> Report::write(const std::filesystem::path &file,
                                         const std::string &title, const Summary &summary,
                                         const std::string &parameters,
                                         const Context &context) const {
  const ReportRecord &record = *implementation;
  Page page(title,
            fmt::format("{} · {} · {} points", summary.problem, summary.discretization,
                        fmt::join(summary.points, " × ")) +
                (summary.integrator.empty()
                     ? ""
                     : fmt::format(" · {} · step {:g}", summary.integrator, summary.step_size)));
  page.equations(context.equations);
  add_verdict(page, summary);
  if (record.snapshots() > 0) {
    add_field_pictures(page, record, summary.status == Status::blow_up);
    add_state_and_modes(page, summary, context.mode_shapes);
    add_quantities_and_probes(page, summary, file.parent_path());
    page.heading("Accuracy");
    add_histories(page, record, context.estimates);
    if (implementation->has_spectra)
      add_spectra(page, record);
  }
  add_invariants(page, summary);
  add_settings(page, summary, parameters);
  return page.write(file);
}

} // namespace trigwave
