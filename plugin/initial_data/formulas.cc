#include "initial_data/formulas.h"

#include "core/form.h"
#include "equations/typed_values.h"
#include "formulas/constants.h"
#include "formulas/removable.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"

#include <trigwave/sides.h>

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// The file's constants, the problem's and, if the initial data is `Formulas`, those given with it.
Constants constants_in_force(const Parameters &formulas, const InitialDataContext &context,
                             bool with_own) {
  const auto *problem = dynamic_cast<const FormProblem *>(&context.problem);
  Constants inherited = problem ? problem->constants : Constants();
  inherited.merge(formulas.tree().constants());
  if (!with_own)
    return inherited;
  return with_place(formulas, "Constants", [&](const std::string &text) {
    Constants constants = parse_constants(text, inherited);
    for (const std::string &unknown : context.problem.unknown_names())
      if (constants.contains(unknown))
        throw InputError(fmt::format("the constant \"{}\" has the name of a field", unknown),
                         "give it another name");
    return constants;
  });
}

class TypedSolution : public InitialData {
public:
  TypedSolution(const Parameters &parameters, const std::string &name,
                const InitialDataContext &context, const Constants &constants, FormulasFor use)
      : is_solution(use != FormulasFor::start), domain(context.domain),
        has_formula(context.problem.unknown_names().size()) {
    const Symbols symbols = Symbols::in_space(static_cast<int>(domain.size()), constants);
    program = with_place(parameters, name, [&](std::string text) {
      const std::vector<std::string> names = context.problem.unknown_names();
      std::vector<std::string> helpers;
      for (const Form::Definition &definition : form_of(context.problem, 1).definitions)
        helpers.push_back(definition.name);
      const auto read = [&] {
        return read_values(text, names, symbols, context.problem_name,
                           region_of(domain).radial_dimension, helpers);
      };
      auto assignments = read();
      if (use == FormulasFor::both) {
        const std::size_t fields = context.problem.field_names().size();
        require_all_fields(assignments, context.problem.field_names());
        for (std::size_t k = fields; k < names.size(); ++k)
          if (std::ranges::count(assignments, k, &Assignment::output) == 0)
            text += fmt::format("; {} = dt({})", names[k], names[k - fields]);
        assignments = read();
      }
      if (is_solution)
        require_all_fields(assignments, context.problem.field_names());
      for (const Assignment &assignment : assignments)
        has_formula[assignment.output] = true;
      return FormulaProgram(assignments, symbols);
    });
  }

  void evaluate(const Points &at, Outputs unknowns) const override {
    run_taking_limits(program, domain, at, unknowns);
  }
  bool is_exact(double /*time*/) const override { return is_solution; }
  bool leaves_out(std::size_t unknown) const override { return !has_formula[unknown]; }

  FormulaProgram program;

private:
  bool is_solution;
  Domain domain;
  std::vector<bool> has_formula;
};

class Formulas final : public TypedSolution {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare(
        "Constants", "", Pattern::formulas(),
        "Named numbers for Values and for the exact solution, such as "
        "v = 0.2; g = 1/sqrt(1 - v^2). Those of the problem Equations are known too.");
    parameters.declare("Values", "", Pattern::formulas(),
                       "The fields and velocities as formulas in x, y, z and t, such as "
                       "u = exp(-x^2); u_t = 2*x*u, or u_t = dt(u). One that is left out is zero.");
  }

  Formulas(const Parameters &parameters, const InitialDataContext &context)
      : TypedSolution(parameters, "Values", context, constants_in_force(parameters, context, true),
                      FormulasFor::start) {}
};

TRIGWAVE_REGISTER(Formulas, "Formulas", "a formula in x, y, z and t for each field and velocity")

} // namespace

const FormulaProgram *formula_of(const InitialData &data) {
  const auto *typed = dynamic_cast<const TypedSolution *>(&data);
  return typed != nullptr ? &typed->program : nullptr;
}

std::unique_ptr<InitialData> read_formulas(const Parameters &parameters, const std::string &name,
                                           const InitialDataContext &context, FormulasFor use) {
  const Parameters root = parameters.root();
  const Constants constants = constants_in_force(root.subsection("Initial data/Formulas"), context,
                                                 root.text("Initial data/Name") == "Formulas");
  return std::make_unique<TypedSolution>(parameters, name, context, constants, use);
}

} // namespace trigwave
