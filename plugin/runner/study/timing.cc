#include "runner/study/timing.h"

#include "platform/on_root.h"
#include "runner/run/run_record.h"

#include <numeric>

namespace trigwave {
namespace {

constexpr int fewest_repeats = 2, most_repeats = 5;

/// Whatever else the machine does only ever adds time, and seldom to the same millisecond of two
/// runs. So each piece counts with its least.
void time_pieces(Simulation &simulation, std::vector<double> &least) {
  Stopwatch watch;
  for (std::size_t piece = 0; !simulation.is_finished(); ++piece) {
    simulation.advance(simulation.steps_per_moment());
    if (piece == least.size())
      least.push_back(HUGE_VAL);
    least[piece] = std::min(least[piece], watch.lap());
  }
}

} // namespace

double work_of(const Case &the_case, const Simulation &start) {
  const std::unique_ptr<Integrator> integrator = the_case.make_integrator(start.numerics());
  const auto steps = static_cast<double>(start.schedule().steps());
  return (steps + integrator->cost().start) *
         work_of_step(*integrator, start.system(),
                      (the_case.end_time - the_case.start_time) / steps);
}

void measure_cost(StudyCase &one, const std::filesystem::path &folder, const SolveOptions &options,
                  double spare_seconds) {
  const Communicator &ranks = options.communicator;
  const std::optional<std::string> bytes =
      read_checkpoint_record(folder / checkpoint_names[0], ranks);
  if (!bytes)
    throw Error("the checkpoint in " + folder.string() + " is damaged");
  RunRecord record = RunRecord::decode(*bytes);
  const Case the_case(one.loaded.parameters);
  const Resources resources = resources_for(options);
  const auto start = [&] {
    return std::make_unique<Simulation>(the_case, record.choice.numerics, resources, false,
                                        record.tuning);
  };
  one.resolved = the_case.resolved_parameters(record.choice.numerics);
  const Summary &summary = one.outcome.summary;
  if (summary.steps == 0)
    return;
  one.work =
      work_of(the_case, *start()) * (summary.all_evaluations + 1.0) / (summary.evaluations + 1.0);

  if (ranks.any(fewest_repeats * record.seconds.stepping >= spare_seconds))
    return;
  std::vector<double> least;
  const Stopwatch watch;
  for (int n = 0;
       n < fewest_repeats || (n < most_repeats && !ranks.any(watch.seconds() > spare_seconds)); ++n)
    time_pieces(*start(), least);
  one.outcome.stepping_seconds = record.seconds.stepping = std::reduce(least.begin(), least.end());
  on_root(ranks, [&] { amend_checkpoint(folder, record.encode(), false); });
}

} // namespace trigwave
