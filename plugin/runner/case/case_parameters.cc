// The parameters of the runner itself, and the subsections of all plugins.
#include "parameters/parameter_tree.h"
#include "runner/case/case.h"

#include <algorithm>

#include <trigwave/geometry.h>

namespace trigwave {
namespace {

/// Declares the parameter that selects a plugin and, after `declare_own`, a subsection for each
/// plugin.
template <typename Interface, typename Declare>
void declare_plugins(Parameters &root, const std::string &path, const std::string &default_name,
                     const std::string &description, Declare declare_own,
                     const std::string &selector = "Name") {
  std::vector<std::string> names;
  if (default_name == "auto")
    names.push_back(default_name);
  for (const auto &entry : Interface::Registry::entries())
    names.push_back(entry.first);

  Parameters section = root.subsection(path);
  section.declare(selector, default_name, Pattern::choice(names), description);
  declare_own(section);
  for (const auto &[name, entry] : Interface::Registry::entries()) {
    Parameters own = section.subsection(name);
    entry.declare_parameters(own);
    root.tree().mark_plugin(path + "/" + name, selector);
  }
}

Pattern point_counts() { return Pattern::integers().at_least(4).at_most(1 << 30).or_word("auto"); }

void declare_noise(Parameters &data) {
  data.declare("Signal to noise", "none", Pattern::number().at_least(-300).or_word("none"),
               "White noise on the fields, in dB against each field's own mean square.");
  data.declare("Seed", "0", Pattern::integer().at_least(0), "The same seed gives the same noise.");
  data.declare("Noise points", "auto", point_counts(),
               "The grid on which the noise is drawn, from which other grids interpolate it. By "
               "default the run's own or, if that is on auto, the first one tried.");
}

void declare_domain(Parameters &domain) {
  domain.declare("Lower", "-32", Pattern::numbers(),
                 "Like the others here: one value for all directions, or one for each.");
  domain.declare("Upper", "32", Pattern::numbers(), "A periodic grid leaves this end out.");
  domain.declare("Boundary", "periodic", Pattern::choices({"periodic", "Neumann", "Dirichlet"}),
                 "For the sides that Boundary conditions leaves out. Dirichlet walls hold the "
                 "initial data's values. Off a box the default is Neumann.");
  domain.declare("Boundary conditions", "", Pattern::formulas(),
                 "For single sides, as in left: u = sin(t); right, top: u_n + 2*u = 0; bottom: "
                 "outgoing. u_n is the outward derivative.");
  domain.declare(
      "Jump", "", Pattern::formulas(),
      "By how much a field is larger at Upper than at Lower along a periodic x, as in u = 2*pi.");
  domain.declare("Absorbing width", "0", Pattern::numbers().at_least(0),
                 "A layer inside the sides that swallows outgoing waves. Four wavelengths of "
                 "damping return 1 %, and two of a matched layer 1e-4.");
  domain.declare("Absorbing layer", "damping", Pattern::choice({"damping", "matched"}),
                 "A perfectly matched layer takes wave fields and Schroedinger fields, on a box.");
  domain.declare("Absorbed wavenumber", "auto", Pattern::number().above(0).or_word("auto"),
                 "Where waves disperse, the damping is made for those up to this. On auto it "
                 "follows the initial data.");
  domain.declare("Absorbing sides", "all", Pattern::text(),
                 "The sides that have that layer, with commas between them.");
}

void declare_times(Parameters &time) {
  time.declare("Step size", "auto", Pattern::number().above(0).or_word("auto"),
               "It is shortened where it does not divide the time between snapshots.");
  time.declare("Steps", "auto", Pattern::integer().at_least(1).or_word("auto"),
               "In place of Step size: so many steps from the start to the end.");
  time.declare("Step changes", "", Pattern::number_rows(),
               "For a given Step size: from which time on it is multiplied by which factor, as in "
               "12, 0.5; 24, 1. On auto the steps follow the solution by themselves.");
  time.declare("Jumps", "", Pattern::numbers(),
               "For a given Step size: times at which a term jumps. A step ends on each, and the "
               "scheme starts afresh. On auto they are found.");
  time.declare("Start time", "0", Pattern::number(), "The time of the initial data.");
  time.declare("End time", "10", Pattern::number(),
               "The run ends exactly here. At the Start time, its results are the one snapshot.");
  time.declare("Stop when", "", Pattern::formulas(),
               "A condition such as peak > 10, in t and the quantities. The run ends on the first "
               "snapshot after the start on which it holds.");
}

void declare_accuracy(Parameters accuracy) {
  accuracy.declare("Tolerance", "auto", Pattern::number().above(0).or_word("auto"),
                   "The error that the values on auto are chosen to meet on every snapshot. With "
                   "neither tolerance "
                   "given it is 1e-6, held between 1e-10 and 1e-6 times the solution's size.");
  accuracy.declare("Relative tolerance", "none", Pattern::number().above(0).or_word("none"),
                   "The same as a share of the solution's largest size on any snapshot. With both "
                   "tolerances given, the larger counts.");
  accuracy.declare("Norm", "maximum", Pattern::text(),
                   "Of errors and sizes. The maximum norm is the sum, over the fields, of the "
                   "largest error at the grid points. Others are L2, H1, H2, Hs for any s as in "
                   "H-0.5, and energy.");
  accuracy.declare("Applies to", "", Pattern::text(),
                   "What errors and sizes refer to, with commas between: fields, quantities, and "
                   "the word probes. By default all fields.");
  accuracy.declare("Estimate error", "false", Pattern::flag(),
                   "Estimate the error of hand-set values too, from finer runs.");
  accuracy.declare("Exact solution", "", Pattern::formulas(),
                   "If known, as formulas in x, y, z and t: u = …; v = …");
  accuracy.declare("Manufactured solution", "", Pattern::formulas(),
                   "Formulas like those, which are made the solution: they supply the sources, the "
                   "initial data and the data of the sides.");
  accuracy.declare("Effort", "1", Pattern::number().above(0),
                   "Multiplies the work after which the search for the tolerance gives up.");
}

void declare_modes(Parameters modes) {
  modes.declare("Count", "0", Pattern::integer().at_least(0).at_most(500),
                "So many modes of the equations, linearized about the initial state, are listed "
                "in modes.csv; and beyond them those that grow.");
  modes.declare("Near", "0", Pattern::number(), "The frequency that they are nearest to.");
}

} // namespace

bool has_part_in_results(const std::string &path) {
  constexpr std::array free{"Plugins",          "Accuracy/Estimate error",    "Accuracy/Effort",
                            "Output/Directory", "Output/Checkpoint interval", "Study/Reference"};
  return std::ranges::count(free, path) == 0;
}

void declare_all_parameters(Parameters &root) {
  root.declare("Dimension", "1", Pattern::integer().at_least(1).at_most(3), "Of space.");
  root.declare("Plugins", "", Pattern::paths(), "Shared libraries with more plugins.");
  root.declare("Constants", "", Pattern::formulas(),
               "Named numbers that every value in the file may use, such as L = 40; v = 0.2.");
  root.declare(ParameterTree::coefficients, "", {Pattern::Kind::named_paths, {}},
               "Functions from files, which stand wherever a formula in x may, such as "
               "c = speed.csv; rho = model.h5. Each is the column or variable of its name.");
  declare_plugins<Problem>(root, "Problem", "Coupled Klein-Gordon", "The equations.",
                           [](Parameters &) {});
  declare_plugins<InitialData>(root, "Initial data", "Solitons", "Where the run starts.",
                               declare_noise);
  declare_plugins<Geometry>(root, "Domain", "Box", "The shape.", declare_domain, "Geometry");
  declare_plugins<Discretization>(
      root, "Discretization", "auto",
      "The method in space. On auto it is Finite element if the domain or a medium needs that, and "
      "else Fourier if Points or a setting of Fourier is given.",
      [](Parameters &space) {
        space.declare("Points", "auto", point_counts(),
                      "One number for all directions, or one for each. Walls count as points.");
      });
  declare_plugins<Integrator>(root, "Time stepping", "auto", "The method in time.", declare_times);
  declare_accuracy(root.subsection("Accuracy"));
  declare_modes(root.subsection("Modes"));
  root.subsection("Study").declare(
      "Reference", "auto", Pattern::path().or_word("auto").or_word("none").or_word("same grid"),
      "What a study's errors are taken against: a parameter file or a solution.h5, or a run on "
      "each case's grid with far shorter steps. On auto it is the exact solution, or else the "
      "latter if only the time stepping varies, or else a converged run.");
  Parameters output = root.subsection("Output");
  OutputSettings::declare_parameters(output);
}

} // namespace trigwave
