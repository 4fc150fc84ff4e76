// deal.II keeps its tableaus to itself, so each method takes one step on an equation whose
// right-hand side answers the i-th call with the i-th unit vector. The arguments are then the rows.
#include "butcher_tableau.h"

#include <deal.II/base/time_stepping.h>
#include <deal.II/lac/vector.h>

#include <algorithm>
#include <complex>
#include <limits>

namespace trigwave {
namespace {

namespace stepping = dealii::TimeStepping;
using Row = dealii::Vector<double>;
using Stepper = std::unique_ptr<stepping::RungeKutta<Row>>;

constexpr std::size_t most_stages = 16;

/// Some methods let every undamped mode grow a little. This much takes 10⁵ steps to show.
constexpr double unnoticed_growth = 1e-5;

Stepper plain(stepping::runge_kutta_method method) {
  return std::make_unique<stepping::ExplicitRungeKutta<Row>>(method);
}

Stepper low_storage(stepping::runge_kutta_method method) {
  return std::make_unique<stepping::LowStorageRungeKutta<Row>>(method);
}

/// With one step size allowed, it cannot adapt.
Stepper embedded(stepping::runge_kutta_method method) {
  return std::make_unique<stepping::EmbeddedExplicitRungeKutta<Row>>(method, 1, 1, 1, 1);
}

struct Method {
  std::string_view name;
  stepping::runge_kutta_method method;
  Stepper (*make)(stepping::runge_kutta_method);
  int order;
};

constexpr std::array<Method, 13> methods{{
    {"RK_CLASSIC_FOURTH_ORDER", stepping::RK_CLASSIC_FOURTH_ORDER, plain, 4},
    {"FORWARD_EULER", stepping::FORWARD_EULER, plain, 1},
    {"RK_THIRD_ORDER", stepping::RK_THIRD_ORDER, plain, 3},
    {"SSP_THIRD_ORDER", stepping::SSP_THIRD_ORDER, plain, 3},
    {"LOW_STORAGE_RK_STAGE3_ORDER3", stepping::LOW_STORAGE_RK_STAGE3_ORDER3, low_storage, 3},
    {"LOW_STORAGE_RK_STAGE5_ORDER4", stepping::LOW_STORAGE_RK_STAGE5_ORDER4, low_storage, 4},
    {"LOW_STORAGE_RK_STAGE7_ORDER4", stepping::LOW_STORAGE_RK_STAGE7_ORDER4, low_storage, 4},
    {"LOW_STORAGE_RK_STAGE9_ORDER5", stepping::LOW_STORAGE_RK_STAGE9_ORDER5, low_storage, 5},
    {"HEUN_EULER", stepping::HEUN_EULER, embedded, 2},
    {"BOGACKI_SHAMPINE", stepping::BOGACKI_SHAMPINE, embedded, 3},
    {"DOPRI", stepping::DOPRI, embedded, 5},
    {"FEHLBERG", stepping::FEHLBERG, embedded, 5},
    {"CASH_KARP", stepping::CASH_KARP, embedded, 5},
}};

/// What a step does to the solution of y' = λy, for z = λτ.
std::complex<double> amplification(const ButcherTableau &tableau, std::complex<double> z) {
  std::array<std::complex<double>, most_stages + 1> y;
  for (std::size_t i = 0; i <= tableau.stages(); ++i) {
    std::complex<double> slope = 0;
    for (std::size_t j = 0; j < i; ++j)
      slope += tableau.a[i][j] * y[j];
    y[i] = 1.0 + z * slope;
  }
  return y[tableau.stages()];
}

/// Samples of the region in which the linear part's eigenvalues lie.
std::vector<std::complex<double>> eigenvalues(double omega, double kappa, double gamma) {
  constexpr int frequencies = 32;
  const int dampings = gamma > 0 ? 8 : 0;
  std::vector<std::complex<double>> samples;
  for (int i = 0; i <= dampings; ++i)
    for (int j = 0; j <= frequencies; ++j) {
      const double g = i == 0 ? 0 : gamma * i / dampings;
      const double w = omega * j / frequencies;
      samples.push_back(-g / 2 - std::sqrt(std::complex(g * g / 4 - w * w)));
      samples.emplace_back(-g, kappa * j / frequencies);
    }
  return samples;
}

} // namespace

std::vector<std::string> ButcherTableau::names() {
  std::vector<std::string> all;
  for (const Method &method : methods)
    all.emplace_back(method.name);
  return all;
}

ButcherTableau::ButcherTableau(const std::string &name) {
  const Method &method =
      methods.at(std::ranges::find(methods, name, &Method::name) - methods.begin());
  order = method.order;
  const auto record = [&](double t, const Row &y) {
    Row unit(most_stages);
    unit[c.size()] = 1;
    a.emplace_back(y.begin(), y.begin() + c.size());
    c.push_back(t);
    return unit;
  };
  Row y(most_stages);
  record(method.make(method.method)->evolve_one_time_step(record, {}, 0, 1, y), y);

  // A last stage without weight serves only an embedded method's error estimate.
  if (a.back().back() == 0) {
    a.back().pop_back();
    a.erase(a.end() - 2);
    c.erase(c.end() - 2);
  }
}

double ButcherTableau::step_limit(double omega, double kappa, double gamma) const {
  const double fastest = std::max({omega, kappa, gamma});
  if (fastest == 0)
    return std::numeric_limits<double>::infinity();
  const std::vector<std::complex<double>> modes = eigenvalues(omega, kappa, gamma);
  double stable = 0;
  double unstable = 2 * most_stages / fastest;
  while (unstable - stable > 1e-6 * unstable) {
    const double step = (stable + unstable) / 2;
    const bool grows = std::ranges::any_of(modes, [&](std::complex<double> lambda) {
      return !(std::norm(amplification(*this, step * lambda)) <= 1 + 2 * unnoticed_growth);
    });
    (grows ? unstable : stable) = step;
  }
  return stable;
}

} // namespace trigwave
