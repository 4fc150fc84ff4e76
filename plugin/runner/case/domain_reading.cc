#include "runner/case/domain_reading.h"

#include "core/domain/matched_layers.h"
#include "core/domain/stepped_form.h"
#include "core/linear/linear_part.h"
#include "equations/manufactured_solution.h"
#include "geometries/coarse_mesh.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"
#include "runner/case/interfaces.h"

#include <trigwave/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace trigwave {

DomainReader::DomainReader(const Parameters &parameters)
    : root(parameters), section(root.subsection("Domain")) {
  read_box();
  read_geometry();
  clauses = with_place(section, "Boundary conditions",
                       [&](const std::string &text) { return read_clauses(text, region.sides); });
  close_ties(region, [&](std::size_t side) {
    return std::ranges::any_of(clauses, [&](const Clause &one) {
      return !one.is_for_all && std::ranges::count(one.sides, side) > 0;
    });
  });
  read_boundaries();
  read_layers();
}

void DomainReader::read_box() {
  region.start_time = root.number("Time stepping/Start time");
  region.dimension = static_cast<int>(root.integer("Dimension"));
  const auto lower = per_direction(section, "Lower", section.numbers("Lower"), region.dimension);
  const auto upper = per_direction(section, "Upper", section.numbers("Upper"), region.dimension);
  for (int d = 0; d < region.dimension; ++d) {
    const Extent &extent = extents.emplace_back(Extent{lower[d], upper[d]});
    if (extent.length() <= 0)
      section.refuse(section.is_given("Upper") ? "Upper" : "Lower",
                     fmt::format("the domain [{}, {}] is empty", lower[d], upper[d]),
                     "Upper must be above Lower");
    if (extent.length() > 1e100 || extent.length() < 1e-100)
      section.refuse("Upper", "the domain's length is beyond what squares of doubles can hold",
                     "choose other units");
  }
}

void DomainReader::read_geometry() {
  try {
    region.geometry = Geometry::Registry::create(section.text("Geometry"), section, extents);
    region.sides = region.geometry->sides();
    region.radial_dimension = region.geometry->radial_dimension();
    for (std::size_t side = 0; side < region.sides.size(); ++side)
      region.parts.push_back({side});
    const std::optional<Domain> box = region.geometry->box();
    region.is_box = box.has_value();
    region.is_mesh = !region.is_box || repertoire::asks_for_mesh(root);
    if (region.is_mesh)
      take_coarse_mesh(region);
    extents = box ? *box : bounding_box(region);
  } catch (const InputError &mistake) {
    throw mistake.at(root.tree().locate("Domain/Geometry"));
  }
  for (const char *name : {"Lower", "Upper"})
    if (!region.is_box &&
        section.text(name) != root.tree().declaration(path_in("Domain", name)).default_value)
      section.refuse(name,
                     fmt::format("the geometry {} has a size of its own", section.text("Geometry")),
                     "remove Lower and Upper");
}

void DomainReader::read_boundaries() {
  const auto kinds = per_direction(
      section, "Boundary", section.choices("Boundary"), region.is_box ? extents.size() : 1,
      "for two different ends, write Boundary conditions such as left: u = 0; right: u_n = 0");
  const auto is_named = [&](std::size_t side) {
    return std::ranges::any_of(clauses,
                               [&](auto &one) { return std::ranges::count(one.sides, side) > 0; });
  };
  const bool may_repeat = region.is_cartesian_box();
  for (std::size_t d = 0; d < extents.size(); ++d) {
    const std::string &kind = kinds[region.is_box ? d : 0];
    const bool is_closed = !may_repeat || (is_named(2 * d) && is_named(2 * d + 1));
    if (kind == "periodic" && section.is_given("Boundary") && !may_repeat)
      section.refuse(
          "Boundary", "neither a mesh nor a radius can be periodic by this parameter",
          "use Neumann or Dirichlet; the sides that a mesh's file makes periodic are tied anyway");
    extents[d].boundary = kind == "Dirichlet" ? Boundary::dirichlet
                          : kind == "Neumann" || (is_closed && !section.is_given("Boundary"))
                              ? Boundary::neumann
                              : Boundary::periodic;
    if (!extents[d].is_periodic())
      continue;
    // Where Boundary makes a direction periodic, `all` means the other sides.
    for (Clause &clause : clauses)
      if (clause.is_for_all &&
          !std::ranges::all_of(kinds, [&](auto &other) { return other == kind; }))
        std::erase_if(clause.sides, [&](std::size_t side) { return side / 2 == d; });
    if (is_named(2 * d) || is_named(2 * d + 1))
      section.refuse("Boundary conditions",
                     fmt::format("the side {} has a condition, but the domain is periodic along {}",
                                 region.sides[2 * d + (is_named(2 * d) ? 0 : 1)], "xyz"[d]),
                     "set Boundary to Neumann or Dirichlet, for the sides that are left out here");
  }
  for (std::size_t side = 0; side < region.sides.size(); ++side)
    is_held.push_back(!region.sides[side].empty() &&
                      kinds[region.is_box ? side / 2 : 0] == "Dirichlet");
  // Anything may flow through a side with a condition, as through a Dirichlet wall.
  for (Extent &extent : extents)
    if (!clauses.empty() && !extent.is_periodic())
      extent.boundary = Boundary::dirichlet;
  if (!section.text("Jump").empty() && !extents[0].is_periodic())
    section.refuse("Jump", "a jump needs a periodic x", "between walls, the data can have it");
}

void DomainReader::read_layers() {
  const auto widths = per_direction(section, "Absorbing width", section.numbers("Absorbing width"),
                                    region.is_box ? extents.size() : 1);
  const std::vector<std::size_t> sides =
      with_place(section, "Absorbing sides",
                 [&](const std::string &text) { return read_sides(text, region.sides); });
  if (section.is_given("Absorbing sides") && section.text("Absorbing sides") != "all" &&
      std::ranges::max(widths) == 0)
    section.refuse("Absorbing sides", "the layers have no width", "set an Absorbing width");
  const bool is_matched = section.text("Absorbing layer") == "matched";
  const bool has_wavenumber = section.text("Absorbed wavenumber") != "auto";
  if ((is_matched || has_wavenumber) && std::ranges::max(widths) == 0)
    section.refuse(is_matched ? "Absorbing layer" : "Absorbed wavenumber",
                   "the layers have no width", "set an Absorbing width");
  if (is_matched && has_wavenumber)
    section.refuse("Absorbed wavenumber", "a matched layer takes short waves as it is",
                   "remove this");
  if (is_matched && (!region.is_box || region.radial_dimension > 1))
    section.refuse("Absorbing layer", "a matched layer cannot take any geometry but a box",
                   "use damping");
  if (is_matched && !root.text(ManufacturedSolution::path).empty())
    section.refuse("Absorbing layer", "a matched layer cannot take a manufactured solution",
                   "use damping");
  const auto absorbs = [&](std::size_t side) { return std::ranges::count(sides, side) > 0; };
  for (std::size_t d = 0; d < extents.size(); ++d) {
    Extent &extent = extents[d];
    extent.absorbs = {region.is_box && absorbs(2 * d), region.is_box && absorbs(2 * d + 1)};
    const double layers = region.is_box ? std::ranges::count(extent.absorbs, true) : 1;
    extent.absorbing_width = layers > 0 ? widths[region.is_box ? d : 0] : 0;
    extent.is_matched = is_matched;
    extent.absorbed_wavenumber = has_wavenumber ? section.number("Absorbed wavenumber") : 0;
    if (layers * extent.absorbing_width >= extent.length())
      section.refuse(
          "Absorbing width",
          fmt::format("the {} would fill the whole domain", layers > 1 ? "two layers" : "layer"),
          fmt::format("keep it below {}", extent.length() / layers));
    if (extent.is_periodic() && layers == 1 && extent.absorbing_width > 0)
      section.refuse(
          "Absorbing sides",
          fmt::format("the ends of {} meet, and a layer at one alone would reflect", "xyz"[d]),
          "name both, or set Boundary to Neumann or Dirichlet");
  }
  for (std::size_t side = 0; side < region.sides.size() && !region.is_box; ++side)
    region.absorbing_widths.push_back(absorbs(side) ? widths[0] : 0);
}

Domain DomainReader::shape() const {
  Domain domain = extents;
  if (!region.is_cartesian_box() || !clauses.empty() || !section.text("Jump").empty() ||
      repertoire::asks_for_consistent_mass(root))
    domain.region = std::make_shared<Region>(region);
  return domain;
}

Domain DomainReader::shape_without_media() const {
  Domain domain = extents;
  const auto without = std::make_shared<Region>(region);
  without->holds_media = false;
  domain.region = without;
  return domain;
}

// On a box whose extents say all, the other discretizations take what they can.
bool DomainReader::needs_cells(const Form &form, const Region &whole) const {
  const bool has_walls = !std::ranges::all_of(extents, &Extent::is_periodic);
  if (!suits_cells(form))
    return false;
  if (has_walls && (has_drift(form) || has_matched_layers(extents)))
    return true;
  const std::string name = root.text("Discretization/Name");
  if (name == repertoire::elements) {
    Form linear{form.dimension, form.waves, form.transports, form.further_linear_terms};
    return whole.has_rough_terms || has_anisotropy(has_walls ? form : linear);
  }
  return name == "auto" && whole.has_rough_terms && !repertoire::asks_for_series(root) &&
         has_jumping_term(form, whole, extents, root.number("Time stepping/End time"));
}

void DomainReader::refuse_unsolved(const Form &form, const Region &whole) const {
  if (whole.has_jump() && (has_odd_derivative(form) || has_anisotropy(form)))
    section.refuse("Jump",
                   "a Jump cannot take equations with an odd derivative, or any other "
                   "that is no function of the Laplacian",
                   "solve for the difference from a fixed profile that has the jump");
  if (whole.has_jump() && has_matched_layers(extents))
    section.refuse("Jump", "a Jump cannot take a matched layer", "use Neumann walls in its place");
  if (const auto corner = whole.is_box || !is_plate(form) ? std::nullopt : inward_corner(whole))
    section.refuse("Geometry",
                   fmt::format("a plate with a corner that points inwards, as at ({:.4g}), is not "
                               "solved: there the square of the elements' Laplacian converges to "
                               "another problem",
                               fmt::join(std::span(*corner).first(whole.dimension), ", ")),
                   "round the corner off with curved cells");
}

Domain DomainReader::with_conditions(const Problem &problem, bool follows_terms) const {
  Domain domain = shape();
  const auto solution = ManufacturedSolution::read(root, problem.field_names(), region.dimension);
  Form form = form_of(problem, region.dimension);
  const auto whole = std::make_shared<Region>(region);
  whole->problem = &problem;
  const bool may_have_cells = domain.region || has_medium(problem) || suits_cells(form);
  if (may_have_cells)
    find_interfaces(follows_terms ? form : Form{.typed_media = form.typed_media}, extents,
                    root.number("Time stepping/End time"), *whole);
  const std::size_t hidden =
      has_matched_layers(extents)
          ? with_place(section, "Absorbing layer",
                       [&](const std::string &) {
                         Form stepped = form;
                         return add_matched_layers(problem, stepped, extents).fields() -
                                form.fields();
                       })
          : 0;
  const bool is_bare_box = !domain.region && !has_medium(problem) && !needs_cells(form, *whole);
  if (is_bare_box && !solution)
    return domain;
  const Constants constants = root.tree().constants_in_force();
  with_place(section, "Boundary conditions",
             [&](const std::string &) { read_conditions(clauses, is_held, constants, *whole); });
  with_place(section, "Jump",
             [&](const std::string &text) { read_jumps(text, constants, *whole); });
  refuse_unsolved(form, *whole);
  if (solution)
    with_place(root, ManufacturedSolution::path,
               [&](const std::string &) { solution->supply_sides(*whole, extents); });
  if (is_bare_box && !whole->has_condition(&Condition::drives))
    return domain;
  whole->fields.resize(whole->fields.size() + hidden,
                       {std::vector<Condition>(whole->parts.size())});
  domain.region = whole;
  return domain;
}

void write_out_defaults(const Domain &domain, Parameters section) {
  const Geometry &geometry = *domain.region->geometry;
  if (geometry.radial_dimension() > 1)
    section.set("Lower", fmt::format("{}", domain[0].lower));
  std::vector<std::string> kinds;
  for (const Extent &extent : std::span(domain).first(geometry.box() ? domain.size() : 1))
    kinds.emplace_back(extent.is_periodic() ? "periodic" : "Neumann");
  if (!section.is_given("Boundary"))
    section.set("Boundary", fmt::format("{}", fmt::join(kinds, ", ")));
}

} // namespace trigwave
