// The references of studies, their marks, and the grid of errors.
#include "studies.h"

#include "output/report/typesetting.h"
#include "runner/study/latex.h"
#include "support/results.h"
#include "support/runner.h"

namespace trigwave::testing {
namespace {

using ::testing::ContainsRegex;
using ::testing::IsEmpty;

class Tables : public Studies {
protected:
  int study_case(const std::string &name, const std::vector<std::string> &overrides = {}) {
    return study(overrides, {source_directory() / "tests/cases/tables" / (name + ".prm")});
  }

  /// The printed errors after the last line's label that reads so.
  std::vector<double> printed_row(const std::string &label) const {
    std::istringstream rest(printed.substr(printed.rfind('\n' + label) + 1 + label.size()));
    return {std::istream_iterator<double>(rest), {}};
  }

  void expect_latex_to_compile(const std::string &table) {
    if (Process({"sh", "-c", "command -v pdflatex"}, scratch.path()).wait().exit_code != 0)
      GTEST_SKIP() << "pdflatex is not installed";
    scratch.write("paper.tex", "\\documentclass{article}\\begin{document}\\begin{table}\n" + table +
                                   "\\end{table}\\end{document}\n");
    const Ended ended =
        Process({"pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"}, scratch.path())
            .wait();
    EXPECT_EQ(ended.exit_code, 0) << ended.out;
  }
};

TEST_F(Tables, MeasureTheStepOnItsOwnGrid) {
  for (const char *name : {"false_order_reduction", "rough_reference"}) {
    ASSERT_EQ(study_case(name), 0);
    EXPECT_THAT(numbers(out, "order"), Pointwise(DoubleNear(0.03), {2.12, 2.0, 2.0, 2.0, 2.0}));
    EXPECT_NEAR(numbers(out, "error").back(), 5.5e-9, 0.15e-9);
    EXPECT_THAT(printed, HasSubstr("on the same grid"));
    EXPECT_EQ(std::ranges::count_if(fs::directory_iterator(out),
                                    [](const fs::path &path) {
                                      return path.filename().string().starts_with("reference");
                                    }),
              1);
  }
}

TEST_F(Tables, SpendNoFortuneOnAReference) {
  for (const char *varied : {"Discretization/Points={128|256}", "Time stepping/Steps={10|20}"}) {
    ASSERT_EQ(study({varied, "Accuracy/Effort=1e-6"}), 0);
    EXPECT_THAT(numbers(out, "error"), IsEmpty());
    EXPECT_THAT(printed, HasSubstr("allow that with Accuracy/Effort = "));
  }
  ASSERT_EQ(study_case("rough_reference", {"Study/Reference=none"}), 0);
  EXPECT_THAT(numbers(out, "error"), IsEmpty());
  EXPECT_THAT(read_file(out / "report.html"),
              HasSubstr("<img alt=\"The largest drift of the energy against the step"));
}

TEST_F(Tables, GiveTheStepThatWasTaken) {
  study_case("step_label");
  EXPECT_THAT(numbers(out, "step_size"), Pointwise(DoubleNear(1e-15), {1.0 / 3, 1.0 / 3, 0.25}));
  EXPECT_THAT(numbers(out, "evaluations"), ElementsAre(4, 4, 5));
  for (const std::string &text : {printed, read_file(out / "study.tex")})
    EXPECT_THAT(text, AllOf(HasSubstr("0.333333"), Not(HasSubstr("0.45"))));
}

TEST_F(Tables, TakeTheNormOfAComplexError) {
  study_case("complex_norm", {"Accuracy/Norm={L2|H1}"});
  EXPECT_THAT(numbers(out, "error"), Pointwise(RelativelyNear(1e-9), {1e-3 * std::sqrt(2 * M_PI),
                                                                      1e-3 * std::sqrt(4 * M_PI)}));
}

TEST_F(Tables, MarkWhatTheOtherErrorLimits) {
  const std::vector<std::string> steps{exact, "Discretization/Points=112",
                                       "Time stepping/Steps={10|20|640|2560}"};
  study(steps);
  EXPECT_THAT(column(out, "limited_by"), ElementsAre("", "", "space", "space"));
  EXPECT_THAT(column(out, "order"), ElementsAre("", Not(""), "", ""));
  EXPECT_THAT(printed, HasSubstr("† is limited by the grid"));
  study({steps[0], steps[1], steps[2], "Study/Reference=same grid"});
  EXPECT_THAT(numbers(out, "order"), Pointwise(DoubleNear(0.05), {2, 2, 2}));

  study({exact, "Discretization/Points={24|32|256|512}"});
  EXPECT_THAT(column(out, "limited_by"), ElementsAre("", "", "time", "time"));
}

TEST_F(Tables, TakeTheirReferenceFromAFile) {
  study({exact, three_steps, "Accuracy/Norm=H1"});
  const std::vector<double> true_errors = numbers(out, "error");
  const fs::path fine =
      scratch.write("fine.prm", "set Discretization/Points = 384\nset Time stepping/Name = "
                                "ETDRK4\nset Time stepping/Steps = 200\n");
  study({three_steps, "Accuracy/Norm=H1", "Study/Reference=" + fine.string()});
  EXPECT_THAT(numbers(out, "error"), Pointwise(RelativelyNear(0.01), true_errors));
  EXPECT_THAT(printed, HasSubstr("(fine.prm), whose own error is not known"));

  const std::string stored = "Study/Reference=" + (scratch.path() / "fine.h5").string();
  EXPECT_THAT(refusal({three_steps, stored}), HasSubstr("there is no file"));
  copy(out / "reference-1/solution.h5", scratch.path() / "fine.h5");
  study({three_steps, "Accuracy/Norm=H1", stored});
  EXPECT_THAT(numbers(out, "error"), Pointwise(RelativelyNear(0.01), true_errors));
  for (const char *norm : {"Accuracy/Norm=maximum", "Accuracy/Norm=L2"}) {
    const std::string differences = "Discretization/Name=Finite difference",
                      grids = "Discretization/Points={128|200|600}";
    study({differences, grids, norm, exact});
    const std::vector<double> on_grids = numbers(out, "error");
    study({differences, grids, norm, stored});
    EXPECT_THAT(numbers(out, "error"), Pointwise(RelativelyNear(0.1), on_grids)) << norm;
  }
  EXPECT_THAT(refusal({three_steps, stored, "Time stepping/End time=1.5"}),
              HasSubstr("no snapshot at the time 1.5"));
  EXPECT_THAT(refusal({stored, "Domain/Upper={32|30}"}), HasSubstr("several problems"));
  EXPECT_THAT(refusal({three_steps, "Domain/Upper=30", "Study/Reference=" + problem.string()}),
              HasSubstr("another problem: Domain/Upper differs"));
}

TEST_F(Tables, HaveARowForACaseThatIsRefused) {
  const std::vector<std::string> steps{exact, "Time stepping/Gautschi/Filter=Gautschi",
                                       "Time stepping/Step size={0.5|0.1|0.05}"};
  for (const bool resumes : {false, true}) {
    options.resume = resumes;
    EXPECT_EQ(study(steps), 0);
    EXPECT_THAT(column(out, "status"), ElementsAre("refused", "completed", "completed"));
    EXPECT_THAT(numbers(out, "order"), Pointwise(DoubleNear(0.05), {2}));
    EXPECT_THAT(printed, HasSubstr("case-001 (refused)"));
    EXPECT_THAT(read_file(out / "report.html"), HasSubstr("has a pole"));
  }
}

TEST_F(Tables, GiveTheExtremesOfAQuantity) {
  study({"Output/Quantities=area = integral(u)", "Output/Interval=0.1",
         "Time stepping/End time={4|8}"});
  const std::vector<double> areas = read_columns(out / "case-002/diagnostics.csv").at("area");
  EXPECT_EQ(numbers(out, "area_minimum").at(1), std::ranges::min(areas));
  EXPECT_EQ(numbers(out, "area_maximum").at(1), std::ranges::max(areas));
  EXPECT_LT(numbers(out, "area_minimum").at(0), numbers(out, "area").at(0) - 1);
  EXPECT_THAT(printed, HasSubstr("min area"));
}

TEST_F(Tables, AreAGridForTwoVariablesInOneKeyToo) {
  study({"Constants=tau = {0.1|0.05}; m = {0.5|2|1}", "Time stepping/Step size=tau",
         "Initial data/Formulas/Values=u_t = m/cosh(x)"});
  const std::vector<double> errors = numbers(out, "error");
  EXPECT_THAT(
      printed,
      ContainsRegex("^error +tau = 0.1 +tau = 0.05\nstep size +0.1 +0.05\nevaluations +21 +41\n"
                    "m = 0.5 .*\norder +- +(1.9|2.0)"));
  EXPECT_THAT(printed_row("m = 1"), Pointwise(RelativelyNear(0.005), {errors[2], errors[5]}));
  EXPECT_THAT(printed_row("largest"), Pointwise(RelativelyNear(0.005), {errors[1], errors[4]}));
}

TEST_F(Tables, ShowThatTwoScaleIsUniformlyAccurate) {
  ASSERT_EQ(study({"Constants=eps = {0.05|1e-4}", "Time stepping/Steps={16|64|2048|4096}"},
                  {source_directory() / "parameter_files/comparisons/epsilon_tau.prm"}),
            0);
  // Once they resolve the period, the two other schemes confirm Two-scale as the reference.
  const std::vector<std::string> orders = column(out, "order");
  EXPECT_NEAR(std::stod(orders.at(3)), 2, 0.02);
  EXPECT_NEAR(std::stod(orders.at(11)), 4, 0.02);
  const std::vector<double> errors = numbers(out, "error");
  EXPECT_GT(errors.at(15), 0.1);
  EXPECT_LT(std::max(errors.at(17), errors.at(21)), 1e-8);
  const std::string manual = read_file(source_directory() / "docs/comparisons.md");
  for (const int row : {0, 3, 8, 11, 15, 16, 21})
    EXPECT_THAT(manual, HasSubstr(in_three_digits(errors.at(row))));
  const std::string table = read_file(out / "study.tex");
  EXPECT_THAT(table, HasSubstr("$\\varepsilon$ = $1 \\times 10^{-4}$ & "));
  expect_latex_to_compile(table);
}

TEST_F(Tables, CompileWhateverTheyHold) {
  std::string all = "ψ₁ = τ·ω ≤ π 漢 † − … ";
  for (unsigned code = ' '; code <= 0xff; ++code)
    all += code < 0x80 ? std::string(1, static_cast<char>(code))
                       : std::string{static_cast<char>(0xc0 | code >> 6),
                                     static_cast<char>(0x80 | (code & 0x3f))};
  expect_latex_to_compile(
      as_latex({{{"[a]", "λ = 1e-3"}, {"*", "1.00e-03†"}, {all, "a_b = x^2"}}}, {all}));
}

} // namespace
} // namespace trigwave::testing
