// What layers return is the difference from the solution in free space.
#include "geometries/typed_runs.h"
#include "support/refusal.h"

#include <gmock/gmock.h>

#include <iostream>

namespace trigwave::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const std::string width = "Domain/Absorbing width", boundary = "Domain/Boundary",
                  quantities = "Output/Quantities";

/// The wavelength is 1.
Values matched(const std::string &half, const Values &more) {
  return between("-" + half, half,
                 with({{width, "2"}, {"Domain/Absorbing layer", "matched"}}, more));
}

Summary completed(const Values &values) {
  const Summary summary = run(values).summary;
  EXPECT_EQ(summary.status, Status::completed) << summary.reason;
  EXPECT_THAT(summary.warnings, IsEmpty());
  return summary;
}

// The pulse has left at t = 8.
TEST(MatchedLayers, ReturnNextToNothingOnALineAndStaySo) {
  const std::string pulse = "exp(-(x - t)^2)*cos(2*pi*(x - t))";
  for (const char *ends : {"periodic", "Dirichlet", "Neumann"}) {
    const Summary summary = completed(typed(
        "u_tt = u_xx", "u = 3 + " + pulse + "; u_t = dt(u)",
        matched("6", {{boundary, ends},
                      {end_time, "80"},
                      {"Accuracy/Tolerance", "1e-4"},
                      {quantities, "back = maximum((abs(x) < 4)*abs(u - 3 - " + pulse + "))"}})));
    EXPECT_LT(summary.quantities.at(0).maximum, 1e-4) << ends;
  }
}

TEST(MatchedLayers, TakeASchroedingerPacketOfEitherSign) {
  for (const auto &[sign, ends] : {std::pair("1", "periodic"), {"-1", "Dirichlet"}}) {
    const std::string packet =
        "exp((-x^2/2 + 2*pi*i*x - 2*pi^2*i*s*t)/(1 + i*s*t))/sqrt(1 + i*s*t)";
    const Summary summary = completed(typed(
        "i*u_t = -s*u_xx/2", "u = " + packet,
        matched("7", {{"Constants", std::string("s = ") + sign},
                      {boundary, ends},
                      {end_time, "3"},
                      {"Accuracy/Tolerance", "1e-4"},
                      {quantities, "back = maximum((abs(x) < 5)*abs(u - " + packet + "))"}})));
    EXPECT_LT(summary.quantities.at(0).maximum, 1e-4) << ends;
  }
}

// The pulse heads for two corners, and has left at t = 6.
TEST(MatchedLayers, ReturnNextToNothingFromCornersAndStaySo) {
  const auto readings = [](const Values &domain, const std::string &end) {
    Values values = by_hand(
        typed("u_tt = laplace(u) - u", "u = exp(-2*(x^2 + y^2))*cos(sqrt(2)*pi*(x + y))",
              with(domain, {{"Dimension", "2"},
                            {end_time, end},
                            {"Output/Interval", "1"},
                            {"Output/Probes", "2.4, 2.4; 2.4, 0; 0, 0; -2, 2.4"},
                            {quantities, "left = maximum(abs(u)*(abs(x) < 2.5)*(abs(y) < 2.5))"}})),
        "Runge-Kutta", 0.02);
    return solved(values);
  };
  const Result free = readings(between("-8", "8", {{"Discretization/Points", "96"}}), "9");
  for (const auto &[ends, fine, coarse] :
       {std::tuple("periodic", "80", "48"), {"Dirichlet", "109", "37"}}) {
    Values method{{boundary, ends}, {"Discretization/Points", fine}};
    if (ends == std::string("Dirichlet"))
      method[elements + "Degree"] = "6";
    const Result cut = readings(matched("4.5", method), "9");
    double returned = 0;
    for (const auto &[name, column] : free.history.probes)
      for (std::size_t row = 0; row < column.size(); ++row)
        returned = std::max(returned, std::abs(cut.history.probes.at(name).at(row) - column[row]));
    std::cout << ends << " ends return " << returned << '\n';
    EXPECT_LT(returned, 1e-4) << ends;
    method["Discretization/Points"] = coarse; // on which growth would be likelier
    EXPECT_LT(readings(matched("4.5", method), "60").summary.quantities.at(0).final, 3e-3) << ends;
  }
}

TEST(MatchedLayers, TakeMediaAndBuiltInProblemsAndResume) {
  // A quarter of the height is reflected where the speed doubles, and nothing else returns.
  const Summary summary =
      completed(typed("u_tt = if(x < 0, 1, 4)*u_xx", "u = exp(-4*(x + 2.5 - t)^2); u_t = dt(u)",
                      matched("7", {{end_time, "12"},
                                    {"Accuracy/Tolerance", "1e-4"},
                                    {quantities, "left = maximum((abs(x) < 5)*abs(u))"}})));
  EXPECT_LT(summary.quantities.at(0).final, 1e-4);

  const ScratchFolder folder;
  const auto file = write_small_case(folder);
  std::vector<std::string> layer{width + "=4",
                                 "Domain/Absorbing layer=matched",
                                 "Time stepping/Step size=0.02",
                                 "Time stepping/Name=Runge-Kutta",
                                 end_time + "=2",
                                 "Output/Interval=1"};
  run_file(file, folder.path() / "whole", layer);
  layer.push_back(end_time + "=1");
  run_file(file, folder.path() / "parts", layer);
  layer.pop_back();
  resume_file(file, folder.path() / "parts", layer);
  EXPECT_EQ(largest_difference(read_datasets(folder.path() / "whole/solution.h5"),
                               read_datasets(folder.path() / "parts/solution.h5")),
            0);
}

TEST(MatchedLayers, RefuseWhatTheyCannotTake) {
  for (const char *equation : {"u_t + u_xxx = 0", "u_tt = u_xx + u_x", "u_tt = u_xx - u_xxxx",
                               "i*u_t = -dx((2 + cos(x))*u_x)"})
    EXPECT_TRUE(says(refusal([&] { run(typed(equation, "u = 0", matched("6", {}))); }),
                     {"Absorbing layer", "cannot take the equation", "damping"}))
        << equation;
}

TEST(DampingLayers, FollowTheDataAndWarnOfWhatGetsThrough) {
  Values values = typed(
      "u_t + u_xxx = 0", "u = exp(-x^2/8)*cos(8*x)",
      between(
          "-30", "30",
          {{width, "10"}, {"Accuracy/Tolerance", "1e-4"}, {quantities, "left = maximum(abs(u))"}}));
  EXPECT_LT(completed(values).quantities.at(0).final, 1e-4);
  values["Domain/Absorbed wavenumber"] = "2";
  const Summary weak = run(values).summary;
  EXPECT_GT(weak.quantities.at(0).final, 0.01);
  EXPECT_THAT(weak.warnings, Contains(HasSubstr("get through")));
}

} // namespace
} // namespace trigwave::testing
