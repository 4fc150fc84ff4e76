// deal.II's own parser, on the files that trigwave ships and on those that it writes.
#include "parameters/handler_entries.h"
#include "parameters/parameter_file.h"
#include "parameters/parameter_value.h"
#include "support/results.h"
#include "support/runs.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;

class DealIIParser : public ::testing::Test {
protected:
  /// Every value after dealii::ParameterHandler::parse_input(), in the form of values().
  Values read(const fs::path &file) const {
    dealii::ParameterHandler handler;
    for (const Declaration &entry : declared.declarations())
      declare_entry(handler, entry, declared.get(entry.path));
    handler.parse_input(file.string());
    Parameters copy = declared.clone();
    const fs::path before = fs::current_path();
    fs::current_path(file.parent_path()); // where the files of its coefficients are
    for (const Declaration &entry : declared.declarations())
      copy.set(entry.path, get_entry(handler, entry.path));
    fs::current_path(before);
    return copy.tree().values();
  }

  static Values as_trigwave_reads(const fs::path &file) {
    return load_cases(file, {}).at(0).parameters.tree().values();
  }

  /// Alternatives, arithmetic in a number, or a path that starts from the file's folder.
  bool uses_an_extension(const fs::path &file) const {
    const auto is_extended = [&](const GivenValue &given) {
      const Pattern &pattern = declared.declaration(given.path).pattern;
      return given.value.find('{') != std::string::npos || pattern.kind == Pattern::Kind::path ||
             (is_numeric(pattern) && std::ranges::count(pattern.words, given.value) == 0 &&
              given.value.find_first_not_of("0123456789.e-,; ") != std::string::npos);
    };
    return read_file(file).find("\ninclude ") != std::string::npos ||
           std::ranges::any_of(ParameterFile(file, {}).given_values(declared).list, is_extended);
  }

  Parameters root = make_parameters({});
  const ParameterTree &declared = root.tree();
  ScratchFolder folder;
};

TEST_F(DealIIParser, ReadsEveryShippedFileWithoutAnExtensionAndEveryRunsOwnFile) {
  int plain_files = 0;
  for (const fs::path &file :
       fs::recursive_directory_iterator(source_directory() / "parameter_files")) {
    if (file.extension() != ".prm")
      continue;
    SCOPED_TRACE(file);
    if (!uses_an_extension(file)) {
      EXPECT_EQ(read(file), as_trigwave_reads(file));
      ++plain_files;
    }
    const Case the_case(load_cases(file, {}).back().parameters);
    const Parameters resolved = the_case.resolved_parameters(first_numerics(the_case, {}));
    const fs::path written =
        folder.write("parameters.prm", resolved.tree().print_values_in_force());
    EXPECT_EQ(read(written), as_trigwave_reads(written));
  }
  EXPECT_GE(plain_files, 10);
}

TEST_F(DealIIParser, ReadsWhatARunWritesOfExtendedInput) {
  run_file(write_small_case(folder), folder.path() / "out",
           {"time stepping/step size=1/50", "Domain/Upper=10*pi", "Output/Probes=0; pi",
            "Output/Directory='a#b'", "Initial data/Seed=2^40"});
  const fs::path written = folder.path() / "out/parameters.prm";
  EXPECT_EQ(read(written), as_trigwave_reads(written));
  EXPECT_EQ(read(written).at("Time stepping/Step size"), "0.02");
}

TEST_F(DealIIParser, RefusesWhatDoesNotFitAPattern) {
  const std::vector<std::pair<std::string, std::string>> misfits{
      {"Time stepping", "Step size = 0"},     {"Time stepping", "Step size = automatic"},
      {"Time stepping", "Name = Euler"},      {"Discretization", "Points = 64, 2"},
      {"Discretization", "Points = 64.5"},    {"Domain", "Boundary = periodic, open"},
      {"Accuracy", "Estimate error = maybe"}, {"Output", "Probes = 1; one"}};
  for (const auto &[section, line] : misfits)
    EXPECT_THROW(read(folder.write("a.prm", "subsection " + section + "\nset " + line + "\nend\n")),
                 dealii::ExceptionBase)
        << line;
  EXPECT_NE(declared.print_json().find("[Integer range 1...3 (inclusive)]"), std::string::npos);
}

} // namespace
} // namespace trigwave::testing
