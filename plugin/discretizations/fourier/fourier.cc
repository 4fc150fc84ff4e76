// Fourier collocation: a field is the trigonometric series through its values on an even grid, a
// cosine series between Neumann walls and a sine series between Dirichlet walls. Every linear
// operator is then diagonal.
#include "discretizations/fourier/diagonal_matrix.h"
#include "discretizations/fourier/pack.h"
#include "discretizations/fourier/wisdom.h"

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

ModeAxis mode_axis(const Grid &grid, int direction, std::size_t first, std::size_t count) {
  const Axis &axis = grid.axes[direction];
  const std::size_t period = axis.is_periodic() ? axis.size() : 2 * (axis.size() - 1);
  const double spacing = (axis.is_periodic() ? 2 : 1) * std::numbers::pi / axis.length();
  ModeAxis modes{direction, {}, {}, spacing * period / 2};
  for (std::size_t i = first; i < first + count; ++i) {
    const std::size_t k = axis.boundary == Boundary::dirichlet ? i + 1 : i;
    modes.wavenumbers.push_back(2 * k <= period ? spacing * k : -spacing * (period - k));
    modes.slopes.push_back(2 * k == period ? 0 : modes.wavenumbers.back());
  }
  return modes;
}

/// out += i (shift + factor × slopes) in, for a row of complex modes.
void add_turned(double *out, const double *in, const double *slopes, double factor, double shift,
                std::size_t begin, std::size_t end) {
  with_packs([=]<typename Pack>() {
    const auto add = [=](std::size_t i, const Pack &k) {
      store(out + i, load<Pack>(out + i) + k * times_i(load<Pack>(in + i)));
    };
    std::size_t mode = begin;
    for (; mode + lanes<Pack> <= end; mode += lanes<Pack>) {
      const Pack k = shift + factor * load<Pack>(slopes + mode);
      add(2 * mode, shuffle(k, k, [](int i, int) { return i / 2; }));
      add(2 * mode + lanes<Pack>, shuffle(k, k, [](int i, int n) { return (n + i) / 2; }));
    }
    for (; mode < end; ++mode) {
      out[2 * mode] -= (shift + factor * slopes[mode]) * in[2 * mode + 1];
      out[2 * mode + 1] += (shift + factor * slopes[mode]) * in[2 * mode];
    }
  });
}

class Fourier final : public Discretization {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Dealiasing", "none", Pattern::choice({"none", "two thirds", "one half"}),
                       "The share of the wavenumbers that the nonlinear terms keep. Two thirds "
                       "removes the aliases of quadratic terms, one half those of cubic terms.");
  }

  Fourier(const Parameters &parameters, Domain extents) : domain(std::move(extents)) {
    const std::string dealiasing = parameters.text("Dealiasing");
    if (dealiasing != "none")
      kept_share = dealiasing == "two thirds" ? 2.0 / 3 : 0.5;
  }

  int order() const override { return spectral; }

  std::size_t usable_points(int /*direction*/, std::size_t count) const override {
    return std::max<std::size_t>(count, 4);
  }

  double doubles_per_point() const override {
    return std::array{12.0, 3.0, 1.0}[domain.size() - 1];
  }

  void set_up(const GridRequest &request) override {
    std::vector<Axis> grid_axes;
    for (std::size_t d = 0; d < domain.size(); ++d)
      grid_axes.push_back(Axis::uniform(domain[d], request.points[d]));
    points = Grid::shared_evenly(std::move(grid_axes), request.communicator);
    if (points.dimension() == 1 && is_shared())
      throw InputError("Fourier collocation uses MPI in two and three dimensions only");

    transform = points.dimension() == 1 && points.is_periodic() && request.points[0] % 2 == 0
                    ? make_half_length_transform(request.points[0])
                    : make_general_transform(points);

    plans = plan_transform(*transform, points, request);

    modes.width = points.is_periodic() ? 2 : 1;
    ModeAxis *axes = &modes.axes[3 - points.dimension()];
    for (int d = 0; d < points.dimension(); ++d)
      axes[d] = mode_axis(points, d, 0, mode_count(points, d));
    if (is_shared())
      axes[1] = mode_axis(points, 1, transform->layout.first_mode, transform->layout.modes);
  }

  const Grid &grid() const override { return points; }
  std::size_t size() const override { return transform->layout.size; }
  bool coefficients_are_values() const override { return false; }
  std::string tuning() const override { return plans; }

  void to_coefficients(const Vector &values, Vector &coefficients) const override {
    transform->forward(values, coefficients);
    assign(coefficients, term_scale(), coefficients);
  }

  void to_values(const Vector &coefficients, Vector &values, Vector &scratch) const override {
    transform->backward(coefficients, values, scratch);
  }

  double term_scale() const override { return transform->layout.scale; }

  void term_to_coefficients(Vector &values, Vector &coefficients) const override {
    transform->forward(values, coefficients);
    if (kept_share == 1)
      return;
    const auto is_cut = [&](const ModeAxis &axis, std::size_t i) {
      const double limit = (kept_share - 1e-12) * axis.highest;
      return axis.direction >= 0 && std::abs(axis.wavenumbers[i]) >= limit ? 1.0 : 0.0;
    };
    for_each_number(is_cut, [&](std::size_t i, double cuts) {
      coefficients[i] = cuts > 0 ? 0 : coefficients[i];
    });
  }

  void add_laplacian(Vector &out, double factor, const Vector &in) const override {
    for_each_number(squared,
                    [to = out.data(), factor, from = in.data()](auto i, double eigenvalue) {
                      to[i] -= factor * eigenvalue * from[i];
                    });
  }

  void apply_laplacian(Vector &coefficients) const override {
    for_each_number(squared, [to = coefficients.data()](auto i, double k2) { to[i] *= -k2; });
  }

  void apply_inverse_laplacian(Vector &coefficients) const override {
    for_each_number(squared, [to = coefficients.data()](auto i, double k2) {
      to[i] = k2 > 0 ? -to[i] / k2 : 0;
    });
  }

  void add_derivative(Vector &out, double factor, int direction, const Vector &in) const override {
    const auto slope = [=](const ModeAxis &axis, std::size_t i) {
      return (axis.direction == direction ? factor : 0) * axis.slopes[i];
    };
    const ModeAxis &along = modes.axes[2];
    for_each_row([&](std::size_t row, std::size_t begin, std::size_t end) {
      const std::size_t first = 2 * row * modes.row_length();
      add_turned(&out[first], &in[first], along.slopes.data(),
                 along.direction == direction ? factor : 0, modes.across(row, slope), begin, end);
    });
  }

  double largest_eigenvalue() const override {
    double sum = 0;
    for (const ModeAxis &axis : modes.axes)
      sum += axis.highest * axis.highest;
    return sum;
  }

  double largest_wavenumber(int direction) const override {
    const Axis &axis = points.axes[direction];
    const std::size_t below_nyquist = (axis.size() - 1) / 2;
    return 2 * std::numbers::pi / axis.length() * below_nyquist;
  }

  std::unique_ptr<OperatorMatrix> wave_matrix(double speed_squared, double mass_squared, int rows,
                                              int columns,
                                              const WaveFunctions &functions) const override {
    return diagonal_wave_matrix(modes, speed_squared, mass_squared, rows, columns, functions);
  }

  std::unique_ptr<OperatorMatrix>
  transport_matrix(const std::array<double, 3> &velocity, int rows, int columns,
                   const TransportFunctions &functions) const override {
    return diagonal_transport_matrix(modes, velocity, rows, columns, functions);
  }

  std::unique_ptr<OperatorMatrix> symbol_matrix(std::span<const Multiplier> operators, int rows,
                                                int columns,
                                                const SymbolFunctions &functions) const override {
    return diagonal_symbol_matrix(modes, points.communicator, operators, rows, columns, functions);
  }

  Block stored_block() const override {
    Block block{{1, 1, 1}};
    for (int d = 0; d < points.dimension(); ++d)
      block.shape[d] = mode_count(points, d);
    block.shape[2] *= modes.width;
    block.count = block.shape;
    if (is_shared()) {
      block.offset[1] = transform->layout.first_mode;
      block.count[1] = transform->layout.modes;
    }
    return block;
  }

private:
  static constexpr auto squared = [](const ModeAxis &axis, std::size_t i) {
    return wavenumber_squared(axis, i);
  };

  bool is_shared() const { return points.communicator.size() > 1; }

  /// Calls body(row, begin, end) for parts of rows that cover all modes, on all threads.
  template <typename Body> void for_each_row(Body body) const {
    const std::size_t length = modes.row_length();
    parallel_for(modes.rows() * length, 1024, [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin / length; row * length < end; ++row)
        body(row, std::max(begin, row * length) - row * length,
             std::min(end - row * length, length));
    });
  }

  /// Calls body(i, the sum of term(axis, index) over its mode's axes) for each entry i.
  template <typename Term, typename Body> void for_each_number(Term term, Body body) const {
    for_each_row([&](std::size_t row, std::size_t begin, std::size_t end) {
      const std::size_t first = row * modes.row_length();
      const auto sum = [shift = modes.across(row, term), term, &along = modes.axes[2]](auto i) {
        return shift + term(along, i);
      };
      if (modes.width == 1)
        vectorized_for(begin, end, [=](auto i) { body(first + i, sum(i)); });
      else
        vectorized_for(begin, end, [=](auto i) {
          body(2 * (first + i), sum(i));
          body(2 * (first + i) + 1, sum(i));
        });
    });
  }

  Domain domain;
  double kept_share = 1;
  Grid points;
  Modes modes;
  std::unique_ptr<Transform> transform;
  std::string plans;
};

TRIGWAVE_REGISTER(Fourier, "Fourier",
                  "Fourier collocation, with cosines or sines between walls; spectral accuracy")

} // namespace
} // namespace trigwave
