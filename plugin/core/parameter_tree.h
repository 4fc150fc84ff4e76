// All parameters of a run, for the code that reads, compares and prints whole files.
#pragma once

#include <trigwave/parameters.h>

#include <map>

namespace trigwave {

class ParameterTree {
public:
  ParameterTree();
  ~ParameterTree();

  /// An independent copy.
  Parameters clone() const;

  /// Every value by its full path, in a form that is equal where the meaning is: `1/50` and
  /// `0.02` agree, and input paths are absolute.
  std::map<std::string, std::string> values() const;

  /// Marks a subsection as belonging to a plugin, which the "Name" beside it selects.
  void mark_plugin(const std::string &path);

  /// values(), without those of the plugins that are not selected.
  std::map<std::string, std::string> values_in_force() const;

  /// A parameter file with the values in force, which gives the same run from any folder.
  std::string print_values_in_force() const;

  /// A commented parameter file with every parameter, and a reference page in Markdown.
  std::string print_commented() const;
  std::string print_reference() const;
};

} // namespace trigwave
