// The search for numerics that meet a tolerance: of the discretizations at hand, the one that the
// model expects to get there with the least work makes the next run.
#include "runner/accuracy/ladder.h"
#include "runner/accuracy/shortfall.h"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <ranges>

namespace trigwave {
namespace {

constexpr int most_rounds = 32;

/// A solution may only look rough until it is resolved. So runs that take less than this share of
/// the allowed work go on even towards a tolerance that seems out of reach.
constexpr double cheap_share = 0.03;

/// Another discretization is tried if the first needs so many times its first work; and the work of
/// elements counts so many times that of a series.
constexpr double worth_another = 6, price_of_elements = 5;

class Search {
public:
  Search(Trials &maker, const FirstGuess &first, const Forecast &listener)
      : trials(maker), the_case(trials.the_case), guess(first), forecast(listener),
        effort(the_case.parameters.number("Accuracy/Effort")) {
    ladders.emplace_back(trials, guess, guess.numerics, effort);
  }

  Choice operator()() {
    const double wanted = meet([&] { return the_case.tolerance.for_size(size()); });
    if (is_met(wanted) || !the_case.tolerance.is_default() || wanted >= Tolerance::plain)
      return conclude(wanted);
    const std::string shortfall = conclude(wanted).shortfall;
    Choice choice = conclude(meet([] { return Tolerance::plain; }));
    if (choice.estimate && choice.shortfall.empty())
      choice.warning =
          fmt::format("the result is within {:g}, but {}", Tolerance::plain, shortfall);
    return choice;
  }

private:
  double size() const { return std::ranges::max(ladders | std::views::transform(&Ladder::size)); }

  /// The one with the best run; the first if none has any.
  const Ladder &leader() const {
    return *std::ranges::min_element(ladders, {}, [](const Ladder &ladder) {
      return ladder.best ? ladder.best->error : HUGE_VAL;
    });
  }

  bool is_met(double tolerance) const {
    const std::optional<Rated> &best = leader().best;
    return best && best->error <= ErrorModel::accepted_share * tolerance;
  }

  /// Returns the tolerance, which may move with the solution's size.
  double meet(FunctionRef<double()> tolerance) {
    for (int round = 0; round < most_rounds && !is_met(tolerance()); ++round) {
      consider_another(tolerance());
      Ladder *ladder = most_promising(tolerance());
      if (ladder == nullptr)
        break;
      foretell(*ladder, tolerance());
      ladder->climb(tolerance());
    }
    return tolerance();
  }

  void consider_another(double tolerance) {
    const Ladder &tried = ladders.front();
    if (ladders.size() == the_case.discretizations.size() || !tried.newest)
      return;
    const Signs &signs = tried.newest->signs;
    const Decay worst = std::ranges::max(signs.in_space, {}, &Decay::error);
    if (worst.is_algebraic() && tried.model.in_space(signs) > tolerance &&
        tried.work_needed(tolerance) > worth_another * signs.work) {
      const std::vector<std::string> &names = the_case.discretizations;
      try {
        ladders.emplace_back(trials, guess,
                             guess.with(guess.numerics.discretization == names.front()
                                            ? names.back()
                                            : names.front()),
                             effort);
      } catch (const InputError &) { // it cannot take the equations, or does not fit into memory
      }
    }
  }

  Ladder *most_promising(double tolerance) {
    Ladder *chosen = nullptr;
    double least_work = 0;
    for (Ladder &ladder : ladders) {
      const bool is_series = ladder.newest && ladder.newest->record.numerics.discretization ==
                                                  the_case.discretizations.front();
      const double price = is_series ? 1 : price_of_elements;
      const double work = price * ladder.work_needed(tolerance);
      // Among lost causes the series is the cheapest.
      if (!ladder.can_climb(tolerance) ||
          (!is_series && ladder.work_needed(tolerance) > ladder.most_work &&
           price * ladder.work_of_next(tolerance) > cheap_share / 10 * ladder.most_work))
        continue;
      if (ladder.is_out_of_reach(tolerance) &&
          price * ladder.work_of_next(tolerance) > cheap_share * ladder.most_work)
        continue;
      if (chosen == nullptr || work < least_work) {
        chosen = &ladder;
        least_work = work;
      }
    }
    return chosen;
  }

  void foretell(const Ladder &ladder, double tolerance) const {
    const Trial &last = *ladder.newest;
    const double needed = ladder.work_needed(tolerance);
    const double check =
        ErrorModel::work(last.signs, ladder.model.check(last.signs, tolerance)) / last.signs.work;
    if (forecast && (ladder.best || needed <= last.signs.work) && needed <= ladder.most_work)
      forecast(last.record.seconds * needed / last.signs.work *
               (needed > last.signs.work ? 1 + check : check));
  }

  Choice conclude(double tolerance) const {
    const Ladder &ladder = leader();
    if (ladder.blown_up &&
        (!ladder.best || (ladder.ends_in_blow_up && ladder.best->is_saturated())))
      return {.numerics = ladder.blown_up->record.numerics,
              .tolerance = tolerance,
              .run = ladder.blown_up};
    if (!ladder.best) {
      const std::string failure = !ladder.refusal.empty()  ? ladder.refusal
                                  : ladder.ends_in_blow_up ? "finer runs blew up"
                                                           : "no finer run fits into the memory";
      return {ladder.newest->record.numerics,
              ErrorEstimate{.solution_size = size(), .failure = failure},
              fmt::format("the tolerance {:.3g} is not assured, since {}", tolerance, failure),
              tolerance,
              "",
              ladder.newest};
    }
    const Rated &best = *ladder.best;
    return {best.run->record.numerics,
            best.estimate,
            is_met(tolerance) ? "" : explain_shortfall(the_case, ladder, best, tolerance),
            tolerance,
            "",
            best.run};
  }

  Trials &trials;
  const Case &the_case;
  const FirstGuess &guess;
  const Forecast &forecast;
  double effort;
  std::list<Ladder> ladders;
};

} // namespace

Choice choose_numerics(Trials &trials, const FirstGuess &guess, const Forecast &forecast) {
  if (!trials.the_case.has_auto_values())
    return {guess.numerics};
  return Search(trials, guess, forecast)();
}

Choice choose_numerics(const Case &the_case, const Resources &resources,
                       const TrialObserver &observer) {
  Trials trials(the_case, resources, observer);
  return choose_numerics(trials, FirstGuess(the_case, resources));
}

} // namespace trigwave
