// A wave of group velocity v loses exp(−∫γ dx/v) of its energy. Where waves disperse, the layers
// are made for those of which they hold three wavelengths, or for shorter ones that the extents
// name. Coefficients that vary are frozen at each point, with the fields at rest.
#include "core/layers.h"

#include "numerics/scattered.h"

#include <trigwave/error.h>

#include <algorithm>

namespace trigwave {
namespace {

/// A wave that goes in and out keeps e⁻¹⁶ of its energy.
constexpr double attenuation = 16;

/// The wavenumber times the width, for three wavelengths.
constexpr double radians_in_layer = 19;

/// Rises from 0 to 1 as s does, with all derivatives zero at both ends: it reflects next to
/// nothing, and keeps spectral accuracy across a periodic seam.
double smooth_step(double s) {
  if (s <= 0 || s >= 1)
    return s <= 0 ? 0 : 1;
  return 1 / (1 + std::exp(1 / s - 1 / (1 - s)));
}

double depth_along(const Extent &axis, double x) {
  const double from_edge = std::min(axis.absorbs[0] ? x - axis.lower : HUGE_VAL,
                                    axis.absorbs[1] ? axis.upper - x : HUGE_VAL);
  return axis.absorbing_width > 0 ? 1 - from_edge / axis.absorbing_width : 0;
}

} // namespace

double layer_profile(const Extent &extent, double x) { return smooth_step(depth_along(extent, x)); }

Layers::Layers(const Problem &equations, Form their_form, Domain extents, Region shape)
    : problem(equations), form(std::move(their_form)), box(std::move(extents)),
      region(std::move(shape)), is_local(form.fields()) {
  if (!exist())
    return;
  for (const WaveField &field : form.waves)
    speeds.push_back(std::sqrt(field.speed_squared));
  for (const TransportField &field : form.transports)
    speeds.push_back(std::hypot(field.velocity[0], field.velocity[1], field.velocity[2]));
  for (const LinearBlock &block : linear_blocks(form))
    for (const auto &[field, operand] : form.further_linear_terms)
      if (std::ranges::count(block.fields, field) > 0)
        for (const std::size_t k : block.fields)
          speeds[k] = std::max(speeds[k], group_speed(block, {}));
  find_frozen_terms();
  if (std::ranges::max(speeds) == 0 && std::ranges::count(is_local, true) == 0)
    throw InputError("the Absorbing width would do nothing, since no small wave travels in it",
                     "remove it, and damp the fields by a term of your own");
}

bool Layers::exist() const {
  return std::ranges::any_of(box, [](const Extent &extent) { return extent.absorbing_width > 0; });
}

// The constant coefficients will do unless the waves in the layers are twice as fast.
void Layers::find_frozen_terms() {
  const std::vector<Form::Term> terms = form.terms();
  for (std::size_t j = 0; j < terms.size(); ++j)
    for (std::size_t i = 0; i < form.fields() + form.derivatives.size(); ++i) {
      const FieldOperand read =
          i < form.fields() ? FieldOperand{i} : form.derivatives[i - form.fields()];
      if (const Multiplier whole = terms[j].multiplier * read.multiplier; !whole.constant())
        frozen.push_back({j, i, {terms[j].field, {read.unknown, whole}}});
    }
  const ScatteredPlaces samples(box);
  Row profiles;
  for (std::size_t i = 0; i < profiles.size(); ++i)
    profiles[i] = profile(samples.at(region.start_time), i);
  const std::vector<Row> slopes = slopes_at_rest(samples.at(region.start_time));
  Form linked = form;
  for (std::size_t j = 0; j < frozen.size(); ++j)
    if (slopes[j] != Row{})
      linked.further_linear_terms.push_back(frozen[j].linear);
  blocks = linear_blocks(form, {}, &linked);
  const std::vector<Row> local = local_speeds(samples.at(region.start_time), profiles);
  for (std::size_t k = 0; k < form.fields(); ++k)
    is_local[k] = std::ranges::max(local[k]) > 2 * speeds[k];
}

double Layers::depth(const Points &at, std::size_t i) const {
  double deepest = 0;
  for (std::size_t d = 0; d < box.size(); ++d)
    deepest = std::max(deepest, depth_along(box[d], at.x[d][i]));
  for (std::size_t side = 0; side < region.absorbing_widths.size(); ++side)
    if (const double width = region.absorbing_widths[side]; width > 0)
      deepest = std::max(deepest,
                         1 - region.distance(side, {at.x[0][i], at.x[1][i], at.x[2][i]}) / width);
  return deepest;
}

// A Gaussian lens is not zero anywhere: what counts is its share of the largest coefficient.
std::optional<std::size_t> Layers::field_with_varying_operator() const {
  const ScatteredPlaces samples(box);
  const Points at = samples.at(region.start_time);
  const std::vector<Row> slopes = slopes_at_rest(at);
  for (std::size_t j = 0; j < frozen.size(); ++j)
    for (std::size_t i = 0; i < at.size; ++i)
      if (profile(at, i) > 0 && std::abs(slopes[j][i]) > 1e-9 * speeds[frozen[j].linear.field] *
                                                                 speeds[frozen[j].linear.field] +
                                                             1e-4 * largest_magnitude(slopes[j]))
        return frozen[j].linear.field;
  return std::nullopt;
}

// A wave field's γ acts on its velocity, which holds half of the energy.
double Layers::exponent(std::size_t field) const {
  return field < form.waves.size() ? attenuation / 2 : attenuation;
}

/// γ for a wave of speed 1.
double Layers::profile(const Points &at, std::size_t i) const {
  double rate = 0;
  for (std::size_t d = 0; d < box.size(); ++d)
    if (box[d].absorbing_width > 0)
      rate += attenuation / box[d].absorbing_width * layer_profile(box[d], at.x[d][i]);
  // Sides of other shapes may share faces, so their layers merge and do not add up.
  for (std::size_t side = 0; side < region.absorbing_widths.size(); ++side)
    if (const double width = region.absorbing_widths[side]; width > 0) {
      const double distance = region.distance(side, {at.x[0][i], at.x[1][i], at.x[2][i]});
      rate += (attenuation / width - rate) * smooth_step(1 - distance / width);
    }
  return rate;
}

/// For each of the frozen terms, by central differences.
std::vector<Layers::Row> Layers::slopes_at_rest(const Points &at) const {
  constexpr double nudge = 1e-6;
  std::vector<Row> slopes(frozen.size());
  const Row zeros{};
  for (std::size_t j = 0; j < frozen.size(); ++j) {
    for (const double sign : {1, -1}) {
      Row nudged;
      nudged.fill(sign * nudge);
      std::vector inputs(form.fields() + form.derivatives.size(), zeros.data());
      inputs[frozen[j].input] = nudged.data();
      Batch batch{{at.first, at.size, region.start_time, at.x},
                  Inputs(inputs).first(form.waves.size()),
                  Inputs(inputs).subspan(form.waves.size(), form.transports.size())};
      batch.derivatives = Inputs(inputs).subspan(form.fields());
      std::size_t term = 0;
      form.visit_terms(batch, [&](const Form::Term & /*term*/, const double *values) {
        if (term++ == frozen[j].term)
          at.for_each([&](auto i) { slopes[j][i] += sign * values[i] / (2 * nudge); });
      });
    }
    std::ranges::replace_if(
        slopes[j], [](double slope) { return !std::isfinite(slope); }, 0);
  }
  return slopes;
}

/// Of the fastest waves, with these coefficients of the frozen terms.
double Layers::group_speed(const LinearBlock &block, std::span<const double> slopes) const {
  const auto place_of = [&](std::size_t unknown) -> std::size_t {
    return std::ranges::find(block.unknowns, unknown) - block.unknowns.begin();
  };
  const auto frequency = [&](std::size_t direction, double wavenumber) {
    Place k{};
    k[direction] = wavenumber;
    std::vector<std::complex<double>> matrix = block.symbols(Wavevector::of(k));
    for (std::size_t j = 0; j < slopes.size(); ++j) {
      const auto &[field, operand] = frozen[j].linear;
      const std::size_t row = place_of(form.driven_unknown(field));
      if (const std::size_t column = place_of(operand.unknown);
          std::max(row, column) < block.size())
        matrix[row * block.size() + column] += slopes[j] * operand.multiplier(Wavevector::of(k));
    }
    double largest = 0;
    for (const std::complex<double> rate : eigenvalues(std::move(matrix)))
      largest = std::max(largest, std::abs(rate.imag()));
    return largest;
  };
  double speed = 0;
  for (std::size_t d = 0; d < box.size(); ++d)
    for (const double k : {radians_in_layer / box[d].absorbing_width, box[d].absorbed_wavenumber})
      if (box[d].absorbing_width > 0 && k > 0)
        speed =
            std::max(speed, std::abs(frequency(d, 1.01 * k) - frequency(d, 0.99 * k)) / (0.02 * k));
  return speed;
}

std::vector<Layers::Row> Layers::local_speeds(const Points &at, const Row &profiles) const {
  std::vector<Row> local(form.fields());
  const std::vector<Row> slopes = slopes_at_rest(at);
  std::vector<double> here(slopes.size());
  for (std::size_t i = 0; i < at.size && !frozen.empty(); ++i) {
    std::ranges::transform(slopes, here.begin(), [i](const Row &row) { return row[i]; });
    for (const LinearBlock &block : blocks) {
      const double speed = profiles[i] > 0 ? group_speed(block, here) : 0;
      for (const std::size_t k : block.fields)
        local[k][i] = speed;
    }
  }
  return local;
}

void Layers::find_rates(const Points &at, Outputs gamma) const {
  Row profiles, a, rho;
  for (std::size_t i = 0; i < at.size; ++i)
    profiles[i] = profile(at, i);
  const std::vector<Row> local =
      std::ranges::count(is_local, true) > 0 ? local_speeds(at, profiles) : std::vector<Row>();
  for (std::size_t k = 0; k < form.fields(); ++k) {
    if (form.has_medium(k))
      problem.medium(at, k, a.data(), rho.data());
    for (std::size_t i = 0; i < at.size; ++i)
      gamma[k][i] = profiles[i] == 0 ? 0
                                     : profiles[i] * (is_local[k] ? local[k][i] : speeds[k]) *
                                           (form.has_medium(k) ? std::sqrt(a[i] / rho[i]) : 1);
  }
}

} // namespace trigwave
