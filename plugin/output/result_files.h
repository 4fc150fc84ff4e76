// All that a run writes, or keeps for its report, snapshot by snapshot and step by step.
#pragma once

#include "output/report/report.h"
#include "output/settings.h"
#include "output/solution_file.h"
#include "output/summary.h"
#include "output/tables.h"
#include "output/vtu.h"
#include "platform/stopwatch.h"
#include "text/complex_names.h"

namespace trigwave {

/// How far the files had come: what a checkpoint keeps of them. Complete on the root only.
struct FilesMark {
  std::int64_t snapshots = 0;
  bool has_error_column = false;
  std::uint64_t diagnostics_length = 0, probes_length = 0, spectra_length = 0;
  std::array<std::uint64_t, 3> signed_spectra_lengths{};
  std::vector<QuantityHistory> quantities;
  SolutionMark solution;
  std::vector<double> vtu_times;
  std::string report;

  /// The name of a file that has lost some of what it had, if there is one.
  std::optional<std::string> shortened_file(const std::filesystem::path &directory) const;
};

/// Collective, unless noted. A failed write throws an Error.
class ResultFiles {
public:
  /// The files that these settings lead to, as a ResultsDirectory names them.
  static std::vector<std::string> names(const OutputSettings &settings);

  /// The report as it was at a mark.
  static std::unique_ptr<Report> report_at(const FilesMark &mark, const OutputSettings &settings,
                                           SnapshotLayout layout);

  /// Goes on from a mark, and drops what was written after it. A mark without snapshots starts
  /// new files, for about `planned_snapshots`. Without a directory it fills the `history`.
  /// The layout may have other invariants than the problem. The settings must outlive the object.
  ResultFiles(std::filesystem::path directory, const OutputSettings &settings,
              SnapshotLayout layout, const std::string &parameters, std::int64_t planned_snapshots,
              FilesMark from);

  /// The snapshot gets the layout's invariants. A quantity with the name of one takes its place.
  void add_snapshot(Snapshot &snapshot, bool is_last);
  void add_probes(double time, std::span<const double> values);

  /// Brings the files up to date. If `durable`, they would also outlast a power cut.
  FilesMark mark(bool durable);

  /// Ends all writing but the report's.
  void close();

  /// Null if none is wanted.
  const Report *report() const { return pictures.get(); }

  const std::vector<std::string> &invariants() const { return shape.invariants; }

  History history;

private:
  void add_quantities(const std::vector<double> &values);
  void add_spectra(const Snapshot &snapshot);
  void add_signed_spectra(const Snapshot &snapshot);
  std::vector<ComplexName> saved_complex_fields() const;
  void flush();
  void sync();

  std::filesystem::path folder;
  const OutputSettings &wanted;
  SnapshotLayout shape;           ///< with the derived fields after the unknowns
  std::vector<std::size_t> saved; ///< likewise
  FilesMark state;
  std::int64_t synced_snapshots = 0;
  Stopwatch since_flush;

  std::unique_ptr<SolutionFile> solution;
  std::unique_ptr<TimeTable> diagnostics, probes, spectra;  ///< on the root
  std::map<int, std::unique_ptr<TimeTable>> signed_spectra; ///< likewise, by direction
  std::unique_ptr<VtuSeries> vtu;
  std::unique_ptr<Report> pictures;
};

} // namespace trigwave
