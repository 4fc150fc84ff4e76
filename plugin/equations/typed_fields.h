// Which fields a typed system has, and the names that it may use for their derivatives.
#pragma once

#include "formulas/program.h"

#include <trigwave/grid.h>

#include <array>
#include <set>

namespace trigwave {

constexpr std::size_t most_typed_fields = 256;

/// A real field. A complex one is two of them in a row, which share its equation.
struct TypedField {
  enum class Part { whole, real, imaginary };

  std::string name;
  bool is_wave = false;
  std::size_t index = 0; ///< among the fields of its kind
  Equation equation;
  Part part = Part::whole;
  std::string typed_name = name; ///< psi, for psi_re and psi_im
  bool is_number = false;        ///< it cannot vary in space, and is stepped as one number

  int order_in_time() const { return is_wave ? 2 : 1; }
};

/// An equation without a time derivative of the name that it defines.
struct TypedDefinition {
  std::string name;
  Equation equation;
  bool is_complex = false;
};

/// What a name such as u_xt means. For a complex field, `field` is its real part.
struct FieldDerivative {
  std::size_t field = 0;
  int in_time = 0;
  std::array<int, 3> in_space{};
  bool is_complex = false;
};

class TypedFields {
public:
  /// Each equation belongs to the field whose highest time derivative it holds, or else defines a
  /// name. Throws an InputError without a place.
  TypedFields(std::string equations, Constants constants, Domain box);

  /// Splits the listed fields, and those whose equations then have an imaginary part.
  void make_complex(const std::vector<std::string> &listed);

  /// A field or a derivative of one; empty for any other name.
  std::optional<FieldDerivative> derivative_named(const std::string &name) const;

  /// The definition of a name such as V or V_xy; null for any other.
  const TypedDefinition *definition_of(const std::string &name) const;

  /// Whether the name is i, and the user has not taken it.
  bool is_imaginary_unit(const std::string &name) const;

  /// Refuses the names in a formula that stand for nothing.
  void check(const Expression &formula) const;

  /// The names in the kernels' formulas, as members of a Batch.
  Symbols symbols() const;

  bool has_complex_field() const;
  bool is_radial() const { return radial_dimension > 1; } ///< ∂x² then stands for Δ

  static std::string gradient_squared(const std::string &field) { return "|∇" + field + "|²"; }
  static std::string inverse_laplacian(const std::string &field) { return "Δ⁻¹" + field + "_t"; }

  std::string text;
  Constants constants;
  Domain domain;
  int dimension;
  bool has_media = true; ///< or else all varying coefficients are in terms
  int radial_dimension = 1;
  std::vector<TypedField> all; ///< the wave fields, then the transport fields
  std::size_t waves = 0;
  std::vector<TypedDefinition> definitions;

private:
  void add(TypedField field);
  void require_other_names(const std::string &what) const;
  bool is_complex(const Equation &equation, const std::set<std::string> &complex) const;

  std::vector<std::string> known;
};

} // namespace trigwave
