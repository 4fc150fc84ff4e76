// The report of a run, from snapshots that the tests make up.
#include "output/report/report.h"

#include "output/report/raster.h"
#include "output/report/report_record.h"
#include "output/report/typesetting.h"
#include "support/pages.h"
#include "support/runner.h"

#include <gmock/gmock.h>

#include <cmath>
#include <functional>

#include <unistd.h>

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

using Field = std::function<double(const std::array<double, 3> &x, double t)>;

SnapshotLayout layout_of(const std::vector<std::size_t> &points,
                         const std::vector<std::string> &names = {"psi_1"}) {
  std::vector<Axis> axes;
  for (const std::size_t count : points)
    axes.push_back(Axis::uniform({-10, 10}, count));
  return {Grid::shared_evenly(axes), names, names.size(), {"energy"}};
}

Snapshot snapshot_of(const SnapshotLayout &layout, const Field &field, double t) {
  Vector values(layout.grid.local_size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::array<double, 3> x{};
    for (int d = 0; d < layout.grid.dimension(); ++d)
      x[d] = layout.grid.axes[d].points[layout.grid.indices(i)[d]];
    values[i] = field(x, t);
  }
  return {t, Vectors(layout.fields, values), {1 + 1e-9 * std::sin(t)}, 1e-6 * t};
}

double pulse(const std::array<double, 3> &x, double t) {
  return std::cos(t) / std::cosh(std::hypot(x[0] - t, x[1], x[2]));
}

struct Written {
  std::string html;
  std::optional<std::string> missing;
};

Written write(const SnapshotLayout &layout, const Field &field, const std::vector<double> &times,
              const Summary &summary = {}, const std::string &text = "run") {
  std::vector<std::size_t> shown;
  for (std::size_t i = 0; i < layout.fields; ++i)
    shown.push_back(i);
  Report report(layout, shown);
  for (const double t : times)
    report.add(snapshot_of(layout, field, t), t == times.back());
  const ScratchFolder folder;
  const auto missing = report.write(folder.path() / "report.html", text, summary, text);
  return {read_file(folder.path() / "report.html"), missing};
}

/// Lets the report find a script in place of gnuplot, or nothing at all.
class OtherGnuplot {
public:
  explicit OtherGnuplot(const std::string &script) : path(std::getenv("PATH")) {
    if (!script.empty())
      permissions(folder.write("gnuplot", "#!/bin/sh\n" + script),
                  std::filesystem::perms::owner_all);
    setenv("PATH", folder.path().c_str(), 1);
  }
  ~OtherGnuplot() { setenv("PATH", path.c_str(), 1); }

private:
  ScratchFolder folder;
  std::string path;
};

TEST(Report, PutsTheVerdictBeforeThePictures) {
  Summary summary;
  summary.error_estimate = 1.28;
  summary.trusted = false;
  summary.warnings = {"the step is too long"};
  const auto [html, missing] = write(layout_of({64}), pulse, {0, 1, 2, 2.3}, summary);
  EXPECT_EQ(missing, std::nullopt);
  for (const char *text : {"cannot be trusted", "1.28e+00", "the step is too long"})
    EXPECT_LT(html.find(text), html.find("<img")) << text;
  for (const char *caption : {"Space–time map of ψ₁", "First and last profile of ψ₁",
                              "Invariant drift", "Error over time", "The final spectrum"})
    EXPECT_THAT(html, HasSubstr(std::string("<img alt=\"") + caption));
  EXPECT_THAT(html, Not(HasSubstr("http")));
}

TEST(Report, OpensWithTheEquationAndPlotsTheEstimate) {
  const ScratchFolder folder;
  folder.write("a.prm", R"(set Constants = g = 2
set Problem/Name = Equations
set Problem/Equations/Equations = phi_tt = laplace(phi) - g*phi^3
set Initial data/Name = Formulas
set Initial data/Formulas/Values = phi = exp(-x^2)
set Time stepping/End time = 1)");
  ASSERT_EQ(run_trigwave({"a.prm"}, folder.path()).exit_code, 0);
  const std::string html = read_file(folder.path() / "output/a/report.html");
  for (const char *part : {"<var>φ</var><sub>tt</sub> = Δ(", "<sup>3</sup>", "<var>g</var> = 2"})
    EXPECT_LT(html.find(part), html.find("id=\"verdict\"")) << part;
  EXPECT_THAT(html, HasSubstr("<img alt=\"Error over time"));
  EXPECT_THAT(html, HasSubstr("type=radio"));
}

TEST(Report, WithoutGnuplotKeepsItsTablesAndSaysWhatIsMissing) {
  const OtherGnuplot none("");
  Summary summary;
  summary.invariants = {{"energy", 0.25, 0.375, 0.125}};
  const auto [html, missing] = write(layout_of({64}), pulse, {0, 1, 2}, summary);
  EXPECT_THAT(missing.value_or(""), HasSubstr("gnuplot was not found"));
  EXPECT_THAT(html, HasSubstr("gnuplot-nox"));
  EXPECT_THAT(html, HasSubstr("<td>0.375</td>"));
  EXPECT_THAT(html, HasSubstr("Estimate error = true"));
  EXPECT_EQ(pictures_in(html), 0);
}

TEST(Report, SurvivesAGnuplotThatFailsOrDrawsNothing) {
  for (const auto &[script, message] :
       {std::pair{"echo 'no such <terminal>' >&2; exit 1", "no such &lt;terminal&gt;"},
        {"echo '<svg>' > figure-0.svg", "did not draw"}}) {
    const OtherGnuplot broken(script);
    const auto [html, missing] = write(layout_of({64}), pulse, {0, 1, 2});
    EXPECT_TRUE(missing);
    EXPECT_THAT(html, HasSubstr(message));
    EXPECT_EQ(pictures_in(html), 0);
  }
}

TEST(Report, KeepsTextOutOfMarkupAndCommands) {
  const ScratchFolder folder;
  const std::string mark = folder.path() / "mark";
  const std::string text = "<b>\"`touch " + mark + "`'\n!touch " + mark + "\n@x \\ \xff";
  Summary summary;
  summary.problem = summary.reason = text;
  summary.warnings = summary.notes = {text};
  summary.invariants = {{text}};
  const auto [html, missing] = write(layout_of({16}, {text}), pulse, {0, 1, 2}, summary, text);
  EXPECT_EQ(missing, std::nullopt);
  EXPECT_FALSE(std::filesystem::exists(mark));
  EXPECT_THAT(html, HasSubstr("&lt;b&gt;&quot;`touch"));
  EXPECT_THAT(html, Not(HasSubstr("<b>")));
  EXPECT_THAT(html, Not(HasSubstr("\xff")));
}

TEST(Report, DrawsAwkwardRuns) {
  const auto constant = [](double value) { return [=](const auto &, double) { return value; }; };
  const auto exploding = [](const auto &x, double t) { return pulse(x, 0) * std::pow(1e102, t); };
  Summary blown_up;
  blown_up.status = Status::blow_up;
  const std::vector<std::pair<Written, std::size_t>> pages{
      {write(layout_of({8}), constant(0), {0, 1, 2}), 5},
      {write(layout_of({8}), constant(1), {1e9, 1e9 + 1}), 4},
      {write(layout_of({8}), constant(1e-310), {0}), 1},
      {write(layout_of({8}), exploding, {0, 0.001, 0.002, 0.003, 3}, blown_up), 5},
      {write(layout_of({1, 8}), pulse, {0}), 3}};
  for (const auto &[written, pictures] : pages) {
    EXPECT_EQ(written.missing, std::nullopt);
    EXPECT_EQ(pictures_in(written.html), pictures);
  }
  EXPECT_THAT(pages[1].first.html, HasSubstr("needs more than two snapshots"));
  EXPECT_THAT(pages[3].first.html, HasSubstr("The colours end at ±"));
}

TEST(Report, ShowsPicturesThatABrowserDecodes) {
  const ScratchFolder folder;
  const std::string html = write(layout_of({12, 10, 8}), pulse, {0, 1, 2}).html;
  EXPECT_THAT(html, HasSubstr("Animation of"));
  const auto page = folder.write("report.html", html + R"(<script>onload = () => {
      document.querySelector('input[value="3"]').click();
      const shown = [...document.querySelectorAll('.frames g')].filter(
          frame => getComputedStyle(frame).visibility == 'visible');
      document.body.textContent = shown.map(frame => frame.textContent.trim()) + ', decoded ' +
          [...document.images].filter(image => image.naturalWidth > 500).length + '.' }</script>)");

  std::vector<std::string> command{"chromium",
                                   "--headless",
                                   "--disable-gpu",
                                   "--disable-quic",
                                   "--no-first-run",
                                   "--disable-background-networking",
                                   "--disable-component-update",
                                   "--disable-sync",
                                   "--user-data-dir=" + (folder.path() / "profile").string(),
                                   "--dump-dom",
                                   "file://" + page.string()};
  if (geteuid() == 0)
    command.emplace_back("--no-sandbox");
  if (Process({"sh", "-c", "command -v chromium"}, folder.path()).wait().exit_code != 0)
    GTEST_SKIP() << "chromium is not installed";
  // Six slices, the animation, the drift, the error and three spectra.
  EXPECT_THAT(Process(command, folder.path()).wait().out,
              HasSubstr("<body>ψ₁ at z = 0, t = 2, decoded 12."));
}

TEST(Raster, BecomesAPngThatAnotherProgramReads) {
  const ScratchFolder folder;
  folder.write("a.png", Raster{3, 2, {-127, 0, 127, 0, Raster::outside, -127}}.as_png());
  const Ended ended =
      Process({"gnuplot", "-e", "set table; plot 'a.png' binary filetype=png with rgbimage"},
              folder.path())
          .wait();
  // x, y, red, green and blue.
  for (const char *pixel : {" 0 +0 +5 +48 +97 ", " 1 +0 +252 +252 +252 ", " 2 +0 +103 +0 +31 ",
                            " 1 +1 +200 +200 +200 ", " 2 +1 +5 +48 +97 "})
    EXPECT_THAT(ended.out, ::testing::ContainsRegex(pixel)) << ended.err;
}

TEST(Raster, HasAScaleThatBrightensAndOneThatCloses) {
  const auto lightness = [](std::uint32_t colour) {
    return 3 * (colour >> 16) + 6 * (colour >> 8 & 0xff) + (colour & 0xff);
  };
  EXPECT_TRUE(std::ranges::is_sorted(Raster::palette(Raster::Scale::sequential), {}, lightness));
  EXPECT_EQ(Raster::palette(Raster::Scale::cyclic).front(),
            Raster::palette(Raster::Scale::cyclic).back());
}

TEST(ReportRecord, TellsARedShiftFromABlueOne) {
  const SnapshotLayout layout = layout_of({32}, {"psi_re", "psi_im"});
  for (const double k : {-0.3 * M_PI, 0.3 * M_PI}) {
    Snapshot snapshot = snapshot_of(
        layout, [&](const auto &x, double) { return std::cos(k * x[0]); }, 0);
    snapshot.unknowns[1] = snapshot_of(
                               layout, [&](const auto &x, double) { return std::sin(k * x[0]); }, 0)
                               .unknowns[1];
    ReportRecord record(layout, {0, 1});
    record.add(snapshot, true);
    ASSERT_EQ(record.content.fields[0].spectra[0].size(), 32);
    for (const auto &[wavenumber, amplitude] : record.content.fields[0].spectra[0])
      EXPECT_NEAR(amplitude, std::abs(wavenumber - k) < 1e-9 ? 1 : 0, 1e-14);
  }
}

TEST(ReportRecord, KeepsASpikeOfOnePointOnAnyBackground) {
  const SnapshotLayout layout = layout_of({100003});
  for (const double background : {0.0, 1.0}) {
    ReportRecord record(layout, {0});
    Snapshot snapshot = snapshot_of(
        layout, [&](const auto &, double) { return background; }, 0);
    snapshot.unknowns[0][70001] -= 0.5;
    record.add(snapshot, false);

    const FieldRecord &field = record.content.fields[0];
    const Cells cells(layout.grid.axes[0], ReportRecord::line_cells);
    const std::size_t cell = 70001 / cells.points_per_cell;
    EXPECT_EQ(field.last_profile.low[cell], background - 0.5);
    const Shades &row = field.rows.entries[0].item;
    for (std::size_t i = 0; i < cells.size(); ++i)
      ASSERT_NEAR(row[i], i == cell ? background - 0.5 : background, 0.01) << i;
  }
}

TEST(ReportRecord, ShowsAComplexFieldAsModulusAndPhase) {
  const SnapshotLayout layout = layout_of({4}, {"psi_re", "psi_im"});
  const Snapshot snapshot{0, {{3, 0, -1e-3, 1}, {4, -2, 1e-3, 1}}, {1}};
  ReportRecord record(layout, {0, 1}), of_one_part(layout, {1});
  record.add(snapshot, true);
  of_one_part.add(snapshot, true);
  using ::testing::DoubleNear, ::testing::Pointwise;
  EXPECT_THAT(record.content.fields[0].last_profile.high,
              Pointwise(DoubleNear(1e-3), {5.0, 2.0, 0.0014, 1.414}));
  EXPECT_THAT(record.content.fields[1].last_profile.high,
              Pointwise(DoubleNear(1e-3), {0.927, -1.571, 0.0, 0.785}));
  EXPECT_EQ(of_one_part.content.fields[0].last_profile.high[1], -2);
  EXPECT_THAT(write(layout, pulse, {0, 1}).html,
              ::testing::AllOf(HasSubstr("|ψ|"), HasSubstr("arg ψ")));
}

TEST(ReportRecord, StaysBoundedAndMissesNoBriefEvent) {
  const SnapshotLayout layout = layout_of({32});
  ReportRecord record(layout, {0});
  std::size_t size_when_full = 0;
  for (int n = 0; n < 5120; ++n) {
    Snapshot snapshot = snapshot_of(
        layout, [&](const auto &, double) { return n == 777; }, n);
    snapshot.invariants = {n == 777 ? 5.0 : 1.0};
    record.add(snapshot, false);
    if (n == 511)
      size_when_full = record.save().size();
  }
  EXPECT_LE(record.save().size(), size_when_full);
  for (const auto &entry : record.content.fields[0].rows.entries)
    EXPECT_EQ(entry.item.largest, entry.first_time <= 777 && 777 <= entry.last_time);
  for (const auto &entry : record.content.deviations.entries)
    EXPECT_EQ(entry.item[0], entry.first_time <= 777 && 777 <= entry.last_time ? 4 : 0);
}

TEST(ReportRecord, SlicesThroughABlobOffTheCentre) {
  const SnapshotLayout layout = layout_of({20, 10, 40});
  const auto blob = [](const auto &x, double) { return pulse({x[0] - 5, x[1], x[2] + 6}, 0); };
  ReportRecord record(layout, {0});
  record.add(snapshot_of(layout, blob, 0), false);
  const auto &slices = record.content.fields[0].last_slices;
  EXPECT_DOUBLE_EQ(slices[0][15 * 10 + 5], 1);
  EXPECT_DOUBLE_EQ(slices[1][15 * 40 + 8], 1);
  EXPECT_DOUBLE_EQ(slices[2][5 * 40 + 8], 1);
}

TEST(ReportRecord, GoesOnFromItsSavedBytesAsIfUnbroken) {
  for (const SnapshotLayout &layout : {layout_of({50}), layout_of({6, 5, 4})}) {
    ReportRecord unbroken(layout, {0});
    ReportRecord resumed(layout, {0});
    for (int n = 0; n < 60; ++n) {
      if (n == 27)
        resumed.restore(unbroken.save());
      unbroken.add(snapshot_of(layout, pulse, 0.1 * n), n == 59);
      if (n >= 27)
        resumed.add(snapshot_of(layout, pulse, 0.1 * n), n == 59);
    }
    EXPECT_EQ(resumed.save(), unbroken.save());

    ReportRecord other_grid(layout_of({51}), {0});
    other_grid.restore(unbroken.save());
    EXPECT_EQ(other_grid.snapshots(), 0);
    ReportRecord cut_short(layout, {0});
    cut_short.restore(unbroken.save().substr(0, 500));
    EXPECT_EQ(cut_short.snapshots(), 0);
  }
}

TEST(ReportRecord, DrawsADozenOfManyFieldsAndTheLastAmongThem) {
  std::vector<std::size_t> all(30);
  for (std::size_t i = 0; i < all.size(); ++i)
    all[i] = i;
  const ReportRecord record(layout_of({8}, std::vector<std::string>(30, "u")), all);
  EXPECT_THAT(record.shown, ::testing::ElementsAre(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 29));
  EXPECT_EQ(record.fields_left_out, 18);
}

TEST(Typesetting, SetsGreekLettersAndIndices) {
  EXPECT_EQ(typeset("psi_12"), "ψ₁₂");
  EXPECT_EQ(typeset("psi_1_t"), "∂ₜψ₁");
  EXPECT_EQ(typeset("U_re"), "Re U");
  EXPECT_EQ(typeset("my_field"), "my_field");
}

} // namespace
} // namespace trigwave::testing
