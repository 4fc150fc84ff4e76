#include "output/report/page.h"

#include "output/report/markup.h"
#include "output/report/typesetting.h"
#include "platform/files.h"
#include "text/spelling.h"

#include <fmt/format.h>

namespace trigwave {
namespace {

constexpr const char *style = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1d232b; background: #fff;
       max-width: 1280px; margin: 0 auto; padding: 1.5rem; }
h1 { margin: 0; font-size: 1.8rem; overflow-wrap: anywhere; }
h2 { margin: 2rem 0 .6rem; font-size: 1.25rem; border-bottom: 1px solid #d9dde3; }
p { margin: .5rem 0; white-space: pre-line; }
header p, figcaption, dt { color: #56606d; }
section { margin: 1rem 0; padding: .8rem 1.2rem; border-left: 6px solid; border-radius: 4px; }
section h2 { margin: 0; border: 0; }
.good { border-color: #1a7f4b; background: #edf8f1; }
.plain { border-color: #6b7685; background: #f3f5f7; }
.doubtful { border-color: #c77c02; background: #fff7e6; }
.bad { border-color: #b2182b; background: #fdeeee; }
dl { display: flex; flex-wrap: wrap; gap: .3rem 2.5rem; margin: .6rem 0; }
dt { font-size: .85rem; }
dd { margin: 0; font-size: 1.35rem; font-weight: 600; }
figure { display: inline-block; vertical-align: top; box-sizing: border-box; width: 50%;
         margin: .5rem 0; padding: 0 .5rem; }
figure.small { width: 33.3%; }
@media (max-width: 800px) { figure, figure.small { width: 100%; } }
img { width: 100%; }
figcaption { font-size: .85rem; }
.frames { display: grid; }
.frames > * { grid-area: 1 / 1; width: 100%; }
.frames > img { z-index: 1; }
figure > input { margin: 0 1px; width: 2.4%; accent-color: #0072b2; }
input[value]:checked ~ .frames > svg > g { visibility: hidden !important; }
.equations { font: 1.35rem/1.6 serif; margin: .8rem 0; max-height: 12em; overflow: auto; }
.equations + .equations { font-size: 1rem; margin-top: -.5rem; }
.equations > span { display: inline-block; margin-right: 2.5em; }
.scrolls, pre { overflow-x: auto; }
table { border-collapse: collapse; margin: .6rem 0; font-variant-numeric: tabular-nums;
        font-size: .85rem; }
th, td { padding: .2rem .9rem .2rem 0; text-align: left; border-bottom: 1px solid #e6e8eb; }
td { white-space: nowrap; }
td p { margin: 0; min-width: 12em; }
th { border-color: #1d232b; }
pre { background: #f3f5f7; padding: 1rem; font-size: .85rem; }
)";

std::string element(const std::string &tag, const std::string &text) {
  return fmt::format("<{0}>{1}</{0}>", tag, escape(text));
}

} // namespace

Page::Page(const std::string &title, const std::string &subtitle)
    : opening(fmt::format(
          "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta name=\"generator\" content=\"trigwave\">\n"
          "{}\n<style>{}</style>\n</head>\n<body>\n<header>{}{}</header>\n",
          element("title", title), style, element("h1", title), element("p", subtitle))) {}

void Page::equations(const std::vector<std::string> &lists) {
  for (const std::string &list : lists) {
    opening += "<div class=\"equations\">";
    for (const std::string_view formula : split(list, ';'))
      if (!formula.empty())
        opening += "<span>" + formula_as_html(std::string(formula)) + "</span> ";
    opening += "</div>\n";
  }
}

void Page::verdict(Tone tone, const std::string &headline, const std::vector<Fact> &facts,
                   const std::vector<std::string> &sentences,
                   const std::vector<std::string> &warnings) {
  static constexpr std::array tones{"good", "plain", "doubtful", "bad"};
  opening += fmt::format("<section id=\"verdict\" class=\"{}\">\n{}\n<dl>\n",
                         tones[static_cast<int>(tone)], element("h2", headline));
  for (const Fact &fact : facts)
    opening += "<div>" + element("dt", fact.name) + element("dd", fact.value) + "</div>\n";
  opening += "</dl>\n";
  for (const std::string &sentence : sentences)
    opening += element("p", sentence) + "\n";
  for (const std::string &warning : warnings)
    opening += "<p><strong>Warning:</strong> " + escape(warning) + "</p>\n";
  opening += "</section>\n";
}

void Page::heading(const std::string &text) { parts.push_back({element("h2", text) + "\n"}); }

void Page::paragraph(const std::string &text) { parts.push_back({element("p", text) + "\n"}); }

void Page::listing(const std::string &text) { parts.push_back({element("pre", text) + "\n"}); }

void Page::table(const TextTable &rows, const std::vector<std::string> &links) {
  std::string html = "<div class=\"scrolls\"><table>\n";
  for (std::size_t row = 0; row < rows.size(); ++row) {
    html += "<tr>";
    for (std::size_t column = 0; column < rows[row].size(); ++column)
      if (column == 0 && row > 0 && row <= links.size() && !links[row - 1].empty())
        html += fmt::format("<td><a href=\"{}\">{}</a></td>", escape(links[row - 1]),
                            escape(rows[row][0]));
      else if (row > 0 && width_of(rows[row][column]) > 28) // words, which may wrap
        html += "<td>" + element("p", rows[row][column]) + "</td>";
      else
        html += element(row == 0 ? "th" : "td", rows[row][column]);
    html += "</tr>\n";
  }
  parts.push_back({html + "</table></div>\n"});
}

bool Page::figure(LinePlot plot, const std::string &caption) {
  plot.drop_hidden_points();
  if (plot.curves.empty())
    return false;
  parts.push_back({escape(caption), figures.add(plot)});
  return true;
}

void Page::figure(const ColourMap &map, const std::string &caption) {
  parts.push_back({escape(caption), figures.add(map), map.shape == ColourMap::Shape::square});
}

void Page::animation(LinePlot plot, const std::string &caption) {
  plot.drop_hidden_points();
  if (plot.curves.size() > 1)
    parts.push_back({escape(caption), figures.add_in_turn(plot)});
}

// Radio buttons and style rules choose the frame, since a notebook lets no script run in the page.
std::string Page::figure_html(const Part &part, const std::string &picture) const {
  std::string html =
      fmt::format("<img alt=\"{}\" src=\"{}\">", part.html, data_address("image/svg+xml", picture));
  if (const std::vector<std::string> &titles = figures.titles(*part.figure); titles.size() > 1) {
    std::string buttons =
                    fmt::format("<input type=radio name=f{} title=play checked>", *part.figure),
                rules;
    for (std::size_t n = 1; n <= titles.size(); ++n) {
      buttons += fmt::format("<input type=radio name=f{} value={} title=\"{}\">", *part.figure, n,
                             escape(titles[n - 1]));
      rules += fmt::format("input[value='{0}']:checked ~ .frames > svg > g:nth-child({0}) "
                           "{{ visibility: visible !important; }}\n",
                           n);
    }
    html = fmt::format("<style>{}</style>{}<div class=frames>{}{}</div>", rules, buttons, html,
                       figures.frames(*part.figure));
  }
  return fmt::format("<figure{}>{}\n<figcaption>{}</figcaption></figure>",
                     part.is_small ? " class=\"small\"" : "", html, part.html);
}

std::optional<std::string> Page::write(const std::filesystem::path &file) {
  std::optional<std::string> missing = figures.draw();
  std::string html = opening;
  if (missing) {
    missing = "pictures are missing from the report: " + *missing;
    html += "<section class=\"doubtful\">" + element("p", "Note: " + *missing) + "</section>\n";
  }
  for (const Part &part : parts) {
    if (!part.figure) {
      html += part.html;
      continue;
    }
    // No white space between figures, or two halves would not fit on a line.
    if (const std::string picture = figures.picture(*part.figure); !picture.empty())
      html += figure_html(part, picture);
    else
      html += "<p>Missing picture: " + part.html + "</p>\n";
  }
  html += "</body>\n</html>\n";
  write_file(file, html);
  return missing;
}

} // namespace trigwave
