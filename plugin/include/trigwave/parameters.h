// Declaring and reading parameters. deal.II's ParameterHandler keeps them; this front spares
// plugins its headers, and remembers the file and line of each value for messages.
#pragma once

#include "error.h"

#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace trigwave {

/// The values that a parameter takes. A number may be any constant expression.
struct Pattern {
  enum class Kind {
    number,
    integer,
    flag,
    choice,  ///< one of `words`
    numbers, ///< separated by commas, as are the next two
    integers,
    choices,
    number_rows, ///< lists of numbers, separated by semicolons
    text,
    formulas,
    path, ///< an input file, relative to the file that names it
    paths,
    named_paths ///< as in a = first.csv; b = second.h5
  };

  Kind kind = Kind::text;
  std::vector<std::string> words; ///< the choices, or what may stand in place of a number
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();
  bool excludes_lowest = false;
  bool excludes_highest = false;

  static Pattern number() { return {Kind::number, {}}; }
  static Pattern integer() { return {Kind::integer, {}}; }
  static Pattern flag() { return {Kind::flag, {}}; }
  static Pattern choice(std::vector<std::string> names) { return {Kind::choice, std::move(names)}; }
  static Pattern numbers() { return {Kind::numbers, {}}; }
  static Pattern integers() { return {Kind::integers, {}}; }
  static Pattern choices(std::vector<std::string> names) {
    return {Kind::choices, std::move(names)};
  }
  static Pattern number_rows() { return {Kind::number_rows, {}}; }
  static Pattern text() { return {Kind::text, {}}; }
  static Pattern formulas() { return {Kind::formulas, {}}; }
  static Pattern path() { return {Kind::path, {}}; }
  static Pattern paths() { return {Kind::paths, {}}; }

  Pattern above(double bound) const;
  Pattern at_least(double bound) const;
  Pattern below(double bound) const;
  Pattern at_most(double bound) const;

  /// Also takes a word such as "auto" for the whole value.
  Pattern or_word(const std::string &word) const;
};

class ParameterTree;

/// One subsection of a tree of parameters. Copies share the tree. Wherever a name is wanted, a
/// path such as "Time stepping/Step size" will do.
class Parameters {
public:
  /// The root of a new, empty tree.
  Parameters();

  Parameters subsection(const std::string &name) const;
  Parameters root() const { return Parameters(shared_tree); }

  void declare(const std::string &name, const std::string &default_value, const Pattern &pattern,
               const std::string &description);

  /// Throws an InputError if the value does not fit the pattern.
  void set(const std::string &name, const std::string &value);

  double number(const std::string &name) const;
  std::int64_t integer(const std::string &name) const;
  bool flag(const std::string &name) const;
  std::vector<double> numbers(const std::string &name) const;
  std::vector<std::int64_t> integers(const std::string &name) const;
  std::vector<std::vector<double>> number_rows(const std::string &name) const;
  std::vector<std::string> choices(const std::string &name) const;
  std::filesystem::path path(const std::string &name) const;
  std::vector<std::filesystem::path> paths(const std::string &name) const;

  /// Any value as text. Choices and words are spelled as they were declared.
  std::string text(const std::string &name) const;

  /// Whether a file, the command line or set() gave the value.
  bool is_given(const std::string &name) const;

  /// Throws an InputError that says where the value was given.
  [[noreturn]] void refuse(const std::string &name, const std::string &cause,
                           const std::string &remedy = "") const;

  /// The whole tree, whose class is not part of the installed interface.
  ParameterTree &tree() const { return *shared_tree; }
  explicit Parameters(std::shared_ptr<ParameterTree> tree);

private:
  std::shared_ptr<ParameterTree> shared_tree;
  std::string prefix;
};

} // namespace trigwave
