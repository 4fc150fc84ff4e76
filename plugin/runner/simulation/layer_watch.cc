#include "runner/simulation/layer_watch.h"

#include "core/layers.h"
#include "equations/manufactured_solution.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// The damping limits the step, so that a wave takes more than these to cross.
constexpr std::int64_t steps_per_look = 6;

/// Ten times what the layers are made to return.
constexpr double tolerated = 3e-3;

} // namespace

LayerWatch::LayerWatch(const Case &described, const Discretization &discretization)
    : the_case(described), space(discretization) {
  has_layers =
      std::ranges::any_of(the_case.domain, [](auto &one) { return one.absorbing_width > 0; }) &&
      the_case.parameters.text(ManufacturedSolution::path).empty();
  if (!has_layers)
    return;
  const Layers layers(*the_case.problem, the_case.form, the_case.domain, the_case.region());
  values.resize(space.grid().local_size());
  coefficients.resize(space.size());
  space.grid().for_each_batch(0, [&](const Points &at) {
    for (std::size_t i = 0; i < at.size; ++i)
      values[at.first + i] = layers.depth(at, i);
  });
  for (std::size_t i = 0; i < values.size(); ++i)
    if (values[i] >= 0.75)
      deep.push_back(i);
}

void LayerWatch::look(std::int64_t steps, FunctionRef<void(std::size_t, Vector &)> read,
                      std::vector<double> &record) {
  if (!has_layers || steps % steps_per_look != 1)
    return;
  const std::size_t fields = the_case.form.fields();
  std::vector<double> now(2 * fields);
  for (std::size_t k = 0; k < fields; ++k) {
    read(the_case.form.driven_unknown(k), coefficients);
    space.of_field(k).to_values(coefficients, values, coefficients);
    now[2 * k] = largest_magnitude(values);
    for (const std::size_t i : deep)
      now[2 * k + 1] = std::max(now[2 * k + 1], std::abs(values[i]));
  }
  space.grid().communicator.max(now);
  record.resize(now.size());
  for (std::size_t k = 0; k < now.size(); k += 2) {
    // What lies in a layer from the start has had its own warning, and hides what arrives.
    const bool is_hidden = record[k + 1] < 0 || (steps == 1 && now[k + 1] > 0.1 * now[k]);
    record[k] = std::max(record[k], now[k]);
    record[k + 1] = is_hidden ? -1 : std::max(record[k + 1], now[k + 1]);
  }
}

std::optional<std::string> warning_about_layers(const Case &the_case,
                                                const std::vector<double> &record) {
  const double largest = largest_magnitude(record);
  for (std::size_t k = 0; k < record.size(); k += 2)
    if (const double share = std::pow(record[k + 1] / record[k], 4);
        record[k + 1] > 1e-9 * largest && share > tolerated)
      return fmt::format(
          "waves get through the absorbing layer: about {:.1g} of the height of {} comes back or "
          "round; {}",
          share, the_case.problem->field_names()[k / 2],
          the_case.domain[0].is_matched
              ? "they are too long for it, so widen it"
              : "set Absorbed wavenumber to that of the fastest, or Absorbing layer = matched");
  return std::nullopt;
}

} // namespace trigwave
