// The model of error and cost, on made-up runs whose laws are known.
#include "runner/accuracy/error_model.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace trigwave {
namespace {

std::vector<double> amplitudes(int modes, const std::function<double(double)> &law) {
  std::vector<double> all;
  for (int k = 0; k <= modes; ++k)
    all.push_back(law(k));
  return all;
}

double tail(int modes, const std::function<double(double)> &law) {
  double sum = 0;
  for (int k = modes + 1; k < 1000 * modes; ++k)
    sum += law(k);
  return sum;
}

TEST(Decay, ForetellsTheTailOfASpectrumOnAFinerGrid) {
  const std::vector<std::function<double(double)>> laws{
      [](double k) { return std::exp(-k / 8); }, [](double k) { return std::pow(1 + k, -2); },
      [](double k) { return std::pow(1 + k, -5); },
      [](double k) { return std::exp(-std::pow(k / 14, 1.3)); }};
  for (const auto &law : laws) {
    const Decay decay = Decay::of_spectrum(amplitudes(80, law), 1);
    EXPECT_NEAR(std::log(decay.error / tail(80, law)), 0, 1);
    EXPECT_NEAR(std::log(decay.error_at(1.5) / tail(120, law)), 0, 1.5);
    EXPECT_NEAR(decay.ratio_for(decay.error_at(1.7)), 1.7, 1e-9);
  }
  EXPECT_FALSE(Decay::of_spectrum(amplitudes(80, laws[0]), 1).is_algebraic());
  EXPECT_TRUE(Decay::of_spectrum(amplitudes(80, laws[2]), 1).is_algebraic());
}

TEST(Decay, TakesRoundOffForNoRoughness) {
  const Decay decay = Decay::of_spectrum(
      amplitudes(64, [](double k) { return 1e9 * (std::exp(-k * k) + 2e-15); }), 1e9);
  EXPECT_LT(decay.error, 1e-5);
  EXPECT_FALSE(decay.is_algebraic());
}

/// A line whose indicator in space is 1/cells^order.
Indicators run_on(double cells, double order, double in_time = 0) {
  return {.in_space = {{std::pow(cells, -order), order, 0}},
          .cells = {cells, 1, 1},
          .in_time = in_time,
          .time_order = 8,
          .steps = cells,
          .size = 1,
          .work = cells * cells};
}

TEST(ErrorModel, MeasuresTheOrderAndPricesATolerance) {
  ErrorModel model;
  // The indicators promise the second order, but the errors are 3/cells.
  const Indicators run = run_on(200, 2);
  model.calibrate(run, 1.5e-2);
  EXPECT_FALSE(model.pace);
  model.measure_pace(run_on(100, 2), run, 0.5);
  EXPECT_NEAR(model.pace.value(), 0.5, 1e-6);
  EXPECT_NEAR(model.contraction(run, run_on(400, 2)), 0.5, 1e-6);

  const Refinement needed = model.needed(run, 1e-4);
  EXPECT_NEAR(200 * needed.points[0], 3 / 1e-4, 100);
  EXPECT_NEAR(needed.work(run), std::pow(200 * needed.points[0], 2), 1);
}

TEST(ErrorModel, RefinesWhatHoldsTheErrorAndChecksTheRest) {
  ErrorModel model;
  const Indicators run = run_on(1000, 6, 1e-6);
  model.calibrate(run, 2.56e-4, 1e-18);
  const Refinement needed = model.needed(run, 1e-6, {.points = false});
  EXPECT_NEAR(needed.steps, 2, 1e-6);
  EXPECT_EQ(needed.points[0], 1);
  EXPECT_EQ(model.needed(run, 1e-6).points[0], 1);
  EXPECT_EQ(model.needed(run, 1e-6, {.steps = false}).steps, 1);
  EXPECT_GT(model.check(run).points[0], 1.05);
  EXPECT_LE(std::pow(model.check(run).steps, -8), 0.1251);
}

TEST(ErrorModel, CountsOnLessThanADigitFromAFinerRoughRun) {
  const ErrorModel model;
  EXPECT_NEAR(model.contraction(run_on(100, 2), run_on(200, 2)), 0.25, 1e-6);
  EXPECT_EQ(model.contraction(run_on(100, 2), run_on(10000, 2)), 0.125);
  EXPECT_EQ(model.contraction(run_on(100, 1), run_on(101, 1)), 0.75);
}

} // namespace
} // namespace trigwave
