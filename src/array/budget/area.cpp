#include "array/budget/area.hpp"

#include <cmath>
#include <map>

#include "array/pixel/schematic.hpp"

namespace anamo {

std::vector<TransistorSize> list_transistors(const Datapath& path) {
    SchematicBuilder builder{path, path.lab.condition.corner};
    std::map<std::string, TransistorSize> devices;
    // The last group has the largest weight, and so the largest output.
    for (const Schematic& schematic : {builder.pixel(centre_of(path.groups.back())), builder.store(),
                                       builder.input(), builder.readout()}) {
        for (const Component& component : schematic.components) {
            for (const Transistor& transistor : component.cell().transistors) {
                const std::string name = component.device(transistor.name);
                devices[name] = {name, transistor.width, transistor.length};
            }
        }
    }
    std::vector<TransistorSize> list;
    list.reserve(devices.size());
    for (const auto& [name, size] : devices) list.push_back(size);
    return list;
}

Area gate_area(const Datapath& path) {
    SchematicBuilder builder{path, path.lab.condition.corner};
    const Area plain = builder.pixel().area();
    // The 9x9 windows overlap, so 64 pixels give 81 shares.
    Area in_window = (path.window_cells() - 64) * (builder.pixel({.shares = 2}).area() - plain);
    for (const Chain& group : path.groups) in_window += builder.pixel(centre_of(group)).area() - plain;
    return plain + builder.input().area() + (in_window + builder.readout().area() / path.windows()) / 64;
}

Length cell_pitch(const Datapath& path) {
    return Length{std::sqrt(path.settings.layout_factor * gate_area(path).si)};
}

Area store_cell_area(const Datapath& path) {
    return path.settings.layout_factor * SchematicBuilder{path, path.lab.condition.corner}.store().area();
}

SectionedArea::SectionedArea(const Datapath& path)
    : architecture_{path.settings.architecture}, range_{path.settings.search.range} {
    SchematicBuilder builder{path, path.lab.condition.corner};
    const Area matching = gate_area(path);
    overlap_cell_ = (builder.pixel({.shares = 0}).area() + builder.input().area()) / matching;
    store_cell_ = builder.store().area() / matching;
}

double SectionedArea::operator()(FrameSize frame) const {
    const Floorplan plan{architecture_, range_, frame};
    const auto matching =
        static_cast<double>(plan.with_margin(plan.section, architecture_.exact_window ? 0 : 1).pixels());
    return matching + overlap_cell_ * (static_cast<double>(plan.cells.pixels()) - matching) +
           store_cell_ * static_cast<double>(plan.frame.pixels());
}

}  // namespace anamo
