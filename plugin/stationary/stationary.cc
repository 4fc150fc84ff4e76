#include "stationary/stationary.h"

#include "core/walls.h"
#include "equations/typed_values.h"
#include "initial_data/formulas.h"
#include "numerics/batch_pointers.h"
#include "numerics/interpolation.h"
#include "numerics/mesh/mesh.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"
#include "text/complex_names.h"
#include "text/nearest_name.h"

#include <trigwave/sides.h>

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// Whether a formula takes a derivative of an unknown, as in u_x or laplace(x*u).
bool differentiates(const Expression &node, const std::vector<std::string> &unknowns,
                    bool is_within = false) {
  const auto is_unknown = [&](const std::string &name) {
    return !parts_named(name, unknowns).empty();
  };
  if (node.kind == Expression::Kind::name)
    return is_unknown(node.name) ? is_within
                                 : is_unknown(node.name.substr(0, node.name.rfind('_')));
  constexpr std::array operators{"dt", "dx", "dy", "dz", "laplace", "div", "grad"};
  return std::ranges::any_of(node.operands, [&](const Expression &operand) {
    return differentiates(operand, unknowns,
                          is_within || std::ranges::count(operators, node.name) > 0);
  });
}

/// The formulas give further unknowns "added_u", after some that read the state itself.
std::vector<Assignment> read_perturbation(const std::string &text,
                                          const InitialDataContext &context, Symbols &symbols) {
  const std::vector<std::string> unknowns = context.problem.unknown_names();
  std::vector<std::string> names = unknowns;
  std::string whole;
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    names.push_back("added_" + unknowns[k]);
    symbols.variables["state_" + unknowns[k]] = {Operand::Source::u, k};
    whole += fmt::format("{0} = state_{0}; ", unknowns[k]);
  }
  for (const auto &[left, right] : parse_equations(text)) {
    const std::string name(left.text_in(text));
    if (differentiates(right, unknowns))
      throw InputError("the state is no formula, and so has no derivatives here",
                       "for a shift use Excited modes, and for a boost a factor such as exp(i*x)");
    if (parts_named(name, unknowns).empty())
      throw InputError(fmt::format("\"{}\" is not a field or a velocity", name),
                       suggest_name(name, unknowns));
    whole += fmt::format("added_{} = {}; ", name, right.text_in(text));
  }
  return read_values(whole, names, symbols, context.problem_name,
                     region_of(context.domain).radial_dimension);
}

/// The first field in whose equation a term or γ changes along a direction.
std::optional<std::size_t> field_that_feels(const RestFrame &frame, int direction, double time) {
  std::vector<double> feels(frame.form.fields());
  const Axis &axis = frame.grid.axes[direction];
  const std::vector elsewhere(Points::capacity, axis.lower + 0.4142 * axis.length());
  std::vector feels_by_thread(thread_count(), feels);
  frame.grid.for_each_batch(time, [&](Points at) {
    Vector first;
    std::size_t place = 0;
    const auto keep = [&](const Form::Term & /*term*/, const double *values) {
      first.insert(first.end(), values, values + at.size);
    };
    const auto compare = [&](const Form::Term &term, const double *values) {
      for (std::size_t i = 0; i < at.size; ++i, ++place)
        if (std::abs(values[i] - first[place]) > 1e-12 * std::abs(first[place]))
          feels_by_thread[thread_index()][term.field] = 1;
    };
    for (const Form::Visit visit : {Form::Visit(keep), Form::Visit(compare)}) {
      frame.form.visit_terms({at}, visit);
      visit_damping(frame.system.problem(), frame.form, at, visit);
      at.x[direction] = elsewhere.data();
    }
  });
  for (const std::vector<double> &own : feels_by_thread)
    std::ranges::transform(own, feels, feels.begin(), std::plus());
  frame.grid.communicator.max(feels);
  for (std::size_t k = 0; k < feels.size(); ++k)
    if (feels[k] > 0 || frame.form.has_medium(k))
      return k;
  // An integral, a constraint or a point source may hold it too.
  for (const FormulaProgram &formula : frame.form.typed_terms)
    for (const Instruction &instruction : formula.code())
      if (std::ranges::count(instruction.inputs,
                             Operand{Operand::Source::x, static_cast<std::size_t>(direction)}) > 0)
        return 0;
  return std::nullopt;
}

TRIGWAVE_REGISTER(Stationary, "Stationary",
                  "a state at rest, travelling or turning, or a ground state, found from a guess")

} // namespace

void Stationary::declare_parameters(Parameters &parameters) {
  parameters.declare("Guess", "", Pattern::formulas(),
                     "The fields roughly, such as psi = exp(-x^2). One that is left out is zero.");
  parameters.declare(
      "Velocity", "0", Pattern::numbers(),
      "The state is U(x - Velocity*t). One number along x, or one for each direction.");
  parameters.declare("Frequency", "0", Pattern::number(),
                     "Complex fields turn as exp(-i*Frequency*t).");
  parameters.declare("Mass", "none", Pattern::number().above(0).or_word("none"),
                     "In place of Frequency: the state of lowest energy with this integral of "
                     "abs(psi)^2, summed over the complex fields.");
  parameters.declare("Perturbation", "", Pattern::formulas(),
                     "What is added before the run, such as psi = 0.01*x*psi. The names of fields "
                     "and velocities stand for the state.");
  parameters.declare("Excited modes", "", Pattern::number_rows(),
                     "Shapes of the Modes that are added too, each as its number from 0 on and its "
                     "amplitude: 1, 0.01; 3, 0.002.");
}

Stationary::Stationary(const Parameters &parameters, const InitialDataContext &context)
    : own(parameters), setting(context),
      guess(read_formulas(parameters, "Guess", context, FormulasFor::start)) {
  const std::vector<std::string> unknowns = context.problem.unknown_names();
  const std::size_t fields = context.problem.field_names().size(),
                    dimension = context.domain.size();
  for (std::size_t k = fields; k < unknowns.size(); ++k)
    if (!guess->leaves_out(k))
      own.refuse("Guess",
                 fmt::format("{} follows from the Velocity and the Frequency", unknowns[k]),
                 "leave it out, or move it to the Perturbation");

  const std::vector<double> velocity = own.numbers("Velocity");
  if (velocity.size() != 1 && velocity.size() != dimension)
    own.refuse("Velocity", fmt::format("these are {} numbers in {}D", velocity.size(), dimension),
               "give one along x, or one for each direction");
  std::ranges::copy(velocity, motion.velocity.begin());
  motion.frequency = own.number("Frequency");
  if (own.text("Mass") != "none")
    mass = own.number("Mass");
  if (mass && motion.frequency != 0)
    own.refuse("Frequency", "with a given Mass, the frequency is a result",
               "remove one of the two");
  const std::vector<ComplexName> complex = complex_names(context.problem.field_names());
  if (turns() && complex.empty())
    own.refuse(
        mass ? "Mass" : "Frequency", "only complex fields turn, and these equations have none",
        "for a standing wave of a real field, see the Modes; or list it in \"Complex fields\"");
  const std::size_t waves = unknowns.size() - fields;
  if (mass && (complex.front().re < waves) != (complex.back().re < waves))
    own.refuse("Mass", "complex fields of the first and of the second order in time share no mass",
               "give the Frequency");

  for (const std::vector<double> &row : own.number_rows("Excited modes")) {
    const auto count = static_cast<double>(own.root().integer("Modes/Count"));
    if (row.size() != 2 || row[0] != std::floor(row[0]) || row[0] < 0 || count == 0 ||
        row[0] > 2 * count + 3)
      own.refuse("Excited modes",
                 "each is the number of one of the Modes, from 0 on, and an amplitude",
                 "write them as in 1, 0.01; 3, 0.002, and set Modes/Count");
    excited_modes.emplace_back(static_cast<std::size_t>(row[0]), row[1]);
  }

  if (own.text("Perturbation").empty())
    return;
  const auto *typed = dynamic_cast<const FormProblem *>(&context.problem);
  Constants constants = typed != nullptr ? typed->constants : Constants();
  constants.merge(own.tree().constants());
  Symbols symbols = Symbols::in_space(static_cast<int>(dimension), constants);
  perturbation = with_place(own, "Perturbation", [&](const std::string &text) {
    const std::vector<Assignment> assignments = read_perturbation(text, context, symbols);
    for (const Assignment &assignment : assignments)
      if (assignment.output >= unknowns.size())
        perturbed.push_back(assignment.output - unknowns.size());
    return FormulaProgram(assignments, symbols);
  });
}

void Stationary::perturb(const Points &at, Outputs unknowns) const {
  if (perturbed.empty())
    return;
  Vectors results(2 * unknowns.size(), Vector(at.size));
  perturbation.run({at, Inputs(unknowns.data(), unknowns.size())}, OutputPointers(results, {}));
  for (const std::size_t k : perturbed)
    at.for_each([to = unknowns[k], from = results[unknowns.size() + k].data()](auto i) {
      to[i] += from[i];
    });
}

void Stationary::evaluate(const Points &at, Outputs unknowns) const {
  guess->evaluate(at, unknowns);
  perturb(at, unknowns);
}

// A field that turns can rest on a wall only at zero.
Vectors Stationary::guess_on(const Grid &grid) const {
  Vectors unknowns(setting.problem.unknown_names().size(), Vector(grid.local_size()));
  guess->fill(grid, setting.start_time, unknowns);
  for (const auto &[name, re, im] : complex_names(setting.problem.field_names()))
    for (std::size_t i = 0; i < grid.local_size() && turns(); ++i)
      if (is_on_dirichlet_wall(grid, i))
        unknowns[re][i] = unknowns[im][i] = 0;
  return unknowns;
}

void Stationary::fill(const Grid &grid, double time, Vectors &unknowns) const {
  const bool is_settled = latest && has_same_points(latest->solution.grid, grid);
  unknowns = is_settled || best ? unknowns_on(grid, (is_settled ? latest : best)->solution)
                                : guess_on(grid);
  grid.for_each_batch(time, [&](const Points &at) { perturb(at, OutputPointers(unknowns, at)); });
  const Vectors modes = excitation ? unknowns_on(grid, *excitation) : Vectors();
  for (std::size_t k = 0; k < modes.size(); ++k)
    add(unknowns[k], 1, modes[k]);
}

std::vector<int> Stationary::free_directions(const RestFrame &frame) const {
  std::vector<int> directions;
  for (int d = 0; d < frame.grid.dimension() && region_of(setting.domain).is_cartesian_box(); ++d)
    if (!field_that_feels(frame, d, setting.start_time))
      directions.push_back(d);
  return directions;
}

std::vector<std::string> Stationary::notes() const {
  if (!best || !best->has_spread)
    return {};
  return {"the state reaches the end of the domain, although the guess does not: if it should be "
          "localized, widen the domain, and check that it does not resonate with linear waves"};
}

void Stationary::require_symmetry(RestFrame &frame, const Vector &x) const {
  const std::vector<std::string> names = setting.problem.field_names();
  const auto name_of_field = [&](std::size_t k) {
    for (const auto &[name, re, im] : complex_names(names))
      if (k == re || k == im)
        return name;
    return names[k];
  };
  for (int d = 0; d < frame.grid.dimension(); ++d)
    if (const auto field =
            motion.velocity[d] != 0 ? field_that_feels(frame, d, setting.start_time) : std::nullopt)
      own.refuse("Velocity",
                 fmt::format("the equation of {} holds {}, so nothing travels along it unchanged",
                             name_of_field(*field), "xyz"[d]),
                 "set the Velocity to 0");
  if (motion.velocity != Motion().velocity && region_of(setting.domain).radial_dimension > 1)
    own.refuse("Velocity", "x is a radius, so nothing travels along it unchanged",
               "set the Velocity to 0");
  if (!turns())
    return;

  const auto turned = [&](Vector y) {
    const Vector quarter = frame.times_i(y);
    add(y, std::sin(1.0), quarter);
    add(y, 1 - std::cos(1.0), frame.times_i(quarter));
    return y;
  };
  const Vector residual = frame.residual(x);
  Vector gap = frame.residual(turned(x));
  add(gap, -1, turned(residual));
  for (std::size_t k = 0; k < frame.parts; ++k)
    if (frame.largest(frame.part_of(gap, k)) >
        1e-8 * (frame.largest(residual) + frame.rate(x) * frame.size(x)))
      own.refuse(
          mass ? "Mass" : "Frequency",
          fmt::format("the equation of {} changes with the phase of the complex fields, so no "
                      "state turns unchanged",
                      name_of_field(k)),
          "look for a source, a wall's value or a term such as conj(psi); or ask for a state at "
          "rest");
}

bool has_same_points(const Grid &one, const Grid &other) {
  if (one.global_size() != other.global_size() || one.is_tensor() != other.is_tensor())
    return false;
  return !one.communicator.any(
      one.local_size() != other.local_size() ||
      (one.is_tensor() ? !std::ranges::equal(one.axes, other.axes, {}, &Axis::points, &Axis::points)
                       : one.mesh->places != other.mesh->places));
}

Vectors unknowns_on(const Grid &grid, const Solution &solution) {
  Vectors unknowns = solution.fields;
  unknowns.insert(unknowns.end(), solution.velocities.begin(), solution.velocities.end());
  if (has_same_points(solution.grid, grid))
    return unknowns;
  Interpolation onto(solution.grid, grid);
  for (Vector &values : unknowns)
    std::ranges::replace_if(
        values = onto(values), [](double u) { return std::isnan(u); }, 0);
  return unknowns;
}

} // namespace trigwave
