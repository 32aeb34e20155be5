#include "spice/process/process.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "core/installation.hpp"
#include "core/spelling.hpp"
#include "core/text.hpp"
#include "spice/netlist/cell_spec.hpp"
#include "spice/process/die_spread.hpp"
#include "spice/process/layouts.hpp"
#include "spice/process/low_voltage.hpp"

namespace anamo {

namespace fs = std::filesystem;

namespace {

using Names = std::vector<std::string>;

constexpr int kFormatVersion = 1;
constexpr const char* kProcessFolder = "netlists/processes";
constexpr Length kUsualSize{2.88e-6};  ///< Koskinen's least mirror.
constexpr Length kSmallest{1e-9};
constexpr Length kLargest{1e-2};

void require(const Settings& file, const Place& place, const std::string& key) {
    if (!file.has(key)) throw InputError(place, "a process file needs the key " + key);
}

Device read_device(Settings& file, const Process& process, const std::string& name) {
    const std::string table = "devices." + name + ".";
    const bool portable = name == "nch" || name == "pch";
    Device device;
    device.mismatch_switch = process.mismatch_switch;
    device.usual_current = process.signal.current(128);
    for (const std::string& model : file.texts(table + "names", {name}))
        device.names.push_back(lower_case(model));
    if (device.names.empty()) file.refuse(table + "names", "must name a model or a subcircuit");
    if (portable || file.has(table + "polarity")) {
        const bool p = portable ? name == "pch" : file.choice(table + "polarity", "n", {"n", "p"}) == "p";
        device.polarity = p ? Polarity::p : Polarity::n;
    }
    const auto a_vt = [&](const char* key) {
        return file.quantity(table + key, VoltageLength{}, VoltageLength{}, VoltageLength{1e-6});
    };
    const auto a_beta = [&](const char* key) {
        return file.quantity(table + key, Length{}, Length{}, Length{0.5e-6});
    };
    if (process.mismatch_switch.empty()) {
        for (const char* key : {"a_vt", "a_beta"}) require(file, process.place, table + key);
    } else {
        device.assumed_a_vt = a_vt("assumed_a_vt");
        device.assumed_a_beta = a_beta("assumed_a_beta");
    }
    if (file.has(table + "a_vt")) device.a_vt = a_vt("a_vt");
    if (file.has(table + "a_beta")) device.a_beta = a_beta("a_beta");
    device.min_width = file.quantity(table + "min_width", process.min_width, kSmallest, kLargest);
    device.min_length = file.quantity(table + "min_length", process.min_length, kSmallest, kLargest);
    device.max_width = file.quantity(table + "max_width", Length{100e-6}, device.min_width, kLargest);
    device.max_length = file.quantity(table + "max_length", Length{100e-6}, device.min_length, kLargest);
    device.width_offset =
        file.quantity(table + "width_offset", Length{}, Length{-1e-6}, 0.99 * device.min_width);
    device.length_offset =
        file.quantity(table + "length_offset", Length{}, Length{-1e-6}, 0.99 * device.min_length);
    return device;
}

void read_figures(Settings& file, Process& process) {
    for (const char* key : {"supply", "min_width", "min_length"}) require(file, process.place, key);
    process.supply = file.quantity("supply", Voltage{1}, Voltage{0.1}, Voltage{50});
    process.wire_capacitance = file.quantity("wire_capacitance", CapacitancePerLength{0.2e-9},
                                             CapacitancePerLength{}, CapacitancePerLength{1e-7});
    const auto length = [&](const char* key, Length fallback) {
        return file.quantity(key, fallback, kSmallest, kLargest);
    };
    process.min_width = length("min_width", kSmallest);
    process.min_length = length("min_length", kSmallest);

    Names devices{"nch", "pch"};
    for (const std::string& name : file.names_in("devices")) {
        if (name != "nch" && name != "pch") devices.push_back(name);
    }
    for (const std::string& name : devices) process.devices.push_back(read_device(file, process, name));
    for (const Device& device : {process.devices[0], process.devices[1]}) {
        process.min_width = std::max(process.min_width, device.min_width);
        process.min_length = std::max(process.min_length, device.min_length);
    }

    process.switch_width = length("switch_width", process.min_width);
    process.switch_length = length("switch_length", process.min_length);
    process.dummy_width = length("dummy_width", process.min_width);
    process.diffusion_length = length("diffusion_length", Length{0.6e-6});
    process.unit_devices = file.flag("unit_devices", true);
}

/// A key that is not set leaves its rule as it is.
void read_passive_rules(Settings& file, PassiveRules& rules) {
    const auto read = [&]<class Q>(const char* key, Q& rule, double least, double most) {
        rule = file.quantity(key, rule, Q{least}, Q{most});
    };
    read("resistors.sheet_resistance", rules.sheet_resistance, 1e-3, 1e6);
    read("resistors.width", rules.resistor_width, kSmallest.si, kLargest.si);
    read("resistors.a_r", rules.a_r, 0, 0.5e-6);
    rules.least_resistor = rules.sheet_resistance;
    read("resistors.least", rules.least_resistor, 1e-3, 1e15);
    read("resistors.most", rules.most_resistor, 1e-3, 1e15);
    if (rules.most_resistor < rules.least_resistor)
        file.refuse(file.has("resistors.most") ? "resistors.most" : "resistors.least",
                    "leaves no resistor between resistors.least and resistors.most");
    read("capacitors.per_area", rules.capacitance_per_area, 1e-6, 1);
    read("capacitors.a_c", rules.a_c, 0, 0.5e-6);
    read("capacitors.least", rules.least_capacitor, 1e-18, 1e-6);
}

/// What suits the shipped cells to the process. The keys of a study have the same names.
void read_cell_defaults(Settings& file, Process& process) {
    SignalRange& signal = process.signal;
    signal.full_scale = file.quantity("array.full_scale", signal.full_scale, Current{1e-8}, Current{1e-3});
    signal.offset = file.quantity("array.offset", signal.offset, Current{}, Current{1e-3});
    process.squarer =
        file.choice("cells.squarer.circuit", "bult-wallinga", shipped_circuits(CellRole::squarer));
    const bool stated = file.has("low_voltage");
    process.low_voltage =
        std::make_shared<LowVoltage>(stated ? std::optional{file.flag("low_voltage", false)} : std::nullopt);
}

/// How the PDK's files are read, which several processes can have in common.
std::vector<PdkLayout> read_pdk(Settings& file, const Place& place, Process& process) {
    process.scale = file.quantity("scale", Length{1}, kSmallest, Length{1});
    process.corners = file.texts("corners", {"tt"});
    if (process.corners.empty()) file.refuse("corners", "must name the typical corner at least");
    process.mismatch_switch = lower_case(file.text("mismatch_switch", ""));
    return read_layouts(file, place, process.corners);
}

fs::path shipped_process_file(const std::string& name) {
    return data_directory() / kProcessFolder / (name + ".toml");
}

std::vector<PdkLayout> read_own_or_shipped_pdk(Settings& file, Process& process) {
    if (!file.has("pdk")) return read_pdk(file, process.place, process);
    for (const char* key : {"scale", "corners", "mismatch_switch", "sections", "layouts"}) {
        if (file.has(key) || !file.names_in(key).empty())
            file.refuse("pdk", fmt::format("stands in place of {}; leave out one of them", key));
    }
    const fs::path path = shipped_process_file(file.choice("pdk", "sky130", {"gf180mcu", "sky130"}));
    Settings shipped = Settings::from_file(path);
    read_passive_rules(shipped, process.passives);
    return read_pdk(shipped, {path.string()}, process);
}

fs::path process_file(Settings& settings, const std::string& name) {
    const Names shipped = shipped_names(kProcessFolder, ".toml");
    if (std::count(shipped.begin(), shipped.end(), name) > 0) return shipped_process_file(name);
    fs::path own = settings.resolve("process.name", name);
    std::error_code error;
    if (fs::is_regular_file(own, error)) return own;
    settings.refuse("process.name",
                    fmt::format("is \"{}\", which is none of {}, and there is no process file {}{}", name,
                                join(shipped), own.string(), did_you_mean(name, shipped)));
}

}  // namespace

Condition Process::nominal() const { return {corners.front(), Temperature{300.15}, supply}; }

std::map<std::string, double> Process::netlist_parameters() const {
    return {{"min_width", min_width.si},
            {"min_length", min_length.si},
            {"usual_size", std::max({kUsualSize, min_width, min_length}).si},
            {"switch_width", switch_width.si},
            {"switch_length", switch_length.si},
            {"dummy_width", dummy_width.si},
            {"wire_capacitance", wire_capacitance.si},
            {"unit_devices", unit_devices ? 1 : 0},
            {"usual_full_scale", signal.full_scale.si},
            {"low_voltage", low_voltage->holds_for(*this) ? 1 : 0}};
}

const Device* Process::device(const std::string& model) const {
    for (const Device& listed : devices) {
        if (std::ranges::count(listed.names, model) > 0) return &listed;
    }
    if (model == "nch" || model == "pch") return &devices.at(model == "nch" ? 0 : 1);
    return mismatch_switch.empty() ? nullptr : libraries->wrapper(model, *this);
}

const Library& Process::library(const std::string& corner) const {
    if (std::ranges::count(corners, corner) == 0) {
        throw InputError(
            fmt::format("process {} has no corner \"{}\"; choose among {}", name, corner, join(corners)));
    }
    const Library& models = libraries->at(corner);
    if (!mismatch_switch.empty() && !models.top.parameters.contains(mismatch_switch)) {
        throw InputError(place,
                         fmt::format("mismatch_switch is {0}, but the model files have no such parameter; "
                                     "correct it, or add \".param {0}=0\" to the layout's lines",
                                     mismatch_switch));
    }
    return models;
}

Process read_process(Settings& settings) {
    const fs::path path = process_file(settings, settings.text("process.name", "generic025"));
    fs::path root = settings.text("process.root", "");
    const Place asked = settings.place(root.empty() ? "process.name" : "process.root");
    if (!root.empty()) {
        root = settings.resolve("process.root", root);
    } else if (const char* variable = std::getenv("PDK_ROOT")) {
        root = variable;
    }

    Process process;
    process.name = path.stem().string();
    process.place = {path.string()};
    Settings file = Settings::from_file(path);
    if (file.integer("format", kFormatVersion, 1, 1000) != kFormatVersion) {
        file.refuse("format", "is from a newer anamo; upgrade to read this file");
    }
    const std::vector<PdkLayout> layouts = read_own_or_shipped_pdk(file, process);
    read_cell_defaults(file, process);
    read_figures(file, process);
    read_passive_rules(file, process.passives);
    process.die_spread = read_die_spread(settings, file, process);
    file.refuse_unread();
    process.libraries = std::make_shared<CornerLibraries>(layouts, process, root, asked);
    return process;
}

}  // namespace anamo
