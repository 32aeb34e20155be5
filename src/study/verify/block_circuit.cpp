#include "study/verify/block_circuit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cells/draws.hpp"

namespace anamo {
namespace {

class Joiner {
public:
    Joiner(const Datapath& path, DieId die, const FramePair& pair, const Route& route)
        : path_{path}, lab_{path.lab}, die_{die}, pair_{pair}, route_{route}, circuit_{lab_.circuit()} {}

    /// The groups from `first` to `last` of the block's windows, counted through them all.
    Simulation join(Offset corner, int first, int last) {
        origin_ = plan_.section_at(corner).origin;
        const Stage& output = path_.groups[0].back();
        add_meter(circuit_, "vcost", output.bench.part, "cost", "readout");
        circuit_.add_lines(fmt::format("vreadout readout 0 {}\n", output.bench.load.voltage.si));
        for (int index = first; index <= last; ++index) {
            const int window = index / kGroups;
            // A group has the same names alone as among the others.
            nodes_ = instances_ = 1000 * index;
            add_group(corner + Offset{window % 2 * 8, window / 2 * 8} + group_centre(index % kGroups),
                      index % kGroups);
        }
        Simulation simulation{std::move(circuit_)};
        for (const auto& [instance, deviations] : deviations_)
            simulation.set_deviations(instance, deviations);
        deviate_biases(
            simulation,
            [&](const std::string& device, Variation variation) {
                return draw_at(die_, device, variation, 0, 0);
            },
            plane_.at(0, 0));
        return simulation;
    }

private:
    std::string new_node() { return fmt::format("n{}", ++nodes_); }

    const Plane& luma() const { return pair_.current->luma; }

    void add_stage(const Stage& stage, Offset at, const std::string& in, const std::string& out) {
        const Part& part = stage.bench.part;
        const bool stored = &stage == path_.store.data();
        const Offset cell = stored ? at : at - origin_;
        const auto draw = [&](const std::string& device, Variation variation) {
            return draw_at(die_, stage.device(device), variation, cell.x, cell.y);
        };
        std::string instance = fmt::format("{}_{}", stage.output_instance, ++instances_);
        std::replace_if(
            instance.begin(), instance.end(), [](char c) { return c == '.' || c == '/'; }, '_');
        const double ideal_gain =
            part.ideal() ? 1 + part.spec.gain_sigma * draw(kIdealDevice, Variation::gain) : 1;
        add_part(circuit_, lab_, instance, part, {{"in", in}, {"out", out}}, ideal_gain);
        if (stage.added > Current{})
            circuit_.add_lines(
                fmt::format("i{} {} {}\n", instance, driving(in, part.sinks()), stage.added.si));
        if (!part.ideal())
            deviations_[instance] =
                draw_cell(*part.cell, draw, (stored ? store_plane_ : plane_).at(cell.x, cell.y));
    }

    void add_chain(const Chain& chain, Offset cell, std::string in, const std::string& out) {
        for (const Stage& stage : chain) {
            const std::string next = &stage == &chain.back() ? out : new_node();
            add_stage(stage, cell + stage.at, in, next);
            in = next;
        }
    }

    /// Returns the node that the pixel's current drives.
    std::string add_pixel(const Frame& frame, Offset at, const Chain& into) {
        const int code =
            frame.luma.row(std::clamp(at.y, 0, luma().height() - 1))[std::clamp(at.x, 0, luma().width() - 1)];
        std::string node = new_node();
        circuit_.add_lines(fmt::format("i{} {} {}\n", node, driving(node, into.front().bench.part.sinks()),
                                       lab_.signal.current(code).si));
        return node;
    }

    void add_cell(Offset cell, const std::string& sum) {
        const std::string difference = new_node();
        const Offset source = cell + route_.displacement;
        std::string in = add_pixel(*pair_.reference, source,
                                   path_.store.empty() ? path_[route_.steps.front().slot] : path_.store);
        if (!path_.store.empty()) {
            const std::string sensed = std::exchange(in, new_node());
            add_chain(path_.store, source, sensed, in);
        }
        for (const Step& step : route_.steps) {
            const std::string out = &step == &route_.steps.back() ? difference : new_node();
            add_chain(path_[step.slot], cell + step.at, in, out);
            in = out;
        }

        const Chain& memory = path_[Slot::current];
        const double trim = path_.trim[route_.hops()];
        const std::string current = trim == 1 ? difference : new_node();
        add_chain(memory, cell, add_pixel(*pair_.current, cell, memory), current);
        if (trim != 1) {
            add_meter(circuit_, "v" + current, memory.back().bench.part, current, difference);
            circuit_.add_lines(fmt::format("f{0} {1} 0 v{0} {2}\n", current, difference, trim - 1));
        }
        add_chain(path_.match[0], cell, difference, sum);
    }

    void add_group(Offset centre, int group) {
        const std::string sum = new_node();
        for (int member = 0; member < 9; ++member) {
            if (path_.is_member(group, member))
                add_cell(centre + Offset{member % 3 - 1, member / 3 - 1}, sum);
        }
        add_chain(path_.groups[group], centre, sum, "cost");
    }

    const Datapath& path_;
    const Lab& lab_;
    DieId die_;
    const FramePair& pair_;
    const Route& route_;
    Circuit circuit_;
    Floorplan plan_ = path_.settings.floorplan(luma().size());
    Offset origin_;
    DiePlane plane_ = path_.plane(die_, plan_.drawn.width, plan_.drawn.height);
    DiePlane store_plane_ = path_.plane(die_, luma().width(), luma().height());
    std::map<std::string, CellDeviations> deviations_;
    int nodes_ = 0;
    int instances_ = 0;
};

/// ngspice finds a whole block's operating point many times sooner from those of its groups.
Simulation warmed_block(const Datapath& path, DieId die, const FramePair& pair, Offset corner,
                        const Route& route) {
    const int groups = kGroups * path.windows();
    StartingPoint start;
    for (int group = 0; group < groups; ++group)
        start.merge(Joiner{path, die, pair, route}.join(corner, group, group).starting_point());
    Simulation block = Joiner{path, die, pair, route}.join(corner, 0, groups - 1);
    block.start_from(start);
    return block;
}

}  // namespace

BlockCircuit::BlockCircuit(const Datapath& path, DieId die, const FramePair& pair, Offset corner,
                           const Route& route)
    : simulation_{warmed_block(path, die, pair, corner, route)},
      pedestal_{path.windows() * path.pedestal()},
      lsb_{path.lab.signal.lsb()} {}

double BlockCircuit::simulate_cost() {
    return (Current{simulation_.operating_point({Probe::current("vcost")})[0]} - pedestal_) / lsb_;
}

std::string BlockCircuit::deck() const { return simulation_.deck({Probe::current("vcost")}); }

}  // namespace anamo
