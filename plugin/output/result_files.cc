#include "output/result_files.h"

#include "numerics/real_modes.h"
#include "output/snapshot_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace trigwave {
namespace {

namespace fs = std::filesystem;

constexpr auto solution_name = "solution.h5";
constexpr auto diagnostics_name = "diagnostics.csv";
constexpr auto probes_name = "probes.csv";
constexpr auto spectra_name = "spectra.csv";
constexpr std::array signed_names{"spectra-x.csv", "spectra-y.csv", "spectra-z.csv"};

/// The fields that are saved, or whose velocities are.
std::vector<std::size_t> shown_fields(const SnapshotLayout &layout,
                                      const std::vector<std::size_t> &saved) {
  std::set<std::size_t> fields;
  for (const std::size_t unknown : saved)
    fields.insert(unknown < layout.fields ? unknown : unknown - layout.fields);
  return {fields.begin(), fields.end()};
}

} // namespace

std::optional<std::string> FilesMark::shortened_file(const fs::path &directory) const {
  if (solution.length > 0 && !solution.fits(directory / solution_name))
    return solution_name;
  for (const auto &[name, length] :
       {std::pair(diagnostics_name, diagnostics_length), std::pair(probes_name, probes_length),
        std::pair(spectra_name, spectra_length),
        std::pair(signed_names[0], signed_spectra_lengths[0]),
        std::pair(signed_names[1], signed_spectra_lengths[1]),
        std::pair(signed_names[2], signed_spectra_lengths[2])}) {
    std::error_code missing;
    if (length > 0 && (fs::file_size(directory / name, missing) < length || missing))
      return name;
  }
  return std::nullopt;
}

std::vector<std::string> ResultFiles::names(const OutputSettings &settings) {
  std::vector<std::string> all{diagnostics_name};
  if (settings.hdf5)
    all.emplace_back(solution_name);
  if (!settings.probes.empty())
    all.emplace_back(probes_name);
  if (settings.spectra)
    all.emplace_back(spectra_name);
  for (const int d : settings.signed_directions)
    all.emplace_back(signed_names[d]);
  if (settings.csv)
    all.push_back(fmt::format("csv/{}*", snapshot_prefix));
  if (settings.vtu)
    all.insert(all.end(), {vtu_index_name, fmt::format("vtu/{}*", snapshot_prefix)});
  return all;
}

std::unique_ptr<Report> ResultFiles::report_at(const FilesMark &mark,
                                               const OutputSettings &settings,
                                               SnapshotLayout layout) {
  std::vector<std::size_t> shown = shown_fields(layout, settings.saved);
  std::erase_if(shown, [&](std::size_t k) { return std::ranges::count(settings.numbers, k) > 0; });
  for (const std::string &name : settings.quantities.derived_names()) {
    shown.push_back(layout.unknowns.size());
    layout.unknowns.push_back(name);
  }
  auto report = std::make_unique<Report>(layout, shown);
  if (mark.snapshots > 0 && layout.grid.communicator.is_root())
    report->restore(mark.report);
  return report;
}

ResultFiles::ResultFiles(fs::path directory, const OutputSettings &settings, SnapshotLayout layout,
                         const std::string &parameters, std::int64_t planned_snapshots,
                         FilesMark from)
    : folder(std::move(directory)), wanted(settings), shape(std::move(layout)), saved(wanted.saved),
      state(std::move(from)) {
  const Communicator &communicator = shape.grid.communicator;
  const bool is_new = state.snapshots == 0;
  shape.numbers = wanted.numbers;
  if (wanted.report)
    pictures = report_at(state, wanted, shape);
  for (const std::string &name : wanted.quantities.derived_names()) {
    saved.push_back(shape.unknowns.size());
    shape.unknowns.push_back(name);
  }

  const auto table = [&](const char *name, Table &kept, const auto &columns, std::uint64_t length) {
    return folder.empty() ? std::make_unique<TimeTable>(kept, columns)
                          : std::make_unique<TimeTable>(folder / name, columns, length);
  };
  if (folder.empty())
    history = {shape.grid, shape.unknowns};
  if (communicator.is_root()) {
    std::vector<std::string> columns = shape.invariants;
    std::ranges::copy(wanted.quantities.names(), std::back_inserter(columns));
    if (state.has_error_column)
      columns.emplace_back("error");
    diagnostics = table(diagnostics_name, history.diagnostics, columns, state.diagnostics_length);
    if (!wanted.probes.empty()) {
      columns = probe_columns(std::span(shape.unknowns).first(shape.fields), wanted.probes,
                              shape.grid.dimension());
      probes = table(probes_name, history.probes, columns, state.probes_length);
    }
    if (wanted.spectra) {
      columns = {"k"};
      for (const std::size_t field : saved)
        columns.push_back(shape.unknowns[field]);
      spectra = table(spectra_name, history.spectra, columns, state.spectra_length);
    }
    for (const int d : wanted.signed_directions) {
      columns = {fmt::format("k_{}", "xyz"[d])};
      for (const ComplexName &field : saved_complex_fields())
        columns.push_back(field.name);
      if (!folder.empty())
        signed_spectra[d] = std::make_unique<TimeTable>(folder / signed_names[d], columns,
                                                        state.signed_spectra_lengths[d]);
    }
    if (wanted.csv)
      for (const fs::path &later : snapshot_files(folder / "csv", state.snapshots))
        fs::remove(later);
    if (wanted.hdf5 && !is_new)
      state.solution.restore(folder / solution_name);
  }
  communicator.barrier();

  if (wanted.hdf5) {
    if (is_new)
      SolutionFile::create(folder / solution_name, shape, saved, planned_snapshots);
    solution = std::make_unique<SolutionFile>(folder / solution_name, shape, saved, parameters);
  }
  if (wanted.vtu)
    vtu = std::make_unique<VtuSeries>(folder, shape, saved, state.vtu_times);
  state.report.clear();
  flush();
}

void ResultFiles::add_snapshot(Snapshot &snapshot, bool is_last) {
  Quantities::Values measured = wanted.quantities.measure(shape.grid, snapshot);
  snapshot.defined.clear();
  snapshot.invariants.clear();
  for (const std::string &name : shape.invariants)
    snapshot.invariants.push_back(measured.invariants.try_emplace(name, NAN).first->second);
  add_quantities(measured.quantities);
  const std::size_t unknowns = snapshot.unknowns.size();
  std::ranges::move(measured.derived, std::back_inserter(snapshot.unknowns));

  if (wanted.spectra)
    add_spectra(snapshot);
  if (!wanted.signed_directions.empty() && !folder.empty())
    add_signed_spectra(snapshot);
  if (solution)
    solution->append(snapshot);
  if (wanted.csv)
    write_csv_snapshot(folder / fmt::format("csv/{}{:05}.csv", snapshot_prefix, state.snapshots),
                       shape, saved, snapshot);
  if (vtu) {
    vtu->write(snapshot);
    state.vtu_times.push_back(snapshot.time);
  }
  if (pictures)
    pictures->add(snapshot, is_last);
  if (diagnostics) {
    std::vector<double> row = snapshot.invariants;
    std::ranges::copy(measured.quantities, std::back_inserter(row));
    if (state.has_error_column)
      row.push_back(snapshot.error.value_or(std::numeric_limits<double>::quiet_NaN()));
    diagnostics->add_row(snapshot.time, row);
  }
  if (folder.empty())
    history.snapshots.push_back(snapshot);
  snapshot.unknowns.resize(unknowns);
  ++state.snapshots;

  // Often enough for someone who watches the files, and too seldom to slow a run down.
  if (state.snapshots == 1 || shape.grid.communicator.any(since_flush.seconds() > 0.25))
    flush();
}

void ResultFiles::add_quantities(const std::vector<double> &values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (i == state.quantities.size())
      state.quantities.push_back({wanted.quantities.names()[i], values[i]});
    QuantityHistory &record = state.quantities[i];
    record.final = values[i];
    record.minimum = std::fmin(record.minimum, values[i]);
    record.maximum = std::fmax(record.maximum, values[i]);
  }
}

void ResultFiles::add_spectra(const Snapshot &snapshot) {
  std::vector<PowerSpectrum> all;
  for (const std::size_t field : saved)
    all.push_back(power_spectrum(shape.grid, snapshot.unknowns[field]));
  for (std::size_t shell = 0; spectra && shell < all[0].power.size(); ++shell) {
    std::vector<double> row{all[0].spacing * static_cast<double>(shell)};
    for (const PowerSpectrum &spectrum : all)
      row.push_back(spectrum.power[shell]);
    spectra->add_row(snapshot.time, row);
  }
}

std::vector<ComplexName> ResultFiles::saved_complex_fields() const {
  std::vector<ComplexName> fields = complex_names(shape.unknowns);
  std::erase_if(fields,
                [&](const auto &field) { return std::ranges::count(saved, field.re) == 0; });
  return fields;
}

void ResultFiles::add_signed_spectra(const Snapshot &snapshot) {
  std::vector<std::array<SignedSpectrum, 3>> all;
  for (const auto &[name, re, im] : saved_complex_fields())
    all.push_back(signed_power_spectra(shape.grid, snapshot.unknowns[re], snapshot.unknowns[im]));
  for (const auto &[d, table] : signed_spectra)
    for (std::size_t n = 0; !all.empty() && n < all[0][d].size(); ++n) {
      std::vector<double> row{all[0][d][n][0]};
      for (const auto &spectrum : all)
        row.push_back(spectrum[d][n][1]);
      table->add_row(snapshot.time, row);
    }
}

void ResultFiles::add_probes(double time, std::span<const double> values) {
  if (probes && wanted.is_probe_time(time))
    probes->add_row(time, values);
}

void ResultFiles::flush() {
  if (solution)
    state.solution = solution->flush();
  if (diagnostics)
    state.diagnostics_length = diagnostics->flush();
  if (probes)
    state.probes_length = probes->flush();
  if (spectra)
    state.spectra_length = spectra->flush();
  for (const auto &[d, table] : signed_spectra)
    state.signed_spectra_lengths[d] = table->flush();
  since_flush.lap();
}

void ResultFiles::sync() {
  for (const fs::path name : names(wanted)) {
    std::vector<fs::path> files{folder / name};
    if (name.has_parent_path()) {
      files = snapshot_files(folder / name.parent_path(), synced_snapshots);
      files.push_back(folder / name.parent_path());
    }
    for (const fs::path &file : files)
      File(file, File::Mode::read).sync();
  }
  synced_snapshots = state.snapshots;
}

FilesMark ResultFiles::mark(bool durable) {
  flush();
  FilesMark now = state;
  if (shape.grid.communicator.is_root()) {
    if (durable)
      sync();
    if (pictures)
      now.report = pictures->save();
  }
  return now;
}

void ResultFiles::close() {
  if (solution)
    solution->close();
  if (diagnostics)
    diagnostics->close();
  if (probes)
    probes->close();
  if (spectra)
    spectra->close();
  for (const auto &entry : signed_spectra)
    entry.second->close();
}

} // namespace trigwave
