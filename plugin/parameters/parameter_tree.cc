// Keeps the values in deal.II's ParameterHandler, whose heavy header the rest of the code is
// spared.
#include "parameters/parameter_tree.h"

#include "formulas/constants.h"
#include "formulas/tabulated.h"
#include "parameters/handler_entries.h"
#include "parameters/parameter_value.h"

#include <algorithm>
#include <cctype>
#include <sstream>

namespace trigwave {
namespace {

constexpr auto constants_name = "Constants";

/// Formulas without the spaces that mean nothing.
std::string compacted(const std::string &formulas) {
  const auto is_word = [](unsigned char c) { return std::isalnum(c) || c == '_' || c >= 0x80; };
  std::string result;
  for (std::size_t i = 0; i < formulas.size(); ++i)
    if (formulas[i] != ' ' || (i > 0 && is_word(formulas[i - 1]) && is_word(formulas[i + 1])))
      result += formulas[i];
  return result;
}

} // namespace

class ParameterTree::Handler : public dealii::ParameterHandler {};

ParameterTree::ParameterTree() : handler(std::make_unique<Handler>()) {}
ParameterTree::~ParameterTree() = default;

Parameters ParameterTree::clone() const {
  auto copy = std::make_shared<ParameterTree>();
  for (const Declaration &entry : declared)
    copy->inherited[entry.path] = get(entry.path);
  copy->declared = declared;
  copy->places = places;
  copy->plugins = plugins;
  copy->file = file;
  copy->tables = tables;
  return Parameters(copy);
}

void ParameterTree::declare(const Declaration &declaration) {
  try {
    declare_entry(*handler, declaration,
                  canonical_value(declaration.pattern, declaration.default_value, {}));
  } catch (const InputError &error) {
    throw Error("the default of \"" + declaration.path + "\" does not fit: " + error.what());
  }
  std::erase_if(declared, [&](const Declaration &old) { return old.path == declaration.path; });
  declared.push_back(declaration);
  places.erase(declaration.path);
  inherited.erase(declaration.path);
}

const Declaration &ParameterTree::declaration(const std::string &path) const {
  const auto found = std::find_if(declared.begin(), declared.end(),
                                  [&](const Declaration &entry) { return entry.path == path; });
  if (found == declared.end())
    throw Error("the parameter \"" + path + "\" is used but was not declared");
  return *found;
}

void ParameterTree::set(const std::string &path, const std::string &typed, const Origin &origin) {
  std::string value;
  try {
    const Pattern &pattern = declaration(path).pattern;
    value = canonical_value(pattern, typed, origin.folder,
                            is_numeric(pattern) ? constants_in_force() : Constants());
    if (path == constants_name)
      parse_constants(value);
  } catch (const InputError &error) {
    throw error.at(origin.place.empty() ? path : origin.place + ": " + path);
  }
  if (inherited.contains(path))
    declare_entry(*handler, declaration(path), inherited.extract(path).mapped());
  set_entry(*handler, path, value);
  places[path] = origin.place;
}

std::string ParameterTree::get(const std::string &path) const {
  const auto found = inherited.find(path);
  return found != inherited.end() ? found->second : get_entry(*handler, declaration(path).path);
}

Constants ParameterTree::constants() const {
  Constants all = is_given(constants_name) ? parse_constants(get(constants_name)) : Constants();
  all.tables = tables;
  return all;
}

Constants ParameterTree::constants_in_force() const {
  Constants all = constants();
  for (const Declaration &entry : declared) {
    if (entry.pattern.kind != Pattern::Kind::formulas || !entry.path.ends_with("/Constants") ||
        !is_in_force(entry.path))
      continue;
    try {
      all = parse_constants(get(entry.path), all);
    } catch (const InputError &) {
      break; // the plugin reports it
    }
  }
  return all;
}

std::string ParameterTree::locate(const std::string &path) const {
  const auto given = places.find(path);
  const std::string &place = given != places.end() && !given->second.empty() ? given->second : file;
  return place.empty() ? path : place + ": " + path;
}

std::map<std::string, std::string> ParameterTree::values() const {
  std::map<std::string, std::string> all;
  for (const Declaration &entry : declared) {
    const std::string value = get(entry.path);
    all[entry.path] = entry.pattern.kind == Pattern::Kind::formulas ? compacted(value) : value;
  }
  NamedPaths contents;
  for (const auto &[name, table] : tables)
    contents[name] = "the table " + table->checksum();
  if (!tables.empty())
    all[coefficients] = to_text(contents);
  return all;
}

void ParameterTree::mark_plugin(const std::string &path, const std::string &selector) {
  plugins[path] = path_in(section_of(path), selector);
}

std::optional<std::string> ParameterTree::plugin_of(const std::string &path) const {
  for (std::string section = section_of(path); !section.empty(); section = section_of(section))
    if (plugins.contains(section))
      return section;
  return std::nullopt;
}

bool ParameterTree::is_in_force(const std::string &path) const {
  const auto plugin = plugin_of(path);
  if (!plugin)
    return true;
  const std::string selected = get(selector_of(*plugin));
  return selected == name_of(*plugin) || selected == "auto";
}

std::map<std::string, std::string> ParameterTree::values_in_force() const {
  auto all = values();
  std::erase_if(all, [&](const auto &entry) { return !is_in_force(entry.first); });
  return all;
}

std::string ParameterTree::print_json() const {
  Handler all;
  for (const Declaration &entry : declared)
    declare_entry(all, entry, get(entry.path));
  std::ostringstream json;
  all.print_parameters(json, dealii::ParameterHandler::JSON);
  return json.str();
}

std::string section_of(const std::string &path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "" : path.substr(0, slash);
}

std::string name_of(const std::string &path) { return path.substr(path.rfind('/') + 1); }

std::string path_in(const std::string &section, const std::string &name) {
  return section.empty() ? name : section + '/' + name;
}

} // namespace trigwave
