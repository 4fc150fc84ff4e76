// What a report remembers of a run: thinned fields and histories, in bounded memory.
#pragma once

#include "output/report/thinning.h"
#include "output/snapshot.h"

namespace trigwave {

template <typename Item> struct TimelineEntry {
  double first_time = 0, last_time = 0;
  Item item;
};

/// At most `capacity` entries that cover a run of any length: whenever they run out, neighbours
/// are merged in pairs, and each entry stands for twice as many snapshots.
template <typename Item, std::size_t capacity> struct Timeline {
  using Entry = TimelineEntry<Item>;

  /// merge(item, later) folds a later item into an earlier one.
  template <typename Merge> void add(double time, Item item, Merge merge) {
    const auto fold = [&](Entry &entry, const Entry &later) {
      merge(entry.item, later.item);
      entry.last_time = later.last_time;
    };
    if (snapshots == capacity * stride) {
      for (std::size_t i = 0; i < capacity / 2; ++i) {
        Entry pair = std::move(entries[2 * i]);
        fold(pair, entries[2 * i + 1]);
        entries[i] = std::move(pair);
      }
      entries.resize(capacity / 2);
      stride *= 2;
    }
    Entry entry{time, time, std::move(item)};
    if (snapshots++ % stride == 0)
      entries.push_back(std::move(entry));
    else
      fold(entries.back(), entry);
  }

  std::size_t snapshots = 0, stride = 1;
  std::vector<Entry> entries;
};

using Polyline = std::vector<std::array<double, 2>>;

struct FieldRecord {
  // In one dimension.
  Envelope first_profile, last_profile;
  Timeline<Shades, 512> rows;
  Timeline<Envelope, 32> profiles;

  // In two and three, one slice for each of ReportRecord::slices(). The frames show the first.
  std::array<std::size_t, 3> planes{};
  std::vector<Shades> first_slices, last_slices;
  Timeline<Shades, 32> frames;

  std::vector<Polyline> spectra; ///< one for each direction
};

/// Every rank takes part in add(), but only the root keeps anything.
struct ReportRecord {
  static constexpr std::size_t most_fields = 12;
  static constexpr std::size_t line_cells = 1024, slice_cells = 320, frame_cells = 128;

  ReportRecord(SnapshotLayout snapshot_layout, std::vector<std::size_t> shown_fields);

  void add(const Snapshot &snapshot, bool is_last);

  std::string save() const;

  /// Bytes of another grid or choice of fields leave the record as it is: the pictures
  /// then begin where the run goes on.
  void restore(const std::string &saved);

  /// What the pictures of `shown[i]` show. Where both parts of a complex field are shown, the
  /// modulus and the phase take their places.
  struct View {
    enum class Kind { values, modulus, phase } kind = Kind::values;
    std::string name;
    std::size_t re = 0, im = 0;
  };
  View view(std::size_t i) const;

  /// If so, the modulus has the spectrum of the complex field, and the phase has none.
  bool has_signed_spectrum(std::size_t i, int direction) const;

  /// Where the modulus is below this share of its largest value, the phase is drawn as zero.
  static constexpr double faintest_with_phase = 0.01;

  /// The planes that are drawn of a field in two or three dimensions.
  std::vector<Cut> slices(const std::array<std::size_t, 3> &planes) const;

  SnapshotLayout layout;
  std::vector<std::size_t> shown;
  std::size_t fields_left_out = 0;

  struct Content {
    std::string subject; ///< the grid and the fields that it is about
    double first_time = 0, last_time = 0;
    std::vector<FieldRecord> fields;
    std::vector<double> first_invariants;
    Timeline<std::vector<double>, 512> deviations; ///< each invariant's drift, then the error
    double spectrum_time = 0, size_at_spectrum = 0;
    bool is_polar = false; ///< else it began with the parts of complex fields, and goes on so
  } content;

  std::size_t snapshots() const { return content.deviations.snapshots; }

private:
  Vector polar_values(const View &of_field, const Snapshot &snapshot) const;

  /// These return the field's largest absolute value, as far as they saw it.
  double add_line(FieldRecord &field, const Vector &values, double time) const;
  double add_slices(FieldRecord &field, const Vector &values, double time) const;
  void add_deviations(const Snapshot &snapshot);
  void take_spectra(const Snapshot &snapshot);
};

} // namespace trigwave
