// All that a run knows about itself but its fields. A checkpoint stores it.
#pragma once

#include "output/checkpoint/checkpoint_file.h"
#include "output/result_files.h"
#include "runner/accuracy/accuracy.h"

#include <map>

namespace trigwave {

struct RunRecord {
  /// The format of checkpoints when the run began: it goes on by the rules of that time.
  int first_format = checkpoint_format;

  /// The parameters in force: as they were given, and with the values on auto resolved.
  std::map<std::string, std::string> given, resolved;
  double end_time = 0;
  std::optional<double> tolerance; ///< if anything was on auto
  Choice choice;                   ///< with the estimate for `end_time`, once that is known

  /// Those of the runs that are not the result.
  double other_evaluations = 0, other_point_evaluations = 0;

  /// Whether the result is only the best of an interrupted search. It then gets no checkpoint.
  bool is_provisional = false;

  // On these the last bits depend.
  int ranks = 1, threads = 1;
  std::string tuning;

  Clock clock;
  bool is_at_end = false;
  BlowUp blow_up;

  std::optional<StationaryState> stationary;
  std::vector<NormalMode> modes;
  std::string mode_shapes; ///< as the report samples them

  std::vector<std::string> first_warnings;
  double first_unresolved_share = 0, largest_unresolved_share = 0;
  std::vector<InvariantHistory> invariants;
  std::optional<double> error;              ///< at the last snapshot
  std::optional<double> l2_error, h1_error; ///< at the end
  std::vector<double> probes;               ///< after the last step

  struct {
    double setup = 0, stepping = 0, trials = 0, output = 0;
  } seconds;
  FilesMark files;

  bool has_blown_up() const { return !blow_up.reason.empty(); }

  /// Whether so much work is at stake that it pays to wait until the disk has a checkpoint.
  bool deserves_durability() const { return seconds.stepping + seconds.trials > 2; }

  /// Whether the case asks for an estimate that is still to be made.
  bool lacks_estimate(const Case &the_case) const;

  std::string encode() const;

  /// Throws an Error if the bytes are not a record.
  static RunRecord decode(const std::string &bytes);
};

} // namespace trigwave
