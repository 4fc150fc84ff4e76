#include "runner/study/latex.h"

#include "output/report/typesetting.h"

#include <boost/locale/encoding_utf.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

namespace trigwave {
namespace {

/// pdfLaTeX stops at a character beyond Latin-1 that it was not taught.
std::string escaped(char32_t c) {
  // clang-format off
  static const std::map<char32_t, std::string> commands{
      {'\\', "\\textbackslash{}"}, {'~', "\\textasciitilde{}"}, {'^', "\\textasciicircum{}"},
      {'<', "\\textless{}"}, {'>', "\\textgreater{}"}, {'|', "\\textbar{}"}, {'[', "{[}"},
      {'*', "{*}"}, {'\n', " "}, {U'†', "\\dag{}"}, {U'−', "$-$"}, {U'–', "--"}, {U'…', "\\dots{}"},
      {U'Δ', "$\\Delta$"}, {U'Ω', "$\\Omega$"}};
  static constexpr std::array greek{
      "alpha", "beta", "gamma", "delta", "varepsilon", "zeta", "eta", "theta", "iota", "kappa",
      "lambda", "mu", "nu", "xi", "mathit{o}", "pi", "rho", "varsigma", "sigma", "tau", "upsilon",
      "varphi", "chi", "psi", "omega"};
  // clang-format on
  if (const auto command = commands.find(c); command != commands.end())
    return command->second;
  if (c >= U'α' && c <= U'ω')
    return fmt::format("$\\{}$", greek[c - U'α']);
  if (std::u32string_view(U"&%$#_{}").find(c) != std::u32string_view::npos)
    return {'\\', static_cast<char>(c)};
  const bool is_known =
      c < 0x7f ||
      (c > 0xb0 && c <= 0xff && std::u32string_view(U"»ÐÞðþ").find(c) == std::u32string_view::npos);
  return is_known ? boost::locale::conv::utf_to_utf<char>(std::u32string(1, c)) : "?";
}

std::string escaped(const std::string &text) {
  std::string result;
  for (const char32_t c : boost::locale::conv::utf_to_utf<char32_t>(printable(text)))
    result += escaped(c);
  return result;
}

/// Sets a number such as 1.28e-04 in mathematics, also after a name and before a mark.
std::string cell_of(const std::string &text) {
  if (const std::size_t equals = text.find(" = "); equals != std::string::npos) {
    const std::string name = text.substr(0, equals);
    const bool is_plain = name.find('_') == std::string::npos;
    return escaped(name == "eps" ? "ε"
                   : is_plain    ? typeset(name)
                                 : name) +
           " = " + cell_of(text.substr(equals + 3));
  }
  const std::string number = text.substr(0, text.find_first_not_of("0123456789+-.e"));
  const std::string mark = text.substr(number.size());
  char *end = nullptr;
  std::strtod(number.c_str(), &end);
  if (number.empty() || *end != '\0' || number.size() > 24 ||
      !(mark.empty() || mark == "*" || mark == "†"))
    return escaped(text);
  const std::size_t e = number.find('e');
  const std::string power =
      e == std::string::npos
          ? ""
          : fmt::format(" \\times 10^{{{}}}", std::strtol(&number[e + 1], nullptr, 10));
  return fmt::format("${}{}${}", number.substr(0, e), power, escaped(mark));
}

} // namespace

std::string as_latex(const std::vector<TextTable> &tables, const std::vector<std::string> &notes) {
  std::string text = "% For \\input in a table environment; it needs no package.\n";
  for (const TextTable &table : tables) {
    text += fmt::format("{}\\begin{{tabular}}{{{}}}\n\\hline\n",
                        &table == tables.data() ? "" : "\\medskip\n",
                        std::string(table[0].size(), 'l'));
    for (const auto &row : table) {
      std::vector<std::string> cells;
      std::ranges::transform(row, std::back_inserter(cells), cell_of);
      text += fmt::format("{}{} \\\\\n{}", row[0] == "largest" ? "\\hline\n" : "",
                          fmt::join(cells, " & "),
                          &row == &table.front() || &row == &table.back() ? "\\hline\n" : "");
    }
    text += "\\end{tabular}\n\n";
  }
  text += "{\\footnotesize\n";
  for (const std::string &note : notes)
    text += escaped(note) + '\n';
  return text + "\\par}\n";
}

} // namespace trigwave
