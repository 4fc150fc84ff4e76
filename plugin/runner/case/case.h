// One run as its parameters describe it: validated, with nothing large allocated yet.
#pragma once

#include "core/form.h"
#include "runner/case/features.h"
#include "runner/case/measure.h"
#include "runner/case/sizing.h"

#include <trigwave/initial_data.h>
#include <trigwave/integrator.h>
#include <trigwave/sides.h>

#include <optional>

namespace trigwave {

class DomainReader;

/// Declares every parameter, those of all registered plugins too.
void declare_all_parameters(Parameters &root);

/// False for the parameters that no snapshot depends on, which a resumed run may change.
bool has_part_in_results(const std::string &path);

/// The machine's share in a run.
struct Resources {
  Communicator communicator;
  int cores = 1;              ///< for each rank
  std::optional<int> threads; ///< --threads; else they are chosen by the grid's size
};

class Case {
public:
  /// Throws an InputError with all the mistakes that it finds.
  explicit Case(const Parameters &root);
  Case(const Case &) = delete;
  Case &operator=(const Case &) = delete;

  Parameters parameters;
  Domain domain;
  std::unique_ptr<const Sizing> sizing;
  double start_time = 0, end_time = 0;

  std::string problem_name;
  std::vector<std::string> discretizations; ///< the given one, or those that auto may choose
  std::unique_ptr<Problem> problem;
  Form form; ///< of the problem
  std::unique_ptr<InitialDataContext> context;
  std::unique_ptr<InitialData> initial_data;
  std::optional<double> signal_to_noise;
  std::uint64_t seed = 0;

  // Empty for auto.
  std::optional<PointCounts> points, noise_points;
  std::optional<std::string> integrator_name;
  std::optional<double> step_size;

  std::vector<StepChange> step_changes; ///< of a given step, like the jumps
  std::vector<double> jumps;

  Tolerance tolerance;
  bool estimate_error = false;
  std::unique_ptr<OutputSettings> output;
  std::unique_ptr<Measure> measure;

  /// What was adjusted, such as points rounded up to a multiple of the degree.
  std::vector<std::string> notes;

  int dimension() const { return static_cast<int>(domain.size()); }
  const Region &region() const { return region_of(domain); }

  /// Whether the discretization must take any domain.
  bool needs_sides() const { return !region().fields.empty(); }

  bool has_auto_values() const { return !points || !integrator_name || !step_size; }

  /// The time at which the terms are first evaluated. It is a hair after the start, so that
  /// heaviside(t) is on from t = 0 and sin(t)/t has a value.
  double just_after_start() const;

  /// Each is found at the first call.
  const Features &term_features() const;
  const Features &data_features() const;

  /// The exact solution at a time, or null if none is known.
  const InitialData *exact_solution(double time) const;

  /// Not yet set up, and not yet attached.
  std::unique_ptr<Discretization> make_discretization(const Numerics &numerics,
                                                      const Domain &box) const;
  std::unique_ptr<Discretization> make_discretization(const Numerics &numerics) const {
    return make_discretization(numerics, numerics.is_before_1_2 ? domain_before_1_2 : domain);
  }
  std::unique_ptr<Integrator> make_integrator(const Numerics &numerics) const;

  /// Whether a plugin has such a parameter, and the user has left it to auto.
  bool may_set(const std::string &path) const;

  /// Numerics with the given values, and the interval and the noise grid that go with them.
  Numerics numerics(const PointCounts &counts, const std::string &integrator, double step) const;

  Schedule schedule(const Numerics &numerics) const {
    return {start_time,
            end_time,
            numerics.interval,
            numerics.step_size,
            numerics.step_changes,
            numerics.jumps,
            output->probe_interval};
  }

  /// A copy of the parameters with nothing left on auto. It repeats the run.
  Parameters resolved_parameters(const Numerics &numerics) const;

  /// About how many bytes of memory a run takes, over all ranks.
  double memory_needed(const Numerics &numerics) const;

  /// See Sizing::numbers() and Sizing::in_words().
  std::vector<std::size_t> stated_size(const Numerics &numerics) const;
  std::string in_words(const Numerics &numerics, std::string_view separator = ", ") const;

  /// Such as "x = 0.5, y = 0", for a place that is known to a share of the domain's extents.
  std::string rough_place(std::span<const double> place, double share) const;

  /// As in a parameter file.
  std::string to_text(const PointCounts &counts) const;

  /// The last grid that was set up, and for what. The next run may well need the same.
  struct SetUp {
    std::string purpose;
    bool is_tuned = false;
    std::shared_ptr<const Discretization> space;
  };
  mutable SetUp last_set_up;

private:
  const Parameters &parameters_for(const std::string &section, const std::string &name,
                                   PluginSettings settings) const;
  void read_times();
  void read_step_changes();
  void read_grid();
  std::unique_ptr<Problem> make_problem() const;
  void read_problem(const DomainReader &reader);
  void read_data();
  bool takes_any_domain(const std::string &discretization) const;
  void place_media(const DomainReader &reader);
  void require_fitting_discretization();

  Domain domain_before_1_2;
  std::unique_ptr<InitialData> typed_solution;
  mutable std::map<PluginSettings, Parameters> with_settings;
  mutable std::optional<Features> of_terms, of_data;
};

} // namespace trigwave
