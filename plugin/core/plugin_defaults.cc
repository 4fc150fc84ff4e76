// What the kinds of plugin do unless they say otherwise.
#include "core/walls.h"
#include "numerics/batch_pointers.h"

#include <trigwave/initial_data.h>
#include <trigwave/integrator.h>
#include <trigwave/sides.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

namespace trigwave {
namespace {

void set_to_zero(const Points &at, Outputs arrays) {
  for (double *array : arrays)
    std::fill_n(array, at.size, 0.0);
}

/// Those that have no objection, with their defaults.
std::vector<std::string> integrators_for(const System &system) {
  std::vector<std::string> names;
  for (const auto &[name, entry] : Integrator::Registry::entries()) {
    Parameters defaults;
    entry.declare_parameters(defaults);
    if (!entry.create(defaults)->objection(system))
      names.push_back(name);
  }
  return names;
}

} // namespace

void Problem::force(const Batch &at, Outputs f) const { set_to_zero(at, f); }
void Problem::laplacian_term(const Batch &at, Outputs g) const { set_to_zero(at, g); }
void Problem::flux(const Batch &at, int /*direction*/, Outputs h) const { set_to_zero(at, h); }
void Problem::source(const Batch &at, Outputs s) const { set_to_zero(at, s); }
void Problem::damping(const Points &at, Outputs gamma) const { set_to_zero(at, gamma); }

// An invariant without a density must not look conserved.
void Problem::density(std::size_t /*invariant*/, const Batch &at, double *result) const {
  std::fill_n(result, at.size, std::numeric_limits<double>::quiet_NaN());
}

std::vector<std::string> Problem::field_names() const {
  std::vector<std::string> names;
  for (const WaveField &field : wave_fields())
    names.push_back(field.name);
  for (const TransportField &field : transport_fields())
    names.push_back(field.name);
  return names;
}

std::vector<std::string> Problem::unknown_names() const {
  std::vector<std::string> names = field_names();
  for (const WaveField &field : wave_fields())
    names.push_back(field.name + "_t");
  return names;
}

void InitialData::fill(const Grid &grid, double time, Vectors &unknowns) const {
  grid.for_each_batch(time, [&](const Points &at) { evaluate(at, OutputPointers(unknowns, at)); });
}

void InitialData::evaluate(const Points & /*at*/, Outputs /*unknowns*/) const {}

void Discretization::add_derivative(Vector & /*out*/, double /*factor*/, int /*direction*/,
                                    const Vector & /*in*/) const {
  throw InputError("this discretization has no first derivative", "use Fourier");
}

std::unique_ptr<OperatorMatrix>
Discretization::transport_matrix(const std::array<double, 3> & /*velocity*/, int /*rows*/,
                                 int /*columns*/, const TransportFunctions & /*functions*/) const {
  throw InputError("this discretization has no first derivative", "use Fourier");
}

void Discretization::apply_inverse_laplacian(Vector & /*coefficients*/) const {
  throw InputError("this discretization cannot invert Δ", "use Fourier");
}

const Sides &Discretization::sides(std::size_t /*field*/) const {
  static const Sides of_a_box(region_of({}));
  return of_a_box;
}

Block Discretization::stored_block() const {
  const Grid &points = grid();
  return {{points.global_size() / points.plane_size(), points.plane_size(), 1},
          {points.first_plane, 0, 0},
          {points.planes, points.plane_size(), 1}};
}

std::optional<std::string> Integrator::doubt(const System &system, double step_size) const {
  const double limit = step_limit(system);
  // The limit is that of the linear terms, and coupling to a transport field shifts the speeds.
  const bool is_coupled = !system.is_free() && !system.transports().empty();
  if (std::abs(step_size) <= (is_coupled ? 0.9 : 1) * limit)
    return std::nullopt;
  return fmt::format("the step {:.4g} is {} this integrator's stability limit on this grid, "
                     "{:.4g}: use a smaller step or fewer points",
                     step_size, std::abs(step_size) > limit ? "beyond" : "near", limit);
}

std::optional<std::string> Integrator::objection(const System &system) const {
  if (system.general_form() != nullptr)
    return "it is written for wave and transport fields in the plain form";
  if (!has_one_laplacian(system.waves().size() + system.transports().size(),
                         system.discretization()))
    return "it is written for fields with one medium and one kind of condition on each side";
  return std::nullopt;
}

void Integrator::attach(System &system, State &state, double step_size) {
  if (const auto reason = objection(system))
    throw InputError("this integrator cannot take these equations: " + *reason,
                     fmt::format("use one of: {}", fmt::join(integrators_for(system), ", ")));
  system.leave_out_side_data(false);
  attached_system = &system;
  attached_state = &state;
  attached_step_size = step_size;
  set_up();
}

void Integrator::read(std::size_t unknown, Vector &coefficients) {
  assign(coefficients, 1, state()[unknown]);
}

} // namespace trigwave
