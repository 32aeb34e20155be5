#include "array/cnn/chip.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cells/draws.hpp"

namespace anamo {
namespace {
constexpr std::size_t kKeptDraws = std::size_t{16} << 20;

template <class Value>
std::vector<Value> tabulate_codes(const Polynomial& curve, int first, int last) {
    std::vector<Value> table;
    table.reserve(last - first + 1);
    for (int code = first; code <= last; ++code) table.push_back(static_cast<Value>(curve(code)));
    return table;
}

}  // namespace

void CellWeights::send(std::ptrdiff_t first, std::span<double> codes) const {
    for (double& code : codes) code *= input_scale_;
    for (const Tables& stage : stages_) {
        for (std::size_t i = 0; i < codes.size(); ++i) {
            const double place = std::clamp(codes[i], stage.low, stage.high) - stage.first_code;
            const int node = static_cast<int>(place);
            const double part = place - node;
            float below = 0;
            float above = 0;
            for (const Term& term : stage.terms) {
                const float factor = (*term.factors)[first + i];
                below += factor * term.response[node];
                above += factor * term.response[node + 1];
            }
            codes[i] = (1 - part) * (stage.base[node] + below) + part * (stage.base[node + 1] + above);
        }
    }
    for (double& code : codes) code *= output_scale_;
}

void CellWeights::add_sent(std::ptrdiff_t first, const std::uint8_t* codes, std::span<float> sums) const {
    const Tables& stage = stages_.front();
    const double* const base = stage.base.data() - stage.first_code;
    const auto scale = static_cast<float>(output_scale_);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += scale * static_cast<float>(base[codes[i]]);
    for (const Term& term : stage.terms) {
        const float* const response = term.response.data() - stage.first_code;
        const float* const factors = term.factors->data() + first;
        for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += scale * factors[i] * response[codes[i]];
    }
}

CnnChip::CnnChip(FrameSize size, std::shared_ptr<const CnnCircuit> circuit, std::optional<DieId> die)
    : grid_{size}, circuit_{std::move(circuit)}, die_{die} {}

template <class Fill>
CnnChip::Factors CnnChip::factors(const std::string& name, Fill fill) {
    if (Factors known = known_[name].lock()) return known;
    auto plane = std::make_shared<std::vector<float>>(grid_.count());
    for (int y = -kCnnReach; y < size().height + kCnnReach; ++y) fill(y, plane->data() + grid_.at(0, y));
    known_[name] = plane;
    if ((kept_.size() + 1) * grid_.count() <= kKeptDraws) kept_.push_back(plane);
    return plane;
}

template <class Add>
Polynomial CnnChip::expand(const Curve& curve, bool in_motion_array, Add add) {
    Polynomial base = curve.nominal;
    if (!die_) return base;
    const DieId die = *die_;
    base.add(curve.mean);
    const int end = size().width + kCnnReach;
    std::vector<double> draws(end + kBorderCells);
    for (const Sensitivity& one : curve.sensitivities) {
        const std::string name = fmt::format("{} {}", one.device, static_cast<int>(one.variation));
        add(one.response, factors(name, [&](int y, float* row) {
                draw_row(die, one.device, one.variation, y, draws);
                // The motion array's border is narrower; the outermost column repeats its last.
                for (int x = -kCnnReach; x < end; ++x)
                    row[x] = static_cast<float>(draws[std::max(x + kBorderCells, 0)]);
            }));
    }
    if (curve.die_terms.empty()) return base;
    const DiePlane plane{circuit_->lab().process.die_spread, die, circuit_->pitch(in_motion_array),
                         size().width, size().height};
    for (const DieTerm& term : curve.die_terms) {
        if (plane.level()) {
            base.add(term.response, term.factor(plane.at(0, 0)));
            continue;
        }
        const std::string name = fmt::format("{} {} {}", in_motion_array, term.first, term.second);
        add(term.response, factors(name, [&](int y, float* row) {
                for (int x = -kCnnReach; x < end; ++x)
                    row[x] = static_cast<float>(term.factor(plane.at(x, y)));
            }));
    }
    return base;
}

CellWeights CnnChip::weights(const CnnTemplate& step, CnnSource source, const Tap& tap) {
    const WeightCircuit circuit = circuit_->weight(step, source, tap);
    CellWeights result;
    result.input_scale_ = circuit.input_scale;
    result.output_scale_ = circuit.output_scale;
    for (const Curve& curve : circuit.stages) {
        CellWeights::Tables& tables = result.stages_.emplace_back();
        tables.low = curve.low;
        tables.high = curve.high;
        tables.first_code = static_cast<int>(std::floor(curve.low));
        const int last = static_cast<int>(std::floor(curve.high)) + 2;
        const Polynomial base =
            expand(curve, circuit.in_motion_array, [&](const Polynomial& response, Factors plane) {
                tables.terms.push_back(
                    {tabulate_codes<float>(response, tables.first_code, last), std::move(plane)});
            });
        tables.base = tabulate_codes<double>(base, tables.first_code, last);
    }
    return result;
}

std::vector<float> CnnChip::switched_weights(const CnnTemplate& step, CnnSource source, const Tap& tap) {
    const SignalRange& signal = circuit_->lab().signal;
    const double pedestal = signal.offset / signal.lsb();
    const double scale = tap.weight / (pedestal + 255);
    const FrameSize cells = size();
    std::vector<float> weights(cells.pixels());
    const Polynomial base = expand(circuit_->weight(step, source, tap).stages.front(), false,
                                   [&](const Polynomial& response, const Factors& plane) {
                                       const auto share = static_cast<float>(scale * response(255));
                                       float* out = weights.data();
                                       for (int y = 0; y < cells.height; ++y, out += cells.width) {
                                           const float* const row =
                                               plane->data() + grid_.at(tap.from.x, y + tap.from.y);
                                           for (int x = 0; x < cells.width; ++x) out[x] += share * row[x];
                                       }
                                   });
    const auto shared = static_cast<float>(scale * (pedestal + base(255)));
    for (float& weight : weights) weight += shared;
    return weights;
}

}  // namespace anamo
