#include "parameters/parameter_value.h"

#include "parameters/typed_number.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace trigwave {
namespace {

using Kind = Pattern::Kind;
using Texts = std::vector<std::string>;

std::string joined(const Texts &parts, std::string_view separator) {
  return fmt::to_string(fmt::join(parts, separator));
}

/// The text itself where a parameter file leaves it alone, else the exact form $'a\x23b'.
std::string protected_text(const std::string &text, bool is_in_list) {
  const auto is_special = [&](unsigned char c) {
    return c < ' ' || c == 0x7f || (is_in_list && (c == ',' || c == ';')) ||
           std::string_view("#{|}\\\"'").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (std::none_of(text.begin(), text.end(), is_special) &&
      valid_utf8_length(text) == text.size() && with_plain_spaces(unquoted(text)) == text)
    return text;
  std::string exact = "$'";
  for (const unsigned char c : text)
    exact += is_special(c) || c >= 0x80 ? fmt::format("\\x{:02x}", c)
                                        : std::string(1, static_cast<char>(c));
  return exact + "'";
}

/// The bytes that $'…' stands for, if the text has that form.
std::optional<std::string> exact_text(std::string_view text) {
  if (!text.starts_with("$'") || text.find('\'', 2) != text.size() - 1)
    return std::nullopt;
  std::string bytes;
  for (std::string_view rest = text.substr(2, text.size() - 3); !rest.empty();) {
    unsigned char byte = rest[0];
    const bool is_escape = byte == '\\';
    if (is_escape &&
        (rest.size() < 4 || rest[1] != 'x' ||
         std::from_chars(&rest[2], rest.data() + 4, byte, 16).ptr != rest.data() + 4 || byte == 0))
      throw InputError(cited(text) + " has a backslash that stands for no character",
                       "inside $'…', write \\x and two hexadecimal digits, such as \\x23 for #");
    bytes += static_cast<char>(byte);
    rest.remove_prefix(is_escape ? 4 : 1);
  }
  return bytes;
}

std::optional<std::string> flag_word(std::string_view text) {
  if (matching_name(text, {"true", "yes", "on", "1"}))
    return "true";
  if (matching_name(text, {"false", "no", "off", "0"}))
    return "false";
  return std::nullopt;
}

std::optional<std::string> declared_word(const Pattern &pattern, std::string_view text) {
  if (pattern.words.empty())
    return std::nullopt;
  if (auto word = matching_name(text, pattern.words))
    return word;
  const auto flag = pattern.kind == Kind::choice ? flag_word(text) : std::nullopt;
  return flag ? matching_name(*flag, pattern.words) : std::nullopt;
}

std::string canonical_choice(const Pattern &pattern, std::string_view text) {
  if (const auto word = declared_word(pattern, unquoted(text)))
    return *word;
  throw InputError(text.empty() ? "a name is missing" : "unknown name " + cited(text),
                   suggest_name(std::string(text), pattern.words));
}

std::string canonical_number(const Pattern &pattern, std::string_view text,
                             const Constants &constants) {
  const bool is_whole = pattern.kind == Kind::integer || pattern.kind == Kind::integers;
  const std::int64_t whole = is_whole ? read_integer(text, constants) : 0;
  // Adding zero turns -0 into 0.
  const double value = is_whole ? static_cast<double>(whole) : read_number(text, constants) + 0.0;
  if (value < pattern.lowest || (pattern.excludes_lowest && value == pattern.lowest) ||
      value > pattern.highest || (pattern.excludes_highest && value == pattern.highest))
    throw InputError(cited(text) + " is out of range", "write " + describe(pattern));
  return is_whole ? fmt::to_string(whole) : fmt::to_string(value);
}

std::string canonical_numbers(const Pattern &pattern, std::string_view list,
                              const Constants &constants) {
  Texts entries;
  for (const std::string_view entry : split_numbers(list)) {
    try {
      entries.push_back(canonical_number(pattern, unquoted(entry), constants));
    } catch (const InputError &error) {
      if (!has_comma_between_digits(list))
        throw;
      throw InputError(error.cause(),
                       "commas separate the entries of " + cited(list) +
                           ": a list takes no decimal commas or thousands separators");
    }
  }
  return joined(entries, ", ");
}

std::string canonical_numeric(const Pattern &pattern, const std::string &text,
                              const Constants &constants) {
  try {
    if (pattern.kind == Kind::number || pattern.kind == Kind::integer)
      return canonical_number(pattern, text, constants);
    if (pattern.kind != Kind::number_rows)
      return canonical_numbers(pattern, text, constants);
    Texts rows;
    for (const std::string_view row : split(text, ';'))
      if (std::string numbers = canonical_numbers(pattern, row, constants); !numbers.empty())
        rows.push_back(std::move(numbers));
    return joined(rows, "; ");
  } catch (const InputError &) {
    if (nearest_name(text, pattern.words))
      throw InputError(cited(text) + " is not " + describe(pattern),
                       suggest_name(text, pattern.words));
    throw;
  }
}

std::string canonical_paths(std::string_view list, const std::filesystem::path &folder) {
  Texts paths;
  while (!(list = trimmed(list)).empty()) {
    const std::size_t end = std::min(list.find(',', quotation_length(list)), list.size());
    if (const auto path = input_path(list.substr(0, end), folder); !path.empty())
      paths.push_back(protected_text(path.string(), true));
    list.remove_prefix(std::min(end + 1, list.size()));
  }
  return joined(paths, ", ");
}

NamedPaths read_named_paths(std::string_view list, const std::filesystem::path &folder) {
  NamedPaths paths;
  for (const std::string_view entry : split(list, ';')) {
    const std::size_t sign = entry.find('=');
    const std::string name(trimmed(entry.substr(0, sign)));
    if (entry.empty())
      continue;
    if (sign == std::string::npos || name.empty() || trimmed(entry.substr(sign + 1)).empty())
      throw InputError(cited(entry) + " is not a name and a file", "write it as in c = speed.csv");
    if (!paths.emplace(name, input_path(entry.substr(sign + 1), folder)).second)
      throw InputError(cited(name) + " has two files", "keep one");
  }
  return paths;
}

std::string describe_bounds(const Pattern &pattern) {
  Texts bounds;
  if (std::isfinite(pattern.lowest))
    bounds.push_back(fmt::format(" {} {}", pattern.excludes_lowest ? ">" : "≥", pattern.lowest));
  if (std::isfinite(pattern.highest))
    bounds.push_back(fmt::format(" {} {}", pattern.excludes_highest ? "<" : "≤", pattern.highest));
  return joined(bounds, " and");
}

std::string describe_kind(const Pattern &pattern) {
  const std::string bounds = describe_bounds(pattern);
  switch (pattern.kind) {
  case Kind::number:
    return "a number" + bounds;
  case Kind::integer:
    return "a whole number" + bounds;
  case Kind::flag:
    return "true or false";
  case Kind::choice:
    return "one of " + joined(pattern.words, ", ");
  case Kind::numbers:
    return "a list of numbers" + bounds;
  case Kind::integers:
    return "a list of whole numbers" + bounds;
  case Kind::choices:
    return "a list of " + joined(pattern.words, ", ");
  case Kind::number_rows:
    return "lists of numbers" + bounds + " with semicolons between them";
  case Kind::formulas:
    return "formulas";
  case Kind::path:
    return "a path";
  case Kind::paths:
    return "a list of paths";
  case Kind::named_paths:
    return "names with paths, with semicolons between them";
  case Kind::text:
    break;
  }
  return "text";
}

} // namespace

std::filesystem::path input_path(std::string_view typed, const std::filesystem::path &folder) {
  const auto exact = exact_text(trimmed(typed));
  std::string name = exact ? *exact : std::string(unquoted(typed));
  if (name.empty())
    return {};
  if (const char *home = std::getenv("HOME"); home != nullptr && !exact && name.starts_with("~/"))
    name.replace(0, 1, home);

  std::error_code error;
  std::filesystem::path path = std::filesystem::absolute(folder / name, error);
  constexpr std::size_t longest_path = 4096;
  if (path.native().size() > longest_path)
    throw InputError(fmt::format("the path {} is longer than {} bytes", cited(name), longest_path),
                     "use a shorter one");
  if (!exact && !std::filesystem::exists(path, error)) {
    // The name may have been typed on Windows, or pasted with no-break spaces.
    std::string plain = with_plain_spaces(name);
    std::replace(plain.begin(), plain.end(), '\\', '/');
    if (std::filesystem::exists(folder / plain, error))
      path = std::filesystem::absolute(folder / plain, error);
  }
  const auto parent = std::filesystem::weakly_canonical(path.parent_path(), error);
  return error ? path : parent / path.filename();
}

std::string canonical_value(const Pattern &pattern, std::string_view typed,
                            const std::filesystem::path &folder, const Constants &constants) {
  const auto exact = exact_text(trimmed(typed));
  std::string bare = exact ? *exact : with_plain_spaces(unquoted(typed));
  if (const auto word = declared_word(pattern, bare))
    return *word;

  std::string text = with_plain_signs(bare);
  switch (pattern.kind) {
  case Kind::text:
    return bare;
  case Kind::formulas:
    return text;
  case Kind::path:
    return input_path(typed, folder).string();
  case Kind::paths:
    return canonical_paths(typed, folder);
  case Kind::named_paths:
    return to_text(read_named_paths(with_plain_spaces(unquoted(typed)), folder));
  case Kind::flag:
    if (const auto flag = flag_word(text))
      return *flag;
    throw InputError(cited(text) + " is neither true nor false", "write true or false");
  case Kind::choice:
    return canonical_choice(pattern, text);
  case Kind::choices: {
    Texts names;
    for (const std::string_view name : split(text, ','))
      if (!name.empty())
        names.push_back(canonical_choice(pattern, name));
    return joined(names, ", ");
  }
  default:
    return canonical_numeric(pattern, text, constants);
  }
}

bool is_numeric(const Pattern &pattern) {
  constexpr std::array kinds{Kind::number, Kind::integer, Kind::numbers, Kind::integers,
                             Kind::number_rows};
  return std::ranges::count(kinds, pattern.kind) > 0;
}

std::string written_value(const Pattern &pattern, const std::string &canonical) {
  return pattern.kind >= Kind::paths ? canonical : protected_text(canonical, false);
}

std::vector<std::filesystem::path> paths_in(const std::string &canonical) {
  std::vector<std::filesystem::path> paths;
  for (const std::string_view entry : split(canonical, ','))
    if (!entry.empty())
      paths.emplace_back(exact_text(entry).value_or(std::string(entry)));
  return paths;
}

NamedPaths named_paths_in(const std::string &canonical) { return read_named_paths(canonical, {}); }

std::string to_text(const NamedPaths &paths) {
  Texts entries;
  for (const auto &[name, path] : paths)
    entries.push_back(name + " = " + protected_text(path.string(), true));
  return joined(entries, "; ");
}

std::string describe(const Pattern &pattern) {
  if (pattern.kind == Kind::choice || pattern.kind == Kind::choices || pattern.words.empty())
    return describe_kind(pattern);
  return describe_kind(pattern) + ", or " + joined(pattern.words, " or ");
}

} // namespace trigwave
