#include "formulas/features.h"

#include "formulas/tabulated.h"

#include <algorithm>
#include <queue>

namespace trigwave {
namespace {

constexpr std::size_t most_switches = 4000;

/// Evaluations of parts: in the search for one extreme, and for a whole formula's switches.
constexpr std::size_t work_per_extreme = 20000, work_for_switches = 20'000'000;

/// Of the whole, in each direction.
constexpr double finest_share = 1e-10;

Cell point_in(Cell cell, double share) {
  for (Range &range : cell)
    range.lower = range.upper = std::lerp(range.lower, range.upper, share);
  return cell;
}

class Scan {
public:
  Scan(const FormulaProgram &program, const Cell &box, FormulaFeatures &features)
      : formula(program), whole(box), anywhere(point_in(box, 0.4713)), found(features) {
    std::vector<std::size_t> varying;
    for (std::size_t part = 0; part < formula.parts.size(); ++part)
      if (formula.parts[part].instruction != nullptr && !formula.parts[part].reads_fields &&
          directions(part).any())
        varying.push_back(part);
    for (const std::size_t part : varying)
      find_switches(part);
    for (const std::size_t part : varying)
      if (may_have_own_peak(part))
        measure_peaks(part);
  }

private:
  struct Extreme {
    Cell point;
    double value;
    bool is_bounded = true;
  };

  std::bitset<4> directions(std::size_t part) const {
    std::bitset<4> all = formula.parts[part].directions;
    for (int d = 0; d < 4; ++d)
      all[d] = all[d] && whole[d].width() > 0;
    return all;
  }

  void find_switches(std::size_t part) {
    const std::optional<Range> branches = formula.branch(part, whole);
    if (!branches || !(branches->width() > 0))
      return;
    const std::bitset<4> own = directions(part);
    if (own.count() > 1) {
      found.switches_in_space = true;
      return;
    }
    const int d = std::countr_zero(own.to_ulong());
    std::vector<double> &roots = found.along[d].switches;
    bisect(part, d, whole, 0);
    const double near = 1e-14 * std::max(std::abs(whole[d].lower), std::abs(whole[d].upper));
    std::ranges::sort(roots);
    const auto twice =
        std::ranges::unique(roots, [&](double a, double b) { return b - a <= near; });
    roots.erase(twice.begin(), twice.end());
    std::erase_if(roots, [&](double root) { return root <= whole[d].lower + near; });
    found.switches_in_space = found.switches_in_space || (d < 3 && !roots.empty());
    for (std::size_t i = 1; i < roots.size(); ++i)
      found.along[d].narrowest_piece =
          std::min(found.along[d].narrowest_piece, roots[i] - roots[i - 1]);
  }

  void bisect(std::size_t part, int d, Cell cell, int depth) {
    std::vector<double> &roots = found.along[d].switches;
    work += formula.parts[part].needed.size();
    if (work > work_for_switches || roots.size() >= most_switches ||
        !(formula.branch(part, cell).value_or(Range{}).width() > 0))
      return;
    const auto [lower, upper] = cell[d];
    const double middle = cell[d].middle();
    if (depth < 64 && lower < middle && middle < upper) {
      for (const Range half : {Range{lower, middle}, Range{middle, upper}}) {
        cell[d] = half;
        bisect(part, d, cell, depth + 1);
      }
      return;
    }
    const auto at_end = [&](double share) {
      return formula.branch(part, point_in(cell, share)).value_or(Range{}).lower;
    };
    if (at_end(0) != at_end(1))
      roots.push_back(at_end(0) == 0 ? lower : upper);
  }

  /// A polynomial has none, and a product only those of its factors. Two fronts may add up to one.
  bool may_have_own_peak(std::size_t part) const {
    const auto is_function = [&](std::size_t k) {
      const Instruction *instruction = formula.parts[k].instruction;
      return instruction != nullptr && (instruction->kind == Instruction::Kind::call ||
                                        instruction->kind == Instruction::Kind::divide);
    };
    const FormulaParts::Part &own = formula.parts[part];
    const auto functions = std::ranges::count_if(own.needed, is_function);
    return is_function(part) || (own.instruction->has_addend && functions >= 2 && functions <= 4);
  }

  double value(std::size_t part, const Cell &point) { return formula.range(part, point).lower; }

  /// The largest of `sign` times a part, to a tenth of its variation.
  Extreme extreme(std::size_t part, double sign) {
    struct Candidate {
      double bound;
      int depth;
      Cell cell;
    };
    const auto is_worse = [](const Candidate &a, const Candidate &b) {
      return std::pair(a.bound, a.depth) < std::pair(b.bound, b.depth);
    };
    std::priority_queue<Candidate, std::vector<Candidate>, decltype(is_worse)> cells;
    Extreme best{anywhere, -HUGE_VAL};
    double least = HUGE_VAL;
    const auto enter = [&](const Cell &cell, int depth) {
      const Cell inside = point_in(cell, 0.4937); // formulas have their 0/0 at round numbers
      if (const double there = sign * value(part, inside); std::isfinite(there)) {
        least = std::min(least, there);
        best = there > best.value ? Extreme{inside, there} : best;
      }
      const Range range = formula.range(part, cell);
      cells.push({sign > 0 ? range.upper : -range.lower, depth, cell});
    };

    enter(whole, 0);
    const std::bitset<4> own = directions(part);
    const std::size_t splits = 200 + work_per_extreme / formula.parts[part].needed.size() / 4;
    for (std::size_t split = 0; split < splits; ++split) {
      const auto [bound, depth, cell] = cells.top();
      const auto share = [&, &in = cell](int d) {
        return own[d] ? in[d].width() / whole[d].width() : 0;
      };
      const int d = std::ranges::max({0, 1, 2, 3}, {}, share);
      if (bound - best.value <= (best.value - least) / 10 || share(d) < finest_share)
        break;
      cells.pop();
      for (const double end : {cell[d].lower, cell[d].upper}) {
        Cell half = cell;
        std::tie(half[d].lower, half[d].upper) = std::minmax({end, cell[d].middle()});
        enter(half, depth + 1);
      }
    }
    best.is_bounded = cells.top().bound < HUGE_VAL;
    best.value *= sign;
    return best;
  }

  /// Where a part first crosses a level on the way from a point to one end; else that end.
  double crossing(std::size_t part, Cell point, int d, double end, double level) {
    const double start = point[d].lower;
    const bool is_above = value(part, point) > level;
    const auto has_crossed = [&](double share) {
      point[d].lower = point[d].upper = std::lerp(start, end, share);
      return (value(part, point) > level) != is_above;
    };
    double share = finest_share;
    while (share < 1 && !has_crossed(share))
      share *= 2;
    if (share >= 1)
      return end;
    double step = share / 4;
    for (int halving = 0; halving < 4; ++halving, step /= 2)
      share -= has_crossed(share - step) ? step : 0;
    return std::lerp(start, end, share);
  }

  void measure_peaks(std::size_t part) {
    const std::array extremes{extreme(part, -1), extreme(part, 1)};
    const double height = extremes[1].value - extremes[0].value;
    for (const Extreme &one : extremes)
      if (!one.is_bounded && std::abs(one.value) > 1e6 * std::abs(value(part, anywhere)) &&
          formula.parts[part].instruction->kind == Instruction::Kind::divide)
        found.pole = {one.point[0].lower, one.point[1].lower, one.point[2].lower,
                      one.point[3].lower};
    // Every grid sees the flanks of a pole.
    if (!extremes[0].is_bounded || !extremes[1].is_bounded || !std::isfinite(height) ||
        height <= 1e-13 * std::abs(extremes[0].value))
      return;

    const double level = extremes[0].value + height / 2;
    for (const Extreme &one : extremes)
      for (int d = 0; d < 4; ++d) {
        if (!directions(part)[d])
          continue;
        const double lower = crossing(part, one.point, d, whole[d].lower, level);
        const double upper = crossing(part, one.point, d, whole[d].upper, level);
        FormulaFeatures::Along &along = found.along[d];
        const auto next = std::ranges::lower_bound(along.switches, lower);
        const bool has_switch = next != along.switches.end() && *next <= upper;
        double &narrowest = has_switch ? along.narrowest_piece : along.narrowest_peak;
        // And every grid has a point at each end.
        if (lower > whole[d].lower && upper < whole[d].upper && upper - lower < narrowest &&
            formula.matters(part, one.point, level, anywhere))
          narrowest = upper - lower;
      }
  }

  FormulaParts formula;
  const Cell whole, anywhere;
  FormulaFeatures &found;
  std::size_t work = 0;
};

} // namespace

void FormulaFeatures::add(const FormulaProgram &program, const Cell &whole) {
  const Scan scan(program, whole, *this);
  for (const Instruction &instruction : program.code())
    for (int d = 0; d < 3 && instruction.look_up.table; ++d)
      along[d].narrowest_peak =
          std::min(along[d].narrowest_peak, instruction.look_up.table->narrowest_peak[d]);
}

} // namespace trigwave
