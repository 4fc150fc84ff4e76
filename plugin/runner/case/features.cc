#include "runner/case/features.h"

#include "core/domain/coupled_conditions.h"
#include "formulas/features.h"
#include "initial_data/formulas.h"
#include "runner/case/sampled_features.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

constexpr double points_per_width = 1.5, steps_per_width = 3;

/// Schemes look beyond the end, so a jump right there counts too.
Cell space_and_time(const Case &the_case, bool is_whole_run) {
  Cell cell{};
  for (int d = 0; d < the_case.dimension(); ++d)
    cell[d] = {the_case.domain[d].lower, the_case.domain[d].upper};
  const double duration = the_case.end_time - the_case.start_time;
  cell[3] = {the_case.start_time, the_case.start_time + (is_whole_run ? 1.0005 * duration : 0)};
  return cell;
}

/// Cells that end on the switches see the pieces between them.
void require_points(const Case &the_case, const FormulaFeatures &found, bool ends_on_switches,
                    Features &features) {
  for (int d = 0; d < the_case.dimension(); ++d) {
    const FormulaFeatures::Along &along = found.along[d];
    const double width =
        std::min(along.narrowest_peak, ends_on_switches ? HUGE_VAL : along.narrowest_piece);
    features.points[d] =
        std::max(features.points[d], points_per_width * the_case.domain[d].length() / width);
  }
}

std::string roughness_of(const Case &the_case, const FormulaFeatures &terms) {
  if (terms.pole)
    return "a term is singular near " + the_case.rough_place(*terms.pole, 1e-4);
  for (int d = 0; d < the_case.dimension(); ++d)
    if (const std::vector<double> &planes = terms.along[d].switches; !planes.empty())
      return fmt::format("a term has a jump or a corner at {} = {:.6g}", "xyz"[d], planes.front());
  return terms.switches_in_space ? "a term has a jump or a corner" : "";
}

std::vector<const FormulaProgram *> coupled_formulas(const Region &region) {
  std::vector<const FormulaProgram *> all;
  for (std::size_t part = 0; region.coupled && part < region.parts.size(); ++part) {
    for (const FormulaProgram &relation : region.coupled->parts[part].relations)
      all.push_back(&relation);
    for (const auto &[field, slope] : region.coupled->parts[part].slopes)
      all.push_back(&slope);
  }
  return all;
}

} // namespace

Features features_of_terms(const Case &the_case) {
  const Form &form = the_case.form;
  Features features = form.is_typed ? Features() : sample_terms(the_case);
  const Cell whole = space_and_time(the_case, true);
  FormulaFeatures terms, media;
  for (const FormulaProgram &formula : form.typed_terms)
    terms.add(formula, whole);
  for (const Region::Field &field : the_case.region().fields)
    for (const Condition &condition : field.conditions)
      for (const Condition::Kernel *kernel : {&condition.g, &condition.alpha, &condition.delta})
        if (const auto *typed = kernel->target<FormulaKernel>())
          terms.add(typed->program, whole);
  for (const FormulaProgram *formula : coupled_formulas(the_case.region()))
    terms.add(*formula, whole);
  for (const FormulaProgram &formula : form.typed_media)
    media.add(formula, whole);
  require_points(the_case, terms, false, features);
  require_points(the_case, media, !the_case.region().is_mesh, features);

  features.steps =
      std::max(features.steps, steps_per_width * whole[3].width() / terms.along[3].narrowest_peak);
  std::ranges::copy_if(terms.along[3].switches, std::back_inserter(features.jumps),
                       [&](double t) { return t > whole[3].lower + 1e-12 * whole[3].width(); });
  std::ranges::sort(features.jumps);
  features.roughness = roughness_of(the_case, terms);
  if (media.switches_in_space && features.roughness.empty() &&
      the_case.region().interfaces == decltype(Region::interfaces){})
    features.roughness = "the medium has a jump or a corner within cells";
  return features;
}

Features features_of_data(const Case &the_case) {
  const FormulaProgram *formula = formula_of(*the_case.initial_data);
  if (formula == nullptr)
    return sample_data(the_case);
  FormulaFeatures found;
  found.add(*formula, space_and_time(the_case, false));
  Features features;
  require_points(the_case, found, false, features);
  return features;
}

bool depends_on_time(const Case &the_case) {
  for (const FormulaProgram *formula : coupled_formulas(the_case.region()))
    if (formula->reads(Operand::Source::t))
      return true;
  for (const Region::Field &field : the_case.region().fields)
    if (std::ranges::any_of(field.conditions, &Condition::reads_time))
      return true;
  return the_case.problem->may_depend_on_time() &&
         (the_case.form.is_typed || the_case.term_features().steps > 0);
}

} // namespace trigwave
