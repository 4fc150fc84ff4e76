// The grammar of formulas, by recursive descent:
//
//   formula    = any ["?" formula ":" formula | "if" any "else" formula]
//   any        = all {("|" | "or") all}
//   all        = negation {("&" | "and") negation}
//   negation   = "not" negation | comparison
//   comparison = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
//   sum        = product {("+" | "-") product}
//   product    = factor {("*" | "/" | "%") factor}
//   factor     = ("+" | "-" | "!") factor | primary ["^" factor]
//   primary    = number ["j"] | name ["(" formula {"," formula} ")"] | "(" formula ")" [subscript]
//              | "|" sum "|"
//
// The words among these are signs only where a name could not stand, so they remain free as names.
#include "formulas/expression.h"
#include "formulas/shorthands.h"
#include "formulas/tokens.h"
#include "text/spelling.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <numbers>
#include <utility>

namespace trigwave {
namespace {

using Kind = Expression::Kind;

/// The function that a sign of comparison stands for; null for any other sign.
const char *comparing_function(char sign) {
  switch (sign) {
  case '<':
    return "less";
  case '>':
    return "greater";
  case Token::at_most:
    return "less_equal";
  case Token::at_least:
    return "greater_equal";
  case Token::equal:
    return "equal";
  case Token::unequal:
    return "not_equal";
  default:
    return nullptr;
  }
}

class Parser {
public:
  explicit Parser(std::string_view typed) : text(typed), tokens(split_into_tokens(typed)) {}

  Expression whole_expression() {
    if (is_at_end())
      throw InputError("the formula is empty", "write a number or a formula");
    Expression result = formula();
    if (!is_at_end())
      refuse_after_operand();
    return result;
  }

  std::vector<Equation> equations() {
    std::vector<Equation> result;
    while (!is_at_end()) {
      if (take(';'))
        continue;
      statement = next().begin;
      Expression left = formula();
      if (is_at_end() || next().sign == ';')
        refuse("\"=\" is missing", "write each as left = right, with \";\" between them");
      if (!take('='))
        refuse_after_operand();
      result.push_back({std::move(left), formula()});
      if (next().sign == ',' && tokens[position + 1].kind == Token::Kind::name &&
          tokens[position + 2].sign == '=')
        ++position;
      else if (!is_at_end() && next().sign != ';')
        refuse_after_operand();
    }
    return result;
  }

private:
  const Token &next() const { return tokens[position]; }
  const Token &previous() const { return tokens[position - 1]; }
  bool is_at_end() const { return next().kind == Token::Kind::end; }

  bool take(char sign) {
    if (next().sign != sign)
      return false;
    ++position;
    return true;
  }

  Expression open(Kind kind) const { return {.kind = kind, .begin = next().begin}; }

  Expression close(Expression node) const {
    node.end = previous().end;
    return node;
  }

  bool take(std::string_view word) {
    if (next().name != word)
      return false;
    ++position;
    return true;
  }

  bool is_at_comma_between_digits() const {
    return next().sign == ',' && previous().kind == Token::Kind::number &&
           tokens[position + 1].kind == Token::Kind::number &&
           tokens[position + 1].begin == next().end;
  }

  std::string cited_next() const {
    return cited(text.substr(next().begin, next().end - next().begin));
  }

  void descend() {
    if (depth++ > deepest_formula)
      refuse(fmt::format("more than {} levels are nested", deepest_formula),
             "write it with fewer parentheses inside each other");
  }

  Expression nested(Expression (Parser::*rule)()) {
    descend();
    Expression result = (this->*rule)();
    --depth;
    return result;
  }

  /// The call that an operator stands for, which began there and has just ended.
  template <typename... Operands>
  Expression call(const char *function, std::size_t begin, Operands &&...operands) {
    Expression result{.kind = Kind::call, .name = function, .begin = begin};
    (result.operands.push_back(std::forward<Operands>(operands)), ...);
    return shorthands.written_out(close(std::move(result)));
  }

  /// A node of one operand is that operand.
  Expression finish(Expression node) {
    if (node.operands.size() == 1)
      return std::move(node.operands[0]);
    return shorthands.written_out(close(std::move(node)));
  }

  Expression formula() {
    const std::size_t begin = next().begin;
    Expression first = any();
    const bool is_as_in_c = take('?');
    if (!is_as_in_c && !take("if"))
      return first;
    Expression second = is_as_in_c ? nested(&Parser::formula) : any();
    if (is_as_in_c ? !take(':') : !take("else"))
      refuse("a condition lacks its second value", "write if(x < 0, a, b), or x < 0 ? a : b");
    if (!is_as_in_c)
      std::swap(first, second);
    return call("if", begin, std::move(first), std::move(second), nested(&Parser::formula));
  }

  Expression joined(const char *function, char sign, std::string_view word,
                    Expression (Parser::*operand)()) {
    Expression result{.kind = Kind::call, .name = function, .begin = next().begin};
    do
      result.operands.push_back((this->*operand)());
    while (take(sign) || take(word));
    return finish(std::move(result));
  }

  Expression any() { return joined("logical_or", '|', "or", &Parser::all); }
  Expression all() { return joined("logical_and", '&', "and", &Parser::negation); }

  Expression negation() {
    if (next().name != "not")
      return comparison();
    const Token &after = tokens[position + 1];
    if (after.kind == Token::Kind::end || (after.kind == Token::Kind::sign && after.sign != '('))
      return comparison();
    const std::size_t begin = tokens[position++].begin;
    return call("logical_not", begin, nested(&Parser::negation));
  }

  /// As in mathematics, a < x < b is a < x and x < b.
  Expression comparison() {
    Expression links{.kind = Kind::call, .name = "logical_and", .begin = next().begin};
    Expression left = sum();
    while (const char *function = comparing_function(next().sign)) {
      ++position;
      Expression right = sum();
      Expression again = comparing_function(next().sign) ? shorthands.copy_of(right) : Expression();
      links.operands.push_back(
          call(function, links.begin, std::exchange(left, std::move(again)), std::move(right)));
    }
    return links.operands.empty() ? std::move(left) : finish(std::move(links));
  }

  Expression sum() {
    Expression result = open(Kind::sum);
    result.operands.push_back(product());
    while (take('+') || take('-')) {
      const bool is_inverted = previous().sign == '-';
      result.operands.push_back(product());
      result.operands.back().is_inverted = is_inverted;
    }
    return finish(std::move(result));
  }

  Expression product() {
    const int outer_depth = depth;
    const std::size_t begin = next().begin;
    Expression result = open(Kind::product);
    result.operands.push_back(factor());
    while (take('*') || take('/') || take('%')) {
      const char sign = previous().sign;
      if (sign == '%') {
        descend();
        Expression dividend =
            finish(std::exchange(result, {.kind = Kind::product, .begin = begin}));
        result.operands.push_back(call("mod", begin, std::move(dividend), factor()));
      } else {
        result.operands.push_back(factor());
        result.operands.back().is_inverted = sign == '/';
      }
    }
    depth = outer_depth;
    return finish(std::move(result));
  }

  Expression factor() {
    const char sign = next().sign;
    return nested(sign == '+' || sign == '-' ? &Parser::signed_factor
                  : sign == '!'              ? &Parser::negated_factor
                                             : &Parser::power);
  }

  Expression negated_factor() {
    const std::size_t begin = tokens[position++].begin;
    return call("logical_not", begin, factor());
  }

  Expression signed_factor() {
    Expression result = open(Kind::sum);
    const bool is_negative = tokens[position++].sign == '-';
    result.operands.push_back(factor());
    result.operands[0].is_inverted = is_negative;
    return close(std::move(result));
  }

  Expression power() {
    Expression result = open(Kind::power);
    Expression base = primary();
    if (!take('^'))
      return base;
    result.operands.push_back(std::move(base));
    result.operands.push_back(factor());
    return close(std::move(result));
  }

  Expression primary() {
    const std::size_t begin = next().begin;
    if (take('(')) {
      Expression inner = formula();
      expect_closing();
      return with_subscript(std::move(inner), begin);
    }
    if (take('|')) {
      Expression inner = sum();
      if (!take('|'))
        refuse("a \"|\" is not closed", "write an absolute value as |x| or abs(x)");
      return call("abs", begin, std::move(inner));
    }
    if (next().kind == Token::Kind::name)
      return name_or_call();
    if (next().kind != Token::Kind::number)
      refuse(is_at_end() ? "something is missing at the end"
                         : "something is missing before " + cited_next(),
             "a number, a name or \"(\" must stand there");
    Expression result = open(Kind::number);
    result.value = tokens[position++].value;
    if (next().begin != previous().end || !(take("j") || take("J")))
      return close(std::move(result));
    Expression unit{.kind = Kind::name, .name = imaginary_unit, .begin = begin};
    return close({.kind = Kind::product,
                  .operands = {close(std::move(result)), close(std::move(unit))},
                  .begin = begin});
  }

  /// (u^2)_xy stands for dy(dx(u^2)).
  Expression with_subscript(Expression inner, std::size_t begin) {
    const std::string name = next().name;
    if (name.size() < 2 || name[0] != '_' || name.find_first_not_of("xyzt", 1) != std::string::npos)
      return inner;
    ++position;
    const int outer_depth = depth;
    for (const char letter : name.substr(1)) {
      descend();
      inner = call(std::string{'d', letter}.c_str(), begin, std::move(inner));
    }
    depth = outer_depth;
    return inner;
  }

  Expression name_or_call() {
    Expression result = open(Kind::name);
    result.name = tokens[position++].name;
    if (result.name == "pi" || result.name == "Pi" || result.name == "PI" || result.name == "π")
      return close({.value = std::numbers::pi, .begin = result.begin});
    if (take('(')) {
      result.kind = Kind::call;
      bool may_have_decimal_comma = false;
      do {
        result.operands.push_back(formula());
        may_have_decimal_comma |= is_at_comma_between_digits();
      } while (take(','));
      if (may_have_decimal_comma && Shorthands::has_optional_arguments(result))
        refuse("there may be a decimal comma",
               "write decimal points, and a space after each comma between arguments");
      expect_closing();
      return shorthands.written_out(close(std::move(result)));
    }
    return close(std::move(result));
  }

  void expect_closing() {
    if (take(')'))
      return;
    if (is_at_end() || next().sign == ';' || next().sign == '=')
      refuse("a \"(\" is not closed", "add the missing \")\", or compare with ==");
    refuse_after_operand();
  }

  [[noreturn]] void refuse_after_operand() const {
    const Token &token = next();
    if (is_at_comma_between_digits())
      refuse("there is a decimal comma", "write a decimal point, as in 0.5");
    if (token.sign == ',')
      refuse("a comma is out of place",
             "commas separate a function's arguments, and \";\" separates formulas");
    if (token.sign == ')')
      refuse("a \")\" has no \"(\"", "remove it, or add the missing \"(\"");
    if (token.sign == '=' || token.sign == ';')
      refuse(cited_next() + " is out of place",
             "write one formula, or one equation, at a time, and compare with ==");
    refuse("an operator is missing before " + cited_next(),
           "write products with *, as in 2*x, calls as in sin(x), and \";\" between equations");
  }

  [[noreturn]] void refuse(const std::string &cause, const std::string &remedy) const {
    const std::size_t end = text.find(';', next().begin);
    throw InputError(cause + " in " + cited(text.substr(0, end).substr(statement)), remedy);
  }

  std::string_view text;
  std::vector<Token> tokens;
  Shorthands shorthands;
  std::size_t position = 0;
  std::size_t statement = 0; ///< where the present equation begins in the text
  int depth = 0;
};

} // namespace

Expression parse_expression(std::string_view text) { return Parser(text).whole_expression(); }

std::vector<Equation> parse_equations(std::string_view text) { return Parser(text).equations(); }

} // namespace trigwave
