// Between syntax trees and GiNaC's expressions.
//
// All numbers are rational and all powers whole, and every function is one of formulas/functions.h,
// which GiNaC can differentiate but not rewrite. So nothing turns complex, and no coefficient
// depends on the order in which GiNaC happens to add.
#pragma once

#include "formulas/expression.h"
#include "formulas/functions.h"

#include <ginac/ginac.h>

#include <functional>
#include <optional>
#include <stdexcept>

namespace trigwave::algebra {

using GiNaC::ex;

/// A fraction of small numbers within the relative tolerance, or else the value exactly. Like all
/// below, it throws for what is not finite: see stays_finite().
GiNaC::numeric rational(double value, double tolerance = 0);

/// Does the work, unless that meets a number that is not finite.
template <typename Work> bool stays_finite(Work work) {
  try {
    work();
    return true;
  } catch (const std::domain_error &) {
    return false;
  } catch (const std::overflow_error &) {
    return false;
  }
}

ex call(const FormulaFunction &function, const ex &a, const ex &b = 0);
ex call(std::string_view function, const ex &a, const ex &b = 0);

/// The function if the expression is a call, whose arguments are then op(1) and op(2). Else null.
const FormulaFunction *called_function(const ex &expression);

/// re + i im, for two real expressions.
struct Complex {
  ex re, im = 0;

  bool is_real() const { return im.is_zero(); }
};

Complex exactly(std::complex<double> value);
Complex operator*(const Complex &a, const Complex &b);
Complex inverse(const Complex &z);

/// Throws an InputError for a function that takes no complex argument.
Complex complex_call(const FormulaFunction &function, const Complex &a, const Complex &b);

/// What a name stands for or, with arguments, a call that is not to a function.
using Meaning = std::function<Complex(const std::string &name, std::span<const Complex> arguments)>;

/// Throws an InputError for powers and products of so high a degree that algebra would not end.
Complex from_formula(const Expression &formula, const Meaning &meaning);

/// Throws an InputError if the expression, written out, would be too long to work with.
ex require_short(const ex &expression);

/// One of a FormulaFunction's rules, at these arguments.
ex from_rule(std::string_view rule, const ex &a, const ex &b = 0);

/// The same tree in every process, though the order of GiNaC's terms depends on addresses.
Expression to_formula(const ex &expression);

/// The expression as a user could type it.
std::string to_text(const ex &expression, int digits = 10);

/// Whether it is zero once multiplied out. That is exact, and is not tried if it would be long.
bool cancels(const ex &expression);

/// With each product of one sum made a sum of products. Unlike multiplying out a power such as
/// (x − 100)¹⁶, that loses no more digits than the rounding of the sum's own terms does.
ex distributed(const ex &expression);

/// As a sum of products in u, unless that would be long. What does not hold u, and any high power
/// of a sum, stays as it is.
ex multiplied_out(const ex &expression, const ex &u);

GiNaC::exvector terms_of(const ex &sum);
GiNaC::exvector factors_of(const ex &product);
GiNaC::exset symbols_in(const ex &expression);

/// The symbol for a table or a derivative of one. derivative() knows that it varies in space.
ex tabulated(const std::string &name);
bool is_tabulated(const ex &symbol);

ex derivative(const ex &expression, const ex &symbol);

/// Σ coefficients[s] s + rest.
struct LinearForm {
  GiNaC::exmap coefficients;
  ex rest;
};

/// Empty unless the expression, as it is written, is linear in the symbols that are chosen.
std::optional<LinearForm> split_linear(const ex &expression,
                                       const std::function<bool(const ex &symbol)> &is_chosen);

} // namespace trigwave::algebra
