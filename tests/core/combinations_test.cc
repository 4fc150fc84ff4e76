// Every pair of features together. TRIGWAVE_TEST_CASES asks for more seeds.
#include "core/combinations.h"
#include "support/refusal.h"

#include <gmock/gmock.h>

#include <iostream>
#include <utility>

namespace trigwave::testing {
namespace {

/// What the manual offers: only elements take other domains than a box with mirrors, or a medium
/// between walls. Heat does not travel into a layer.
bool is_offered(const Draw &draw) {
  const bool is_box = draw[geometry] < 2 && draw[sides] < 3;
  const bool has_elements = chosen(draw, space) == "elements";
  return (is_box || has_elements) && (draw[layer] == 0 || !chosen(draw, kind).starts_with("S*")) &&
         (draw[medium] == 0 || draw[sides] == 0 || has_elements);
}

/// A few points, and a share of a step that is stable.
Values by_hand(const Draw &draw, Values values, double share = 1) {
  if (chosen(draw, geometry) == "disc")
    values["Discretization/Finite element/Refinements"] = "0";
  else
    values["Discretization/Points"] = draw[sides] == 0 ? "24" : "25";
  values["Time stepping/Step size"] = "S/400";
  Experiment first(values);
  values["Time stepping/Step size"] =
      text(share * std::min(*first.the_case.step_size, first.step_limit() / 2));
  return values;
}

/// A special integrator objects to most equations. The draw's other pairs must still be tried.
Draw with_willing_scheme(Draw draw) {
  if (refusal([&] { by_hand(draw, values_of(draw)); }).find("this integrator cannot take") !=
      std::string::npos)
    draw[scheme] =
        std::ranges::find(choices()[scheme], "ETDRK4", &Option::text) - choices()[scheme].begin();
  return draw;
}

template <typename Test> void for_draws(Test test) {
  const char *more = std::getenv("TRIGWAVE_TEST_CASES");
  for (int seed = 0; seed < (more != nullptr ? std::stoi(more) : 1); ++seed)
    for (const Draw &draw : pairwise_draws(seed, &is_offered))
      test(draw);
}

TEST(Combinations, AreRightOrRefusedByName) {
  std::map<std::string, int> refusals;
  int count = 0, refused = 0, objections = 0;
  for_draws([&](const Draw &drawn) {
    ++count;
    const Draw draw = with_willing_scheme(drawn);
    objections += draw != drawn ? 1 : 0;
    SCOPED_TRACE(as_file(values_of(draw)));
    try {
      // A dashpot or a medium is stiff, and a scheme of second order then needs shorter steps.
      double error = HUGE_VAL;
      for (double share = 1; error >= 2e-4; share /= 3) {
        const Result result = solved(by_hand(draw, values_of(draw), share));
        ASSERT_EQ(result.summary.status, Status::completed) << result.summary.reason;
        const double before =
            std::exchange(error, result.summary.error.value() /
                                     largest_magnitude(result.history.snapshots[0].unknowns[0]));
        ASSERT_TRUE(error < 2e-4 || error < before / (result.summary.order > 1 ? 5 : 2.5))
            << error << " after " << before;
      }
    } catch (const InputError &error) {
      EXPECT_THAT(error.cause(), ::testing::ContainsRegex(
                                     "cannot take|cannot apply|cannot act|cannot hold|do not "
                                     "say|need a periodic|no small wave|no wall can reflect"));
      ++refusals[error.cause()];
      ++refused;
    }
  });
  std::cout << fmt::format("{} of {} draws were refused, and {} got another integrator\n", refused,
                           count, objections);
  for (const auto &[cause, times] : refusals)
    std::cout << fmt::format("{:4} {}\n", times, cause);
  EXPECT_LT(refused, 0.2 * count);
}

TEST(Combinations, OperatorsKeepTheOrderOnHangingNodes) {
  for (std::size_t operation = 2; operation < choices()[medium].size(); ++operation)
    for (std::size_t equation = 0; equation < 4; ++equation) {
      Draw draw{};
      draw[kind] = equation;
      draw[medium] = operation;
      draw[geometry] = 1;
      draw[sides] = 1 + (operation + equation) % (equation < 2 ? 4 : 3);
      draw[space] = 2;
      const auto error = [&](const std::string &refinements) {
        const std::string elements = "Discretization/Finite element/";
        return solved(with(values_of(draw),
                           {{elements + "Degree", "3"},
                            {elements + "Refinements", refinements},
                            {elements + "Refine where", "x + y > 1.1"},
                            {elements + "Local refinements", "1"},
                            {"Time stepping/Name", "Runge-Kutta"},
                            {"Time stepping/End time", "0.1"},
                            {"Time stepping/Step size", equation < 2 ? "0.002" : "0.0005"}}))
            .summary.l2_error.value();
      };
      const int coarse = equation < 2 ? 3 : 2; // waves take fewer steps
      EXPECT_GT(std::log2(error(std::to_string(coarse)) / error(std::to_string(coarse + 1))), 3.6)
          << as_file(values_of(draw));
    }
}

// The manufactured solution would make up for any change, so here it is only the initial data.
TEST(Combinations, NoPhysicalParameterIsIgnored) {
  for_draws([&](const Draw &draw) {
    const auto final_field = [&](const std::string &constants) {
      Values values = values_of(draw, constants);
      values["Initial data/Name"] = "Formulas";
      values["Initial data/Formulas/Values"] =
          values.extract("Accuracy/Manufactured solution").mapped();
      values["Time stepping/End time"] = values["Output/Interval"] = "S/20";
      return solved(by_hand(draw, values)).solution.value().fields[0];
    };
    SCOPED_TRACE(as_file(values_of(draw)));
    Vector usual;
    if (!refusal([&] { usual = final_field("m = 0.7; n = 4; r = 2; b = 0.8"); }).empty())
      return;
    for (const auto &[is_used, constants] :
         {std::pair{draw[term] > 0, "m = 0.9; n = 4; r = 2; b = 0.8"},
          {draw[medium] > 0, "m = 0.7; n = 3; r = 2; b = 0.8"},
          {draw[sides] > 2, "m = 0.7; n = 4; r = 3; b = 0.8"},
          {draw[layer] > 0, "m = 0.7; n = 4; r = 2; b = 0.6"}}) {
      if (!is_used)
        continue;
      Vector change = final_field(constants);
      add(change, -1, usual);
      EXPECT_GT(largest_magnitude(change), 1e-7 * largest_magnitude(usual)) << constants;
    }
  });
}

} // namespace
} // namespace trigwave::testing
