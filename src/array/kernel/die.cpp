#include "array/kernel/die.hpp"

#include <algorithm>
#include <cmath>

#include "array/budget/area.hpp"
#include "array/converters/instances.hpp"
#include "cells/draws.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {

constexpr std::size_t kPixelTerms = kPixelDegree + 1;
constexpr std::size_t kCellBytes = (kSlots * kPixelTerms + 1) * sizeof(float) + sizeof(MatchCurve);

std::size_t layer_of(Slot slot) { return static_cast<std::size_t>(slot) * kPixelTerms; }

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
/// A parabola has less to spare, and is given a wider middle. A square's tail would outweigh that middle.
PolynomialFit match_fit(const Datapath& path, int degree) {
    const bool parabola = degree == match_degree(CostModel::parabolas);
    const bool squares = path.settings.search.criterion == Criterion::ssd;
    const auto [middle, power] = !parabola ? std::pair{2, 4} : squares ? std::pair{16, 9} : std::pair{8, 5};
    Nodes nodes = Nodes::for_winners(0, path.lab.signal.most_difference(), parabola ? 11 : 17);
    for (std::size_t i = 0; i < nodes.x.size(); ++i)
        nodes.weight[i] *= std::pow(nodes.x[i] + 4, 3) / std::pow(nodes.x[i] + middle, power);
    return {nodes, degree, 1};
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
    const PolynomialFit fit = match_fit(path, kMatchDegree);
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

bool has_spread(const Datapath& path) {
    const std::vector<const Stage*> stages = path.stages();
    return std::any_of(stages.begin(), stages.end(), [](const Stage* stage) {
        return !stage->curve.sensitivities.empty() || !stage->curve.die_terms.empty();
    });
}

Limits pixel_limits(const Datapath& path) {
    return {static_cast<float>(path.lab.signal.least_code()),
            static_cast<float>(path.lab.signal.most_code())};
}

float trim_shift(const Datapath& path, const Route& route) {
    return static_cast<float>((path.trim[route.hops()] - 1) *
                              (path.lab.signal.offset / path.lab.signal.lsb()));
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
      // A cheaper model is good only beside mismatch.
      cost_model_{!id && has_spread(path) ? CostModel::exact : path.cost_model},
      units_{path},
      pixel_fit_{pixel_nodes(path.lab.signal), kPixelDegree},
      match_fit_{match_fit(path, match_degree(cost_model_))},
      group_fit_{Nodes::for_winners(path.groups[0].front().curve.low, path.groups[0].front().curve.high, 17),
                 kGroupDegree},
      sampler_{id, size_.width, id ? path.plane(*id, size_.width, size_.height) : DiePlane{}},
      memory_{uniform_ ? 0 : static_cast<std::size_t>(size_.pixels()) * kCellBytes, memory_budget},
      band_{uniform_            ? 1
            : memory_.granted() ? size_.height + 2 * kBorderCells
                                : band},
      curves_{size_.width, band_, kSlots * kPixelTerms},
      matches_{size_.width, band_, 1},
      rests_{size_.width, band_, 1},
      blocks_(size_.height / 8),
      dacs_(size_.height + 2 * kBorderCells),
      store_width_{frame.width + 2 * kBorderCells},
      store_cell_{has_defects ? store_cell_area(path) : Area{}},
      store_sampler_{id, frame.width, id ? path.plane(*id, frame.width, frame.height) : DiePlane{}},
      store_(frame.height + 2 * kBorderCells) {}

CellCurves Die::curves(Slot slot, Offset cell) const {
    return {curves_.at(cell, layer_of(slot)), curves_.distance({}, 1), curves_.stride()};
}

std::ptrdiff_t Die::distance_to(const Step& step) const {
    return curves_.distance(step.at, layer_of(step.slot));
}

void Die::prepare_rows(int top, int bottom) {
    top = std::max(top, -kBorderCells);
    bottom = std::min(bottom, size_.height - 1 + kBorderCells);
    if (!uniform_ && (top < top_ || bottom >= top_ + band_)) {
        next_ = top < top_ ? top : std::max(next_, top);
        top_ = top;
        curves_.slide_to(top);
        matches_.slide_to(top);
        rests_.slide_to(top);
    }
    for (; next_ <= (uniform_ ? -kBorderCells : bottom); ++next_) make_cells(next_);
    for (int y = top; y <= bottom; ++y) make_dacs(y);
}

void Die::make_dacs(int y) {
    std::vector<DacCurve>& row = dacs_[y + kBorderCells];
    if (!path_.converters.input || !row.empty()) return;
    for (const DacWeights& dac : input_dacs(*path_.converters.input, id_, y, size_.width + 2 * kBorderCells,
                                            id_ ? path_.die_shift(*id_) : DieShift{})) {
        DacCurve& curve = row.emplace_back(DacCurve{static_cast<float>(dac.zero)});
        std::ranges::transform(dac.bits, curve.begin() + 1,
                               [](double bit) { return static_cast<float>(bit); });
    }
}

const BlockCoefficients& Die::block(int x, int y) {
    std::vector<BlockCoefficients>& blocks = blocks_[uniform_ ? 0 : y / 8];
    if (blocks.empty()) make_blocks(y, blocks);
    return blocks[x / 8];
}

CellCurves Die::stored(Offset pixel) {
    std::vector<float>& row = store_[pixel.y + kBorderCells];
    if (row.empty()) {
        const CellRun run{-kBorderCells, pixel.y, store_width_, 1};
        row.resize(kPixelTerms * run.count);
        make_curves(store_sampler_, path_.store, run, row.data());
        stick("stuck store", store_cell_, run, row.data());
    }
    return {&row[pixel.x + kBorderCells], store_width_, 0};
}

void Die::make_curves(ChainSampler& sampler, const Chain& chain, CellRun run, float* curves) {
    sampler.fit(chain, run, pixel_fit_, kPixelDegree, fitted_);
    for (int power = 0; power <= kPixelDegree; ++power) {
        const Narrowing narrow{power, pixel_fit_.nodes().x.back(), 1, 1};
        curves = std::transform(fitted_[power], fitted_[power] + run.count, curves, narrow);
    }
}

/// A cell that a defect has hit gives black or white, whatever it is given.
void Die::stick(const char* part, Area cell_area, CellRun run, float* curves) const {
    if (!has_defects_) return;
    const double chance = -std::expm1(-path_.settings.defects_per_square_metre * cell_area.si);
    RandomStream stream{id_.value(), name_hash(part), static_cast<std::uint64_t>(run.y + kBorderCells)};
    for (int i = 0; i < run.count; ++i) {
        const double draw = stream.uniform();
        for (std::size_t power = 0; draw < chance && power < kPixelTerms; ++power)
            curves[power * run.count + i] = power > 0 || draw < chance / 2 ? 0.0F : 255.0F;
    }
}

void Die::make_cells(int y) {
    const CellRun run{-kBorderCells, y, size_.width + 2 * kBorderCells, 1};
    for (std::size_t slot = 0; slot < kSlots; ++slot) {
        if (path_.slots[slot].empty()) continue;
        float* const curves = curves_.at({run.x, y}, slot * kPixelTerms);
        make_curves(sampler_, path_.slots[slot], run, curves);
        stick("stuck cells", path_.pitch * path_.pitch, run, curves);
    }
    make_match(run);
}

void Die::make_match(CellRun run) {
    MatchCurve* const matches = matches_.at({run.x, run.y});
    float* const rests = rests_.at({run.x, run.y});
    const int degree = match_degree(cost_model_);
    const std::vector<double>& nodes = match_fit_.nodes().x;
    for (const std::size_t sign : {0, 1}) sampler_.sample(path_.match[sign], run, nodes, samples_[sign]);

    // The two signs meet at no difference.
    std::vector<double> rest(run.count);
    const Narrowing narrow_rest{0, 1, 1, units_.per_group_code};
    for (int i = 0; i < run.count; ++i) {
        rest[i] = (samples_[0][0][i] + samples_[1][0][i]) / 2;
        rests[i] = narrow_rest(rest[i]);
    }
    for (const std::size_t sign : {0, 1}) {
        for (std::size_t node = 0; node < nodes.size(); ++node) {
            double* const samples = samples_[sign][node];
            for (int i = 0; i < run.count; ++i) samples[i] -= rest[i];
        }
        sampler_.fit(match_fit_, degree, samples_[sign], fitted_);
        for (int power = 1; power <= degree; ++power) {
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
        sampler_.fit(path_.groups[group], run, group_fit_, kGroupDegree, fitted_);
        for (int power = 0; power <= kGroupDegree; ++power) {
            const Narrowing narrow{power, group_fit_.nodes().x.back(), units_.per_group_code,
                                   units_.per_cost_code};
            for (int i = 0; i < run.count; ++i) blocks[i][group].average[power] = narrow(fitted_[power][i]);
        }
        for (int i = 0; i < run.count; ++i) {
            for (int member = 0; member < 9; ++member) {
                const Offset cell{run.x + 8 * i + member % 3 - 1, run.y + member / 3 - 1};
                if (path_.is_member(group, member)) blocks[i][group].rest += *rests_.at(cell);
            }
        }
    }
}

}  // namespace anamo
