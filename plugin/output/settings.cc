#include "output/settings.h"

#include "core/form.h"
#include "numerics/stored_names.h"
#include "text/complex_names.h"
#include "text/spelling.h"
#include <trigwave/sides.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace trigwave {
namespace {

bool equal_but_for_case(const std::string &a, const std::string &b) {
  return std::ranges::equal(
      a, b, [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

std::vector<std::size_t> read_saved(const Parameters &output, const Problem &problem,
                                    const std::vector<std::string> &derived) {
  const std::vector<std::string> unknowns = problem.unknown_names();
  const std::size_t fields = problem.field_names().size();
  const std::size_t waves = unknowns.size() - fields;
  const std::string remedy = fmt::format("write all, or some of {}", fmt::join(unknowns, ", "));

  const std::vector<std::string> names = split_names(output.text("Fields"));
  if (names.empty())
    output.refuse("Fields", "no field is named", remedy);
  std::vector<bool> is_saved(unknowns.size());
  for (const std::string &name : names) {
    const auto resembles = [&](const std::string &other) {
      return equal_but_for_case(name, other);
    };
    std::vector<std::size_t> places = parts_named(name, unknowns);
    if (places.empty() && std::ranges::count_if(unknowns, resembles) == 1)
      places = parts_named(*std::ranges::find_if(unknowns, resembles), unknowns);
    for (const std::size_t place : places) {
      is_saved[place] = true;
      if (place < waves)
        is_saved[fields + place] = true;
    }
    if (places.empty() && resembles("all")) {
      is_saved.assign(unknowns.size(), true);
    } else if (places.empty() && parts_named(name, derived).empty()) {
      output.refuse("Fields", fmt::format("the problem has no field \"{}\"", name), remedy);
    }
  }

  std::vector<std::size_t> saved;
  for (std::size_t place = 0; place < unknowns.size(); ++place)
    if (is_saved[place])
      saved.push_back(place);
  return saved;
}

std::vector<std::array<double, 3>> read_probes(const Parameters &output, const Domain &domain) {
  std::vector<std::array<double, 3>> probes;
  for (const std::vector<double> &row : output.number_rows("Probes")) {
    if (row.size() != domain.size())
      output.refuse("Probes",
                    fmt::format("the probe at ({}) has {} coordinates, but the dimension is {}",
                                fmt::join(row, ", "), row.size(), domain.size()),
                    "put commas between coordinates and semicolons between probes; a decimal "
                    "number has a point");
    std::array<double, 3> place{};
    for (std::size_t d = 0; d < domain.size(); ++d) {
      if (row[d] < domain[d].lower || row[d] > domain[d].upper)
        output.refuse("Probes",
                      fmt::format("the probe at ({}) is outside the domain", fmt::join(row, ", ")),
                      fmt::format("{} must be between {} and {}", "xyz"[d], domain[d].lower,
                                  domain[d].upper));
      place.at(d) = row[d];
    }
    if (std::ranges::find(probes, place) == probes.end())
      probes.push_back(place);
  }
  return probes;
}

bool is_whole(double ratio) { return std::abs(ratio - std::round(ratio)) <= 1e-12 * ratio; }

double read_probe_interval(const Parameters &output, std::optional<double> of_snapshots) {
  if (output.text("Probe interval") == "step")
    return 0;
  const double interval = output.number("Probe interval");
  if (output.number_rows("Probes").empty())
    output.refuse("Probe interval", "there are no probes", "give their places in Probes");
  if (of_snapshots && !is_whole(*of_snapshots / interval) && !is_whole(interval / *of_snapshots))
    output.refuse("Probe interval", "neither this nor the Interval is a multiple of the other",
                  "change one of them, or leave Interval on auto");
  return interval;
}

} // namespace

bool OutputSettings::is_probe_time(double time) const {
  return probe_interval == 0 ||
         std::abs(std::remainder(time - start_time, probe_interval)) <=
             1e-9 * probe_interval + 1e-14 * (std::abs(time) + std::abs(start_time));
}

void OutputSettings::declare_parameters(Parameters &output) {
  output.declare("Directory", "", Pattern::text(),
                 "The folder for the results, relative to the working directory. If empty, it is "
                 "output/ and the name of the parameter file.");
  output.declare("Interval", "auto", Pattern::number().above(0).or_word("auto"),
                 "The time between snapshots. The first and the last are always written.");
  output.declare("Formats", "hdf5, report",
                 Pattern::choices({"hdf5", "report", "vtu", "csv", "spectra", "none"}),
                 "What is made of the snapshots: solution.h5, report.html, files for ParaView, "
                 "a table for each snapshot, or a table of power spectra.");
  output.declare("Fields", "all", Pattern::text(),
                 "The fields to save: all, or names with commas between them. A wave field is "
                 "saved with its velocity, and derived fields are always saved.");
  output.declare("Probes", "", Pattern::number_rows(),
                 "Points whose values go to probes.csv. Semicolons separate the points, and "
                 "commas their coordinates.");
  output.declare("Probe interval", "step", Pattern::number().above(0).or_word("step"),
                 "The time between the rows of probes.csv. A step ends on each of them.");
  Quantities::declare_parameters(output);
  output.declare("Checkpoint interval", "600", Pattern::number().above(0),
                 "The wall-clock seconds between checkpoints, from which --resume goes on.");
}

OutputSettings::OutputSettings(const Parameters &root, const Problem &problem, const Domain &domain)
    : quantities(root, problem, domain) {
  const Parameters output = root.subsection("Output");
  saved = read_saved(output, problem, quantities.derived_names());
  const Form form = form_of(problem, static_cast<int>(domain.size()));
  std::ranges::copy_if(saved, std::back_inserter(numbers),
                       [&](auto k) { return form.is_number(k); });
  probes = read_probes(output, domain);
  checkpoint_interval = output.number("Checkpoint interval");
  if (output.text("Interval") != "auto")
    interval = output.number("Interval");
  start_time = root.number("Time stepping/Start time");
  probe_interval = read_probe_interval(output, interval);

  const std::vector<std::string> formats = output.choices("Formats");
  const auto has = [&](const char *format) { return std::ranges::count(formats, format) > 0; };
  hdf5 = has("hdf5");
  report = has("report");
  vtu = has("vtu");
  csv = has("csv");
  spectra = has("spectra");
  if (spectra && (!region_of(domain).is_cartesian_box() || region_of(domain).has_jump()))
    output.refuse("Formats", "a mesh, a radius or a field with a jump has no power spectrum",
                  "remove spectra");
  for (int d = 0; d < std::ssize(domain) && spectra; ++d)
    if (domain[d].is_periodic() && !(complex_names(problem.field_names()).empty() &&
                                     complex_names(quantities.derived_names()).empty()))
      signed_directions.push_back(d);
  for (const auto &names : {problem.field_names(), quantities.derived_names()})
    for (const char *name : mesh_names)
      if (hdf5 && region_of(domain).is_mesh && std::count(names.begin(), names.end(), name) > 0)
        output.refuse("Formats",
                      fmt::format("on a mesh, solution.h5 needs the name \"{}\" itself", name),
                      "rename that field");
  if (has("none") && (hdf5 || report || vtu || csv || spectra))
    output.refuse("Formats", "\"none\" stands beside a format", "remove one of the two");
}

} // namespace trigwave
