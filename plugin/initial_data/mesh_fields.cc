// One snapshot of a solution.h5 on a mesh, of format 2. Each rank reads a share of its cells and a
// share of its nodes.
#include "initial_data/labelled_array.h"
#include "initial_data/sampled_fields.h"
#include "initial_data/snapshot_choice.h"
#include "numerics/mesh/mesh.h"
#include "platform/memory.h"
#include "text/complex_names.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

constexpr auto as_written = "name a solution.h5 as a run wrote it";

bool is_finite(double value) { return std::isfinite(value); }

class MeshFields final : public SampledFields {
public:
  MeshFields(hdf5::Handle opened, const std::string &time, const std::vector<std::string> &unknowns,
             const Domain &domain)
      : file(std::move(opened)), cells(file, "cells") {
    for (const char *name : {"x", "y", "z"})
      if (LabelledArray::exists(file, name))
        coordinates.emplace_back(file, name);
    if (coordinates.size() != domain.size())
      throw InputError(fmt::format("its mesh has {} dimensions", coordinates.size()),
                       "set Dimension to that of the data");
    for (const Extent &extent : domain)
      axes.push_back({extent});

    const LabelledArray times(file, "time");
    const double found = hdf5::number_attribute(cells.dataset, "degree").value_or(0);
    degree = found >= 1 && found <= Mesh::max_degree ? static_cast<int>(found) : 0;
    const std::vector<hsize_t> &of_nodes = coordinates[0].shape;
    if (degree == 0 || cells.shape.size() != 2 || cells.size() == 0 ||
        cells.shape[1] != power(degree + 1, static_cast<int>(domain.size())) ||
        of_nodes.size() != 1 || coordinates[0].size() > std::min(cells.size(), 4e9) ||
        std::ranges::any_of(coordinates, [&](auto &array) { return array.shape != of_nodes; }))
      throw InputError("/cells and the coordinates describe no mesh", as_written);
    constexpr double bytes_per_entry = 64; // with the places, and the search among them
    if (bytes_per_entry * (cells.size() / Communicator::world().size() + times.size()) >
        available_memory())
      throw InputError("its mesh is too large for the memory", "use more machines");
    const std::vector<double> all_times = times.read();
    snapshot = choose_snapshot(all_times, time);
    snapshot_time = all_times[snapshot];

    // A real field is the real part of a complex one of its name.
    std::vector<std::string> names = unknowns;
    for (const auto &[whole, re, im] : complex_names(unknowns))
      if (LabelledArray::exists(file, whole)) {
        names[re] = whole;
        names[im].clear();
      }
    for (const std::string &name : names) {
      std::optional<LabelledArray> &field = fields.emplace_back();
      if (name.empty())
        continue;
      if (!LabelledArray::exists(file, name))
        throw InputError(fmt::format("there is no dataset /{}", name),
                         "start from a run of the same problem that saved all of its fields");
      const std::vector<hsize_t> &shape = field.emplace(file, name).shape;
      if (shape.empty() || shape.size() > 2 || shape[0] <= snapshot ||
          (shape.size() == 2 && shape[1] != of_nodes[0]))
        throw InputError(fmt::format("/{} is not shaped time × node", name), as_written);
    }
  }

  bool has(std::size_t unknown) const override { return fields[unknown].has_value(); }

  Grid grid(const Communicator &ranks) const override {
    const auto share = [&](hsize_t all) {
      const hsize_t first = all * ranks.rank() / ranks.size();
      return std::pair(first, all * (ranks.rank() + 1) / ranks.size() - first);
    };
    const auto mesh = std::make_shared<Mesh>();
    mesh->dimension = static_cast<int>(coordinates.size());
    mesh->degree = degree;
    mesh->ranks = ranks;
    std::tie(mesh->first_node, mesh->own_nodes) = share(coordinates[0].shape[0]);
    bool is_read = false;
    try {
      is_read = read_cells(share(cells.shape[0]), *mesh);
    } catch (const Error &) {
      is_read = false;
    }
    if (ranks.any(!is_read))
      throw InputError("a cell of its mesh has a node that does not exist", as_written);
    mesh->complete();
    return {axes, ranks, mesh->first_node, mesh->own_nodes, mesh};
  }

  Vector slab(std::size_t unknown, const Grid &own) const override {
    Vector values(own.planes);
    if (fields[unknown]->shape.size() == 1) // an unknown that is one number
      std::ranges::fill(values, fields[unknown]->read()[snapshot]);
    else
      fields[unknown]->read(std::array<hsize_t, 2>{snapshot, own.first_plane},
                            std::array<hsize_t, 2>{1, own.planes}, values.data());
    if (!std::ranges::all_of(values, is_finite))
      throw InputError(fmt::format("/{} is not finite at some nodes", fields[unknown]->name),
                       "set Time to another snapshot");
    return values;
  }

private:
  bool read_cells(std::pair<hsize_t, hsize_t> share, Mesh &mesh) const {
    const auto [first, count] = share;
    std::vector<double> numbers(count * cells.shape[1]);
    cells.read(std::array<hsize_t, 2>{first, 0}, std::array{count, cells.shape[1]}, numbers.data());
    if (!std::ranges::all_of(
            numbers, [&](double node) { return node >= 0 && node < coordinates[0].size(); }))
      return false;
    mesh.cell_nodes.assign(numbers.begin(), numbers.end());
    if (numbers.empty())
      return true;
    // Neighbouring cells have nearby numbers, so this is about a rank's share.
    const auto [lowest, highest] = std::ranges::minmax(mesh.cell_nodes);
    numbers.resize(highest - lowest + 1);
    for (int d = 0; d < mesh.dimension; ++d) {
      coordinates[d].read(std::array<hsize_t, 1>{lowest}, std::array<hsize_t, 1>{numbers.size()},
                          numbers.data());
      for (const Mesh::Node node : mesh.cell_nodes)
        mesh.cell_places[d].push_back(numbers[node - lowest]);
      if (!std::ranges::all_of(numbers, is_finite))
        return false;
    }
    return true;
  }

  hdf5::Handle file;
  LabelledArray cells;
  std::vector<LabelledArray> coordinates;
  std::vector<std::optional<LabelledArray>> fields;
  int degree = 0;
  hsize_t snapshot = 0;
};

} // namespace

std::unique_ptr<SampledFields> read_mesh_fields(const Parameters &parameters,
                                                const std::vector<std::string> &unknowns,
                                                const Domain &domain) {
  return std::make_unique<MeshFields>(hdf5::open_for_reading(parameters.path("Path")),
                                      parameters.text("Time"), unknowns, domain);
}

} // namespace trigwave
