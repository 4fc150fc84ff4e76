#include "equations/algebra/printing.h"

#include <fmt/format.h>

namespace trigwave {

std::string to_text(const Expression &node, int digits) {
  using Kind = Expression::Kind;
  if (node.kind == Kind::number)
    return fmt::format("{:.{}g}", node.value, digits);
  std::string text = node.kind == Kind::call ? node.name + "(" : node.name;
  for (const Expression &operand : node.operands) {
    const bool is_first = &operand == node.operands.data();
    if (node.kind == Kind::sum)
      text += operand.is_inverted ? (is_first ? "-" : " - ") : (is_first ? "" : " + ");
    else if (is_first && operand.is_inverted)
      text += "1/";
    else if (!is_first)
      text += node.kind == Kind::call    ? ", "
              : node.kind == Kind::power ? "^"
              : operand.is_inverted      ? "/"
                                         : "*";
    const bool is_grouped = operand.kind == Kind::sum && node.kind != Kind::call;
    text += is_grouped ? fmt::format("({})", to_text(operand, digits)) : to_text(operand, digits);
  }
  return node.kind == Kind::call ? text + ")" : text;
}

} // namespace trigwave
