// One self-contained HTML page. All that it is given is plain text, which it escapes.
#pragma once

#include "output/report/figures.h"

namespace trigwave {

using TextTable = std::vector<std::vector<std::string>>;

class Page {
public:
  enum class Tone { good, plain, doubtful, bad };

  /// A number that stands out, and what it is.
  struct Fact {
    std::string name, value;
  };

  Page(const std::string &title, const std::string &subtitle);

  /// Formulas as they were typed. Each list, with semicolons in it, stands by itself; those after
  /// the first are set in small print.
  void equations(const std::vector<std::string> &lists);

  void verdict(Tone tone, const std::string &headline, const std::vector<Fact> &facts,
               const std::vector<std::string> &sentences, const std::vector<std::string> &warnings);
  void heading(const std::string &text);
  void paragraph(const std::string &text);
  void listing(const std::string &text);

  /// The first row is the header. `links` holds a relative address, or nothing, for the first
  /// cell of each row below it.
  void table(const TextTable &rows, const std::vector<std::string> &links = {});

  /// Pictures that follow each other stand side by side. A plot that has nothing to show is left
  /// out, and the result is then false.
  bool figure(LinePlot plot, const std::string &caption);
  void figure(const ColourMap &map, const std::string &caption);

  /// Shows the curves one after the other. A reader can stop at each, as at a map's frames.
  void animation(LinePlot plot, const std::string &caption);

  /// Draws the pictures and writes the page. Returns what kept pictures out, or nothing. Throws
  /// an Error if the file cannot be written.
  std::optional<std::string> write(const std::filesystem::path &file);

private:
  struct Part {
    std::string html; ///< for a figure, its caption
    std::optional<std::size_t> figure;
    bool is_small = false;
  };

  std::string figure_html(const Part &part, const std::string &picture) const;

  std::string opening;
  std::vector<Part> parts;
  Figures figures;
};

} // namespace trigwave
