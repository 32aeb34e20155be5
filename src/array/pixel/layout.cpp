#include "array/pixel/layout.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <set>

#include "array/budget/area.hpp"

namespace anamo {
namespace {

/// From the eight other members of a group to its centre.
constexpr double kGroupWirePitches = 4 + 4 * std::numbers::sqrt2;
/// Past the centres of a window's nine groups.
constexpr double kCostWirePitches = 24;

Capacitance wire_of(const Datapath& path, double pitches) {
    return pitches * path.pitch * path.lab.process.wire_capacitance;
}

Capacitance wire_across(const Datapath& path, Offset span) {
    return wire_of(path, std::hypot(span.x, span.y));
}

void raise(PlacedPixel& pixel, const Signals& signals, std::size_t phase, std::size_t phases) {
    for (const std::string& signal : signals)
        pixel.high.try_emplace(signal, phases).first->second.at(phase) = true;
}

void add_hop(const Datapath& path, Offset sender, Offset receiver, Offset direction, Layout& layout) {
    const std::string wire = hop_wire(sender, direction);
    layout.pixels[sender].nodes[pins::sending(direction)] = wire;
    layout.pixels[receiver].nodes[pins::receiving(direction)] = wire;
    layout.wires[wire] = wire_across(path, direction);
}

/// It passes a switch in each row of the store and of the array. Tiles need it across the store too.
void add_column(const Datapath& path, Offset cell, Layout& layout) {
    const Floorplan plan = path.settings.floorplan(path.stored);
    const int across = plan.frame.width - plan.section.width;
    const Length in_store = (plan.frame.height + across) * Length{std::sqrt(store_cell_area(path).si)};
    const std::string wire = pixel_name(cell) + "_" + pins::kColumn;
    layout.pixels[cell].nodes[pins::kColumn] = wire;
    layout.wires[wire] = in_store * path.lab.process.wire_capacitance + wire_of(path, plan.cells.height) +
                         (plan.frame.height + plan.cells.height) * kOffSwitch;
}

/// Returns the node that takes the members' shares.
std::string add_group(const Datapath& path, const Chain& chain, Offset centre, Layout& layout) {
    const auto node = [&](std::size_t stage) {
        return fmt::format("sum{}_{}", stage + 1, pixel_name(centre));
    };
    layout.wires[node(0)] = wire_of(path, kGroupWirePitches);
    for (std::size_t k = 0; k < chain.size(); ++k) {
        PlacedPixel& pixel = layout.pixels[centre + chain[k].at];
        const bool last = k + 1 == chain.size();
        pixel.role.sums.emplace_back(k, &chain[k]);
        pixel.nodes[pins::sum_in(k)] = node(k);
        pixel.nodes[pins::sum_out(k)] = last ? nodes::kSums : node(k + 1);
        if (!last && chain[k + 1].at != chain[k].at)
            layout.wires[node(k + 1)] = wire_across(path, chain[k + 1].at - chain[k].at);
    }
    return node(0);
}

}  // namespace

std::string pixel_name(Offset cell) {
    const auto number = [](int value) { return (value < 0 ? "m" : "") + std::to_string(std::abs(value)); };
    return "p" + number(cell.x) + "_" + number(cell.y);
}

std::string hop_wire(Offset cell, Offset sender) { return pixel_name(cell) + "_" + pins::sending(sender); }

Capacitance cost_wire(const Datapath& path) { return wire_of(path, path.windows() * kCostWirePitches); }

Layout block_layout(const Datapath& path, const Sequence& sequence) {
    Layout layout;
    layout.wires[pins::kCost] = cost_wire(path);
    std::vector<Offset> window;
    for (int index = 0; index < path.windows() * kGroups; ++index) {
        const int number = index / kGroups;
        const Offset centre = Offset{number % 2 * 8, number / 2 * 8} + group_centre(index % kGroups);
        const std::string sum = add_group(path, path.groups[index % kGroups], centre, layout);
        for (int member = 0; member < 9; ++member) {
            if (!path.is_member(index % kGroups, member)) continue;
            const Offset cell = centre + Offset{member % 3 - 1, member / 3 - 1};
            PlacedPixel& pixel = layout.pixels[cell];
            if (pixel.in_window) {
                ++pixel.role.shares;
            } else {
                window.push_back(cell);
            }
            pixel.in_window = true;
            pixel.nodes[pins::share(pixel.role.shares - 1)] = sum;
        }
    }
    const std::vector<Phase>& phases = sequence.phases();
    for (std::size_t i = 0; i < phases.size(); ++i) {
        const Phase& phase = phases[i];
        std::set<Offset> served;
        if (phase.driver != nullptr && phase.kind != PhaseKind::write)
            served.insert(window.begin(), window.end());
        for (const Offset moved : phase.also_for) {
            for (const Offset cell : window) served.insert(cell + moved);
        }
        layout.served.push_back(served.size());
        for (const Offset cell : served) {
            raise(layout.pixels[cell + phase.sender], phase.at_sender, i, phases.size());
            raise(layout.pixels[cell + phase.receiver], phase.at_receiver, i, phases.size());
            if (phase.crosses_wire)
                add_hop(path, cell + phase.sender, cell + phase.receiver, phase.sender - phase.receiver,
                        layout);
        }
    }
    const std::string giving = signals::drive(path[Slot::reference_direct].front().output_instance);
    for (std::size_t i = 0; i < phases.size(); ++i) {
        const bool loads = phases[i].driver != nullptr;
        if (layout.served[i] > 0) continue;
        for (auto& [cell, pixel] : layout.pixels) {
            if (loads && !pixel.high.contains(giving)) continue;
            raise(pixel, phases[i].at_sender, i, phases.size());
            raise(pixel, phases[i].at_receiver, i, phases.size());
            if (loads) add_column(path, cell, layout);
        }
    }
    return layout;
}

int ring_group(const Datapath& path) { return path.settings.architecture.exact_window ? 0 : kGroups / 2; }

double ring_multiplier(const Datapath& path) {
    const auto weight = [&](int group) {
        return path.members(group) * path.groups.at(group).back().bench.part.gain;
    };
    return path.windows() * path.window_cells() / 9.0 / weight(ring_group(path));
}

Layout ring_layout(const Datapath& path, const Sequence& sequence) {
    Layout layout;
    layout.wires[pins::kCost] = cost_wire(path);
    const Chain& group = path.groups.at(ring_group(path));
    const std::string sum = add_group(path, group, {}, layout);
    PlacedPixel& pixel = layout.pixels[{}];
    pixel.in_window = true;
    pixel.nodes[pins::share(0)] = "share";
    const bool share_sunk = path.match[0].back().bench.part.sinks();
    layout.stand_ins =
        fmt::format("vshare {} 0\nfshares {} vshare {}\nfgroups {} vcost {}\n",
                    share_sunk ? sum + " share" : "share " + sum, driving(sum, !share_sunk),
                    path.members(ring_group(path)) - 1,
                    driving(pins::kCost, !group.back().bench.part.sinks()), ring_multiplier(path) - 1);
    const std::vector<Phase>& phases = sequence.phases();
    for (std::size_t i = 0; i < phases.size(); ++i) {
        const Phase& phase = phases[i];
        raise(pixel, phase.at_sender, i, phases.size());
        raise(pixel, phase.at_receiver, i, phases.size());
        if (phase.crosses_wire) add_hop(path, {}, {}, phase.sender - phase.receiver, layout);
    }
    if (!path.store.empty()) add_column(path, {}, layout);
    return layout;
}

}  // namespace anamo
