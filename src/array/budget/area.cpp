#include "array/budget/area.hpp"

#include <cmath>
#include <map>
#include <span>

#include "spice/bench/hold.hpp"

namespace anamo {
namespace {
using Devices = std::map<std::string, TransistorSize>;

void collect(const Datapath& path, std::span<const Chain> chains, Devices& devices) {
    const auto add = [&](const std::string& name, const Transistor& transistor) {
        devices.try_emplace(name, TransistorSize{name, transistor.width, transistor.length});
    };
    for (const Chain& chain : chains) {
        for (const Stage& stage : chain) {
            const Part& part = stage.bench.part;
            for (std::size_t i = 0; !part.ideal() && i < part.cell->transistors.size(); ++i) {
                add(stage.device(i), part.cell->transistors[i]);
            }
            if (stage.hold_instance.empty()) continue;
            const Part memory{path.settings.cells.memory[part.spec.polarity], path.lab.process};
            if (memory.ideal()) continue;
            for (const std::size_t i : hold_transistors(*memory.cell)) {
                add(stage.hold_instance + "/" + memory.cell->transistors[i].name,
                    memory.cell->transistors[i]);
            }
        }
    }
}

Devices pixel_devices(const Datapath& path) {
    Devices devices;
    collect(path, path.slots, devices);
    collect(path, path.match, devices);
    return devices;
}

Area area_of(const Devices& devices) {
    Area sum;
    for (const auto& [name, size] : devices) sum += size.width * size.length;
    return sum;
}

}  // namespace

std::vector<TransistorSize> list_transistors(const Datapath& path) {
    Devices devices = pixel_devices(path);
    // The last group has the largest weight, and so the largest output.
    collect(path, {&path.groups.back(), 1}, devices);
    for (const ConverterPart& one : path.converters.parts) {
        if (one.part.ideal()) continue;
        for (const Transistor& transistor : one.part.cell->transistors) {
            const std::string name = one.instance + "/" + transistor.name;
            devices[name] = {name, transistor.width, transistor.length};
        }
    }
    std::vector<TransistorSize> list;
    list.reserve(devices.size());
    for (const auto& [name, size] : devices) list.push_back(size);
    return list;
}

int direction_switches(const Datapath& path) { return 2 * (path.settings.neighbourhood == 3 ? 16 : 8); }

Area gate_area(const Datapath& path) {
    const Devices pixel = pixel_devices(path);
    Area area = area_of(pixel);
    for (const Chain& group : path.groups) {
        Devices with_group = pixel;
        collect(path, {&group, 1}, with_group);
        area += (area_of(with_group) - area_of(pixel)) / 64;
    }
    for (const ConverterPart& one : path.converters.parts) {
        if (!one.part.ideal()) area += one.part.cell->gate_area() / one.pixels;
    }
    return area + direction_switches(path) * path.lab.process.switch_width * path.lab.process.switch_length;
}

Length cell_pitch(const Datapath& path) {
    return Length{std::sqrt(path.settings.layout_factor * gate_area(path).si)};
}

}  // namespace anamo
