// The shipped parameter files, the code of the README and the manual, and outside plugins.
#include "formulas/functions.h"
#include "runner/case/case_loading.h"
#include "runner/case/plugin_loading.h"
#include "runner/run/check.h"
#include "support/results.h"
#include "support/runner.h"
#include "support/runs.h"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <sstream>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::ThrowsMessage;

/// What follows `opening` in the manual, up to `closing`.
std::string from_manual(const std::string &opening, const std::string &closing,
                        const std::string &name = "equations.md") {
  const std::string page = read_file(source_directory() / "docs" / name);
  const std::size_t begin = page.find(opening);
  if (begin == std::string::npos)
    throw std::runtime_error("the manual lacks " + opening);
  const std::string rest = page.substr(begin + opening.size());
  return rest.substr(0, rest.find(closing));
}

std::string code_block(const std::string &kind) { return from_manual("```" + kind + "\n", "```"); }

void expect_clean_run(const std::vector<std::string> &arguments, const ScratchFolder &folder) {
  const Ended ended = run_trigwave(arguments, folder.path());
  EXPECT_EQ(ended.exit_code, 0) << ended.err;
  EXPECT_THAT(ended.err, Not(HasSubstr("warning")));
}

TEST(Examples, EveryEquationFileRunsWithoutAWarning) {
  int files = 0;
  for (const auto &entry :
       fs::recursive_directory_iterator(source_directory() / "parameter_files/equations")) {
    if (entry.path().extension() != ".prm")
      continue;
    SCOPED_TRACE(entry.path());
    expect_clean_run(
        {entry.path(), "--set", "Time stepping/End time=0.5", "--set", "Output/Formats=hdf5"},
        ScratchFolder());
    ++files;
  }
  EXPECT_GE(files, 8);
}

TEST(Examples, TheGeometriesAndTheTutorialsOfDealIIAreValid) {
  for (const char *folder : {"geometry", "deal_ii", "comparisons/refined_disc"})
    for (const fs::path &file :
         fs::directory_iterator(source_directory() / "parameter_files" / folder))
      if (file.extension() == ".prm") {
        for (const LoadedCase &loaded : load_cases(file, {}))
          EXPECT_NO_THROW(validate_case(Case(loaded.parameters), {})) << file;
      }
}

TEST(Manual, ItsDrumIsShaken) {
  const std::string page = read_file(source_directory() / "docs/geometry.md");
  const std::size_t begin = page.find("```prm\n") + 7;
  const ScratchFolder folder;
  folder.write("drum.prm", page.substr(begin, page.find("```", begin) - begin));
  expect_clean_run({"drum.prm", "--set", "Output/Formats=hdf5"}, folder);
}

TEST(Examples, ThePapersFilesRunAsTheyAre) {
  for (const char *folder : {"parameter_files", "parameter_files/paper"})
    for (const auto &entry : fs::directory_iterator(source_directory() / folder))
      if (entry.is_regular_file()) {
        EXPECT_EQ(run_trigwave({entry.path(), "--set", "Time stepping/End time=0.2", "--set",
                                "Output/Formats=hdf5"},
                               ScratchFolder().path())
                      .exit_code,
                  0)
            << entry.path();
      }
}

TEST(Examples, EveryComparisonRunsAndEveryMethodIsAccurate) {
  for (const char *problem : {"collision", "schroedinger", "soliton"}) {
    SCOPED_TRACE(problem);
    std::vector<std::string> arguments{"compare", "--output", "out", "--set",
                                       "Time stepping/End time=0.24"};
    std::size_t cases = 0;
    for (const fs::path &file :
         fs::directory_iterator(source_directory() / "parameter_files/comparisons" / problem)) {
      arguments.push_back(file);
      cases += load_cases(file, {}).size();
    }
    const ScratchFolder folder;
    const Ended ended = run_trigwave(arguments, folder.path());
    ASSERT_EQ(ended.exit_code, 0) << ended.err;
    std::size_t accurate = 0;
    for (const fs::path &file : fs::recursive_directory_iterator(folder.path()))
      if (file.filename() == "summary.json")
        accurate += nlohmann::json::parse(read_file(file)).at("error").get<double>() < 0.01 ? 1 : 0;
    EXPECT_GE(cases, 20);
    EXPECT_EQ(accurate, cases);
  }
}

TEST(Examples, TheParameterReferenceIsUpToDate) {
  EXPECT_EQ(run_trigwave({"parameters", "--markdown"}, ScratchFolder().path()).out,
            read_file(source_directory() / "docs/parameters.md"))
      << "renew it: build/trigwave parameters --markdown > docs/parameters.md";
}

TEST(Examples, TheProbeTellsCaptureFromEscape) {
  std::vector<bool> escapes;
  for (const LoadedCase &loaded :
       load_cases(source_directory() / "parameter_files/equations/kink_antikink.prm", {})) {
    const Case the_case(loaded.parameters);
    Simulation simulation(the_case, the_case.numerics({384, 1, 1}, "Exponential Adams", 0.02), {});
    while (!simulation.is_finished())
      simulation.advance(1000);
    const double centre = simulation.probe().at(0);
    EXPECT_TRUE(centre < 0 || centre > 0.9) << centre;
    escapes.push_back(centre > 0);
  }
  EXPECT_EQ(escapes, (std::vector{false, false, true, false, true}));
}

TEST(Manual, ItsParameterFileRunsAndIsReadAsShown) {
  const ScratchFolder folder;
  folder.write("kink.prm", code_block("prm"));
  expect_clean_run({"kink.prm", "--set", "Output/Formats=hdf5"}, folder);
  const std::string said = run_trigwave({"check", "kink.prm"}, folder.path()).out;
  std::istringstream lines(code_block("check"));
  for (std::string line; std::getline(lines, line);)
    EXPECT_THAT(said, HasSubstr(line));
}

TEST(Manual, ItsTablesOfEquationsAreTrue) {
  for (const std::string table : {"accepted", "refused"}) {
    const std::string head = "| " + table + " | |\n|---|---|\n";
    std::istringstream rows(
        from_manual(head, "\n\n") +
        (table == "accepted" ? "\n" + from_manual(head, "\n\n", "nonlocal.md") : ""));
    for (std::string row; std::getline(rows, row);) {
      const auto read = [&] {
        const Case the_case(make_parameters(
            {{"Problem/Name", "Equations"},
             {"Initial data/Name", "Formulas"},
             {"Problem/Equations/Equations", row.substr(3, row.find('`', 3) - 3)}}));
      };
      if (table == "accepted")
        EXPECT_NO_THROW(read()) << row;
      else
        EXPECT_THAT(read, ThrowsMessage<InputError>(HasSubstr("outside the form"))) << row;
    }
  }
}

TEST(Manual, ListsEveryFunction) {
  const std::string rows = read_file(source_directory() / "docs/formulas.md");
  for (const FormulaFunction &function : formula_functions())
    EXPECT_THAT(rows, ContainsRegex(std::string("[` ]").append(function.name).append("[` (]")));
}

TEST(Manual, ShowsTheExamplePlugins) {
  const std::string page = read_file(source_directory() / "docs/plugins.md");
  for (const char *file :
       {"plugin/phi_six.cc", "plugin/CMakeLists.txt", "plugin_kinds/wave_packet.cc",
        "plugin_kinds/midpoint.cc", "plugin_kinds/crossings.cc", "plugin_kinds/horn.cc",
        "program/breather.cc"})
    EXPECT_TRUE(page.find(read_file(source_directory() / "examples" / file)) != std::string::npos)
        << file;
}

TEST(OutsidePlugin, MayBeOfAnyKind) {
  const ScratchFolder folder;
  folder.write("build/libplugin_kinds.so",
               read_file(build_directory() / "tests/libplugin_kinds.so"));
  folder.write("packet.prm", read_file(source_directory() / "examples/plugin_kinds/packet.prm"));
  const Ended ended = run_trigwave({"packet.prm", "--set", "Output/Formats=none"}, folder.path());
  EXPECT_THAT(ended.out, ContainsRegex(" 2.00 .* 2.00 ")) << ended.err;
  // exp(−x²/16) cos 2x is above 0.25 around x = 0 and ±π.
  EXPECT_EQ(read_columns(folder.path() / "output/packet/case-001/diagnostics.csv").at("crests")[0],
            3);
  EXPECT_THAT(run_trigwave({"list", "packet.prm"}, folder.path()).out,
              HasSubstr("Quantities\n  crossings"));

  folder.write("horn.prm", read_file(source_directory() / "examples/plugin_kinds/horn.prm"));
  expect_clean_run({"horn.prm", "--set", "Output/Formats=none"}, folder);
  EXPECT_NEAR(read_columns(folder.path() / "output/horn/diagnostics.csv").at("area")[0],
              4 * std::sinh(1), 1e-8);

  folder.write("chain.prm", read_file(source_directory() / "examples/plugin_kinds/chain.prm"));
  for (const auto &changes : std::vector<std::vector<std::string>>{
           {},
           {"--set", "Time stepping/Name=Gautschi composition"},
           {"--set", "Domain/Geometry=Radial", "--set", "Domain/Lower=0.5", "--set",
            "Domain/Boundary conditions=inner: u_n = 0; outer: u_n + u = 0"}}) {
    std::vector<std::string> arguments{"chain.prm", "--set", "Output/Formats=none"};
    arguments.insert(arguments.end(), changes.begin(), changes.end());
    const Ended chain = run_trigwave(arguments, folder.path());
    EXPECT_THAT(chain.out, ContainsRegex(" 161 .* (1.9[5-9]|2.0[0-5]) ")) << chain.err;
  }
}

TEST(OutsideProgram, GetsItsResultsInMemoryAndWritesNothing) {
  const ScratchFolder folder;
  const Ended ended = Process({build_directory() / "tests/breather"}, folder.path()).wait();
  EXPECT_EQ(ended.exit_code, 0) << ended.err;
  EXPECT_THAT(ended.out, ContainsRegex("t = 10: .*error: [0-9.]+e-(09|1)"));
  EXPECT_TRUE(fs::is_empty(folder.path()));
}

std::string example_plugin() { return read_file(build_directory() / "tests/libphi_six.so"); }

TEST(OutsidePlugin, SolvesItsExampleButCannotTakeANameTwice) {
  const ScratchFolder folder;
  folder.write("build/libphi_six.so", example_plugin());
  folder.write("kink.prm", read_file(source_directory() / "examples/plugin/kink.prm"));
  expect_clean_run({"kink.prm", "--set", "Output/Formats=hdf5"}, folder);
  EXPECT_THAT(read_file(folder.path() / "output/kink/summary.json"),
              ContainsRegex("\"error\": [0-9.]+e-(0[7-9]|1)"));

  folder.write("copy.so", example_plugin());
  const Ended ended = run_trigwave(
      {"check", "kink.prm", "--set", "Plugins=build/libphi_six.so, copy.so"}, folder.path());
  EXPECT_EQ(ended.exit_code, 2);
  EXPECT_THAT(ended.err, HasSubstr("registers \"Phi-six\""));
}

TEST(OutsidePlugin, IsRefusedBeforeAnyOfItsCodeRuns) {
  const ScratchFolder folder;
  const std::string whole = example_plugin();
  const auto with_stamp = [&](const std::string &opening) {
    return std::string(whole).replace(whole.find(internal::stamp), opening.size(), opening);
  };
  const std::vector<std::pair<fs::path, std::string>> cases{
      {folder.write("old.so", with_stamp("@(#)built against trigwave 0")),
       "built against trigwave \"0."},
      {folder.write("other.so", with_stamp("anything")), "not a trigwave plugin"},
      {folder.write("half.so", whole.substr(0, whole.size() / 2)), "cut short"},
      {folder.write("source.so", "int main() {}"), "not a shared library"},
      {folder.path() / "missing.so", "does not exist"},
      {folder.path(), "not a file"}};
  for (const auto &refused : cases)
    EXPECT_THAT([&] { load_plugin_library(refused.first); },
                ThrowsMessage<InputError>(HasSubstr(refused.second)));
  EXPECT_FALSE(Problem::Registry::entries().contains("Phi-six"));
}

} // namespace
} // namespace trigwave::testing
