#include <trigwave/field_matrices.h>

#include <map>
#include <tuple>

namespace trigwave {

template <typename Operator, typename Make>
FieldMatrices::FieldMatrices(std::size_t fields, Operator operator_of, Make make) {
  std::map<std::invoke_result_t<Operator, std::size_t>, std::size_t> known;
  for (std::size_t field = 0; field < fields; ++field) {
    const auto [place, is_new] = known.emplace(operator_of(field), groups.size());
    if (is_new)
      groups.push_back({std::apply(make, place->first), {}});
    groups[place->second].fields.push_back(field);
    group_of.push_back(place->second);
  }
  inputs.reserve(fields * OperatorMatrix::max_columns);
  outputs.reserve(fields * OperatorMatrix::max_rows);
}

FieldMatrices FieldMatrices::for_waves(const System &system, int rows, int columns,
                                       const OfWave &functions) {
  const std::vector<WaveField> &waves = system.waves();
  return {
      waves.size(),
      [&](std::size_t k) {
        return std::tuple(waves[k].speed_squared, waves[k].mass_squared, system.constant_damping(k),
                          &system.discretization().of_field(k));
      },
      [&](double speed_squared, double mass_squared, double damping, const Discretization *space) {
        return space->wave_matrix(speed_squared, mass_squared, rows, columns,
                                  [&](double omega_squared, auto entries) {
                                    functions(omega_squared, damping, entries);
                                  });
      }};
}

FieldMatrices FieldMatrices::for_transports(const System &system, int rows, int columns,
                                            const OfTransport &functions) {
  return {system.transports().size(),
          [&](std::size_t j) {
            return std::tuple(system.transports()[j].velocity,
                              system.constant_damping(system.waves().size() + j));
          },
          [&](const std::array<double, 3> &velocity, double damping) {
            return system.discretization().transport_matrix(velocity, rows, columns,
                                                            [&](double kappa, auto entries) {
                                                              functions({-damping, kappa}, entries);
                                                            });
          }};
}

void FieldMatrices::apply(std::span<const Vectors *const> columns, std::span<Vectors *const> rows) {
  for (const Group &group : groups) {
    inputs.clear();
    outputs.clear();
    for (const std::size_t field : group.fields) {
      for (const Vectors *column : columns)
        inputs.push_back((*column)[field].data());
      for (Vectors *row : rows)
        outputs.push_back((*row)[field].data());
    }
    group.matrix->apply(inputs, outputs);
  }
}

void FieldMatrices::apply(std::size_t field, const Vector &in, Vector &out) const {
  groups[group_of[field]].matrix->apply(std::array{in.data()}, std::array{out.data()});
}

} // namespace trigwave
