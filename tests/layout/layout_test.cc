// The rules of docs/architecture.md about the tree itself.
#include "support/paths.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;

/// From the bottom up.
const std::vector<std::string> layers{"include/",
                                      "platform/",
                                      "text/",
                                      "numerics/",
                                      "formulas/",
                                      "parameters/",
                                      "core/",
                                      "geometries/",
                                      "discretizations/",
                                      "equations/",
                                      "initial_data/",
                                      "stationary/",
                                      "quantities/",
                                      "output/",
                                      "runner/case/",
                                      "runner/simulation/",
                                      "runner/accuracy/",
                                      "runner/stationary/",
                                      "runner/run/",
                                      "runner/study/",
                                      "runner/cli/"};

std::ptrdiff_t height_of(const std::string &path) {
  const auto layer =
      std::ranges::find_if(layers, [&](auto &name) { return path.starts_with(name); });
  EXPECT_NE(layer, layers.end()) << path << " is in no layer";
  return layer - layers.begin();
}

/// The text of each C++ file, by its path in the folder.
std::map<std::string, std::string> sources_in(const std::string &folder) {
  std::map<std::string, std::string> sources;
  for (const fs::path &file : fs::recursive_directory_iterator(source_directory() / folder))
    if (file.extension() == ".cc" || file.extension() == ".h")
      sources[file.lexically_relative(source_directory() / folder)] = read_file(file);
  EXPECT_FALSE(sources.empty());
  return sources;
}

std::vector<std::string> quoted_includes(const std::string &source) {
  const std::string opening = "#include \"";
  std::vector<std::string> paths;
  std::istringstream lines(source);
  for (std::string line; std::getline(lines, line);)
    if (line.starts_with(opening))
      paths.push_back(line.substr(opening.size(), line.rfind('"') - opening.size()));
  return paths;
}

bool holds(const std::string &text, const std::string &part) {
  return text.find(part) != std::string::npos;
}

TEST(Layout, IncludesPointDown) {
  for (const auto &[file, source] : sources_in("plugin"))
    for (const std::string &path : quoted_includes(source))
      EXPECT_TRUE(!holds(path, "/") || height_of(path) <= height_of(file))
          << file << " includes " << path;
}

// The build keeps plugin/ off their search path; this closes the way around it.
TEST(Layout, IntegratorsAndProblemsUseInstalledHeadersOnly) {
  for (const char *folder : {"integrators", "problems"})
    for (const auto &[file, source] : sources_in(folder))
      for (const std::string &path : quoted_includes(source))
        EXPECT_FALSE(holds(path, "plugin/")) << file << " includes " << path;
}

TEST(Layout, NoFolderHasMoreThanFifteenUnits) {
  std::map<fs::path, std::set<fs::path>> units;
  for (const char *top : {"plugin", "integrators", "problems", "tests"})
    for (const auto &[file, source] : sources_in(top))
      units[(top / fs::path(file)).parent_path()].insert(fs::path(file).stem());
  units.erase("plugin/include/trigwave");
  for (const auto &[folder, names] : units)
    EXPECT_LE(names.size(), 15) << folder;
}

TEST(Layout, TestsAreNamedSoAndStandInTheFolderOfTheirSubject) {
  const std::set<fs::path> of_the_whole{"compatibility", "layout"};
  for (const auto &[file, source] : sources_in("tests")) {
    const bool has_tests = holds(source, "\nTEST");
    EXPECT_EQ(has_tests, file.ends_with("_test.cc")) << file;
    const fs::path folder = fs::path(file).parent_path();
    EXPECT_TRUE(!has_tests || of_the_whole.contains(folder) ||
                fs::is_directory(source_directory() / folder) ||
                fs::is_directory(source_directory() / "plugin" / folder))
        << file;
  }
}

} // namespace
} // namespace trigwave::testing
