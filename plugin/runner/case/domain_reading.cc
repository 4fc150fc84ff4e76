#include "runner/case/domain_reading.h"

#include "equations/manufactured_solution.h"
#include "formulas/features.h"
#include "geometries/coarse_mesh.h"
#include "numerics/edges.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"

#include <trigwave/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

/// Where the media are not smooth on a line along a direction.
std::vector<double> edges_on_line(const Problem &problem, const Extent &extent, int direction,
                                  Place through) {
  const std::vector<WaveField> waves = problem.wave_fields();
  const auto mixture = [&](double x) {
    through[direction] = x;
    double sum = 0;
    for (std::size_t k = 0; k < waves.size(); ++k) {
      double a = 1, rho = 1;
      if (waves[k].has_medium)
        problem.medium({0, 1, 0, {through.data(), &through[1], &through[2]}}, k, &a, &rho);
      if (const double own = 1 + std::log(a) + std::sqrt(k + 2) * std::log(rho); std::isfinite(own))
        sum += own;
    }
    return sum;
  };
  const double hair = 1e-7 * extent.length();
  const Axis line =
      Axis::uniform({extent.lower + hair, extent.upper - hair, Boundary::neumann}, 2048);
  std::vector<double> samples(line.size());
  std::ranges::transform(line.points, samples.begin(), mixture);
  return find_edges(mixture, line.lower, line.upper, samples);
}

/// A plane interface crosses several lines at one place, and a curved one does not.
std::vector<double> find_interfaces(const Problem &problem, const Domain &box, int direction) {
  const int lines = box.size() == 1 ? 1 : 8;
  std::vector<double> edges, interfaces;
  for (int line = 0; line < lines; ++line) {
    Place through{};
    for (std::size_t d = 0; d < box.size(); ++d)
      through[d] = box[d].lower + box[d].length() * std::fmod((line + 1) * std::sqrt(d + 0.4), 1.0);
    std::ranges::copy(edges_on_line(problem, box[direction], direction, through),
                      std::back_inserter(edges));
  }
  // A layer may be too thin for the samples, but not for its formula.
  FormulaFeatures typed;
  Cell cell{};
  for (std::size_t d = 0; d < box.size(); ++d)
    cell[d] = {box[d].lower, box[d].upper};
  for (const FormulaProgram &medium : form_of(problem, static_cast<int>(box.size())).typed_media)
    typed.add(medium, cell);
  for (int twice = 0; twice < 2; ++twice)
    std::ranges::copy(typed.along[direction].switches, std::back_inserter(edges));
  std::ranges::sort(edges);
  const double near = 1e-6 * box[direction].length();
  for (std::size_t i = 0; i < edges.size(); ++i)
    if ((lines == 1 || (i > 0 && edges[i] - edges[i - 1] < near)) &&
        edges[i] > (interfaces.empty() ? box[direction].lower : interfaces.back()) + near &&
        edges[i] < box[direction].upper - near)
      interfaces.push_back(edges[i]);
  return interfaces;
}

} // namespace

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
  const auto absorbs = [&](std::size_t side) { return std::ranges::count(sides, side) > 0; };
  for (std::size_t d = 0; d < extents.size(); ++d) {
    Extent &extent = extents[d];
    extent.absorbs = {region.is_box && absorbs(2 * d), region.is_box && absorbs(2 * d + 1)};
    const double layers = region.is_box ? std::ranges::count(extent.absorbs, true) : 1;
    extent.absorbing_width = layers > 0 ? widths[region.is_box ? d : 0] : 0;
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

Domain DomainReader::with_conditions(const Problem &problem) const {
  Domain domain = shape();
  const auto solution = ManufacturedSolution::read(root, problem.field_names(), region.dimension);
  const bool is_bare_box = !domain.region && !has_medium(problem);
  if (is_bare_box && !solution)
    return domain;
  const auto whole = std::make_shared<Region>(region);
  whole->problem = &problem;
  const Constants constants = root.tree().constants_in_force();
  with_place(section, "Boundary conditions",
             [&](const std::string &) { read_conditions(clauses, is_held, constants, *whole); });
  with_place(section, "Jump",
             [&](const std::string &text) { read_jumps(text, constants, *whole); });
  if (solution)
    solution->supply_sides(*whole, extents);
  if (is_bare_box && !whole->has_condition(&Condition::drives))
    return domain;
  for (int d = 0; d < region.dimension && !region.is_mesh && has_medium(problem); ++d)
    whole->interfaces[d] = find_interfaces(problem, extents, d);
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
