// Problems that are put together from one choice for each feature, with a manufactured solution.
// A new feature is a new choice here.
#pragma once

#include "support/runs.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <random>
#include <set>

namespace trigwave::testing {

enum Feature { kind, term, medium, geometry, sides, layer, space, scheme, units, features };

/// The number of each feature's choice.
using Draw = std::array<std::size_t, features>;

/// Formulas are written in X = x/L, Y = y/L, T = t/S and U = u/A, for the units L, S and A.
struct Option {
  std::string text;
  Values values{};
  std::string definitions{}; ///< that follow the equations
};

inline const std::array<std::vector<Option>, features> &choices() {
  static const auto all = [] {
    std::array<std::vector<Option>, features> table;
    table[kind] = {{"S^2*u_tt = @space + A*(@term)"},
                   {"S^2*u_tt = @space + A*(@term + i*U/5)"},
                   {"i*S*u_t = -@space/8 + A*(@term)"},
                   {"S*u_t = @space/8 + A*(@term)"},
                   {"S^2*u_tt = @space + A*(@term) + u*w/A; S^2*w_tt = L^2*laplace(w)/2 - u^2/A"}};
    table[term] = {
        {"0"},
        {"-m*U"},
        {"-m*abs(U)^2*U"},
        {"m*cos(pi*X)*sin(T)*U"},
        {"-m*(2 + cos(pi*X))*@rate"},
        {"-m*abs(U)^2*@rate"},
        {"-m*U*(mean(abs(U)^2) + V) - @point*U/9", {}, "; V - L^2*laplace(V) = abs(U)^2"},
        {"-m*U*fourier(exp(-(L*k)^2/90), abs(U)^2) - @inertia/9"}};
    table[medium] = {{"L^2*laplace(u)"},
                     {"L^2*(1 + cos(pi*X)/n)*laplace(u)"},
                     {"L^2*div((1 + cos(pi*X)/n)*grad(u))"},
                     {"(L^2*laplace(u) + L*sin(pi*X)*u_x/n)"},
                     {"L^2*div((1 + abs(U)^2/n)*grad(u))"},
                     {"L^2*(laplace(u) + dx((1 + cos(pi*X)^2)*u_x)/n)"}};
    const Values line{{"Domain/Lower", "-L"}, {"Domain/Upper", "L"}};
    table[geometry] = {
        {"line", line},
        {"plane", with(line, {{"Dimension", "2"}})},
        {"radius", {{"Domain/Geometry", "Radial"}, {"Domain/Upper", "L"}}},
        {"disc", {{"Dimension", "2"}, {"Domain/Geometry", "Ball"}, {"Domain/Ball/Radius", "L"}}}};
    table[sides] = {{"periodic", {{"Domain/Boundary", "periodic"}}},
                    {"Neumann", {{"Domain/Boundary", "Neumann"}}},
                    {"Dirichlet", {{"Domain/Boundary", "Dirichlet"}}},
                    {"Robin", {{"Domain/Boundary conditions", "all: L*u_n + r*u = 0"}}},
                    {"dashpot", {{"Domain/Boundary conditions", "all: L*u_n + r*S*u_t = 0"}}}};
    table[layer] = {{"no layer"}, {"layer", {{"Domain/Absorbing width", "b*L"}}}};
    table[space] = {{"Fourier", {{"Discretization/Name", "Fourier"}}},
                    {"differences",
                     {{"Discretization/Name", "Finite difference"},
                      {"Discretization/Finite difference/Order", "8"}}},
                    {"elements",
                     {{"Discretization/Name", "Finite element"},
                      {"Discretization/Finite element/Degree", "6"}}}};
    for (const auto &[name, entry] : Integrator::Registry::entries())
      table[scheme].push_back({name, {{"Time stepping/Name", name}}});
    table[units] = {
        {"L = 1; S = 1; A = 1"}, {"L = 1e-6; S = 1e-14; A = 1e9"}, {"L = 4e3; S = 6e5; A = 1e-8"}};
    return table;
  }();
  return all;
}

inline const std::string &chosen(const Draw &draw, Feature feature) {
  return choices()[feature][draw[feature]].text;
}

/// Whether the choices describe a problem at all: a disc has no period, anisotropy is askew to it,
/// and only what is of second order in time has a velocity for a dashpot to act on.
inline bool has_meaning(const Draw &draw) {
  const bool is_box = draw[geometry] < 2;
  const bool is_wave = chosen(draw, kind).starts_with("S^2");
  const bool is_anisotropic = chosen(draw, medium).find("dx(") != std::string::npos;
  return (is_box || chosen(draw, sides) != "periodic") &&
         (is_box || !is_anisotropic ||
          (chosen(draw, geometry) == "disc" && chosen(draw, sides) == "Dirichlet")) &&
         (is_wave || chosen(draw, sides) != "dashpot");
}

/// With a solution that any discretization can hold where the sides are mirrors.
inline Values values_of(const Draw &draw,
                        const std::string &constants = "m = 0.7; n = 4; r = 2; b = 0.8") {
  const auto spelled = [](std::string formula,
                          std::initializer_list<std::array<std::string, 2>> words) {
    for (const auto &[word, meaning] : words)
      for (auto at = formula.find(word); at != std::string::npos;
           at = formula.find(word, at + meaning.size()))
        formula.replace(at, word.size(), meaning);
    return formula;
  };
  const bool is_wave = chosen(draw, kind).starts_with("S^2");
  const bool is_plane = draw[geometry] % 2 == 1, is_held = chosen(draw, sides) == "Dirichlet";
  const std::string shape = draw[geometry] >= 2 ? (is_plane ? "cos(X + Y/2)" : "cos(2*X)")
                            : is_held           ? (is_plane ? "sin(pi*X)*sin(pi*Y)" : "sin(pi*X)")
                                                : (is_plane ? "cos(pi*X)*cos(pi*Y)" : "cos(pi*X)");
  std::string solution =
      "u = A*" + shape + (draw[kind] == 1 || draw[kind] == 2 ? "*exp(2*i*T)" : "*cos(2*T + 1)");
  if (draw[kind] == 4)
    solution += "; w = A*" + shape + "*sin(T + 1)";
  const auto in_units = [&](const std::string &formula) {
    return spelled(formula, {{"@space", chosen(draw, medium)},
                             {"@term", chosen(draw, term)},
                             {"@point", is_plane ? "delta(X - 0.3, Y)" : "delta(X - 0.3)"},
                             {"@inertia", is_wave           ? "S^2*(abs(U)^2*U)_tt"
                                          : draw[kind] == 2 ? "i*S*(abs(U)^2*U)_t"
                                                            : "S*(U^3)_t"},
                             {"@rate", is_wave ? "S*u_t/A" : "U"},
                             {"X", "(x/L)"},
                             {"Y", "(y/L)"},
                             {"T", "(t/S)"},
                             {"U", "(u/A)"}});
  };
  Values values{{"Constants", chosen(draw, units) + "; " + constants},
                {"Problem/Name", "Equations"},
                {"Problem/Equations/Equations",
                 in_units(chosen(draw, kind) + choices()[term][draw[term]].definitions)},
                {"Accuracy/Manufactured solution", in_units(solution)},
                {"Time stepping/End time", "S/4"},
                {"Output/Interval", "S/4"}};
  for (std::size_t feature = 0; feature < features; ++feature)
    values = with(values, choices()[feature][draw[feature]].values);
  return values;
}

/// Draws among which every pair of choices occurs. Each is the one of some at random that brings
/// the most new pairs. Those that `is_wanted` turns down serve only for the pairs that are left.
inline std::vector<Draw> pairwise_draws(unsigned int seed,
                                        FunctionRef<bool(const Draw &)> is_wanted) {
  std::mt19937 random(seed);
  std::set<std::array<std::size_t, 4>> seen;
  const auto new_pairs = [&](const Draw &draw) {
    std::vector<std::array<std::size_t, 4>> pairs;
    for (std::size_t a = 0; a < features; ++a)
      for (std::size_t b = 0; b < a; ++b)
        if (const std::array pair{a, draw[a], b, draw[b]}; !seen.contains(pair))
          pairs.push_back(pair);
    return pairs;
  };
  std::vector<Draw> draws;
  for (const bool takes_any : {false, true})
    for (std::size_t most = 1; most > 0;) {
      Draw best{};
      most = 0;
      for (int tries = 0; tries < (most > 0 ? 100 : 4000); ++tries) {
        Draw draw;
        for (std::size_t feature = 0; feature < features; ++feature)
          draw[feature] = random() % choices()[feature].size();
        if (has_meaning(draw) && (takes_any || is_wanted(draw)) && new_pairs(draw).size() > most) {
          best = draw;
          most = new_pairs(draw).size();
        }
      }
      for (const auto &pair : new_pairs(best))
        if (most > 0)
          seen.insert(pair);
      if (most > 0)
        draws.push_back(best);
    }
  return draws;
}

inline std::string as_file(const Values &values) {
  std::string lines = "\n";
  for (const auto &[path, value] : values)
    lines += fmt::format("set {} = {}\n", path, value);
  return lines;
}

} // namespace trigwave::testing
