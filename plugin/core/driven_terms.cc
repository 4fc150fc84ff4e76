#include "core/driven_terms.h"

#include <trigwave/error.h>
#include <trigwave/sides.h>

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {

std::vector<DrivenTerm> driven_terms(const Form &form, const std::vector<std::string> &names,
                                     const Discretization &space) {
  if (!space.takes_any_domain() && std::ranges::any_of(form.waves, &WaveField::has_medium))
    throw InputError("this discretization cannot hold a varying medium", "use Finite element");
  const Region &region = space.sides(0).region;
  const auto require_mirror = [&](std::size_t unknown, const std::string &term) {
    const std::size_t k = unknown % form.fields();
    if (region.jump(k) != 0 || !std::ranges::all_of(region.conditions(k), &Condition::is_mirror))
      throw InputError(
          fmt::format("the conditions on {} do not say what {} is on the boundary", names[k], term),
          "with such a term, use walls that stand still, or u_n = 0");
  };
  for (const auto &[field, multiplier] : form.terms())
    for (std::size_t k = 0; k < form.fields() && !multiplier.constant(); ++k)
      require_mirror(k, "the term under " + multiplier.text());
  for (const auto &[unknown, multiplier] : form.derivatives)
    if (!multiplier.constant())
      require_mirror(unknown, "the term under " + multiplier.text());

  for (const Form::Intermediate &stage : form.intermediates) {
    const bool is_constraint = stage.field >= form.fields();
    for (std::size_t k = 0; k < form.fields() && !is_constraint && stage.operators[0] != 1; ++k)
      require_mirror(k, "the term under " + stage.operators[0].text());
    const auto is_known = [&](const Multiplier &outer) {
      const SecondOrder parts(outer, form.dimension);
      return parts.rest.is_zero() && parts.laplacian == 0;
    };
    if (is_constraint &&
        !std::ranges::all_of(region.conditions(stage.field), &Condition::is_mirror) &&
        !(SecondOrder(stage.inverted, form.dimension).rest.is_zero() &&
          std::ranges::all_of(stage.operators, is_known)))
      throw InputError("the conditions on a constraint do not say what its higher derivatives are "
                       "on the boundary",
                       "with such terms, use walls that stand still, or a zero slope");
  }

  std::vector<DrivenTerm> terms;
  for (const auto &[field, operand] : form.linear_terms()) {
    const std::size_t read = operand.unknown % form.fields();
    if (&space.of_field(field) != &space.of_field(read))
      throw InputError(fmt::format("a linear term ties {} to {}, so the two need one medium, and "
                                   "on each side one kind of condition",
                                   names[field], names[read]),
                       "wave equations with no derivative but Δ may differ in those");
    if (operand.multiplier.constant())
      continue;
    const SecondOrder parts(operand.multiplier, form.dimension);
    const auto conditions = region.conditions(read);
    if (!parts.rest.is_zero() || parts.drift != Place{} || operand.unknown != read ||
        (field != read && std::ranges::any_of(conditions, &Condition::damps)))
      require_mirror(read, "the term with " + operand.multiplier.text());
    else if (std::ranges::any_of(conditions, &Condition::drives))
      terms.push_back({field, read, parts.laplacian});
  }
  return terms;
}

} // namespace trigwave
