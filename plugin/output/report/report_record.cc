#include "output/report/report_record.h"

#include "numerics/real_modes.h"
#include "numerics/spectrum.h"
#include "platform/archive.h"
#include "text/complex_names.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trigwave {

static void archive_members(Archive &archive, Envelope &line) {
  archive("low", line.low);
  archive("high", line.high);
}

static void archive_members(Archive &archive, Shades &shades) {
  archive("largest", shades.largest);
  archive("levels", shades.levels);
}

template <typename Item> static void archive_members(Archive &archive, TimelineEntry<Item> &entry) {
  archive("first_time", entry.first_time);
  archive("last_time", entry.last_time);
  archive("item", entry.item);
}

template <typename Item, std::size_t capacity>
static void archive_members(Archive &archive, Timeline<Item, capacity> &timeline) {
  archive("snapshots", timeline.snapshots);
  archive("stride", timeline.stride);
  archive("entries", timeline.entries);
}

static void archive_members(Archive &archive, FieldRecord &field) {
  archive("first_profile", field.first_profile);
  archive("last_profile", field.last_profile);
  archive("rows", field.rows);
  archive("profiles", field.profiles);
  archive("planes", field.planes);
  archive("first_slices", field.first_slices);
  archive("last_slices", field.last_slices);
  archive("frames", field.frames);
  archive("spectra", field.spectra);
}

static void archive_members(Archive &archive, ReportRecord::Content &content) {
  archive("subject", content.subject);
  archive("first_time", content.first_time);
  archive("last_time", content.last_time);
  archive("fields", content.fields);
  archive("first_invariants", content.first_invariants);
  archive("deviations", content.deviations);
  archive("spectrum_time", content.spectrum_time);
  archive("size_at_spectrum", content.size_at_spectrum);
  archive("is_polar", content.is_polar);
}

namespace {

/// The largest amplitude in each run of modes.
Polyline thinned(const Polyline &modes) {
  const std::size_t run = modes.size() / 600 + 1;
  Polyline points;
  for (std::size_t k = 0; k < modes.size(); k += run)
    points.push_back(std::ranges::max(std::span(modes).subspan(k, std::min(run, modes.size() - k)),
                                      {}, [](const auto &mode) { return mode[1]; }));
  return points;
}

} // namespace

ReportRecord::ReportRecord(SnapshotLayout snapshot_layout, std::vector<std::size_t> shown_fields)
    : layout(std::move(snapshot_layout)), shown(std::move(shown_fields)) {
  if (shown.size() > most_fields) {
    // The last field stays, since it often is the one of another kind.
    fields_left_out = shown.size() - most_fields;
    shown.erase(shown.begin() + most_fields - 1, shown.end() - 1);
  }
  content.fields.resize(shown.size());
  content.is_polar = true;

  content.subject = fmt::format("{} invariants", layout.invariants.size());
  for (const Axis &axis : layout.grid.axes)
    content.subject += fmt::format(", {} points", axis.size());
  for (const std::size_t field : shown)
    content.subject += ", " + layout.unknowns[field];
}

ReportRecord::View ReportRecord::view(std::size_t i) const {
  for (const auto &[name, re, im] : complex_names(layout.unknowns))
    if (content.is_polar && (shown[i] == re || shown[i] == im) &&
        std::ranges::count(shown, re + im - shown[i]) > 0)
      return {shown[i] == re ? View::Kind::modulus : View::Kind::phase, name, re, im};
  return {View::Kind::values, layout.unknowns[shown[i]]};
}

bool ReportRecord::has_signed_spectrum(std::size_t i, int direction) const {
  return view(i).kind != View::Kind::values && layout.grid.axes[direction].is_periodic();
}

Vector ReportRecord::polar_values(const View &of_field, const Snapshot &snapshot) const {
  const Vector &re = snapshot.unknowns[of_field.re], &im = snapshot.unknowns[of_field.im];
  Vector values(re.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::hypot(re[i], im[i]);
  if (of_field.kind == View::Kind::modulus)
    return values;
  // Beside a mesh the values are NaN, which std::max passes over and atan2 passes on.
  const double largest = std::accumulate(values.begin(), values.end(), 0.0,
                                         [](double a, double b) { return std::max(a, b); });
  const double faintest = faintest_with_phase * layout.grid.communicator.max(largest);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = values[i] <= faintest ? 0 : std::atan2(im[i], re[i]);
  return values;
}

void ReportRecord::add(const Snapshot &snapshot, bool is_last) {
  const Communicator &ranks = layout.grid.communicator;
  content.is_polar = ranks.any(ranks.is_root() && content.is_polar);
  double size = 0;
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const View drawn = view(i);
    const Vector polar =
        drawn.kind == View::Kind::values ? Vector() : polar_values(drawn, snapshot);
    const Vector &values = drawn.kind == View::Kind::values ? snapshot.unknowns[shown[i]] : polar;
    const double largest = layout.grid.dimension() == 1
                               ? add_line(content.fields[i], values, snapshot.time)
                               : add_slices(content.fields[i], values, snapshot.time);
    size += drawn.kind == View::Kind::phase ? 0 : largest;
  }
  // Nobody announces the last snapshot before a blow-up, but growth gives it away.
  const bool is_due = (is_last || snapshots() == 0 || size > 2 * content.size_at_spectrum) &&
                      (snapshots() == 0 || size < 1e100); // beyond, the transform overflows
  if (ranks.any(ranks.is_root() && is_due)) {
    take_spectra(snapshot);
    content.size_at_spectrum = size;
  }
  if (ranks.is_root())
    add_deviations(snapshot);
}

double ReportRecord::add_line(FieldRecord &field, const Vector &values, double time) const {
  Envelope line = envelope(layout.grid, values, {{0}, {}, line_cells});
  if (!layout.grid.communicator.is_root())
    return 0;
  Shades row(line);
  const double largest = row.largest;
  field.rows.add(time, std::move(row), [](Shades &to, const Shades &later) { to.merge(later); });
  field.profiles.add(time, line, [](Envelope & /*kept*/, const Envelope & /*later*/) {});
  if (snapshots() == 0)
    field.first_profile = line;
  field.last_profile = std::move(line);
  return largest;
}

double ReportRecord::add_slices(FieldRecord &field, const Vector &values, double time) const {
  const Grid &grid = layout.grid;
  const Communicator &ranks = grid.communicator;
  if (grid.dimension() == 3) {
    if (ranks.any(ranks.is_root() && snapshots() == 0))
      field.planes = telling_planes(grid, values);
    // After a restart only the root knows them.
    for (std::size_t &plane : field.planes)
      plane = static_cast<std::size_t>(ranks.max(ranks.is_root() ? plane : 0));
  }

  std::vector<Cut> cuts = slices(field.planes);
  double largest = 0;
  field.last_slices.clear();
  for (const Cut &cut : cuts) {
    field.last_slices.emplace_back(envelope(grid, values, cut));
    largest = std::max(largest, field.last_slices.back().largest);
  }
  Shades frame;
  cuts[0].most_cells = frame_cells;
  if (ranks.any(ranks.is_root() && field.frames.snapshots % field.frames.stride == 0))
    frame = Shades(envelope(grid, values, cuts[0]));
  if (ranks.is_root()) {
    field.frames.add(time, std::move(frame), [](Shades & /*kept*/, const Shades & /*later*/) {});
    if (snapshots() == 0)
      field.first_slices = field.last_slices;
  }
  return largest;
}

std::vector<Cut> ReportRecord::slices(const std::array<std::size_t, 3> &planes) const {
  if (layout.grid.dimension() == 2)
    return {{{0, 1}, planes, slice_cells}};
  return {
      {{0, 1}, planes, slice_cells}, {{0, 2}, planes, slice_cells}, {{1, 2}, planes, slice_cells}};
}

void ReportRecord::add_deviations(const Snapshot &snapshot) {
  if (snapshots() == 0) {
    content.first_time = snapshot.time;
    content.first_invariants = snapshot.invariants;
  }
  content.last_time = snapshot.time;
  std::vector<double> deviations;
  for (std::size_t i = 0; i < snapshot.invariants.size(); ++i)
    deviations.push_back(std::abs(snapshot.invariants[i] - content.first_invariants[i]));
  deviations.push_back(snapshot.error.value_or(0));
  content.deviations.add(snapshot.time, std::move(deviations), [](auto &to, const auto &later) {
    for (std::size_t i = 0; i < to.size(); ++i)
      to[i] = std::max(to[i], later[i]);
  });
}

void ReportRecord::take_spectra(const Snapshot &snapshot) {
  content.spectrum_time = snapshot.time;
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const View drawn = view(i);
    std::array<SignedSpectrum, 3> along;
    if (drawn.kind == View::Kind::modulus)
      along = signed_power_spectra(layout.grid, snapshot.unknowns[drawn.re],
                                   snapshot.unknowns[drawn.im]);
    content.fields[i].spectra.clear();
    for (int d = 0; d < layout.grid.dimension(); ++d) {
      for (auto &mode : along[d])
        mode[1] = std::sqrt(mode[1]);
      if (!has_signed_spectrum(i, d)) {
        const Spectrum modes = spectrum(layout.grid, snapshot.unknowns[shown[i]], d);
        for (const double amplitude : modes.amplitudes)
          along[d].push_back({modes.spacing * along[d].size(), amplitude});
      }
      content.fields[i].spectra.push_back(thinned(along[d]));
    }
  }
}

std::string ReportRecord::save() const { return Archive::encode(content); }

void ReportRecord::restore(const std::string &saved) {
  try {
    auto restored = Archive::decode<Content>(saved);
    if (restored.subject == content.subject)
      content = std::move(restored);
  } catch (const Error &) {
    return;
  }
}

} // namespace trigwave
