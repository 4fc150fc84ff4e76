#include "equations/manufactured_solution.h"

#include "core/domain/coupled_conditions.h"
#include "core/layers.h"
#include "equations/typed_values.h"
#include "numerics/batch_pointers.h"
#include "numerics/scattered.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;
using Row = std::array<double, Points::capacity>;

/// A field's value and derivatives at some points.
struct Sample {
  Sample(const FormulaProgram &program, const Points &at) {
    program.run(
        at, std::array{u.data(), slopes[0].data(), slopes[1].data(), slopes[2].data(), u_t.data()});
  }

  Row u, u_t;
  std::array<Row, 3> slopes;
};

/// g = U_n + αU + δU_t, and any given g(u) less its value for U.
Condition::Kernel flux_of(const FormulaProgram &solution, const Condition &given) {
  return [=](const Batch &at, double *g) {
    const Sample exact(solution, at);
    const std::array values{exact.u.data()};
    Row factor;
    const auto add = [&](const Condition::Kernel &kernel, const Batch &batch, auto times) {
      if (!kernel)
        return;
      kernel(batch, factor.data());
      at.for_each([&](auto i) { g[i] += factor[i] * times(i); });
    };
    at.for_each([&, n = at.derivatives](auto i) {
      g[i] = n[0][i] * exact.slopes[0][i] + n[1][i] * exact.slopes[1][i] +
             n[2][i] * exact.slopes[2][i];
    });
    add(given.alpha, at, [&](auto i) { return exact.u[i]; });
    add(given.delta, at, [&](auto i) { return exact.u_t[i]; });
    if (given.reads_field) {
      add(given.g, at, [](auto) { return 1; });
      add(given.g, {static_cast<const Points &>(at), values}, [](auto) { return -1; });
    }
  };
}

/// Scattered places on one part of the boundary.
ScatteredPlaces places_on(std::size_t part, const Region &region, const Domain &box) {
  ScatteredPlaces places(box);
  if (region.is_box) {
    places.x[part / 2].fill(part % 2 == 0 ? box[part / 2].lower : box[part / 2].upper);
    return places;
  }
  std::vector<Place> corners;
  for (const CoarseMesh::Face &face : region.coarse.faces)
    for (int k = 0; k < 1 << (region.dimension - 1) && face.side == part; ++k) {
      Place place = region.coarse.vertices[face.vertices[k]];
      for (int d = 0; d < 3; ++d)
        place[d] = std::lerp(place[d], region.coarse.vertices[face.vertices[0]][d], 0.31);
      corners.push_back(region.geometry->curved(place));
    }
  for (std::size_t i = 0; i < Points::capacity && !corners.empty(); ++i)
    for (int d = 0; d < 3; ++d)
      places.x[d][i] = corners[std::lround(scattered(i, 0, 0, corners.size() - 1))][d];
  return places;
}

/// Whether a derivative is round-off on some places, beside its size in the whole box.
template <typename Pick>
bool vanishes(const FormulaProgram &solution, const ScatteredPlaces &places, const Domain &box,
              std::pair<double, double> times, Pick pick) {
  double there = 0, anywhere = 0;
  for (int i = 0; i < 16; ++i) {
    const double t = scattered(i, 3, times.first, times.second);
    there = std::max(there, largest_magnitude(pick(Sample(solution, places.at(t)))));
    anywhere =
        std::max(anywhere, largest_magnitude(pick(Sample(solution, ScatteredPlaces(box).at(t)))));
  }
  return there <= 1e-13 * anywhere && std::isfinite(there);
}

} // namespace

std::optional<ManufacturedSolution>
ManufacturedSolution::read(const Parameters &parameters, const std::vector<std::string> &fields,
                           int dimension) {
  const Parameters root = parameters.root();
  if (!root.is_given(path) || root.text(path).empty())
    return std::nullopt;
  ManufacturedSolution solution;
  solution.symbols = Symbols::in_space(dimension, root.tree().constants_in_force());
  solution.times = {root.number("Time stepping/Start time"), root.number("Time stepping/End time")};
  with_place(root, path, [&](const std::string &text) {
    solution.assignments = read_values(text, fields, solution.symbols, root.text("Problem/Name"));
    require_all_fields(solution.assignments, fields);
  });
  return solution;
}

GiNaC::exvector
ManufacturedSolution::formulas(const std::function<ex(const std::string &)> &symbol) const {
  GiNaC::exvector fields(assignments.size());
  const auto meaning = [&](const std::string &name, auto /*none*/) -> Complex {
    if (symbols.constants.contains(name))
      return exactly(symbols.constants.at(name));
    if (symbols.constants.look_up(name))
      return {tabulated(name)};
    const auto earlier = std::ranges::find(assignments, name, &Assignment::name);
    return {earlier != assignments.end() ? fields[earlier->output] : symbol(name)};
  };
  for (const Assignment &assignment : assignments)
    fields[assignment.output] = require_short(from_formula(assignment.formula, meaning).re);
  return fields;
}

FormulaProgram ManufacturedSolution::with_derivatives(std::size_t field) const {
  std::map<std::string, GiNaC::symbol> known;
  const auto symbol = [&](const std::string &name) {
    return known.emplace(name, name).first->second;
  };
  const ex u = formulas(symbol)[field];
  std::vector<Assignment> outputs{{0, to_formula(u)}};
  for (const char *variable : {"x", "y", "z", "t"})
    outputs.push_back({outputs.size(), to_formula(derivative(u, symbol(variable)))});
  return {outputs, symbols};
}

void ManufacturedSolution::offset_layers(FormProblem &problem, const Domain &domain) const {
  Form &form = problem.form;
  const auto layers = std::make_shared<Layers>(problem, form, domain, region_of(domain));
  for (std::size_t k = 0; k < form.fields() && layers->exist(); ++k) {
    if (form.is_number(k))
      continue;
    const bool is_wave = k < form.waves.size();
    const auto kernel = [layers, k, is_wave, solution = with_derivatives(k),
                         fields = form.fields()](const Batch &at, Outputs result) {
      std::vector<Row> rates(fields);
      layers->find_rates(at, OutputPointers(rates, Points{}));
      const Sample exact(solution, at);
      at.for_each([&](auto i) { result[0][i] = rates[k][i] * (is_wave ? exact.u_t : exact.u)[i]; });
    };
    form.unread_fields.clear();
    const bool leads = !is_wave && form.leading_stages;
    form.stages.insert(leads ? form.stages.begin() : form.stages.end(), {kernel, {{k}}});
    form.leading_stages = leads ? *form.leading_stages + 1 : form.leading_stages;
    form.only_turns_phases = false;
  }
}

void ManufacturedSolution::supply_sides(Region &region, const Domain &box) const {
  for (std::size_t k = 0; k < std::min(region.fields.size(), assignments.size()); ++k) {
    const FormulaProgram solution = with_derivatives(k);
    if (region.coupled)
      region.coupled->exact.push_back(solution);
    const auto kernel_of = [&](Row Sample::*member) {
      return [=](const Batch &at, double *g) {
        std::copy_n((Sample(solution, at).*member).begin(), at.size, g);
      };
    };
    for (std::size_t part = 0; part < region.parts.size(); ++part) {
      if (region.sides[region.parts[part][0]].empty() ||
          (region.is_box && box[part / 2].is_periodic()))
        continue;
      Condition &condition = region.fields[k].conditions[part];
      const auto is_zero = [&](auto pick) {
        return vanishes(solution, places_on(part, region, box), box, times, pick);
      };
      // A layer damps such a field towards its walls' values, and the offset is for zero.
      if (condition.is_wall() && k >= region.problem->wave_fields().size() &&
          k < region.problem->field_names().size() &&
          std::ranges::any_of(box, [](auto &one) { return one.absorbing_width > 0; }) &&
          !is_zero([](const Sample &at) { return at.u; }))
        throw InputError("an absorbing layer cannot take a manufactured transport field that is "
                         "not zero on its walls",
                         "choose one that vanishes there");
      if (condition.is_wall())
        condition =
            is_zero([](const Sample &at) { return at.u_t; })
                ? Condition{Condition::Kind::held}
                : Condition{Condition::Kind::value, kernel_of(&Sample::u), kernel_of(&Sample::u_t)};
      else if (region.is_box && !condition.alpha && !condition.damps() && !condition.reads_field &&
               is_zero([&](const Sample &at) { return at.slopes[part / 2]; }))
        condition = {};
      else
        condition.g = flux_of(solution, condition);
      condition.reads_time = condition.drives();
    }
  }
}

} // namespace trigwave
