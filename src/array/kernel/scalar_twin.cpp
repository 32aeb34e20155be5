#include "array/kernel/scalar_twin.hpp"

#include <algorithm>
#include <cmath>

#include "array/converters/instances.hpp"
#include "cells/draws.hpp"

namespace anamo {
namespace {

int pixel(const Plane& plane, Offset at) {
    return plane.row(std::clamp(at.y, 0, plane.height() - 1))[std::clamp(at.x, 0, plane.width() - 1)];
}

}  // namespace

ScalarTwin ScalarTwin::from_tables(const Datapath& path) {
    ScalarTwin twin{path, std::nullopt};
    twin.tables_ = true;
    return twin;
}

const Polynomial& ScalarTwin::curve_in(const Stage& stage, Offset at) {
    if (!id_) return stage.curve.nominal;
    const bool stored = &stage == path_.store.data();
    const Offset cell = stored ? at : at - origin_;
    const DieShift gradient = (stored ? store_plane_ : plane_).at(cell.x, cell.y);
    const auto [found, fresh] = curves_.try_emplace({&stage, cell});
    if (fresh) {
        std::vector<double> draws;
        for (const Sensitivity& sensitivity : stage.curve.sensitivities) {
            draws.push_back(draw_at(*id_, sensitivity.device, sensitivity.variation, cell.x, cell.y));
        }
        found->second = stage.curve.drawn(draws, gradient);
        for (const LeakagePath& leakage : stage.curve.leakage) {
            Voltage shift = leakage.shift_of(gradient);
            for (const LeakagePath::Weight& weight : leakage.weights)
                shift += draw_at(*id_, weight.device, Variation::threshold, cell.x, cell.y) * weight.shift;
            found->second.add(leakage.change(shift));
        }
    }
    return found->second;
}

void ScalarTwin::use_dacs_of(std::optional<DieId> id) {
    dac_id_ = id;
    dacs_.clear();
}

double ScalarTwin::input(const Frame& frame, Offset at, bool converted) {
    if (!converted || !path_.converters.input)
        return pixel(frame.luma, at) + (frame.finer.width() > 0 ? (pixel(frame.finer, at) - 128) / 256.0 : 0);
    const Offset cell = at - origin_;
    std::vector<DacWeights>& row = dacs_[cell.y];
    const int place = cell.x + kBorderCells;
    if (place >= std::ssize(row))
        row = input_dacs(*path_.converters.input, dac_id_, cell.y, place + 16,
                         dac_id_ ? path_.die_shift(*dac_id_) : DieShift{});
    return row[place](pixel(frame.luma, at));
}

double ScalarTwin::through(const Chain& chain, Offset cell, double x) {
    for (const Stage& stage : chain) {
        x = std::clamp(x, stage.curve.low, stage.curve.high);
        x = tables_ && !stage.model.simulated.empty() ? stage.model.simulated(x)
                                                      : curve_in(stage, cell + stage.at)(x);
    }
    return x;
}

double ScalarTwin::window_cost(const FramePair& pair, Offset corner, const Route& route) {
    const double offset = path_.lab.signal.offset / path_.lab.signal.lsb();
    double cost = 0;
    for (int group = 0; group < kGroups; ++group) {
        const Offset centre = corner + group_centre(group);
        double sum = 0;
        for (int member = 0; member < 9; ++member) {
            const Offset cell = centre + Offset{member % 3 - 1, member / 3 - 1};
            if (!path_.is_member(group, member)) continue;
            const Offset source = cell + route.displacement;
            double shifted = through(path_.store, source, input(*pair.reference, source, true));
            for (const Step& step : route.steps) shifted = through(path_[step.slot], cell + step.at, shifted);
            const double current = through(path_[Slot::current], cell,
                                           input(*pair.current, cell, path_.settings.converters.current_dac));
            const double difference = shifted + offset - path_.trim[route.hops()] * (current + offset);
            sum += through(path_.match[difference < 0 ? 1 : 0], cell, std::abs(difference));
        }
        cost += through(path_.groups[group], centre, sum);
    }
    return cost;
}

void ScalarTwin::turn_to(FrameSize size, Offset corner) {
    const Floorplan plan = path_.settings.floorplan(size);
    origin_ = plan.section_at(corner).origin;
    if (!id_) return;
    plane_ = path_.plane(*id_, plan.drawn.width, plan.drawn.height);
    store_plane_ = path_.plane(*id_, plan.frame.width, plan.frame.height);
}

double ScalarTwin::cost(const FramePair& pair, Offset corner, const Route& route) {
    turn_to(pair.current->visible, corner);
    double sum = 0;
    for (int y = 0; y < path_.settings.search.block; y += 8) {
        for (int x = 0; x < path_.settings.search.block; x += 8)
            sum += window_cost(pair, corner + Offset{x, y}, route);
    }
    return sum;
}

}  // namespace anamo
