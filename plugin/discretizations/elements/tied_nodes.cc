#include "discretizations/elements/tied_nodes.h"

#include <trigwave/error.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace trigwave {
namespace {

std::vector<TiedNode> of_all_ranks(const std::vector<TiedNode> &own, const Communicator &ranks) {
  constexpr std::size_t width = 6;
  const std::vector<std::size_t> counts = ranks.gather(width * own.size());
  std::vector<double> numbers(std::reduce(counts.begin(), counts.end()));
  double *next = numbers.data() + std::reduce(counts.begin(), counts.begin() + ranks.rank());
  for (const auto &[face, node, x, size] : own)
    next = std::ranges::copy(std::array{1.0 * face, 1.0 * node, x[0], x[1], x[2], size}, next).out;
  ranks.sum(numbers);
  std::vector<TiedNode> all;
  for (auto row = numbers.begin(); row != numbers.end(); row += width)
    all.push_back({static_cast<std::size_t>(row[0]),
                   static_cast<Mesh::Node>(row[1]),
                   {row[2], row[3], row[4]},
                   row[5]});
  return all;
}

} // namespace

// A corner is tied more than once. Of the nodes that are one, that with the lowest number is free.
void tie_nodes(const std::vector<TiedNode> &own, Mesh &mesh) {
  std::vector<TiedNode> all = of_all_ranks(own, mesh.ranks);
  const auto askew = [](const TiedNode &one) {
    return one.place[0] + 0.618 * one.place[1] + 0.414 * one.place[2];
  };
  const auto key = [&](const TiedNode &one) { return std::pair(one.face, askew(one)); };
  std::ranges::sort(all, {}, key);

  std::map<Mesh::Node, Mesh::Node> lower;
  const auto lowest = [&](Mesh::Node node) {
    while (lower.contains(node))
      node = lower.at(node);
    return node;
  };
  for (const TiedNode &one : all) {
    const double near = 1e-6 * one.cell_size;
    const auto last =
        std::ranges::upper_bound(all, std::pair(one.face ^ 1, askew(one) + 2 * near), {}, key);
    const auto other = std::find_if(
        std::ranges::lower_bound(all, std::pair(one.face ^ 1, askew(one) - 2 * near), {}, key),
        last, [&, &x = one.place](const TiedNode &y) {
          return std::hypot(y.place[0] - x[0], y.place[1] - x[1], y.place[2] - x[2]) < near;
        });
    if (other == last)
      throw InputError("the periodic sides of the mesh have their nodes at different places",
                       "let Refine where treat the two alike, or keep away from them");
    if (const auto [low, high] = std::minmax({lowest(one.node), lowest(other->node)}); low < high)
      lower[high] = low;
  }

  std::set<Mesh::Node> constrained;
  for (Mesh::Constraint &hanging : mesh.constraints) {
    constrained.insert(hanging.node);
    for (auto &term : hanging.sum)
      term.first = lowest(term.first);
  }
  for (const Mesh::Node node : mesh.cell_nodes)
    if (lower.contains(node) && constrained.insert(node).second)
      mesh.constraints.push_back({node, {{lowest(node), 1.0}}});
}

} // namespace trigwave
