// The search for numerics that meet a tolerance: of the sequences at hand, the one that the model
// expects to get there with the least work makes the next run.
#include "runner/accuracy/accuracy.h"
#include "runner/accuracy/sequence.h"
#include "runner/accuracy/shortfall.h"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <ranges>

namespace trigwave {
namespace {

constexpr int most_rounds = 40;

/// What a run may take, some ten seconds; and what a rank may foresee, many hours. The bounds are
/// not in seconds, so that a search always takes the same course.
constexpr double usual_work = 3e9, most_first_work = 3e12, most_first_steps = 1e8;

/// Of that work, for a default tolerance that asks for more than the plain one.
constexpr double share_for_more_digits = 0.1;

/// Another sequence is begun if one that converges slowly needs so many times its last work.
constexpr double worth_another = 6;

class Search {
public:
  Search(Trials &maker, const FirstRun &first_of_all, const SearchObserver &listener)
      : trials(maker), the_case(trials.the_case), first(first_of_all), observer(listener),
        effort(the_case.parameters.number("Accuracy/Effort")) {}

  Choice operator()() {
    const double needed = std::max(
        first.methods.front().work / trials.resources.communicator.size() / most_first_work,
        (the_case.end_time - the_case.start_time) / first.numerics().step_size / most_first_steps);
    if (needed > effort && !the_case.step_size)
      return {.numerics = first.numerics(),
              .shortfall = explain_long_run(the_case, first, needed),
              .tolerance = first.tolerance};
    sequences.emplace_back(trials, first, effort * usual_work);
    const Tolerance &tolerance = the_case.tolerance;
    meet([&] { return ErrorModel::worth_trying(tolerance.for_size(size()), size()); });
    const double wanted = tolerance.for_size(size());
    if (is_met(wanted) || wanted >= tolerance.at_least_for_size(size()))
      return conclude(wanted);
    Choice choice = conclude(meet([&] { return tolerance.at_least_for_size(size()); }));
    if (choice.estimate && choice.shortfall.empty())
      choice.warning = is_met(wanted) ? ""
                                      : fmt::format("the result is within {:.3g}, but {}",
                                                    choice.tolerance, conclude(wanted).shortfall);
    return choice;
  }

private:
  double size() const {
    return std::ranges::max(sequences | std::views::transform(&Sequence::size));
  }

  /// The one with the best run; the first if none has any.
  const Sequence &leader() const {
    return *std::ranges::min_element(sequences, {}, [](const Sequence &sequence) {
      return sequence.best ? sequence.best->error : HUGE_VAL;
    });
  }

  bool is_met(double tolerance) const {
    const std::optional<Rated> &best = leader().best;
    return best && best->error <= ErrorModel::accepted_share * tolerance;
  }

  /// Returns the tolerance, which may move with the solution's size.
  double meet(FunctionRef<double()> tolerance) {
    for (int round = 0; round < most_rounds && !is_met(tolerance()); ++round) {
      consider_others(tolerance());
      const bool has_fallback = tolerance() < the_case.tolerance.at_least_for_size(size());
      Sequence *next = nullptr;
      for (Sequence &sequence : sequences)
        if (sequence.can_advance(tolerance(), has_fallback ? share_for_more_digits : 1) &&
            (next == nullptr || sequence.priority(tolerance()) < next->priority(tolerance())))
          next = &sequence;
      if (next == nullptr)
        break;
      report(*next, tolerance());
      next->advance(tolerance());
    }
    return tolerance();
  }

  /// Another discretization may do better at walls, and short steps where long ones resonate.
  void consider_others(double tolerance) {
    Sequence &tried = sequences.back();
    const ErrorModel &model = tried.model();
    const double needed = tried.work_needed(tolerance);
    if (tried.newest && needed < worth_another * tried.newest->indicators.work &&
        tried.can_advance(tolerance, 1))
      return;
    FirstRun other = tried.first;
    const bool is_failing = !tried.can_advance(tolerance, 1) || model.pace.value_or(1) < 0.5 ||
                            (tried.best && tried.best->is_saturated());
    // The other methods were priced on the first grid.
    const double doubt = is_failing ? 1
                                    : 2 * total(tried.newest->record.numerics.points) /
                                          total(other.numerics().points);
    if (tried.newest && discretizations_tried < the_case.discretizations.size() &&
        tried.newest->indicators.worst().is_algebraic() &&
        model.in_space(tried.newest->indicators) > tolerance) {
      try {
        sequences.emplace_back(trials,
                               first_run(the_case, trials.resources,
                                         the_case.discretizations[discretizations_tried++], &first),
                               effort * usual_work);
      } catch (const InputError &) { // it cannot take the equations, or does not fit into memory
      }
    } else if (other.methods.size() > 1 && other.methods[0].skips_periods &&
               !(tried.newest && tried.newest->indicators.in_time == 0) &&
               other.methods[1].work * doubt <
                   std::min(needed, effort * usual_work / worth_another)) {
      other.methods.erase(other.methods.begin());
      other.precedent.reset();
      tried.is_given_up = tried.best && tried.best->is_saturated();
      sequences.emplace_back(trials, other, effort * usual_work);
    }
  }

  void report(const Sequence &next, double tolerance) const {
    if (!observer)
      return;
    const Trial &last = *next.newest;
    const double work = next.work_left(tolerance);
    const bool is_known =
        next.best && !next.best->is_saturated() && work < 1e3 * last.indicators.work;
    const std::optional<Rated> &best = leader().best;
    const SharedTrial &run = best ? best->run : next.newest;
    observer({.numerics = run->record.numerics,
              .estimate = best ? std::optional(best->estimate) : std::nullopt,
              .tolerance = tolerance,
              .run = run},
             is_known || work < worth_another * last.indicators.work
                 ? std::optional(last.record.seconds * work / last.indicators.work)
                 : std::nullopt);
  }

  Choice conclude(double tolerance) const {
    const Sequence &found = leader().best ? leader() : sequences.back();
    if (found.blown_up && (!found.best || (found.ends_in_blow_up && found.freedom.steps &&
                                           found.best->is_saturated())))
      return {.numerics = found.blown_up->record.numerics,
              .tolerance = tolerance,
              .run = found.blown_up};
    if (!found.best) {
      const std::string failure = !found.refusal.empty()  ? found.refusal
                                  : found.ends_in_blow_up ? "finer runs blew up"
                                                          : "no finer run fits into the memory";
      return {.numerics = found.newest->record.numerics,
              .estimate = ErrorEstimate{.solution_size = size(), .failure = failure},
              .shortfall =
                  fmt::format("the tolerance {:.3g} is not assured, since {}", tolerance, failure),
              .tolerance = tolerance,
              .run = found.newest};
    }
    return {.numerics = found.best->run->record.numerics,
            .estimate = found.best->estimate,
            .shortfall = is_met(tolerance) ? "" : explain_shortfall(the_case, found, tolerance),
            .tolerance = tolerance,
            .run = found.best->run,
            .precedent = is_met(tolerance) ? found.as_precedent(tolerance) : std::nullopt};
  }

  Trials &trials;
  const Case &the_case;
  const FirstRun &first;
  const SearchObserver &observer;
  double effort;
  std::list<Sequence> sequences;
  std::size_t discretizations_tried = 1;
};

} // namespace

Choice choose_numerics(Trials &trials, const FirstRun &first, const SearchObserver &observer) {
  if (!trials.the_case.has_auto_values())
    return {first.numerics()};
  return Search(trials, first, observer)();
}

Choice choose_numerics(const Case &the_case, const Resources &resources,
                       const TrialObserver &observer) {
  Trials trials(the_case, resources, observer);
  return choose_numerics(trials, first_run(the_case, resources, the_case.discretizations.front()));
}

} // namespace trigwave
