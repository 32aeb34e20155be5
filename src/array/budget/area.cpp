#include "array/budget/area.hpp"

#include <cmath>
#include <map>

#include "array/pixel/schematic.hpp"

namespace anamo {

std::vector<TransistorSize> list_transistors(const Datapath& path) {
    SchematicBuilder builder{path, path.lab.condition.corner};
    std::map<std::string, TransistorSize> devices;
    // The last group has the largest weight, and so the largest output.
    for (const Schematic& schematic :
         {builder.pixel(centre_of(path.groups.back())), builder.input(), builder.readout()}) {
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
    Area in_window = (81 - 64) * (builder.pixel({.shares = 2}).area() - plain);
    for (const Chain& group : path.groups) in_window += builder.pixel(centre_of(group)).area() - plain;
    return plain + builder.input().area() + (in_window + builder.readout().area() / path.windows()) / 64;
}

Length cell_pitch(const Datapath& path) {
    return Length{std::sqrt(path.settings.layout_factor * gate_area(path).si)};
}

}  // namespace anamo
