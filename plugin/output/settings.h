// The subsection "Output": what a run writes, and where.
#pragma once

#include "quantities/quantities.h"

#include <optional>

namespace trigwave {

struct OutputSettings {
  static void declare_parameters(Parameters &output);

  /// Validates the subsection against the problem and the domain.
  OutputSettings(const Parameters &root, const Problem &problem, const Domain &domain);

  /// Drops the formats that are nothing but files.
  void keep_in_memory() { hdf5 = report = vtu = csv = false; }

  bool is_probe_time(double time) const;

  std::optional<double> interval;            ///< empty for auto
  double start_time = 0, probe_interval = 0; ///< the latter is zero for each step
  std::vector<int> signed_directions; ///< along which complex fields get a spectrum in signed k
  bool hdf5 = true, report = true, vtu = false, csv = false, spectra = false;
  std::vector<std::size_t> saved;   ///< places in Problem::unknown_names()
  std::vector<std::size_t> numbers; ///< likewise, of those that are one number
  std::vector<std::array<double, 3>> probes;
  double checkpoint_interval = 0;
  Quantities quantities;
};

} // namespace trigwave
