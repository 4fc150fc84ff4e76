// A discretization: a chain of masses and springs, which is linear elements with a lumped mass. It
// takes one wave field in any medium, on a line or a radius, with any linear flux through its ends.
#include <trigwave/chebyshev.h>
#include <trigwave/discretization.h>
#include <trigwave/sides.h>

#include <algorithm>
#include <numbers>
#include <utility>

using namespace trigwave;

/// Functions of Δ, as Chebyshev series in X = −2Δ/λ − 1 for its largest eigenvalue −λ.
struct Polynomials final : OperatorMatrix {
  const Discretization &space;
  std::size_t rows, columns;
  std::vector<ChebyshevSeries> series;
  mutable Vectors sums; // one for each row, and one for the recurrence

  Polynomials(const Discretization &chain, std::size_t height, std::vector<ChebyshevSeries> all)
      : space(chain), rows(height), columns(all.size() / rows), series(std::move(all)),
        sums(rows + 1, Vector(space.size())) {}

  void apply(Inputs in, Outputs out) const override {
    const std::size_t terms = std::ranges::max(series, {}, &ChebyshevSeries::size).size();
    for (; !out.empty(); in = in.subspan(columns), out = out.subspan(rows)) {
      for (std::size_t row = 0; row < rows; ++row)
        clenshaw(terms, sums[row], sums.back(), [&](ClenshawStep step, auto &last, Vector &b) {
          assign(b, -step.keep, b);
          add(b, -step.factor, last);
          space.add_laplacian(b, -2 * step.factor / space.largest_eigenvalue(), last);
          for (std::size_t j = 0; j < columns; ++j)
            if (const ChebyshevSeries &entry = series[row * columns + j]; step.k < entry.size())
              vectorized_for(0, b.size(), [&](auto i) { b[i] += entry[step.k] * in[j][i]; });
        });
      for (std::size_t row = 0; row < rows; ++row)
        std::ranges::copy(sums[row], out[row]);
    }
  }
};

/// The conditions u_n + αu + δu_t = g act on the first and the last mass.
struct Ends final : Sides {
  using Sides::Sides;

  Vector mass;
  std::array<double, 2> places{}, stiffness{}; // a, times the area for a radius

  /// What a kernel of one end's condition adds to Δu there.
  double pull(int end, Condition::Kernel Condition::*kernel, double t) const {
    if (region.fields.empty() || !(region.conditions(0)[end].*kernel))
      return 0;
    const double zero = 0, outwards = 2 * end - 1;
    const std::array normal{&outwards, &zero, &zero};
    Batch at{{0, 1, t, {&places[end], &zero, &zero}}};
    at.derivatives = normal;
    double value = 0;
    (region.conditions(0)[end].*kernel)(at, &value);
    return stiffness[end] * value / (end == 0 ? mass.front() : mass.back());
  }

  void add_data(double t, double factor, Vector &out) const override {
    out.front() += factor * pull(0, &Condition::g, t);
    out.back() += factor * pull(1, &Condition::g, t);
  }
  void add_damping(double speed_squared, Vector &gamma) const override {
    gamma.front() += speed_squared * pull(0, &Condition::delta, 0);
    gamma.back() += speed_squared * pull(1, &Condition::delta, 0);
  }
  const Vector *masses() const override { return &mass; }
};

class Chain final : public Discretization {
public:
  Chain(const Parameters & /*parameters*/, Domain box)
      : domain(std::move(box)), ends(region_of(domain)) {
    const Region &region = ends.region;
    const auto is_linear_flux = [](const Condition &c) { return !c.is_wall() && !c.reads_field; };
    if (domain.size() > 1 || region.is_mesh || region.radial_dimension > 3 ||
        (region.fields.empty() ? domain[0].boundary != Boundary::neumann
                               : domain[0].is_periodic() || region.fields.size() > 1) ||
        !std::ranges::all_of(region.conditions(0), is_linear_flux))
      throw InputError("the chain takes one field on a line, with linear fluxes through its ends");
  }

  bool takes_any_domain() const override { return true; }
  const Sides &sides(std::size_t /*field*/) const override { return ends; }
  int order() const override { return 2; }
  std::size_t usable_points(int /*direction*/, std::size_t wanted) const override { return wanted; }
  double doubles_per_point() const override { return 8; }

  void set_up(const GridRequest &request) override {
    Axis axis = Axis::uniform(domain[0], request.points[0]);
    axis.boundary = Boundary::neumann; // no end is held
    axis.interpolant = Interpolant::elements;
    axis.degree = 1;
    axis.weights.assign(axis.size(), 0);
    ends.mass.assign(axis.size(), 0);
    const double h = axis.points[1] - axis.points[0];
    for (std::size_t i = 0; i + 1 < axis.size(); ++i) {
      const double middle = axis.points[i] + h / 2;
      springs.push_back(area(middle) * medium(middle)[0] / h);
      for (const std::size_t end : {i, i + 1}) { // Simpson's rule on each half of the cell
        const double x = axis.points[end], inside = (x + middle) / 2;
        const double volume = h / 12 * (area(x) + 4 * area(inside) + area(middle));
        axis.weights[end] += volume;
        ends.mass[end] += volume * medium(inside)[1];
      }
    }
    ends.places = {axis.lower, axis.upper};
    for (const int end : {0, 1}) {
      ends.stiffness[end] = area(ends.places[end]) * medium(ends.places[end])[0];
      anchors[end] = ends.pull(end, &Condition::alpha, 0);
    }
    for (std::size_t i = 0; i < axis.size(); ++i) { // Gershgorin's bound
      const double both = (i > 0 ? springs[i - 1] : 0) + (i < springs.size() ? springs[i] : 0);
      bound = std::max(bound, 2 * both / ends.mass[i] + std::ranges::max(anchors));
    }
    nodes = Grid::shared_evenly({axis}, request.communicator);
  }

  const Grid &grid() const override { return nodes; }
  std::size_t size() const override { return ends.mass.size(); }
  bool coefficients_are_values() const override { return true; }
  void to_coefficients(const Vector &from, Vector &to) const override { assign(to, 1, from); }
  void term_to_coefficients(Vector &from, Vector &to) const override { assign(to, 1, from); }
  void to_values(const Vector &from, Vector &to, Vector & /*scratch*/) const override {
    assign(to, 1, from);
  }

  double largest_eigenvalue() const override { return bound; }
  void add_laplacian(Vector &out, double factor, const Vector &in) const override {
    for (std::size_t i = 0; i < springs.size(); ++i) {
      const double force = factor * springs[i] * (in[i + 1] - in[i]);
      out[i] += force / ends.mass[i];
      out[i + 1] -= force / ends.mass[i + 1];
    }
    out.front() -= factor * anchors[0] * in.front();
    out.back() -= factor * anchors[1] * in.back();
  }
  void apply_laplacian(Vector &values) const override {
    add_laplacian(values, 1, std::exchange(values, Vector(size())));
  }
  std::unique_ptr<OperatorMatrix> wave_matrix(double c2, double m2, int rows, int columns,
                                              const WaveFunctions &functions) const override {
    const auto of_eigenvalue = [&](double k2, auto entries) { functions(m2 + c2 * k2, entries); };
    return std::make_unique<Polynomials>(
        *this, rows, chebyshev_series(0, bound, std::size_t{1} * rows * columns, of_eigenvalue));
  }

private:
  double area(double r) const {
    const int d = ends.region.radial_dimension;
    return d == 1 ? 1 : 2 * std::numbers::pi * (d - 1) * std::pow(r, d - 1);
  }

  /// a and ρ.
  std::array<double, 2> medium(double x) const {
    const double zero = 0;
    std::array<double, 2> both{1, 1};
    const Problem *problem = ends.region.problem;
    if (problem != nullptr && std::ranges::any_of(problem->wave_fields(), &WaveField::has_medium))
      problem->medium({0, 1, 0, {&x, &zero, &zero}}, 0, both.data(), &both[1]);
    return both;
  }

  Domain domain;
  Ends ends;
  Grid nodes;
  std::vector<double> springs;
  std::array<double, 2> anchors{};
  double bound = 0;
};

TRIGWAVE_REGISTER(Chain, "Chain", "masses and springs: linear elements on a line")
