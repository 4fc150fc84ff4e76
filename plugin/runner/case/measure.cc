#include "runner/case/measure.h"

#include "numerics/interpolation.h"
#include "numerics/norms.h"
#include "numerics/real_modes.h"
#include "text/complex_names.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <trigwave/sides.h>

#include <algorithm>
#include <charconv>
#include <numeric>

namespace trigwave {
namespace {

constexpr auto norm_path = "Accuracy/Norm", scope_path = "Accuracy/Applies to";

double integral_of_square(const Grid &grid, const Vector &values) {
  return integral(grid, 0, [&](const Points &at, double *squares) {
    at.for_each([=, u = &values[at.first]](auto i) { squares[i] = u[i] * u[i]; });
  });
}

bool is_whole_order(double order) { return order == 0 || order == 1 || order == 2; }

} // namespace

Measure::Measure(const Parameters &root, const Problem &problem, const Domain &domain,
                 const OutputSettings &output)
    : all_quantities(output.quantities), fields(problem.field_names().size()),
      waves(problem.wave_fields().size()) {
  read_norm(root, domain);
  const std::vector<std::string> field_names = problem.field_names();
  std::vector<std::string> known = all_quantities.names();
  for (const Invariant &invariant : problem.invariants())
    known.push_back(invariant.name);
  const std::vector<std::string> listed = split_names(root.text(scope_path));
  for (const std::string &name : listed.empty() ? field_names : listed) {
    if (const std::vector<std::size_t> parts = parts_named(name, field_names); !parts.empty()) {
      chosen.insert(chosen.end(), parts.begin(), parts.end());
    } else if (std::ranges::count(known, name) > 0) {
      quantity_names.push_back(name);
    } else if (name == "probes") {
      includes_probes = true;
      if (output.probes.empty())
        root.refuse(scope_path, "there are no probes", "give their places in Output/Probes");
    } else {
      known.insert(known.end(), field_names.begin(), field_names.end());
      known.emplace_back("probes");
      root.refuse(scope_path, cited(name) + " is not a field, a quantity or the word probes",
                  suggest_name(name, known));
    }
  }
  if (chosen.empty() && exponent)
    root.refuse(norm_path, "a norm is for fields, and Applies to lists none",
                "list a field, or leave the norm out");
  for (std::size_t i = chosen.size(); i-- > 0;)
    if (is_energy && chosen[i] < waves)
      chosen.push_back(fields + chosen[i]);
  std::ranges::sort(chosen);
  chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
}

void Measure::read_norm(const Parameters &root, const Domain &domain) {
  std::string name = root.text(norm_path);
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  if (name == "maximum")
    return;
  is_energy = name == "energy";
  double order = is_energy ? 1 : 0;
  const char *end = name.data() + name.size();
  const bool is_sobolev = name.size() > 1 && name[0] == 'h' &&
                          std::from_chars(&name[1], end, order).ptr == end && std::abs(order) <= 20;
  if (!is_sobolev && !is_energy && name != "l2")
    root.refuse(norm_path, cited(root.text(norm_path)) + " is not a norm",
                "write maximum, L2, energy, or H and an order up to 20, as in H1 or H-0.5");
  if (!is_whole_order(order) && !region_of(domain).is_cartesian_box())
    root.refuse(norm_path, "this norm needs the sines and cosines of a box", "use L2, H1 or H2");
  exponent = order;
}

bool Measure::is_default() const {
  return !exponent && chosen.size() == fields && !includes_probes && quantity_names.empty();
}

// With the weight (1 + |k|²)^s, each whole order adds the same norm of the gradient.
double Measure::squared_norm(const Grid &grid, const Vector &values, double order) const {
  if (is_whole_order(order)) {
    double sum =
        order == 0 ? integral_of_square(grid, values) : squared_norm(grid, values, order - 1);
    for (int d = 0; d < grid.dimension() && order > 0; ++d)
      sum += squared_norm(grid, differentiate(grid, values, d), order - 1);
    return sum;
  }
  const Grid even = evenly_spaced(grid);
  const Vector modes = to_real_modes(even, interpolate(grid, values, even));
  double sum = 0;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    double weight = 1;
    for (int d = 0; d < even.dimension(); ++d)
      weight += std::pow(wavenumber(even.axes[d], even.indices(i)[d]), 2);
    sum += std::pow(weight, order) * modes[i] * modes[i];
  }
  for (const Axis &axis : grid.axes)
    sum *= axis.length();
  return grid.communicator.sum(sum);
}

double Measure::error(const Grid &grid, Values of) const {
  double sum = 0;
  for (const std::size_t k : chosen)
    sum += exponent ? squared_norm(grid, of(k), is_energy && k >= waves ? 0 : *exponent)
                    : grid.communicator.max(largest_magnitude(of(k)));
  return exponent ? std::sqrt(sum) : sum;
}

double Measure::size(const Grid &grid, Values of) const {
  if (exponent)
    return error(grid, of);
  double largest = 0;
  for (const std::size_t k : chosen)
    largest = std::max(largest, largest_magnitude(of(k)));
  return grid.communicator.max(largest);
}

std::vector<double> Measure::quantities(const Grid &grid, const Snapshot &snapshot) const {
  std::vector<double> values;
  if (quantity_names.empty())
    return values;
  const Quantities::Values all = all_quantities.measure(grid, snapshot);
  const std::vector<std::string> &names = all_quantities.names();
  for (const std::string &name : quantity_names)
    values.push_back(all.invariants.contains(name)
                         ? all.invariants.at(name)
                         : all.quantities.at(std::ranges::find(names, name) - names.begin()));
  return values;
}

std::vector<double> Measure::last_numbers(const Result &result) const {
  std::vector<double> values;
  const auto collect = [&](const auto &histories) {
    for (const auto &history : histories)
      if (std::ranges::count(quantity_names, history.name) > 0)
        values.push_back(history.final);
  };
  collect(result.summary.invariants);
  collect(result.summary.quantities);
  for (std::size_t i = 0; i < result.last_probes.size() && includes_probes; ++i)
    values.push_back(result.last_probes[i].second);
  return values;
}

// A norm with integrals must also see what the run's grid lacks.
double Measure::distance(const Result &run, const Solution &own, const Result &reference) const {
  const Solution &other = reference.solution.value();
  const Grid &grid =
      exponent && other.grid.global_size() > own.grid.global_size() ? other.grid : own.grid;
  const auto values = [&](const Solution &of, std::size_t k) {
    const Vector &unknown = k < fields ? of.fields[k] : of.velocities.at(k - fields);
    return &of.grid == &grid ? unknown : interpolate(of.grid, unknown, grid);
  };
  double sum = error(grid, [&](std::size_t k) {
    Vector difference = values(own, k);
    add(difference, -1, values(other, k));
    return difference;
  });
  const std::vector<double> numbers = last_numbers(run), others = last_numbers(reference);
  for (std::size_t i = 0; i < numbers.size(); ++i)
    sum += std::abs(numbers[i] - others.at(i));
  return sum;
}

} // namespace trigwave
