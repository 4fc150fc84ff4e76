// The problem whose equations the user types: sorted by GiNaC, then compiled into its kernels.
#include "core/domain/stepped_form.h"
#include "core/linear/linear_part.h"
#include "equations/equation_roles.h"
#include "equations/invariants/potential.h"
#include "equations/manufactured_solution.h"
#include "equations/term_formulas.h"
#include "formulas/constants.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace trigwave {
namespace {

using algebra::to_text;
using GiNaC::ex;
using Source = Operand::Source;

std::vector<std::string> listed_fields(const std::string &text, const TypedFields &fields) {
  std::vector<std::string> known, listed = split_names(text);
  for (const TypedField &field : fields.all)
    known.push_back(field.name);
  for (const std::string &name : listed)
    if (std::ranges::count(known, name) == 0)
      throw InputError(cited(name) + " is not a field of the equations", suggest_name(name, known));
  return listed;
}

ex density_of(const GatheredEquation &equation) {
  return equation.medium ? equation.medium->rho : 1;
}

/// Whether the boundary conditions say more of a constrained name than that it or its slope is
/// zero. No energy is derived then.
bool has_own_conditions(const std::vector<std::string> &constrained, const Parameters &root) {
  constexpr auto path = "Domain/Boundary conditions";
  const std::string text = root.is_given(path) ? root.text(path) : "";
  for (const std::string_view clause : split(text, ';')) {
    try {
      for (const auto &[left, right] : parse_equations(clause.substr(clause.find(':') + 1)))
        for (const std::string &name : constrained)
          if ((names_in(left).contains(name) || names_in(left).contains(name + "_n")) &&
              (right.kind != Expression::Kind::number || right.value != 0))
            return true;
    } catch (const InputError &) { // a word, or a mistake that the domain reports
    }
  }
  return false;
}

class Equations final : public FormProblem {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Constants", "", Pattern::formulas(),
                       "Named numbers, such as b = 0.1; c = sqrt(1 - b). The formulas of the "
                       "initial data and of the exact solution know them too.");
    parameters.declare("Equations", "", Pattern::formulas(),
                       "One for each field, with \";\" between them, such as "
                       "u_tt = laplace(u) - sin(u) - b*u_t or u_t + 6*u*u_x + u_xxx = 0.");
    parameters.declare("Complex fields", "", Pattern::formulas(),
                       "Fields that are complex though no i in their equations shows it, with "
                       "commas between them.");
    parameters.declare("Energy density", "", Pattern::formulas(),
                       "Such as u_t^2/2 + u_x^2/2 + 1 - cos(u). If it is empty, the energy is "
                       "derived where the forces have a potential.");
  }

  Equations(const Parameters &parameters, const Domain &domain)
      : has_walls(!std::ranges::all_of(domain, &Extent::is_periodic)) {
    constants = with_place(parameters, "Constants", [&](const std::string &text) {
      return parse_constants(text, parameters.tree().constants());
    });
    form.dimension = static_cast<int>(domain.size());
    TypedFields fields = with_place(parameters, "Equations", [&](const std::string &text) {
      return TypedFields(text, constants, domain);
    });
    fields.has_media = region_of(domain).holds_media;
    fields.radial_dimension = region_of(domain).radial_dimension;
    const auto listed = with_place(parameters, "Complex fields", [&](const std::string &text) {
      return listed_fields(text, fields);
    });
    read(parameters, "Equations", [&](const std::string &) { fields.make_complex(listed); });

    find_numbers(fields, parameters.root());

    std::vector<std::string> names(fields.all.size());
    std::ranges::transform(fields.all, names.begin(), &TypedField::name);
    const auto solution = ManufacturedSolution::read(parameters, names, form.dimension);
    TypedSymbols symbols(fields);
    std::vector<GatheredEquation> gathered;
    SortedEquations sorted;
    read(parameters, "Equations", [&](const std::string &) {
      if (solution)
        symbols.manufactured = solution->formulas([&](auto &name) { return symbols.symbol(name); });
      read_definitions(symbols);
      gathered = gather_equations(symbols);
      sorted = sort_equations(gathered, symbols, has_walls);
      compile(sorted, symbols, domain);
      compile_media(gathered, fields);
      require_solvable(form, unknown_names(), has_walls && !suits_cells(form));
      if (solution)
        solution->offset_layers(*this, domain);
      declare_released_form(sorted.is_plain);
    });

    read(parameters, "Energy density", [&](const std::string &text) {
      std::vector<TypedInvariant> found = derive_energy_and_momenta(sorted.all, symbols, domain);
      const auto masses = derive_masses(sorted.all, symbols, domain);
      found.insert(found.begin() + 1, masses.begin(), masses.end());
      if (!text.empty())
        found[0] = read_energy(text, symbols, domain, !media.empty());
      else if (has_own_conditions(symbols.constrained, parameters.root()))
        found[0] = no_energy("a constraint has data on the boundary");
      if (sorted.is_plain && !fields.has_complex_field()) // their released columns
        found.resize(1);
      if (std::ranges::any_of(gathered, [&](const GatheredEquation &equation) {
            return !(density_of(equation) - density_of(gathered[0])).is_zero();
          }))
        found = {text.empty() ? no_energy("the fields' media differ in ρ") : found[0]};
      else if (!media.empty()) // a medium takes up momentum
        std::erase_if(found,
                      [](const TypedInvariant &one) { return one.name.starts_with("momentum"); });
      for (const TypedInvariant &invariant : found)
        compile_invariant(invariant, symbols,
                          !media.empty() && (text.empty() || invariant.name != "energy"));
    });
    read(parameters, "Equations", [&](const std::string &) { compile_observed(symbols); });
    form.constrained = symbols.constrained;
    std::ranges::remove_copy(symbols.notes, std::back_inserter(form.notes), "");
  }

  std::vector<Invariant> invariants() const override { return conserved; }
  std::vector<std::string> describe() const override { return description; }

  bool may_depend_on_time() const override { return formulas.read(Source::t); }
  bool may_depend_on_place() const override { return formulas.read(Source::x); }

  std::string explain_missing_value(const Batch &at) const override {
    return formulas.explain_missing_value(at);
  }

  void damping(const Points &at, Outputs gamma) const override { dampings.run(at, gamma); }
  void medium(const Points &at, std::size_t field, double *a, double *rho) const override {
    media.at(field).run(at, std::array{a, rho});
  }
  void density(std::size_t invariant, const Batch &at, double *result) const override {
    densities[invariant].run(at, Outputs(&result, 1));
  }

private:
  using Assignments = std::vector<Assignment>;

  template <typename Work>
  static void read(const Parameters &parameters, const std::string &name, Work work) {
    with_place(parameters, name, [&](const std::string &text) {
      if (!algebra::stays_finite([&] { work(text); }))
        throw InputError("a coefficient is not finite", "check the constants");
    });
  }

  /// Whether a field can vary in space depends on its data too. Only formulas show that; other data
  /// is tested when it is loaded. Equations that release 1.1 could read keep their fields on the
  /// grid, where walls, layers and noise act on them.
  void find_numbers(TypedFields &fields, const Parameters &root) {
    const auto given = [&](const char *path) { return root.is_given(path) ? root.text(path) : ""; };
    const bool are_formulas = given("Initial data/Name") == "Formulas";
    const std::string values = given(ManufacturedSolution::path) + ";" +
                               (are_formulas ? given("Initial data/Formulas/Values") : "");
    const std::set<std::string> uniform =
        uniform_fields(fields, varying_values(values, constants), values == ";" && !are_formulas);
    const bool is_new =
        !fields.definitions.empty() || std::ranges::any_of(fields.all, [](const TypedField &field) {
          return calls(field.equation.left, reductions) || calls(field.equation.right, reductions);
        });
    const bool stays_uniform =
        given("Initial data/Signal to noise").empty() &&
        std::ranges::all_of(fields.domain, [](const Extent &extent) {
          return extent.boundary != Boundary::dirichlet && extent.absorbing_width == 0;
        });
    for (std::size_t k = 0; k < fields.all.size(); ++k) {
      if (!uniform.contains(fields.all[k].typed_name) || !(is_new || stays_uniform))
        continue;
      form.uniform_fields.push_back(k);
      if ((fields.all[k].is_number = is_new))
        form.numbers.push_back(k);
    }
  }

  /// A symbol that has been given a name is no result.
  void read_definitions(const TypedSymbols &symbols) {
    for (const TypedDefinition &definition : symbols.fields.definitions) {
      const std::string &name = definition.name;
      try {
        const auto [re, im] = symbols.defined(definition);
        if (symbols.holds_wavenumber(re) || symbols.holds_wavenumber(im))
          continue;
        const bool is_real = algebra::cancels(im),
                   is_number = symbols.is_number(re + im) && symbols.is_number(im);
        for (int part = 0; part < (is_real ? 1 : 2); ++part) {
          form.definitions.push_back(
              {is_real ? name : name + (part == 0 ? "_re" : "_im"), is_number});
          observed.push_back({{}, symbols.computable(part == 0 ? re : im)});
        }
      } catch (const Misfit &misfit) {
        throw InputError(
            fmt::format("the equation for {} is outside the form that trigwave solves", name),
            misfit.what());
      }
    }
  }

  void compile_observed(const TypedSymbols &symbols) {
    if (observed.empty())
      return;
    Form own{.dimension = form.dimension, .waves = form.waves, .transports = form.transports};
    TermFormulas().compile({observed}, symbols, own);
    own.numbers = form.numbers;
    form.observed = std::make_shared<Form>(std::move(own));
  }

  /// Declares a field with those of its own linear terms that have names, and returns the others.
  Multiplier declare_field(const TypedField &field, const Multiplier &own, bool has_damping) {
    const SecondOrder parts(own, form.dimension);
    if (!field.is_wave) {
      form.transports.push_back(
          {.name = field.name, .velocity = parts.drift, .has_damping = has_damping});
      description.push_back("transport field " + field.name);
      if (parts.drift != Place{})
        description.back() += fmt::format(
            ", with a = {:.10g}", fmt::join(std::span(parts.drift).first(form.dimension), ", "));
      return parts.rest + parts.constant + parts.laplacian * laplacian();
    }
    const WaveField &wave =
        form.waves.emplace_back(WaveField{.name = field.name,
                                          .speed_squared = std::max(parts.laplacian, 0.0),
                                          .mass_squared = 0 - parts.constant,
                                          .has_damping = has_damping});
    description.push_back(fmt::format("wave field {}, with c² = {:.10g} and m² = {:.10g}",
                                      wave.name, wave.speed_squared, wave.mass_squared));
    Multiplier others = parts.rest + std::min(parts.laplacian, 0.0) * laplacian();
    for (int d = 0; d < form.dimension; ++d)
      others = others + parts.drift[d] * Multiplier::derivative(d);
    return others;
  }

  Multiplier laplacian() const {
    return form.dimension == 1 ? Multiplier::derivative(0, 2) : Multiplier::laplacian();
  }

  void compile(const SortedEquations &equations, const TypedSymbols &symbols,
               const Domain &domain) {
    const TypedFields &fields = symbols.fields;
    const bool holds_values =
        std::ranges::count(domain, Boundary::dirichlet, &Extent::boundary) > 0;
    std::vector<std::vector<TermFormulas::Term>> stages(2); // the leading one or numbers; the rest
    Assignments gamma;
    for (std::size_t k = 0; k < fields.all.size(); ++k) {
      auto [leading, damping, linear, terms] = equations.all[k];
      const Multiplier others =
          declare_field(fields.all[k], leading == 1 ? linear[k] : 0, !damping.is_zero());
      linear[k] = leading == 1 ? others : linear[k];
      for (const auto &[unknown, multiplier] : linear)
        if (!multiplier.is_zero()) {
          form.further_linear_terms.push_back({k, {unknown, multiplier / leading}});
          description.push_back("  exact term " +
                                to_text(symbols.symbol(form.further_linear_terms.back().operand)));
        }
      for (const auto &[multiplier, value] : terms) {
        const auto dependence = symbols.dependence_of(value);
        if ((dependence.on_results || dependence.on_numbers) && !multiplier.constant() &&
            holds_values)
          throw InputError(fmt::format("between Dirichlet walls, {} cannot act on {}",
                                       multiplier.text(), to_text(value)),
                           "write numbers before the operator, or use other walls");
        if ((dependence.on_space || dependence.on_time) && has_walls &&
            order_of(multiplier, form.dimension) > 1)
          throw InputError(
              fmt::format("between walls, {} cannot act on {}, which holds x, y, z or t",
                          multiplier.text(), to_text(value)),
              "use a periodic domain");
        const Multiplier outer = multiplier / leading;
        description.push_back(fmt::format(
            "  force {} {}", outer == 1 ? "f =" : "[" + outer.text() + "] of", to_text(value)));
        const bool leads = equations.is_plain ? !fields.all[k].is_wave : fields.all[k].is_number;
        stages[leads ? 0 : 1].push_back({{k, outer}, value});
      }
      if (!damping.is_zero()) {
        gamma.push_back({k, formulas.formulas.emplace_back(algebra::to_formula(damping))});
        description.push_back("  damping γ = " + to_text(damping));
      }
    }
    formulas.compile(stages, symbols, form);
    dampings = {gamma, formulas.symbols};
    for (const Form::Intermediate &stage : form.intermediates)
      if (stage.field >= form.fields())
        description.push_back(fmt::format("{} is solved for, with the operator {}",
                                          symbols.constrained[stage.field - form.fields()],
                                          stage.inverted.text()));
    for (const std::size_t k : form.numbers)
      description.push_back(fields.all[k].name + " is a number");
    if (equations.is_plain || form.transports.empty())
      form.leading_stages = equations.is_plain && !stages[0].empty() ? 1 : 0;
    form.only_turns_phases =
        form.numbers.empty() && only_turns_phases(equations.all, symbols, domain);
  }

  void compile_media(const std::vector<GatheredEquation> &equations, const TypedFields &fields) {
    for (std::size_t k = 0; k < equations.size(); ++k) {
      if (!equations[k].medium)
        continue;
      const auto &[a, rho] = *equations[k].medium;
      form.waves[k].has_medium = true;
      media[k] = {{{0, algebra::to_formula(a)}, {1, algebra::to_formula(rho)}}, fields.symbols()};
      form.typed_media.push_back(media[k]);
      description.push_back(fmt::format("the Δ of {} is div(a grad)/ρ, with a = {} and ρ = {}",
                                        form.waves[k].name, to_text(a), to_text(rho)));
    }
  }

  void compile_invariant(const TypedInvariant &typed, const TypedSymbols &symbols,
                         bool is_per_mass) {
    description.push_back(typed.description + (is_per_mass && typed.density ? ", times ρ" : ""));
    if (!typed.density)
      return;
    Invariant &invariant = conserved.emplace_back(Invariant{typed.name});
    invariant.is_per_mass = is_per_mass;
    Symbols names = symbols.fields.symbols();
    symbols.declare(*typed.density, names, invariant.derivatives);
    std::map<std::string, ex> results;
    for (const ex &symbol : algebra::symbols_in(*typed.density))
      if (symbols.result_of(symbol) != nullptr)
        results[to_text(symbol)] = symbol;
    for (const auto &[name, symbol] : results) {
      names.variables[name] = {Source::derivative, invariant.derivatives.size() + observed.size()};
      observed.push_back({{}, symbol});
    }
    const FormulaProgram &program =
        densities.emplace_back(Assignments{{0, algebra::to_formula(*typed.density)}}, names);
    invariant.needs_gradient_squared = program.reads(Source::gradient_squared);
    invariant.needs_gradient = {program.reads(Source::gradient_x),
                                program.reads(Source::gradient_y),
                                program.reads(Source::gradient_z)};
    invariant.needs_inverse_laplacian = program.reads(Source::inverse_laplacian_u_t);
    if (typed.name == "energy" && (form.may_damp() || may_depend_on_time()))
      description.emplace_back("  damping and terms in t change this energy");
  }

  bool has_walls;
  std::vector<Invariant> conserved;
  std::vector<std::string> description;
  TermFormulas formulas;
  std::vector<TermFormulas::Term> observed; ///< see Form
  FormulaProgram dampings;
  std::vector<FormulaProgram> densities;
  std::map<std::size_t, FormulaProgram> media; ///< by the fields
};

TRIGWAVE_REGISTER(Equations, "Equations", "any system of real or complex fields, typed as text")

} // namespace
} // namespace trigwave
