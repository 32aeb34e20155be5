#include "array/kernel/die.hpp"

#include <algorithm>
#include <cmath>

#include "array/budget/area.hpp"
#include "array/converters/instances.hpp"
#include "cells/draws.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {

constexpr std::array kLastSlots{Slot::reference_direct, Slot::last_near, Slot::last_far};
constexpr MatchCurve kNoMatch{};
constexpr std::size_t kCellBytes =
    kSlots * sizeof(PixelCurve) + kLastSlots.size() * sizeof(RoughCurve) + sizeof(MatchCurve);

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

Die::Die(const Datapath& path, std::optional<DieId> id, FrameSize frame, int band, std::size_t memory_budget,
         bool has_defects)
    : path_{path},
      id_{id},
      size_{path.settings.floorplan(frame).drawn},
      has_defects_{has_defects},
      uniform_{!id || !(has_defects || has_spread(path))},
      units_{path},
      bounds_{path, units_.sum_limits},
      pixel_fit_{pixel_nodes(path.lab.signal), kPixelDegree},
      match_fit_{match_fit(path.lab.signal)},
      group_fit_{Nodes::for_winners(path.groups[0].front().curve.low, path.groups[0].front().curve.high, 17),
                 kGroupDegree},
      sampler_{id, size_.width, id ? path.plane(*id, size_.width, size_.height) : DiePlane{}},
      memory_{uniform_ ? 0 : static_cast<std::size_t>(size_.pixels()) * kCellBytes, memory_budget},
      band_{uniform_            ? 1
            : memory_.granted() ? size_.height + 2 * kBorderCells
                                : band},
      curves_{size_.width, band_, kSlots},
      rough_curves_{size_.width, band_, kLastSlots.size()},
      matches_{size_.width, band_, 1},
      extras_{size_.width, band_, 1},
      blocks_(size_.height / 8),
      dacs_(size_.height + 2 * kBorderCells),
      store_width_{frame.width + 2 * kBorderCells},
      store_cell_{has_defects ? store_cell_area(path) : Area{}},
      store_sampler_{id, frame.width, id ? path.plane(*id, frame.width, frame.height) : DiePlane{}},
      store_(frame.height + 2 * kBorderCells) {
    for (const Route& route : path.routes) {
        const Offset sender = route.steps.back().at;
        if (std::find(senders_.begin(), senders_.end(), sender) == senders_.end()) senders_.push_back(sender);
    }
}

std::size_t Die::rough_layer(Slot last) {
    return std::find(kLastSlots.begin(), kLastSlots.end(), last) - kLastSlots.begin();
}

void Die::prepare_rows(int top, int bottom) {
    top = std::max(top, -kBorderCells);
    bottom = std::min(bottom, size_.height - 1 + kBorderCells);
    if (!uniform_ && (top < top_ || bottom >= top_ + band_)) {
        next_ = top < top_ ? top : std::max(next_, top);
        top_ = top;
        curves_.slide_to(top);
        rough_curves_.slide_to(top);
        matches_.slide_to(top);
        extras_.slide_to(top);
    }
    for (; next_ <= (uniform_ ? -kBorderCells : bottom); ++next_) make_cells(next_);
    for (int y = top; path_.converters.input && y <= bottom; ++y) {
        std::vector<DacWeights>& dacs = dacs_[y + kBorderCells];
        if (dacs.empty())
            dacs = input_dacs(*path_.converters.input, id_, y, size_.width + 2 * kBorderCells,
                              id_ ? path_.die_shift(*id_) : DieShift{});
    }
}

const DacWeights* Die::dacs(int y) const {
    return path_.converters.input ? dacs_[y + kBorderCells].data() + kBorderCells : nullptr;
}

const BlockCoefficients& Die::block(int x, int y) {
    std::vector<BlockCoefficients>& blocks = blocks_[uniform_ ? 0 : y / 8];
    if (blocks.empty()) make_blocks(y, blocks);
    return blocks[x / 8];
}

const PixelCurve* Die::stored(int y) {
    if (path_.store.empty()) return nullptr;
    std::vector<PixelCurve>& row = store_[y + kBorderCells];
    if (row.empty()) {
        const CellRun run{-kBorderCells, y, store_width_, 1};
        row.resize(run.count);
        make_curves(store_sampler_, path_.store, run, row.data());
        stick("stuck store", store_cell_, run, row.data());
    }
    return row.data() + kBorderCells;
}

void Die::make_curves(ChainSampler& sampler, const Chain& chain, CellRun run, PixelCurve* curves) {
    sampler.sample(chain, run, pixel_fit_.nodes().x, samples_[0]);
    sampler.fit(pixel_fit_, kPixelDegree, samples_[0], fitted_);
    for (int power = 0; power <= kPixelDegree; ++power) {
        const Narrowing narrow{power, pixel_fit_.nodes().x.back(), 1, 1};
        for (int i = 0; i < run.count; ++i) curves[i][power] = narrow(fitted_[power][i]);
    }
}

/// A cell that a defect has hit gives black or white, whatever it is given.
void Die::stick(const char* part, Area cell_area, CellRun run, PixelCurve* curves) const {
    if (!has_defects_) return;
    const double chance = -std::expm1(-path_.settings.defects_per_square_metre * cell_area.si);
    RandomStream stream{id_.value(), name_hash(part), static_cast<std::uint64_t>(run.y + kBorderCells)};
    for (int i = 0; i < run.count; ++i) {
        const double draw = stream.uniform();
        if (draw < chance) curves[i] = {draw < chance / 2 ? 0.0F : 255.0F};
    }
}

void Die::make_cells(int y) {
    const CellRun run{-kBorderCells, y, size_.width + 2 * kBorderCells, 1};
    for (std::size_t slot = 0; slot < kSlots; ++slot) {
        if (path_.slots[slot].empty()) continue;
        make_curves(sampler_, path_.slots[slot], run, curves_.at({run.x, y}, slot));
        stick("stuck cells", path_.pitch * path_.pitch, run, curves_.at({run.x, y}, slot));
    }
    make_match(run);
    make_rough_curves(run);
}

void Die::make_rough_curves(CellRun run) {
    CellExtras* const extras = extras_.at({run.x, run.y});
    for (const Slot last : kLastSlots) {
        if (path_[last].empty()) continue;
        const PixelCurve* const curves = curves_.at({run.x, run.y}, static_cast<std::size_t>(last));
        RoughCurve* const rough = rough_curves_.at({run.x, run.y}, rough_layer(last));
        for (int i = 0; i < run.count; ++i) {
            const NearParabola near = bounds_.admit_sender(curves[i]);
            rough[i] = near.coefficients;
            extras[i].roughness = std::max(extras[i].roughness, near.error);
        }
    }
}

void Die::make_match(CellRun run) {
    MatchCurve* const matches = matches_.at({run.x, run.y});
    CellExtras* const extras = extras_.at({run.x, run.y});
    const std::vector<double>& nodes = match_fit_.nodes().x;
    for (const std::size_t sign : {0, 1}) sampler_.sample(path_.match[sign], run, nodes, samples_[sign]);

    // The two signs meet at no difference.
    std::vector<double> rest(run.count);
    const Narrowing narrow_rest{0, 1, 1, units_.per_group_code};
    for (int i = 0; i < run.count; ++i) {
        rest[i] = (samples_[0][0][i] + samples_[1][0][i]) / 2;
        extras[i] = {narrow_rest(rest[i]), 0};
    }
    for (const std::size_t sign : {0, 1}) {
        for (std::size_t node = 0; node < nodes.size(); ++node) {
            double* const samples = samples_[sign][node];
            for (int i = 0; i < run.count; ++i) samples[i] -= rest[i];
        }
        sampler_.fit(match_fit_, kMatchDegree, samples_[sign], fitted_);
        for (int power = 1; power <= kMatchDegree; ++power) {
            const Narrowing narrow{power, nodes.back(), sign == 0 ? 1.0 : -1.0, units_.per_group_code};
            for (int i = 0; i < run.count; ++i) matches[i][power - 1][sign] = narrow(fitted_[power][i]);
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

/// For each cell of a row, from x = -kBorderCells.
std::vector<float> Die::roughest_senders(int y) const {
    const int columns = size_.width + 2 * kBorderCells;
    std::vector<float> most(columns);
    for (const Offset sender : senders_) {
        if (y + sender.y < -kBorderCells || y + sender.y >= size_.height + kBorderCells) continue;
        const CellExtras* const row = extras_.at({-kBorderCells, y + sender.y});
        for (int x = std::max(0, -sender.x); x < std::min(columns, columns - sender.x); ++x)
            most[x] = std::max(most[x], row[x + sender.x].roughness);
    }
    return most;
}

void Die::find_bounds(int y, std::vector<BlockCoefficients>& blocks) const {
    std::array<std::vector<float>, 9> roughness;
    for (int row = 0; row < 9; ++row) roughness[row] = roughest_senders(y - 1 + row);
    for (int block = 0; block < std::ssize(blocks); ++block) {
        for (int index = 0; index < kGroups; ++index) {
            GroupCoefficients& group = blocks[block][index];
            const Offset first = Offset{8 * block - 1, y - 1} + group_centre(index);
            std::array<BoundedCell, 9> cells{};
            for (int i = 0; i < 9; ++i) {
                const Offset at = first + Offset{i % 3, i / 3};
                const bool member = path_.is_member(index, i);
                cells[i] = {member ? matches_.at(at) : &kNoMatch,
                            roughness[at.y - y + 1][at.x + kBorderCells]};
                if (member) group.rest += extras_.at(at)->rest;
            }
            group.bound = bounds_.bound(group, cells);
        }
    }
}

}  // namespace anamo
