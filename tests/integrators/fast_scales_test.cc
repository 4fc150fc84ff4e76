// The schemes whose steps span many periods, against plane waves and against direct runs.
#include "numerics/norms.h"
#include "runner/accuracy/searches.h"

namespace trigwave::testing {
namespace {

Values near_the_limit(double eps, const std::string &force, const std::string &data) {
  return with(typed("eps^2*u_tt = laplace(u) - u/eps^2 - " + force, data, 1),
              {{"Constants", "eps = " + text(eps) + "; w = sqrt(2 + 1/eps^2)/eps"},
               {"Output/Interval", "1"},
               {"Accuracy/Effort", "1"}});
}

Values two_scale(const Values &values, double step) {
  return with(values, {{"Discretization/Points", "32"},
                       {"Time stepping/Name", "Two-scale"},
                       {"Time stepping/Step size", text(step)}});
}

TEST(TwoScale, IsUniformlyAccurateOnAComplexWaveInTheLimit) {
  const std::string wave = "u = exp(i*(x - w*t))";
  for (const double eps : {1e-1, 1e-2, 1e-3})
    for (const char *dimension : {"1", "2"})
      EXPECT_LT(
          solve(with(two_scale(near_the_limit(eps, "abs(u)^2*u", wave + "; u_t = dt(u)"), 0.04),
                     {{"Accuracy/Exact solution", wave},
                      {"Dimension", dimension},
                      {"Problem/Equations/Complex fields", "u"}}))
              .error.value(),
          1e-7)
          << eps;
}

TEST(TwoScale, AgreesWithStepsThatResolveThePeriod) {
  for (const char *force : {"u^3", "sin(u) - u^2/2"}) {
    const Values values = near_the_limit(1 / 32.0, force, "u = cos(x); u_t = sin(x)/(2*eps^2)");
    const Vector direct =
        solve(with(two_scale(values, 5e-5), {{"Time stepping/Name", "Exponential Adams"}}))
            .unknowns[0];
    EXPECT_LT(largest_difference(direct, solve(with(two_scale(values, 0.02),
                                                    {{"Time stepping/Two-scale/Phases", "13"}}))
                                             .unknowns[0]),
              1e-6)
        << force;
  }
}

TEST(TwoScale, IsChosenInTheLimitWithWorkThatDoesNotGrow) {
  const auto work = [](double eps) {
    const Summary summary = solved(near_the_limit(eps, "u^3", "u = cos(x)")).summary;
    EXPECT_EQ(summary.status, Status::completed);
    EXPECT_EQ(summary.integrator, "Two-scale");
    return summary.all_point_evaluations;
  };
  EXPECT_LT(work(1e-4), 1.5 * work(1e-2));
}

// A coherent state swings in its trap.
TEST(NystroemSplitting, IsChosenForAStrongPotential) {
  const std::string psi = "psi = exp(-((x - cos(t))^2/2 + i*(x*sin(t) - sin(2*t)/4))*256 - i*t/2)";
  const Summary summary = solved(with(typed("i*psi_t = -psi_xx/512 + 128*x^2*psi", psi, 5),
                                      {{"Accuracy/Exact solution", psi},
                                       {"Output/Interval", "1"},
                                       {"Accuracy/Effort", "1"}}))
                              .summary;
  EXPECT_EQ(summary.integrator, "Nystroem splitting");
  EXPECT_LT(summary.error.value(), 1e-6);
}

// The logistic growth of a uniform field, with a ripple that dies away.
TEST(UnstableLinearPart, AmplifiesNoRoundOffBetweenConjugateModes) {
  const Values values =
      with(typed("u_t = laplace(u) + 9*u - u^3", "u = 1 + sin(x + 1)*exp(cos(x + y))/9", 30),
           {{"Dimension", "2"},
            {"Accuracy/Exact solution", "u = 3"},
            {"Discretization/Points", "20"},
            {"Time stepping/Name", "ETDRK4"},
            {"Time stepping/Step size", "0.02"}});
  EXPECT_LT(solve(values).error.value(), 1e-9);
}

} // namespace
} // namespace trigwave::testing
