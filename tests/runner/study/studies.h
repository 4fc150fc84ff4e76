// Runs studies in the test's process, and reads their tables.
#pragma once

#include "runner/study/study.h"
#include "support/paths.h"
#include "text/spelling.h"

#include <gmock/gmock.h>

#include <cmath>
#include <sstream>

namespace trigwave::testing {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::Pointwise;

/// A sine-Gordon breather, whose exact solution the studies are not told.
inline const std::string breather = R"(
subsection Problem
  set Name = Sine-Gordon
end
subsection Initial data
  set Name = Formulas
  subsection Formulas
    set Values = u_t = -4*0.8/cosh(0.8*x)
  end
end
subsection Domain
  set Lower = -32
  set Upper = 32
end
subsection Discretization
  set Points = 256
end
subsection Time stepping
  set Name      = Gautschi
  set Step size = 0.05
  set End time  = 2
end
subsection Output
  set Interval = 1
  set Formats  = hdf5
end
)";
inline const std::string exact =
    "Accuracy/Exact solution=u = -4*atan(0.8/0.6*sin(0.6*t)/cosh(0.8*x))";
inline const std::string three_steps = "Time stepping/Step size={0.1|0.05|0.025}";

/// A column of a study.csv that has no commas in its cells.
inline std::vector<std::string> column(const fs::path &folder, const std::string &name) {
  std::istringstream lines(read_file(folder / "study.csv"));
  std::string line;
  std::getline(lines, line);
  const auto header = split(line, ',');
  const std::size_t place = std::ranges::find(header, name) - header.begin();
  std::vector<std::string> cells;
  while (std::getline(lines, line))
    cells.emplace_back(split(line, ',').at(place));
  return cells;
}

/// Its cells that are not empty.
inline std::vector<double> numbers(const fs::path &folder, const std::string &name) {
  std::vector<double> values;
  for (const std::string &cell : column(folder, name))
    if (!cell.empty())
      values.push_back(std::stod(cell));
  return values;
}

MATCHER_P(RelativelyNear, share, "") {
  const auto &[value, expected] = arg;
  return std::abs(value - expected) <= share * std::abs(expected);
}

class Studies : public ::testing::Test {
protected:
  /// Runs a study in this process, and keeps what it printed.
  int study(const std::vector<std::string> &overrides, std::vector<fs::path> files = {}) {
    if (files.empty())
      files = {problem};
    std::vector<LoadedCase> cases;
    for (const fs::path &file : files)
      std::ranges::move(load_cases(file, overrides), std::back_inserter(cases));
    options.quiet = true;
    ::testing::internal::CaptureStdout();
    try {
      const int code = run_study(cases, out, options, 1, files.size() > 1);
      printed = ::testing::internal::GetCapturedStdout();
      return code;
    } catch (...) {
      ::testing::internal::GetCapturedStdout();
      throw;
    }
  }

  std::string refusal(const std::vector<std::string> &overrides,
                      const std::vector<fs::path> &files = {}) {
    try {
      study(overrides, files);
    } catch (const InputError &error) {
      return error.what();
    }
    return "nothing was refused";
  }

  fs::path method(const std::string &name, const std::string &section, const std::string &lines) {
    return scratch.write(name,
                         "include breather.prm\nsubsection " + section + "\n" + lines + "\nend\n");
  }

  ScratchFolder scratch;
  fs::path problem = scratch.write("breather.prm", breather);
  fs::path out = scratch.path() / "out";
  SolveOptions options;
  std::string printed;
};

} // namespace trigwave::testing
