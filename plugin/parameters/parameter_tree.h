// All parameters of a run, for the code that reads, compares and prints whole files.
#pragma once

#include "formulas/expression.h"

#include <trigwave/parameters.h>

#include <map>
#include <optional>
#include <set>

namespace trigwave {

struct Declaration {
  std::string path; ///< such as "Time stepping/Step size"
  std::string default_value;
  Pattern pattern;
  std::string description;
};

/// Where a value was given.
struct Origin {
  std::string place;            ///< such as "collision.prm:14"; empty for a call of set()
  std::filesystem::path folder; ///< from which relative paths start
};

/// Every path here is a full one, spelled as it was declared.
class ParameterTree {
public:
  ParameterTree();
  ~ParameterTree();

  /// An independent copy.
  Parameters clone() const;

  void declare(const Declaration &declaration);
  const std::vector<Declaration> &declarations() const { return declared; }
  const Declaration &declaration(const std::string &path) const;

  /// Throws an InputError that names the origin if the value does not fit.
  void set(const std::string &path, const std::string &typed, const Origin &origin);

  /// The value as canonical_value() spells it.
  std::string get(const std::string &path) const;

  /// Those of the parameter "Constants" at the top level, with the tables.
  Constants constants() const;

  /// Those of the parameter "Coefficients", once they have been read. From then on its value counts
  /// by their contents, and is printed with the names under which a run stores them.
  decltype(Constants::tables) tables;
  static constexpr auto coefficients = "Coefficients";
  static std::string stored_name(const std::string &table) {
    return "coefficient-" + table + ".h5";
  }

  /// These, and the "Constants" of the selected plugins up to the first mistake among them.
  Constants constants_in_force() const;

  bool is_given(const std::string &path) const { return places.contains(path); }

  /// How a message about a parameter starts, such as "a.prm:14: Time stepping/Step size".
  std::string locate(const std::string &path) const;

  /// The file that messages name for a value that was not given.
  void name_file(const std::string &name) { file = name; }

  /// Every value by its full path, in a form that is equal where the meaning is: `1/50` and
  /// `0.02` agree, and input paths are absolute.
  std::map<std::string, std::string> values() const;

  /// Marks a subsection as belonging to a plugin, which a parameter beside it selects.
  void mark_plugin(const std::string &path, const std::string &selector = "Name");

  /// The path of that parameter.
  const std::string &selector_of(const std::string &plugin) const { return plugins.at(plugin); }

  /// The subsection of the plugin to which a parameter belongs.
  std::optional<std::string> plugin_of(const std::string &path) const;

  /// False for the parameters of a plugin that is not selected. "auto" rules none out.
  bool is_in_force(const std::string &path) const;

  /// values(), without those of the plugins that are not selected.
  std::map<std::string, std::string> values_in_force() const;

  /// A parameter file with the values in force, which gives the same run from any folder.
  std::string print_values_in_force() const;

  /// A commented parameter file with every parameter, and a reference page in Markdown.
  std::string print_commented() const;
  std::string print_reference() const;

  /// Every value, in the JSON of deal.II's ParameterHandler.
  std::string print_json() const;

private:
  class Handler;
  std::unique_ptr<Handler> handler;
  std::vector<Declaration> declared;

  /// Declaring is slow, so a clone's handler gets a parameter only when that is set.
  std::map<std::string, std::string> inherited;

  std::map<std::string, std::string> places;  ///< of the values that were given
  std::map<std::string, std::string> plugins; ///< with their selectors
  std::string file;
};

/// The parts of a path before and after its last slash.
std::string section_of(const std::string &path);
std::string name_of(const std::string &path);

/// The path of a name in a subsection, which is empty for the top level.
std::string path_in(const std::string &section, const std::string &name);

} // namespace trigwave
