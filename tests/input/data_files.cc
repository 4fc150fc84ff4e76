// Initial data from tables and from earlier solutions, against the functions that they sample.
#include "core/hdf5.h"
#include "encodings.h"
#include "input/limits.h"
#include "runner/initial_values.h"
#include "support/refusal.h"
#include "support/runner.h"
#include "support/runs.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <random>

namespace trigwave::testing {
namespace {

constexpr double pi = std::numbers::pi;

/// With the period 8 in each direction.
double wave(double x, double y = 0, double z = 0) {
  return std::exp(std::sin(pi * x / 4)) + std::cos(pi * (x + y) / 4) * (2 + std::sin(pi * z / 4));
}

std::vector<double> even(double first, double spacing, int count) {
  std::vector<double> points;
  for (int i = 0; i < count; ++i)
    points.push_back(first + i * spacing);
  return points;
}

std::string table_on(const std::vector<double> &points, int digits = 17) {
  std::string text = "x,u,u_t\n";
  for (const double x : points)
    text += fmt::format("{:.{}g},{},{}\n", x, digits, wave(x), -wave(x));
  return text;
}

const std::string clean = table_on(even(-4, 0.25, 32));

class DataFiles : public ::testing::Test {
protected:
  Parameters parameters(const std::filesystem::path &file) const {
    return make_parameters(with({{"Problem/Name", "Sine-Gordon"},
                                 {"Initial data/Name", "File"},
                                 {"Initial data/File/Path", file},
                                 {"Domain/Lower", "-4"},
                                 {"Domain/Upper", "4"}},
                                settings));
  }

  Vectors fill(const Case &run, const PointCounts &points) {
    grid = uniform_grid(run, points, {});
    return finite_values(run, grid);
  }

  Vectors read(const std::string &table, const PointCounts &points = {50}) {
    return fill(Case(parameters(folder.write("a.csv", table))), points);
  }

  /// The largest difference from wave() on the last grid.
  double error(const Vector &values) const {
    double largest = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      std::array<double, 3> x{};
      for (int d = 0; d < grid.dimension(); ++d)
        x[d] = grid.axes[d].points[grid.indices(i)[d]];
      largest = std::max(largest, std::abs(values[i] - wave(x[0], x[1], x[2])));
    }
    return largest;
  }

  std::string message(const std::string &table) {
    return refusal([&] { read(table); });
  }

  ScratchFolder folder;
  Values settings;
  Grid grid;
};

TEST_F(DataFiles, AreExactWhereThePointsCoincideAndSpectralBetween) {
  EXPECT_EQ(error(read(clean, {32})[0]), 0);
  EXPECT_EQ(error(read(clean, {16})[0]), 0);
  const Vectors unknowns = read(clean);
  EXPECT_LT(error(unknowns[0]), 1e-13);
  EXPECT_DOUBLE_EQ(unknowns[1][7], -unknowns[0][7]);
}

TEST_F(DataFiles, PeriodicGridsMayRepeatTheEndBeShiftedOrBeRounded) {
  for (const std::string &table :
       {table_on(even(-4, 0.25, 33)), table_on(even(4, -0.25, 33)),
        table_on(even(-3.875, 0.25, 32)), table_on(even(-3.75, 0.25, 32)),
        table_on(even(-3.9, 0.25, 33)), table_on(even(-4, 8.0 / 31, 31), 6),
        table_on(even(-4, 8.0 / 31, 32), 3)})
    EXPECT_LT(error(read(table)[0]), 1e-13) << table;
}

TEST_F(DataFiles, AnUnknownThatIsLeftOutIsZero) {
  const Vectors unknowns = read("x,u_t\n-4,1\n0,1\n", {4});
  EXPECT_EQ(unknowns[0], Vector(4, 0.0));
  EXPECT_NEAR(unknowns[1][1], 1, 1e-15);
}

TEST_F(DataFiles, UnevenPointsConvergeAtOrderSix) {
  for (const char *boundary : {"periodic", "Neumann"}) {
    settings = {{"Domain/Boundary", boundary}};
    const auto error_with = [&](int cells) {
      std::vector<double> points = even(-4, 8.0 / cells, cells + 1);
      for (double &x : points)
        x += 0.6 * std::sin(pi * x / 4);
      return error(read(table_on(points), {501})[0]);
    };
    EXPECT_NEAR(std::log2(error_with(64) / error_with(128)), 6, 0.5) << boundary;
  }
}

TEST_F(DataFiles, MayReachBeyondTheDomain) {
  settings = {{"Domain/Lower", "-1"}, {"Domain/Upper", "2.1"}};
  EXPECT_LT(error(read(table_on(even(-4, 0.0625, 128)))[0]), 1e-9);
}

TEST_F(DataFiles, InEveryEncoding) {
  const Vectors meant = read(clean);
  for (const std::string &bytes : saved_forms("Données de départ\n" + clean))
    EXPECT_EQ(read(bytes), meant);
}

TEST_F(DataFiles, AsSpreadsheetsNumPyAndMatlabWriteThem) {
  const Vectors meant = read(clean);
  const std::string rows = clean.substr(clean.find('\n') + 1);
  const auto with_commas = [](const std::string &text) { return replaced(text, ".", ","); };
  const auto quoted = [](const std::string &text) {
    return '"' + replaced(text, "\n", "\"\n\"") + '"';
  };
  for (const std::string &table :
       {replaced(clean, ",", ";"),
        replaced(clean, ",", "\t"),
        replaced(clean, ",", "   "),
        replaced(clean, ",", " , "),
        replaced(clean, ",", "\u00a0"),
        replaced(clean, "-", "−"),
        with_commas(replaced(clean, ",", ";")),
        with_commas(replaced(clean, ",", "\t")),
        with_commas(replaced(clean, ",", " ")),
        with_commas(quoted(replaced(clean, ",", "\",\""))),
        quoted(clean),
        replaced(clean, "\n", ",,\n\n,,,,\n"),
        "," + replaced(clean, "\n", "\n,"),
        "sep=,\nPlot of u against x\n2024\n# x is in metres\n\n" + clean + "# the end\n",
        "# x u u_t\n" + rows,
        "#x,u,u_t\n# x is in metres\n" + replaced(rows, ",", " "),
        "% X, U, U_T\n" + rows,
        "x [m],u(x),u_t (1/s)\n" + rows,
        "x,u,u_t\n[m],-,1/s\n" + rows,
        "```csv\n" + clean + "```\n"})
    EXPECT_EQ(read(table), meant) << table;
  EXPECT_EQ(read(",x,u\n0,-4,1d0\n1,0,3\n", {2})[0], (Vector{1, 3}));
}

TEST_F(DataFiles, RandomTablesReadBackInAnyOrderOfRowsAndColumns) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 60; ++trial) {
    const int dimension = 1 + trial % 3;
    settings = {{"Dimension", std::to_string(dimension)}};
    const PointCounts points = {4 + random() % 9, 4 + random() % 3, 4 + random() % 3};
    const Grid even_grid =
        uniform_grid(Case(make_parameters(with(settings, {{"Problem/Name", "Sine-Gordon"},
                                                          {"Initial data/Name", "Formulas"},
                                                          {"Domain/Lower", "-4"},
                                                          {"Domain/Upper", "4"}}))),
                     points, {});
    std::vector<int> columns = {3, 0, 1, 2};
    columns.resize(dimension + 1);
    std::shuffle(columns.begin(), columns.end(), random);
    const char separator = ",;\t "[random() % 4];

    Vector meant;
    std::vector<std::string> rows(1);
    for (const int c : columns)
      rows[0] += {(random() % 2 == 0 ? "xyzu" : "XYZU")[c], separator};
    for (std::size_t i = 0; i < even_grid.local_size(); ++i) {
      meant.push_back(std::ldexp(random() - 2e9, static_cast<int>(random() % 80) - 70));
      std::string &row = rows.emplace_back();
      for (const int c : columns)
        row +=
            text(c == 3 ? meant[i] : even_grid.axes[c].points[even_grid.indices(i)[c]]) + separator;
    }
    std::shuffle(rows.begin() + 1, rows.end(), random);
    const std::string table = fmt::format("{}\n", fmt::join(rows, "\n"));
    const auto forms =
        saved_forms(separator != ',' && random() % 2 == 0 ? replaced(table, ".", ",") : table);
    EXPECT_EQ(read(forms[random() % forms.size()], points)[0], meant) << table;
  }
}

TEST_F(DataFiles, MistakesAreNamedWithTheirRowOrColumn) {
  EXPECT_TRUE(says(message("x,u,u_t\n-4,1,1\n-2,,1\n0,1\n1,nan,1\n#N/A,1,1\n3,1,1,1\n"),
                   {"a.csv:3: a gap", "\"u\"", "a.csv:4: a gap", "\"u_t\"", "a.csv:5: \"nan\"",
                    "a.csv:6: \"#N/A\"", "a.csv:7:", "4 cells"}));
  EXPECT_TRUE(says(message("x\tu\tu_t\n-4\t\t1\n0\t1\t1\n"), {"a.csv:2: a gap", "\"u\""}));
  EXPECT_TRUE(
      says(message("title\nx,u,ut\n-4,1,1\n"), {"a.csv:2: unknown column \"ut\"", "mean \"u_t\""}));
  EXPECT_TRUE(says(message("# x u\nx,phi\n-4,1\n0,1\n"), {"a.csv:2: unknown column \"phi\""}));
  EXPECT_TRUE(says(message("x,u,U\n-4,1,1\n"), {"a.csv:1:", "twice"}));
  EXPECT_TRUE(says(message("x,u\n-4,1,5\n0,1,5\n"), {"a.csv:2:", "decimal points"}));
  EXPECT_TRUE(says(message("x;u\n-4;1.024\n0;0,5\n"), {"a.csv:3:", "thousands"}));
  EXPECT_TRUE(says(message("x,u\n-4,1\n0,1\n-4,2\n"), {"a.csv:4:", "x = -4", "line 2"}));
  EXPECT_TRUE(says(message("-4,1\n0,1\n"), {"a.csv:1:", "no header", "x,u,u_t"}));
  EXPECT_TRUE(says(message("x,u\n"), {"a.csv:1:", "no rows"}));
  EXPECT_TRUE(says(message("x\n-4\n0\n"), {"a.csv:", "no column for any field"}));
  EXPECT_TRUE(says(message(""), {"a.csv:", "empty"}));
  EXPECT_TRUE(
      says(refusal([&] { const Case run(parameters("none.csv")); }), {"Path:", "none.csv"}));

  settings = {{"Dimension", "2"}};
  EXPECT_TRUE(says(message(clean), {"a.csv:", "\"y\" is missing"}));
  EXPECT_TRUE(
      says(message("x,y,u\n-4,-4,1\n0,-4,1\n0,0,1\n"), {"a.csv:3: a gap", "x = -4, y = 0"}));
}

TEST_F(DataFiles, MissingRowsAndShortDataAreRefused) {
  std::vector<double> points = even(-4, 0.25, 32);
  points.erase(points.begin() + 8);
  EXPECT_TRUE(says(message(table_on(points)), {"a.csv:10: a gap", "x = -2.25 and -1.75"}));
  EXPECT_TRUE(says(message(table_on(even(-4, 0.25, 31))), {"a.csv:32:", "not cover", "-4 to 3.5"}));
  EXPECT_TRUE(says(message(table_on(even(0, 0.25, 32))), {"a.csv:2:", "not cover"}));
  settings = {{"Domain/Boundary", "Dirichlet"}};
  EXPECT_TRUE(says(message(clean), {"a.csv:33:", "not cover"}));
}

TEST_F(DataFiles, HaveLimits) {
  EXPECT_TRUE(says(message(clean + std::string(limits::table_line_bytes + 1, '1')),
                   {"a.csv:34:", "limit"}));
  EXPECT_TRUE(says(message(clean + std::string(limits::table_lines, '\n')), {"limit of 10000000"}));
  EXPECT_EQ(message(std::string(limits::lines_above_header, '\n') + clean), "");
  EXPECT_TRUE(says(message(std::string(limits::lines_above_header + 1, '\n') + clean),
                   {"first 1000 lines"}));
  resize_file(folder.path() / "a.csv", limits::table_bytes + 1);
  EXPECT_TRUE(says(refusal([&] { const Case run(parameters(folder.path() / "a.csv")); }),
                   {"limit of 256 MiB"}));
}

class EarlierSolutions : public DataFiles {
protected:
  /// The linear wave equation has the period 8 here, so it ends as it began, up to its error.
  std::filesystem::path run_first(std::vector<std::string> arguments = {}) const {
    folder.write("first.prm", R"(set Problem/Name = Klein-Gordon
      set Problem/Klein-Gordon/Mass = 0
      set Initial data/Name = Formulas
      set Initial data/Formulas/Values = u = exp(sin(pi*x/4)) + 2*cos(pi*x/4)
      set Domain/Lower = -4
      set Domain/Upper = 4
      set Discretization/Points = 48
      set Time stepping/Name = Gautschi
      set Time stepping/Step size = 0.1
      set Time stepping/End time = 8
      set Output/Interval = 2
      set Output/Formats = hdf5, csv)");
    arguments.insert(arguments.end(), {"first.prm", "--output", "first"});
    const Ended ended = run_trigwave(arguments, folder.path());
    EXPECT_EQ(ended.exit_code, 0) << ended.err;
    return folder.path() / "first/solution.h5";
  }

  std::string refusal_of(const std::filesystem::path &file, const Values &changes) {
    settings = changes;
    return refusal([&] { fill(Case(parameters(file)), {8, 8}); });
  }
};

TEST_F(EarlierSolutions, GiveTheChosenSnapshotAlsoAfterTheFileIsGone) {
  const auto file = run_first();
  const Case last(parameters(file));
  settings = {{"Initial data/File/Time", "4"}};
  const Case halfway(parameters(file));

  EXPECT_TRUE(
      says(refusal_of(file, {{"Initial data/File/Time", "4.5"}}), {"no snapshot", "nearest is 4"}));
  EXPECT_TRUE(says(refusal_of(file, {{"Domain/Upper", "5"}}), {"/x", "not cover"}));
  EXPECT_TRUE(says(refusal_of(file, {{"Dimension", "2"}}), {"/y", "Dimension"}));
  EXPECT_TRUE(
      says(refusal_of(file, {{"Problem/Name", "Coupled Klein-Gordon"}}), {"Path:", "/psi_1"}));

  remove(file);
  EXPECT_LT(error(fill(last, {70})[0]), 1e-12);
  const Vector u = fill(halfway, {70})[0];
  for (std::size_t i = 0; i < u.size(); ++i)
    EXPECT_NEAR(u[i], wave(grid.axes[0].points[i] + 4), 1e-12);
}

TEST_F(EarlierSolutions, OfFiniteElementsReadBackFromHdf5AndCsv) {
  const auto file = run_first({"--set", "Discretization/Name=Finite element"});
  const Vectors from_hdf5 = fill(Case(parameters(file)), {16});
  EXPECT_LT(error(from_hdf5[0]), 1e-3);
  std::vector<std::filesystem::path> tables;
  for (const auto &entry : std::filesystem::directory_iterator(file.parent_path() / "csv"))
    tables.push_back(entry);
  ASSERT_EQ(tables.size(), 5U);
  EXPECT_EQ(fill(Case(parameters(*std::max_element(tables.begin(), tables.end()))), {16}),
            from_hdf5);
}

TEST_F(EarlierSolutions, SkipUnwrittenRowsAndRefuseNewerOrDamagedFiles) {
  const auto file = run_first();
  const auto edit = [&](auto change) {
    change(hdf5::Handle(H5Fopen(file.c_str(), H5F_ACC_RDWR, H5P_DEFAULT), "edit the file"));
  };
  hdf5::start();
  edit([](const hdf5::Handle &opened) {
    const std::array<double, 5> times = {0, 2, 4, NAN, NAN};
    H5Dwrite(hdf5::open_dataset(opened, "time"), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT,
             times.data());
  });
  EXPECT_NEAR(fill(Case(parameters(file)), {8})[0][0], wave(0), 1e-12);

  edit([](const hdf5::Handle &opened) { hdf5::set_attribute(opened, "format_version", 2); });
  EXPECT_TRUE(says(refusal_of(file, {}), {"solution.h5", "format_version is 2"}));
  resize_file(file, 1000);
  EXPECT_TRUE(says(refusal_of(file, {}), {"Path:", "solution.h5", "cannot read"}));
}

TEST_F(EarlierSolutions, AreReadInSlabsUnderMpi) {
  const std::vector<std::string> plane = {"--set", "Dimension=2", "--set",
                                          "Discretization/Points=40, 6"};
  const auto file = run_first(plane);
  const Ended ended =
      run_trigwave({"first.prm", "--output", "second", "--set", "Dimension=2", "--set",
                    "Discretization/Points=45, 8", "--set", "Initial data/Name=File", "--set",
                    "Initial data/File/Path=first/solution.h5"},
                   folder.path(), 2);
  ASSERT_EQ(ended.exit_code, 0) << ended.err;
  settings = {{"Dimension", "2"}};
  const Vector u = fill(Case(parameters(folder.path() / "second/solution.h5")), {10, 4})[0];
  for (std::size_t i = 0; i < u.size(); ++i)
    EXPECT_NEAR(u[i], wave(grid.axes[0].points[i / 4]), 1e-11);
}

} // namespace
} // namespace trigwave::testing
