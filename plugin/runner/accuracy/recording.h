// A run's snapshots, kept on the disk until it is known whether the run is the result. Each rank
// has files of its own.
#pragma once

#include "platform/files.h"
#include "runner/simulation/simulation.h"

namespace trigwave {

/// The folder of all recordings of a run. It goes with this object, unless it is to be kept.
class RecordingFolder {
public:
  /// Unless `goes_on`, what is there is removed. Without a path it is a temporary one. Collective.
  RecordingFolder(std::filesystem::path path, bool goes_on, const Communicator &communicator);
  ~RecordingFolder();
  RecordingFolder(const RecordingFolder &) = delete;
  RecordingFolder &operator=(const RecordingFolder &) = delete;

  /// This rank's file of that name.
  std::filesystem::path file(const std::string &name) const;

  bool is_kept = false;

private:
  std::filesystem::path folder;
  Communicator ranks;
};

class Recording {
public:
  /// With `is_whole` it keeps all that the result files need, and else what is measured.
  Recording(std::shared_ptr<RecordingFolder> folder, const std::string &name,
            const Simulation &simulation, const Measure &measure, bool is_whole);

  /// These two replace whatever an interrupted run has left from that place on.
  void write(std::size_t snapshot, std::span<const Vector> shown);
  void write(std::size_t snapshot, Simulation &simulation);

  Vector field(std::size_t snapshot, std::size_t k) const;
  void read(std::size_t snapshot, State &solution) const;

  /// Each row is a time and the probes' readings.
  void write_probes(std::size_t first_number, std::span<const double> rows);
  void read_probes(std::size_t first_number, std::span<double> rows) const;

  /// Replaces, in one step, the bytes that say how far the run has come and the vectors with which
  /// it goes on. If `durable`, all of the recording would outlast a power cut.
  void save(const std::string &record, const std::vector<Vector *> &vectors, bool durable);

  /// Nothing if there is no such record, or if the files have lost something since.
  std::optional<std::string> saved_record() const;
  void read_saved(const std::vector<Vector *> &vectors) const;

  const Grid grid;
  const std::size_t values; ///< of so many unknowns: the fields, or all

private:
  std::uint64_t offset(std::size_t snapshot, std::size_t vector) const;

  std::shared_ptr<RecordingFolder> folder;
  std::filesystem::path saved;
  std::size_t unknowns, coefficients;
  File snapshots, probes;
};

} // namespace trigwave
