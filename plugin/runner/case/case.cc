#include "runner/case/case.h"

#include "core/domain/stepped_form.h"
#include "equations/manufactured_solution.h"
#include "initial_data/coefficients.h"
#include "initial_data/formulas.h"
#include "output/vtu.h"
#include "parameters/mistakes.h"
#include "parameters/parameter_tree.h"
#include "parameters/parameter_value.h"
#include "runner/case/absorbed_waves.h"
#include "runner/case/domain_reading.h"
#include "runner/case/schedule.h"
#include "text/complex_names.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

/// A plugin may throw without a place; its mistakes then belong to the choice of it.
template <typename Interface, typename... Context>
std::unique_ptr<Interface> create(const Parameters &root, const std::string &section,
                                  const std::string &name, const Context &...context) {
  try {
    return Interface::Registry::create(name, root.subsection(section), context...);
  } catch (const InputError &mistake) {
    throw mistake.at(root.tree().locate(section + "/Name"));
  }
}

void require_suitable_data(const Parameters &root, const std::string &problem) {
  const std::string name = root.text("Initial data/Name");
  std::vector<std::string> suitable;
  for (const auto &[candidate, entry] : InitialData::Registry::entries())
    if (entry.only_for.empty() || entry.only_for == problem)
      suitable.push_back(candidate);
  if (std::ranges::count(suitable, name) == 0)
    root.refuse("Initial data/Name",
                fmt::format("\"{}\" is no data for the problem \"{}\"", name, problem),
                fmt::format("choose one of: {}", fmt::join(suitable, ", ")));
}

bool is_manufactured(const Parameters &root) {
  return !root.text(ManufacturedSolution::path).empty();
}

/// Enough snapshots for a picture, within about a gigabyte.
std::int64_t default_snapshots(const Case &the_case) {
  const double most = std::array{200, 20, 10}[the_case.dimension() - 1];
  const double numbers =
      the_case.points ? total(*the_case.points) * the_case.problem->unknown_names().size() : 1;
  return static_cast<std::int64_t>(std::clamp((1 << 27) / numbers, 10.0, most));
}

/// A whole number of given steps, and if possible a whole fraction of the run.
double default_interval(const Case &the_case) {
  const double duration = the_case.end_time - the_case.start_time;
  if (duration == 0)
    return 1;
  const std::int64_t snapshots = default_snapshots(the_case);
  if (const double probes = the_case.output->probe_interval; probes > 0)
    return probes * std::ceil(duration / snapshots / probes - 1e-9);
  if (!the_case.step_size)
    return duration / snapshots;
  const std::int64_t steps = Schedule{0, duration, duration, *the_case.step_size}.steps();
  for (std::int64_t count = snapshots; 2 * count >= snapshots; --count)
    if (steps % count == 0)
      return duration / count;
  const std::int64_t stride = (steps + snapshots - 1) / snapshots;
  return duration * stride / steps;
}

} // namespace

// Tables are read into a copy of the parameters, which the caller may use for another domain.
Case::Case(const Parameters &root)
    : parameters(root.text(ParameterTree::coefficients).empty() ? root : root.tree().clone()),
      problem_name(root.text("Problem/Name")),
      discretizations(repertoire::choices(root, "Discretization")),
      seed(root.integer("Initial data/Seed")),
      estimate_error(root.flag("Accuracy/Estimate error")) {
  if (root.text("Accuracy/Tolerance") != "auto")
    tolerance.absolute = root.number("Accuracy/Tolerance");
  if (root.text("Accuracy/Relative tolerance") != "none")
    tolerance.relative = root.number("Accuracy/Relative tolerance");
  if (root.text("Initial data/Signal to noise") != "none")
    signal_to_noise = root.number("Initial data/Signal to noise");

  Mistakes mistakes;
  mistakes.passes([&] { read_times(); });
  mistakes.passes([&] {
    if (root.number("Modes/Near") != 0 && root.integer("Modes/Count") == 0)
      root.refuse("Modes/Near", "no modes are asked for", "set their Count too");
  });
  std::optional<DomainReader> reader;
  if (mistakes.passes([&] {
        domain = reader.emplace(parameters).shape();
        notes = read_coefficients(parameters, domain);
      })) {
    const bool has_problem = mistakes.passes([&] { read_problem(*reader); });
    if (has_problem || !domain.region)
      mistakes.passes([&] { read_grid(); });
    if (has_problem) {
      mistakes.passes([&] { read_data(); });
      mistakes.passes([&] {
        output = std::make_unique<OutputSettings>(parameters, *problem, domain);
        measure = std::make_unique<Measure>(root, *problem, domain, *output);
      });
      if (!root.text("Accuracy/Exact solution").empty())
        mistakes.passes([&] {
          typed_solution = read_formulas(
              parameters, "Accuracy/Exact solution", *context,
              measure && measure->needs_velocities() ? FormulasFor::both : FormulasFor::solution);
        });
    }
  }
  mistakes.report();
  if (!domain[0].is_matched && !is_manufactured(root) &&
      root.text("Domain/Absorbed wavenumber") == "auto")
    for (const double wavenumber = wavenumber_to_absorb(*this); Extent & extent : domain)
      extent.absorbed_wavenumber = wavenumber;
}

void Case::read_data() {
  if (!is_manufactured(parameters)) {
    require_suitable_data(parameters, problem_name);
    initial_data = create<InitialData>(parameters, "Initial data",
                                       parameters.text("Initial data/Name"), *context);
    return;
  }
  for (const auto &[path, harmless] : {std::pair("Initial data/Name", "Formulas"),
                                       {"Initial data/Formulas/Values", ""},
                                       {"Initial data/Signal to noise", "none"},
                                       {"Accuracy/Exact solution", ""}})
    if (parameters.is_given(path) && parameters.text(path) != harmless)
      parameters.refuse(path, "the Manufactured solution takes the place of this",
                        "remove one of them");
  initial_data = read_formulas(parameters, ManufacturedSolution::path, *context, FormulasFor::both);
}

void Case::read_times() {
  const Parameters section = parameters.subsection("Time stepping");
  start_time = section.number("Start time");
  end_time = section.number("End time");
  if (end_time < start_time)
    section.refuse("End time",
                   fmt::format("{} is not after the Start time, {}", end_time, start_time));
  if (end_time == start_time) // no step is taken
    return;

  const double shortest = 1e-13 * std::max(std::abs(start_time), std::abs(end_time));
  for (const char *name : {"Time stepping/Step size", "Output/Interval", "Output/Probe interval"})
    if (parameters.text(name) != parameters.tree().declaration(name).default_value &&
        parameters.number(name) < shortest)
      parameters.refuse(name, "this is lost in the round-off of the time",
                        fmt::format("use at least {:.1g}", 2 * shortest));

  if (section.text("Step size") != "auto")
    step_size = section.number("Step size");
  if (section.text("Steps") != "auto") {
    if (step_size)
      section.refuse("Steps", "the Step size is given too", "set one of them to auto");
    step_size = (end_time - start_time) / section.number("Steps");
    if (step_size < shortest)
      section.refuse("Steps", "such steps are lost in the round-off of the time", "take fewer");
  }
  if (section.text("Name") != "auto") {
    integrator_name = section.text("Name");
    make_integrator({.integrator = *integrator_name});
  }
  if (!step_size && parameters.is_given(repertoire::phases) &&
      parameters.tree().is_in_force(repertoire::phases))
    parameters.refuse(repertoire::phases, "on auto, the phases are chosen with the steps",
                      "give a Step size too, or leave this out");
  read_step_changes();
}

// Like any value that auto has once chosen, these belong to their step, and are left aside with it.
void Case::read_step_changes() {
  if (!step_size)
    return;
  const Parameters section = parameters.subsection("Time stepping");
  for (const std::vector<double> &row : section.number_rows("Step changes")) {
    if (row.size() != 2 ||
        !(row[1] * *step_size > 1e-14 * std::max(std::abs(start_time), std::abs(end_time))))
      section.refuse(
          "Step changes",
          "each change is a time and a positive factor, not lost in the round-off of the time",
          "write them as in 2, 0.5; 3, 1");
    if (!step_changes.empty() && row[0] <= step_changes.back().time)
      section.refuse("Step changes",
                     fmt::format("the time {} is not after the one before it", row[0]),
                     "list the changes in the order of their times");
    step_changes.push_back({row[0], row[1]});
  }
  jumps = section.numbers("Jumps");
  std::ranges::sort(jumps);
}

void Case::read_grid() {
  noise_points = read_points(parameters, "Initial data/Noise points", domain.size());
  sizing = Sizing::of(domain);
  const std::unique_ptr<Discretization> space =
      make_discretization({.discretization = discretizations.front()});
  points = sizing->read(parameters, *space);
  if (!points)
    return;
  const PointCounts given = *points;
  for (int d = 0; d < dimension(); ++d)
    (*points)[d] = space->usable_points(d, given[d]);
  if (*points != given)
    notes.push_back(fmt::format("Points was rounded up from {} to {}, to fit the discretization",
                                to_text(given), to_text(*points)));
}

bool Case::takes_any_domain(const std::string &discretization) const {
  return make_discretization({.discretization = discretization})->takes_any_domain();
}

// Sources are derived from typed equations, so a manufactured solution takes those of the problem.
std::unique_ptr<Problem> Case::make_problem() const {
  auto own = create<Problem>(parameters, "Problem", problem_name, domain);
  if (!is_manufactured(parameters) || dynamic_cast<const FormProblem *>(own.get()) != nullptr)
    return own;
  if (own->typed_equations().empty())
    parameters.refuse(
        ManufacturedSolution::path,
        fmt::format("the problem \"{}\" does not state its equations as text", problem_name),
        "type them, or let the plugin give its typed_equations()");
  std::vector<std::string> complex;
  for (const ComplexName &field : complex_names(own->field_names()))
    complex.push_back(field.name);
  Parameters typed = parameters.tree().clone();
  typed.set("Problem/Equations/Equations", own->typed_equations());
  typed.set("Problem/Equations/Complex fields", fmt::to_string(fmt::join(complex, ", ")));
  return create<Problem>(typed, "Problem", "Equations", domain);
}

// Fourier does best with smooth coefficients on a periodic domain, as terms.
void Case::place_media(const DomainReader &reader) {
  const bool is_auto = parameters.text("Discretization/Name") == "auto";
  const auto &interfaces = domain.region->interfaces;
  if (is_auto ? !std::ranges::all_of(domain, &Extent::is_periodic) || domain[0].is_matched ||
                    interfaces != decltype(Region::interfaces){}
              : takes_any_domain(discretizations.front()))
    return;
  const Domain with_media = std::exchange(domain, reader.shape_without_media());
  try {
    if (auto with_terms = make_problem();
        !has_medium(*with_terms) && (std::ranges::all_of(domain, &Extent::is_periodic) ||
                                     !has_drift(form_of(*with_terms, dimension())))) {
      problem = std::move(with_terms);
      domain.region = nullptr;
      return;
    }
  } catch (const InputError &) { // the medium stays, and needs a discretization that holds it
  }
  domain = with_media;
}

void Case::require_fitting_discretization() {
  if (parameters.text("Discretization/Name") == "auto")
    discretizations = {repertoire::elements};
  if (takes_any_domain(discretizations.front()))
    return;
  const char *need = !domain.region->is_cartesian_box() ? "this geometry"
                     : region().has_condition(&Condition::drives) ||
                             !parameters.text("Domain/Boundary conditions").empty()
                         ? "conditions for single sides"
                     : domain.region->has_jump() ? "a jump"
                     : has_medium(*problem)      ? "this varying medium"
                     : domain[0].is_matched      ? "matched layers between walls"
                                                 : "first derivatives between walls";
  parameters.refuse("Discretization/Name",
                    fmt::format("{} cannot take {}", discretizations.front(), need),
                    fmt::format("use {}, or auto", repertoire::elements));
}

void Case::read_problem(const DomainReader &reader) {
  const bool is_bare_box = !domain.region;
  problem = make_problem();
  if (problem->field_names().empty())
    parameters.refuse("Problem/Name", "the problem has no field");
  domain = reader.with_conditions(*problem);
  if (is_bare_box && has_medium(*problem) && !region().has_condition(&Condition::drives))
    place_media(reader);
  if (needs_sides())
    require_fitting_discretization();
  form = form_of(*problem, dimension());
  std::ranges::copy(form.notes, std::back_inserter(notes));
  domain_before_1_2 = region().has_rough_terms ? reader.with_conditions(*problem, false) : domain;
  if (is_plate(form) && std::ranges::count(domain, Boundary::dirichlet, &Extent::boundary) > 0)
    notes.emplace_back("a wall that holds a field of fourth order holds its Laplacian at zero too: "
                       "the edge is hinged, and not clamped");
  context = std::make_unique<InitialDataContext>(
      InitialDataContext{*problem, problem_name, domain, start_time});
}

std::vector<std::size_t> Case::stated_size(const Numerics &numerics) const {
  return sizing->numbers(*make_discretization(numerics), numerics.points);
}

std::string Case::in_words(const Numerics &numerics, std::string_view separator) const {
  return sizing->in_words(*make_discretization(numerics), numerics.points, separator);
}

std::string Case::to_text(const PointCounts &counts) const {
  return fmt::format("{}", fmt::join(std::span(counts).first(dimension()), ", "));
}

double Case::just_after_start() const {
  return std::max(std::nextafter(start_time, end_time),
                  start_time + 1e-50 * (end_time - start_time));
}

const Features &Case::term_features() const {
  return of_terms ? *of_terms : of_terms.emplace(features_of_terms(*this));
}

const Features &Case::data_features() const {
  return of_data ? *of_data : of_data.emplace(features_of_data(*this));
}

std::string Case::rough_place(std::span<const double> place, double share) const {
  std::vector<std::string> parts;
  for (int d = 0; d < dimension(); ++d) {
    const double unit = std::pow(10, std::ceil(std::log10(2 * share * domain[d].length())));
    parts.push_back(fmt::format("{} = {:.6g}", "xyz"[d], unit * std::round(place[d] / unit) + 0.0));
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

const InitialData *Case::exact_solution(double time) const {
  if (typed_solution)
    return signal_to_noise ? nullptr : typed_solution.get();
  return !signal_to_noise && initial_data->is_exact(time) ? initial_data.get() : nullptr;
}

const Parameters &Case::parameters_for(const std::string &section, const std::string &name,
                                       PluginSettings settings) const {
  const std::string plugin = path_in(section, name);
  std::erase_if(settings, [&](const auto &setting) { return section_of(setting.first) != plugin; });
  if (settings.empty())
    return parameters;
  if (const auto known = with_settings.find(settings); known != with_settings.end())
    return known->second;
  Parameters root = parameters.tree().clone();
  for (const auto &[path, value] : settings)
    root.set(path, value);
  return with_settings.emplace(settings, root).first->second;
}

std::unique_ptr<Discretization> Case::make_discretization(const Numerics &numerics,
                                                          const Domain &box) const {
  const std::string section = "Discretization", &name = numerics.discretization;
  return create<Discretization>(parameters_for(section, name, numerics.settings), section, name,
                                box);
}

std::unique_ptr<Integrator> Case::make_integrator(const Numerics &numerics) const {
  const std::string section = "Time stepping", &name = numerics.integrator;
  return create<Integrator>(parameters_for(section, name, numerics.settings), section, name);
}

bool Case::may_set(const std::string &path) const {
  const ParameterTree &tree = parameters.tree();
  return std::ranges::count(tree.declarations(), path, &Declaration::path) > 0 &&
         !tree.is_given(path);
}

Numerics Case::numerics(const PointCounts &counts, const std::string &integrator,
                        double step) const {
  return {counts,
          integrator,
          step,
          output->interval ? *output->interval : default_interval(*this),
          noise_points.value_or(counts),
          discretizations.front(),
          {},
          step_changes,
          jumps};
}

Parameters Case::resolved_parameters(const Numerics &numerics) const {
  Parameters resolved = parameters.tree().clone();
  for (const auto &[path, value] : numerics.settings)
    resolved.set(path, value);
  std::vector<std::string> changes;
  for (const StepChange &change : numerics.step_changes)
    changes.push_back(fmt::format("{}, {}", change.time, change.factor));
  resolved.set("Time stepping/Step changes", fmt::to_string(fmt::join(changes, "; ")));
  resolved.set("Time stepping/Jumps", fmt::to_string(fmt::join(numerics.jumps, ", ")));
  if (needs_sides())
    write_out_defaults(domain, resolved.subsection("Domain"));
  if (is_manufactured(parameters))
    resolved.set("Initial data/Name", "Formulas");
  resolved.set("Discretization/Name", numerics.discretization);
  resolved.set(sizing->parameter(), fmt::to_string(fmt::join(stated_size(numerics), ", ")));
  if (end_time > start_time) {
    resolved.set("Time stepping/Name", numerics.integrator);
    resolved.set("Time stepping/Step size", fmt::format("{}", numerics.step_size));
    resolved.set("Time stepping/Steps", "auto");
    resolved.set("Output/Interval", fmt::format("{}", numerics.interval));
  }
  resolved.set("Study/Reference", "auto");
  if (signal_to_noise)
    resolved.set("Initial data/Noise points", to_text(numerics.noise_points));
  if (has_auto_values())
    resolved.set("Accuracy/Estimate error", "true");
  return resolved;
}

// The state and a snapshot hold each unknown; the system and an invariant each field.
double Case::memory_needed(const Numerics &numerics) const {
  const double unknowns = problem->unknown_names().size();
  const double fields = problem->field_names().size();
  const bool has_profiles = std::ranges::any_of(domain, [](const Extent &extent) {
    return extent.absorbing_width > 0 || extent.boundary == Boundary::dirichlet;
  });
  const double doubles =
      2 * unknowns + (has_profiles ? 4 : 2) * fields + form.derivatives.size() +
      form.profiles.count + 6.0 * static_cast<double>(form.intermediate_results()) +
      make_discretization(numerics)->doubles_per_point() +
      fields * (numerics.integrator.empty() ? 12 : make_integrator(numerics)->vectors_per_field());
  return sizeof(double) * (doubles * total(numerics.points) +
                           (signal_to_noise ? unknowns * total(numerics.noise_points) : 0)) +
         output->quantities.arrays_needed() * sizeof(double) * total(numerics.points) +
         (output->vtu ? VtuSeries::memory_needed(total(numerics.points), output->saved.size()) : 0);
}

} // namespace trigwave
