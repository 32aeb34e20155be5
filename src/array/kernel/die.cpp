#include "array/kernel/die.hpp"

#include <algorithm>
#include <cmath>

#include "array/converters/instances.hpp"
#include "cells/draws.hpp"

namespace anamo {
namespace {

/// Enough for 1080p.
constexpr std::size_t kMemoryBudget = std::size_t{640} << 20;

bool has_spread(const Datapath& path) {
    const std::vector<const Stage*> stages = path.stages();
    return std::any_of(stages.begin(), stages.end(), [](const Stage* stage) {
        return !stage->curve.sensitivities.empty() || !stage->curve.die_terms.empty();
    });
}

/// Pixels keep to their codes but for mismatch, so the margins only anchor the fit.
Nodes pixel_nodes(const SignalRange& signal) {
    Nodes nodes = Nodes::even(4, 255, 9);
    nodes.x.insert(nodes.x.begin(), signal.least_code());
    nodes.x.push_back(signal.most_code());
    nodes.weight.insert(nodes.weight.begin(), 1e-4);
    nodes.weight.push_back(1e-3);
    return nodes;
}

/// Weighted more steeply than a stage's fit, since the degree is lower: (d + 4)^-3 changed 2 % of Foreman's
/// SSD vectors, all in flat areas, and (d + 2)^-4 changed 0.1 %.
PolynomialFit match_fit(const SignalRange& signal) {
    Nodes nodes = Nodes::for_winners(0, signal.most_difference(), 17);
    for (std::size_t i = 0; i < nodes.x.size(); ++i)
        nodes.weight[i] *= std::pow(nodes.x[i] + 4, 3) / std::pow(nodes.x[i] + 2, 4);
    return {nodes, kMatchDegree, 1};
}

/// Turns one power's coefficients into floats for inputs in units of 1 / `in` codes and outputs of 1 / `out`.
class Narrowing {
public:
    Narrowing(int power, double largest_input, double in, double out)
        : factor_{out / std::pow(in, power)}, rounding_{1e-8 / std::pow(largest_input, power)} {}

    /// A fit leaves rounding dust where the exact coefficient is zero, and that would break ties.
    float operator()(double coefficient) const {
        return std::abs(coefficient) < rounding_ ? 0.0F : static_cast<float>(coefficient * factor_);
    }

private:
    double factor_;
    double rounding_;
};

}  // namespace

double fusion_error(const Datapath& path) {
    const PolynomialFit fit = match_fit(path.lab.signal);
    double worst = 0;
    for (const Chain& chain : path.match) {
        const auto rise = [&](double x) { return nominal_output(chain, x) - nominal_output(chain, 0); };
        std::vector<double> samples;
        for (const double x : fit.nodes().x) samples.push_back(rise(x));
        const Polynomial fused = fit(samples);
        for (const double x : {8.0, 16.0, 32.0, 64.0, 128.0, 255.0})
            worst = std::max(worst, std::abs(fused(x) / rise(x) - 1));
    }
    return worst;
}

KernelUnits::KernelUnits(const Datapath& path) {
    const bool ideal_square =
        path.settings.search.criterion == Criterion::ssd && path.settings.cells.squarer.ideal();
    per_group_code = ideal_square ? 9 * 255 : 9;
    per_cost_code = per_group_code * (path.settings.weighted ? 64 : 9);
    const Curve& average = path.groups[0].front().curve;
    sum_limits = {static_cast<float>(average.low * per_group_code),
                  static_cast<float>(average.high * per_group_code)};
}

Die::Die(const Datapath& path, std::optional<DieId> id, FrameSize size)
    : path_{path},
      id_{id},
      size_{size},
      uniform_{!id || !has_spread(path)},
      units_{path},
      bounds_{path, units_.sum_limits},
      pixel_fit_{pixel_nodes(path.lab.signal), kPixelDegree},
      match_fit_{match_fit(path.lab.signal)},
      group_fit_{Nodes::for_winners(path.groups[0].front().curve.low, path.groups[0].front().curve.high, 17),
                 kGroupDegree},
      sampler_{id, size.width, id ? path.plane(*id, size.width, size.height) : DiePlane{}},
      cells_(size.height + 2 * kBorderCells),
      rows_(cells_.size()),
      blocks_(size.height / 8),
      dacs_(cells_.size()) {}

void Die::prepare_rows(int top, int bottom) {
    const std::size_t first = std::max(top + kBorderCells, 0);
    const std::size_t last = std::min<std::size_t>(bottom + kBorderCells, cells_.size() - 1);
    if (!uniform_ && static_cast<std::size_t>(size_.pixels()) * sizeof(CellCoefficients) > kMemoryBudget) {
        for (std::size_t row = 0; row < cells_.size(); ++row) {
            if (row < first || row > last) std::vector<CellCoefficients>{}.swap(cells_[row]);
        }
    }
    for (std::size_t row = first; row <= last; ++row) {
        std::vector<CellCoefficients>& cells = cells_[uniform_ ? 0 : row];
        if (cells.empty()) make_cells(static_cast<int>(row) - kBorderCells, cells);
        rows_[row] = cells.data() + kBorderCells;
        if (path_.converters.input && dacs_[row].empty()) {
            dacs_[row] = input_dacs(*path_.converters.input, id_, static_cast<int>(row) - kBorderCells,
                                    size_.width + 2 * kBorderCells);
        }
    }
}

const CellCoefficients* const* Die::rows() const { return rows_.data() + kBorderCells; }

const DacWeights* Die::dacs(int y) const {
    return path_.converters.input ? dacs_[y + kBorderCells].data() + kBorderCells : nullptr;
}

const BlockCoefficients& Die::block(int x, int y) {
    std::vector<BlockCoefficients>& blocks = blocks_[uniform_ ? 0 : y / 8];
    if (blocks.empty()) make_blocks(y, blocks);
    return blocks[x / 8];
}

void Die::make_cells(int y, std::vector<CellCoefficients>& cells) {
    const CellRun run{-kBorderCells, y, size_.width + 2 * kBorderCells, 1};
    cells.resize(run.count);
    for (std::size_t slot = 0; slot < kSlots; ++slot) {
        if (path_.slots[slot].empty()) continue;
        sampler_.sample(path_.slots[slot], run, pixel_fit_.nodes().x, samples_[0]);
        sampler_.fit(pixel_fit_, kPixelDegree, samples_[0], fitted_);
        for (int power = 0; power <= kPixelDegree; ++power) {
            const Narrowing narrow{power, pixel_fit_.nodes().x.back(), 1, 1};
            for (int i = 0; i < run.count; ++i) cells[i].slots[slot][power] = narrow(fitted_[power][i]);
        }
    }
    make_match(run, cells);
    bounds_.allow_for(cells);
}

void Die::make_match(CellRun run, std::vector<CellCoefficients>& cells) {
    const std::vector<double>& nodes = match_fit_.nodes().x;
    for (const std::size_t sign : {0, 1}) sampler_.sample(path_.match[sign], run, nodes, samples_[sign]);

    // The two signs meet at no difference.
    std::vector<double> rest(run.count);
    const Narrowing narrow_rest{0, 1, 1, units_.per_group_code};
    for (int i = 0; i < run.count; ++i) {
        rest[i] = (samples_[0][0][i] + samples_[1][0][i]) / 2;
        cells[i].rest = narrow_rest(rest[i]);
    }
    for (const std::size_t sign : {0, 1}) {
        for (std::size_t node = 0; node < nodes.size(); ++node) {
            double* const samples = samples_[sign][node];
            for (int i = 0; i < run.count; ++i) samples[i] -= rest[i];
        }
        sampler_.fit(match_fit_, kMatchDegree, samples_[sign], fitted_);
        for (int power = 1; power <= kMatchDegree; ++power) {
            const Narrowing narrow{power, nodes.back(), sign == 0 ? 1.0 : -1.0, units_.per_group_code};
            for (int i = 0; i < run.count; ++i) cells[i].match[sign][power - 1] = narrow(fitted_[power][i]);
        }
    }
}

void Die::make_blocks(int y, std::vector<BlockCoefficients>& blocks) {
    blocks.resize(size_.width / 8);
    for (int group = 0; group < kGroups; ++group) {
        const CellRun run{group_centre(group).x, y + group_centre(group).y, static_cast<int>(blocks.size()),
                          8};
        sampler_.sample(path_.groups[group], run, group_fit_.nodes().x, samples_[0]);
        sampler_.fit(group_fit_, kGroupDegree, samples_[0], fitted_);
        for (int power = 0; power <= kGroupDegree; ++power) {
            const Narrowing narrow{power, group_fit_.nodes().x.back(), units_.per_group_code,
                                   units_.per_cost_code};
            for (int i = 0; i < run.count; ++i) blocks[i][group].average[power] = narrow(fitted_[power][i]);
        }
    }
    find_bounds(y, blocks);
}

void Die::find_bounds(int y, std::vector<BlockCoefficients>& blocks) const {
    for (int block = 0; block < std::ssize(blocks); ++block) {
        for (int index = 0; index < kGroups; ++index) {
            GroupCoefficients& group = blocks[block][index];
            const Offset first = Offset{8 * block - 1, y - 1} + group_centre(index);
            std::array<const CellCoefficients*, 9> cells{};
            for (int i = 0; i < 9; ++i) {
                cells[i] = &rows()[first.y + i / 3][first.x + i % 3];
                group.rest += cells[i]->rest;
            }
            group.bound = bounds_.bound(group, cells);
        }
    }
}

}  // namespace anamo
