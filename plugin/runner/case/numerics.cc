#include "runner/case/numerics.h"

#include "parameters/parameter_tree.h"
#include "platform/archive.h"

#include <algorithm>
#include <functional>

namespace trigwave {

double total(const PointCounts &counts) { return 1.0 * counts[0] * counts[1] * counts[2]; }

void archive_members(Archive &archive, StepChange &change) {
  archive("time", change.time);
  archive("factor", change.factor);
}

void archive_members(Archive &archive, Numerics &numerics) {
  archive("points", numerics.points);
  archive("integrator", numerics.integrator);
  archive("step_size", numerics.step_size);
  archive("interval", numerics.interval);
  archive("noise_points", numerics.noise_points);
  archive("discretization", numerics.discretization);
  archive("settings", numerics.settings);
  archive("step_changes", numerics.step_changes);
  archive("jumps", numerics.jumps);
  archive("mesh_nodes", numerics.mesh_nodes);
  archive("is_before_1_2", numerics.is_before_1_2);
}

static std::string of_elements(const Parameters &root, const std::string &name) {
  const std::string path = path_in(path_in("Discretization", repertoire::elements), name);
  return root.is_given(path) && root.tree().is_in_force(path) ? root.text(path) : "";
}

bool repertoire::asks_for_mesh(const Parameters &root) {
  const std::string count = of_elements(root, "Refinements");
  return (!count.empty() && count != "auto") || !of_elements(root, "Refine where").empty();
}

bool repertoire::asks_for_consistent_mass(const Parameters &root) {
  return of_elements(root, "Mass matrix") == "consistent";
}

static bool has_given_setting(const Parameters &root, const std::string &plugin) {
  return std::ranges::any_of(root.tree().declarations(), [&](const Declaration &parameter) {
    return parameter.path.starts_with(plugin + "/") && root.is_given(parameter.path);
  });
}

static bool has_given_step(const Parameters &root) {
  return root.text("Time stepping/Step size") != "auto" ||
         root.text("Time stepping/Steps") != "auto";
}

bool repertoire::asks_for_series(const Parameters &root) {
  return root.text("Discretization/Points") != "auto" ||
         has_given_setting(root, path_in("Discretization", series));
}

/// For a given step they are in the order of preference.
static std::vector<repertoire::Scheme> all_schemes(const Parameters &root) {
  if (has_given_step(root))
    return {{"Exponential Adams"}, {"Gautschi composition"}, {"ETDRK4"}, {"Runge-Kutta"}};
  std::vector<repertoire::Scheme> all{{"Splitting", {}, true}, {"Two-scale"}};
  for (const char *order : {"8", "6", "5", "4"})
    all.push_back({"Exponential Adams", {{"Time stepping/Exponential Adams/Order", order}}});
  all.insert(all.end(), {{"ETDRK4"}, {"Runge-Kutta"}, {"Leapfrog"}, {"Nystroem splitting"}});
  return all;
}

// A setting that is given must act, so it selects its integrator.
std::vector<repertoire::Scheme> repertoire::schemes(const Parameters &root) {
  const std::string name = root.text("Time stepping/Name");
  const auto is_asked_for = [&](const Scheme &scheme) {
    return name == "auto" ? has_given_setting(root, path_in("Time stepping", scheme.name))
                          : name == scheme.name;
  };
  std::vector<Scheme> all = all_schemes(root);
  if (name == "auto" && has_given_step(root))
    return all;
  if (name != "auto" || std::ranges::any_of(all, is_asked_for)) {
    std::erase_if(all, std::not_fn(is_asked_for));
    for (Scheme &scheme : all) {
      scheme.only_if_exact = false;
      std::erase_if(scheme.settings, [&](const auto &own) { return root.is_given(own.first); });
    }
  }
  return all.empty() ? std::vector<Scheme>{{name}} : all;
}

std::vector<std::string> repertoire::choices(const Parameters &root, const std::string &section) {
  if (std::string name = root.text(section + "/Name"); name != "auto")
    return {std::move(name)};
  if (section != "Discretization") {
    std::vector<std::string> names;
    std::ranges::transform(all_schemes(root), std::back_inserter(names), &Scheme::name);
    return names;
  }
  const std::vector<std::string> boundaries = root.choices("Domain/Boundary");
  if (asks_for_series(root) || std::ranges::count(boundaries, "periodic") == std::ssize(boundaries))
    return {series};
  return {series, elements};
}

double Tolerance::for_size(double size) const {
  if (is_default())
    return std::clamp(1e-6, 1e-10 * size, 1e-6 * size);
  return std::max(absolute.value_or(0), relative.value_or(0) * size);
}

double Tolerance::at_least_for_size(double size) const {
  return is_default() ? 1e-6 * std::max(1.0, size) : for_size(size);
}

} // namespace trigwave
