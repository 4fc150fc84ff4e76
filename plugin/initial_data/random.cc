// Gaussian random fields with a given power spectrum P, on top of a background:
//
//   u(x) = background(x) + Σ_{k ≠ 0} √(P(k)/V) ξ_k φ_k(x)
//
// The φ_k are the domain's products of sines and cosines, each of mean square 1, and V is its
// volume. The normal number ξ_k depends on the seed, the unknown and the mode alone, so a finer
// grid only adds modes.
#include "formulas/program.h"
#include "initial_data/formulas.h"
#include "numerics/interpolation.h"
#include "numerics/normal_numbers.h"
#include "numerics/real_modes.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"
#include "text/complex_names.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

class Random final : public InitialData {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Spectrum", "", Pattern::formulas(),
                       "The power spectrum of each random field or velocity, as a formula in k, "
                       "such as u = 0.01*exp(-k^2). \"Initial data/Seed\" chooses the sample.");
    parameters.declare("Background", "", Pattern::formulas(),
                       "What the random part is added to, as formulas in x, y and z: u = tanh(x).");
  }

  Random(const Parameters &section, const InitialDataContext &context)
      : parameters(section), names(context.problem.unknown_names()), spectra(names.size()),
        seed(std::stoull(parameters.tree().get("Initial data/Seed"))),
        background(read_formulas(parameters, "Background", context, FormulasFor::start)) {
    // The program takes k for a wave field, and its components for the coordinates.
    Symbols symbols{parameters.tree().constants_in_force(), {{"k", {Operand::Source::u}}}};
    for (std::size_t d = 0; d < context.domain.size(); ++d)
      symbols.variables[std::string("k_") + "xyz"[d]] = {Operand::Source::x, d};
    with_place(parameters, "Spectrum",
               [&](const std::string &text) { read_spectra(text, symbols); });
  }

  void fill(const Grid &grid, double time, Vectors &unknowns) const override {
    background->fill(grid, time, unknowns);
    if (!grid.is_tensor())
      parameters.refuse("Spectrum", "a mesh has no sines and cosines to give a spectrum to",
                        "use Signal to noise, or a box");
    const Grid even = evenly_spaced(grid);
    for (std::size_t unknown = 0; unknown < unknowns.size(); ++unknown) {
      if (!spectra[unknown])
        continue;
      const Vector values = from_real_modes(even, draw_coefficients(even, unknown));
      add(unknowns[unknown], 1, interpolate(even, values, grid));
    }
  }

  bool leaves_out(std::size_t unknown) const override {
    return !spectra[unknown] && background->leaves_out(unknown);
  }

private:
  void read_spectra(const std::string &text, const Symbols &symbols) {
    if (symbols.constants.contains("k"))
      throw InputError("k is the wavenumber here, and also a constant", "rename the constant");
    const std::vector<Equation> equations = parse_equations(text);
    if (equations.empty())
      throw InputError("there is no spectrum",
                       fmt::format("give one, such as {} = exp(-k^2)", names[0]));
    for (const auto &[left, right] : equations) {
      const std::string name(left.text_in(text));
      const std::vector<std::size_t> parts = parts_named(name, names);
      if (parts.empty())
        throw InputError(cited(name) + " is not a field or a velocity", suggest_name(name, names));
      check_names(right, symbols.names());
      // The parts of a complex field share its power.
      const Expression share{.kind = Expression::Kind::product,
                             .operands = {{.value = 1.0 / parts.size()}, right}};
      for (const std::size_t unknown : parts) {
        if (spectra[unknown])
          throw InputError(cited(name) + " has two spectra", "keep one of them");
        spectra[unknown].emplace(std::vector<Assignment>{{0, parts.size() == 1 ? right : share}},
                                 symbols);
      }
    }
  }

  Vector draw_coefficients(const Grid &grid, std::size_t unknown) const {
    constexpr std::uint64_t first_stream = 1ULL << 32; // apart from those of the white noise
    double volume = 1;
    for (const Axis &axis : grid.axes)
      volume *= axis.length();
    Vector coefficients(grid.local_size());
    grid.for_each_batch(0, [&](const Points &at) {
      std::array<std::array<double, Points::capacity>, 3> components{};
      std::array<double, Points::capacity> k{}, normal{};
      for (std::size_t i = 0; i < at.size; ++i) {
        const auto functions = grid.indices(at.first + i);
        std::uint64_t mode = 0;
        bool is_carried = true;
        for (int d = 0; d < grid.dimension(); ++d) {
          is_carried = is_carried && is_resolved(grid.axes[d], functions[d]);
          components[d][i] = wavenumber(grid.axes[d], functions[d]);
          mode = scramble(mode) + functions[d];
        }
        k[i] = is_carried ? std::hypot(components[0][i], components[1][i], components[2][i]) : 0;
        normal[i] = normal_number(seed, first_stream + unknown, mode);
      }
      const double *magnitude = k.data();
      double *result = &coefficients[at.first];
      const Points modes{.size = at.size,
                         .x = {components[0].data(), components[1].data(), components[2].data()}};
      spectra[unknown]->run({modes, {&magnitude, 1}}, {&result, 1});
      for (std::size_t i = 0; i < at.size; ++i)
        result[i] = k[i] > 0 ? std::sqrt(result[i] / volume) * normal[i] : 0;
    });
    if (grid.communicator.any(
            !std::ranges::all_of(coefficients, [](double c) { return std::isfinite(c); })))
      parameters.refuse(
          "Spectrum",
          fmt::format("that of {} is negative or not finite at some k > 0", names[unknown]),
          "a power spectrum is a mean square: keep it between 0 and infinity");
    return coefficients;
  }

  Parameters parameters;
  std::vector<std::string> names;
  std::vector<std::optional<FormulaProgram>> spectra;
  std::uint64_t seed;
  std::unique_ptr<InitialData> background;
};

TRIGWAVE_REGISTER(Random, "Random", "seeded Gaussian random fields with a given power spectrum")

} // namespace
} // namespace trigwave
