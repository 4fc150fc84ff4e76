#include "formulas/vectors.h"

#include "formulas/shorthands.h"

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

using Kind = Expression::Kind;

bool is_call(const Expression &node, std::string_view function) {
  return node.kind == Kind::call && node.name == function && node.operands.size() == 1;
}

bool is_vector(const Expression &node) {
  const bool is_linear = node.kind == Kind::sum || node.kind == Kind::product ||
                         is_call(node, "conj") || is_call(node, "real") || is_call(node, "imag");
  return is_call(node, "grad") || (is_linear && std::ranges::any_of(node.operands, is_vector));
}

Expression call_of(std::string function, Expression argument) {
  return {.kind = Kind::call, .name = std::move(function), .operands = {std::move(argument)}};
}

Expression squared(Expression base) {
  return {.kind = Kind::power, .operands = {std::move(base), {.value = 2}}};
}

class Components {
public:
  int dimension, radial_dimension = 0; ///< 0 leaves div and laplace alone
  double centre = 0;
  Shorthands copies{};

  Expression operator()(Expression node) {
    const bool is_square = node.kind == Kind::power && node.operands[1].kind == Kind::number &&
                           node.operands[1].value == 2;
    for (Expression &operand : node.operands)
      operand = (*this)(std::move(operand));
    std::optional<Expression> result;
    if (is_square && is_call(node.operands[0], "sqrt") && node.operands[0].value != 0)
      result = node.operands[0].operands[0];
    else if (is_square && is_vector(node.operands[0]))
      result = sum([&](int d) { return squared(component(node.operands[0], d)); });
    else if (is_call(node, "abs") && is_vector(node.operands[0]))
      result = length_of(node.operands[0]);
    else if (node.kind == Kind::product && std::ranges::count_if(node.operands, is_vector) == 2)
      result = sum([&](int d) { return component(node, d); });
    else if (radial_dimension > 0 && (is_call(node, "laplace") || is_call(node, "Δ")))
      result = divergence(call_of("grad", node.operands[0]));
    else if (radial_dimension > 0 && is_call(node, "div") && is_vector(node.operands[0]))
      result = divergence(node.operands[0]);
    if (!result)
      return node;
    std::tie(result->is_inverted, result->begin, result->end) =
        std::tie(node.is_inverted, node.begin, node.end);
    return std::move(*result);
  }

private:
  /// A product of one factor keeps the term whole, for messages that cite it.
  template <typename Term> Expression sum(Term term) const {
    Expression all{.kind = Kind::sum};
    for (int d = 0; d < dimension; ++d)
      all.operands.push_back(term(d));
    return {.kind = Kind::product, .operands = {std::move(all)}};
  }

  Expression component(const Expression &vector, int direction) {
    Expression result = copies.copy_of(vector);
    result.is_inverted = false;
    take_component(result, direction);
    return result;
  }

  static void take_component(Expression &vector, int direction) {
    if (is_call(vector, "grad")) {
      vector.name = {'d', "xyz"[direction]};
      return;
    }
    for (Expression &operand : vector.operands)
      if (is_vector(operand))
        take_component(operand, direction);
      else if (vector.kind == Kind::sum)
        throw InputError("a number is added to the vector grad(…)", "write a component, as u_x");
  }

  /// Its value marks it, so that its square needs no root.
  Expression length_of(const Expression &vector) {
    Expression root =
        call_of("sqrt", sum([&](int d) { return squared(call_of("abs", component(vector, d))); }));
    root.value = 1;
    return root;
  }

  Expression divergence(const Expression &vector) {
    const auto slope = [&](int d) { return call_of({'d', "xyz"[d]}, component(vector, d)); };
    if (radial_dimension == 1)
      return sum(slope);
    const Expression radius{.kind = Kind::name, .name = "x"};
    Expression quotient{.kind = Kind::product, .operands = {component(vector, 0), radius}};
    quotient.operands[1].is_inverted = true;
    const Expression is_central{
        .kind = Kind::call, .name = "less", .operands = {radius, {.value = centre}}};
    const Expression spread = copies.written_out(
        {.kind = Kind::call, .name = "if", .operands = {is_central, slope(0), quotient}});
    return {.kind = Kind::sum,
            .operands = {
                slope(0),
                {.kind = Kind::product, .operands = {{.value = radial_dimension - 1.0}, spread}}}};
  }
};

void require_scalar(const Expression &node) {
  if (is_call(node, "grad"))
    throw InputError("grad(…) is a vector", "write abs(grad(u)), grad(u)^2, grad(u)*grad(v), "
                                            "div(a*grad(u)), or a component such as u_x");
  if (is_call(node, "div"))
    throw InputError("div(…) takes a vector", "write it as in div(a*grad(u))");
  std::ranges::for_each(node.operands, require_scalar);
}

} // namespace

Expression with_scalar_products(Expression formula, int dimension) {
  return Components{dimension}(std::move(formula));
}

Expression by_components(Expression formula, int dimension, int radial_dimension, double centre) {
  formula = Components{dimension, radial_dimension, centre}(std::move(formula));
  require_scalar(formula);
  return formula;
}

} // namespace trigwave
