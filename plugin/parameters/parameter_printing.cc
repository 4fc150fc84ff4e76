// A tree of parameters as a parameter file and as a reference page, in the order of declaration.
#include "parameters/parameter_tree.h"
#include "parameters/parameter_value.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// What stands directly in a subsection.
struct Contents {
  std::vector<Declaration> parameters;
  std::vector<std::string> subsections; ///< their full paths
};

Contents contents_of(const std::string &section, const std::vector<Declaration> &all) {
  Contents contents;
  const std::string prefix = path_in(section, "");
  for (const Declaration &entry : all) {
    if (!entry.path.starts_with(prefix))
      continue;
    const std::string child = entry.path.substr(0, entry.path.find('/', prefix.size()));
    if (child == entry.path)
      contents.parameters.push_back(entry);
    else if (std::count(contents.subsections.begin(), contents.subsections.end(), child) == 0)
      contents.subsections.push_back(child);
  }
  return contents;
}

std::string comment(const std::string &text, const std::string &indent) {
  constexpr std::size_t width = 88;
  const std::string words = with_plain_signs(text);
  std::string lines, line;
  for (const std::string_view word : split(words, ' ')) {
    if (!line.empty() && indent.size() + line.size() + word.size() > width) {
      lines += fmt::format("{}#{}\n", indent, line);
      line.clear();
    }
    line += fmt::format(" {}", word);
  }
  return words.empty() ? "" : lines + fmt::format("{}#{}\n", indent, line);
}

/// Prints each entry's default_value as it is.
std::string print_file(const std::vector<Declaration> &all, bool with_comments,
                       const std::string &section = "", const std::string &indent = "") {
  const Contents contents = contents_of(section, all);
  std::size_t width = 0;
  for (const Declaration &entry : contents.parameters)
    width = with_comments ? 0 : std::max(width, name_of(entry.path).size());

  std::string text;
  for (const Declaration &entry : contents.parameters) {
    if (with_comments)
      text += fmt::format("{}{}{}", text.empty() ? "" : "\n", comment(entry.description, indent),
                          comment(fmt::format("Takes {}.", describe(entry.pattern)), indent));
    text += fmt::format("{}set {:{}} ={}{}\n", indent, name_of(entry.path), width,
                        entry.default_value.empty() ? "" : " ", entry.default_value);
  }
  for (const std::string &subsection : contents.subsections) {
    const bool has_gap = !text.empty() && (with_comments || section.empty());
    text +=
        fmt::format("{0}{1}subsection {2}\n{3}{1}end\n", has_gap ? "\n" : "", indent,
                    name_of(subsection), print_file(all, with_comments, subsection, indent + "  "));
  }
  return text;
}

std::string table_cell(const std::string &text) {
  std::string cell;
  bool is_code = false;
  for (const char c : with_plain_spaces(text)) {
    is_code = is_code != (c == '`');
    if (c == '|' || (!is_code && (c == '*' || c == '<')))
      cell += '\\';
    cell += c;
  }
  return cell;
}

std::string print_tables(const std::vector<Declaration> &all, const std::string &section) {
  const Contents contents = contents_of(section, all);
  std::string text = fmt::format("\n{} {}\n", section_of(section).empty() ? "##" : "###",
                                 section.empty() ? "Top level" : section);
  if (!contents.parameters.empty())
    text += "\n| parameter | default | takes | meaning |\n|---|---|---|---|\n";
  for (const Declaration &entry : contents.parameters)
    text +=
        fmt::format("| {} | {} | {} | {} |\n", name_of(entry.path),
                    entry.default_value.empty() ? "" : table_cell('`' + entry.default_value + '`'),
                    table_cell(describe(entry.pattern)), table_cell(entry.description));
  for (const std::string &subsection : contents.subsections)
    text += print_tables(all, subsection);
  return text;
}

} // namespace

std::string ParameterTree::print_values_in_force() const {
  std::vector<Declaration> in_force;
  for (const Declaration &entry : declared)
    if (is_in_force(entry.path))
      in_force.push_back({entry.path, written_value(entry.pattern, get(entry.path)), {}, ""});
  NamedPaths stored;
  for (const auto &table : tables)
    stored[table.first] = stored_name(table.first);
  if (!tables.empty())
    std::ranges::find(in_force, coefficients, &Declaration::path)->default_value = to_text(stored);
  return print_file(in_force, false);
}

std::string ParameterTree::print_commented() const { return print_file(declared, true); }

std::string ParameterTree::print_reference() const {
  return "# Parameters\n\nEvery parameter, by subsection. [Input files](input.md) describes the "
         "forms that values take.\n" +
         print_tables(declared, "");
}

} // namespace trigwave
