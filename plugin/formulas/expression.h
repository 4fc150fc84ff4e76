// The syntax tree of a formula, and the parser that makes it from a user's text.
#pragma once

#include <trigwave/error.h>

#include <array>
#include <complex>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace trigwave {

constexpr std::size_t longest_formula = 100000; ///< bytes in the formulas of one parameter
constexpr int deepest_formula = 100;            ///< levels of parentheses, calls and powers

/// Sums and products hold all their operands side by side, so a long formula is not a deep one.
struct Expression {
  enum class Kind { number, name, sum, product, power, call };

  Kind kind = Kind::number;
  double value = 0;
  std::string name; ///< of a variable or a function
  std::vector<Expression> operands;
  bool is_inverted = false;       ///< subtracted from the sum, or dividing the product, that has it
  std::size_t begin = 0, end = 0; ///< its bytes in the text that was parsed

  std::string_view text_in(std::string_view text) const { return text.substr(begin, end - begin); }
};

struct Equation {
  Expression left, right;
};

class Tabulated;

/// A table, or a derivative of one.
struct LookUp {
  std::shared_ptr<const Tabulated> table;
  std::array<int, 3> orders{};
};

/// Named numbers, and the tables of the parameter "Coefficients".
struct Constants : std::map<std::string, std::complex<double>> {
  using map::map;

  /// What a name such as c or c_xy stands for, if that is a table.
  std::optional<LookUp> look_up(const std::string &name) const;

  /// Takes the names that it lacks.
  void merge(Constants others);

  std::map<std::string, std::shared_ptr<const Tabulated>> tables{};
};

/// A name such as u_xt as its stem and its letters; the latter are empty if it has no such ending.
std::pair<std::string, std::string> split_subscript(const std::string &name);

/// The name that stands for the j of 2j. Unlike i, no user can take it.
inline const std::string imaginary_unit = "1j";

/// What takes complex numbers apart.
inline const std::vector<std::string> complex_operators{"conj", "real", "imag", "arg"};

// Everything below throws an InputError that names the cause and the remedy, but no place.

/// Names are left to check_names(), except for pi, which becomes a number.
Expression parse_expression(std::string_view text);

/// Reads `a = b; c = d`, and deal.II's `a = b, c = d`.
std::vector<Equation> parse_equations(std::string_view text);

/// Refuses names that are not among `known`, which is sorted, and calls that do not fit a function
/// of functions.h or one of the `operators`.
void check_names(const Expression &formula, const std::vector<std::string> &known,
                 const std::vector<std::string> &operators = {});

/// Those of its variables and constants, not of its functions.
std::set<std::string> names_in(const Expression &formula);

/// The operators that look at a whole field: those that make a number of it, and the others.
inline const std::vector<std::string> reductions{"integral", "mean",       "maximum",
                                                 "minimum",  "at_maximum", "at_minimum"};
inline const std::vector<std::string> nonlocal_operators{"fourier", "convolve", "hilbert",
                                                         "fractional_laplace"};

/// The names that the symbol in fourier(symbol, f) has besides the constants.
inline const std::vector<std::string> wavenumbers{"k", "k_x", "k_y", "k_z"};

/// The size of its tree.
std::size_t node_count(const Expression &formula);

InputError wrong_argument_count(const Expression &call, std::size_t wanted);

/// The value, finite or not, of a checked formula whose names are all constants.
double evaluate(const Expression &formula, const Constants &constants);

/// That of a name, where only a real number will do.
double real_value(const std::string &name, const Constants &constants);

} // namespace trigwave
