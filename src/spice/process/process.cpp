#include "spice/process/process.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <mutex>

#include "core/installation.hpp"
#include "core/spelling.hpp"
#include "spice/netlist/library.hpp"
#include "spice/process/die_spread.hpp"

namespace anamo {

namespace fs = std::filesystem;

/// Where a process's model files are, and those that have been read.
class CornerLibraries {
public:
    fs::path folder;
    Place place;
    std::map<std::string, std::string> lines;  ///< By corner.
    std::mutex mutex;
    std::map<std::string, Library> read;
};

namespace {

using Names = std::vector<std::string>;

constexpr int kFormatVersion = 1;
constexpr Length kSmallest{1e-9};
constexpr Length kLargest{1e-2};

void require(const Settings& file, const Place& place, const std::string& key) {
    if (!file.has(key)) throw InputError(place, "a process file needs the key " + key);
}

Device read_device(Settings& file, const Process& process, const std::string& name) {
    const std::string table = "devices." + name + ".";
    const bool portable = name == "nch" || name == "pch";
    for (const char* key : {"a_vt", "a_beta", portable ? "a_vt" : "polarity"})
        require(file, process.place, table + key);
    Device device;
    for (const std::string& model : file.texts(table + "names", {name}))
        device.names.push_back(lower_case(model));
    if (device.names.empty()) file.refuse(table + "names", "must name a model or a subcircuit");
    const bool p = portable ? name == "pch" : file.choice(table + "polarity", "n", {"n", "p"}) == "p";
    device.polarity = p ? Polarity::p : Polarity::n;
    device.a_vt = file.quantity(table + "a_vt", VoltageLength{}, VoltageLength{}, VoltageLength{1e-6});
    device.a_beta = file.quantity(table + "a_beta", Length{}, Length{}, Length{0.5e-6});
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
    process.scale = file.quantity("scale", Length{1}, kSmallest, Length{1});
    process.wire_capacitance = file.quantity("wire_capacitance", CapacitancePerLength{0.2e-9},
                                             CapacitancePerLength{}, CapacitancePerLength{1e-7});
    const auto length = [&](const char* key, Length fallback) {
        return file.quantity(key, fallback, kSmallest, kLargest);
    };
    process.min_width = length("min_width", kSmallest);
    process.min_length = length("min_length", kSmallest);
    process.switch_width = length("switch_width", process.min_width);
    process.switch_length = length("switch_length", process.min_length);
    process.dummy_width = length("dummy_width", process.min_width);
    process.diffusion_length = length("diffusion_length", Length{0.6e-6});
    process.unit_devices = file.flag("unit_devices", true);
    process.corners = file.texts("corners", {"tt"});
    if (process.corners.empty()) file.refuse("corners", "must name the typical corner at least");

    Names devices{"nch", "pch"};
    for (const std::string& name : file.names_in("devices")) {
        if (name != "nch" && name != "pch") devices.push_back(name);
    }
    for (const std::string& name : devices) process.devices.push_back(read_device(file, process, name));
}

/// One way in which the model files may lie.
struct Layout {
    Names folders;  ///< Under the PDK's root; none means beside the process file.
    std::map<std::string, std::string> lines;
    Place place;
};

std::vector<Layout> read_layouts(Settings& file, const Process& process) {
    std::vector<Layout> layouts;
    Names names = file.names_in("layouts");
    std::sort(names.begin(), names.end());
    if (names.empty())
        throw InputError(process.place, "a process file needs a table [layouts.NAME] with lines");
    for (const std::string& name : names) {
        const std::string key = "layouts." + name + ".lines";
        require(file, process.place, key);
        Layout layout{file.texts("layouts." + name + ".folders", {}), {}, file.place(key)};
        for (const std::string& corner : process.corners) {
            std::string lines = join(file.texts(key, {}), "\n");
            const std::string section = file.text("sections." + corner, corner);
            constexpr std::string_view kMark = "{corner}";
            if (process.corners.size() > 1 && lines.find(kMark) == std::string::npos) {
                file.refuse(key, "has no {corner}, so all corners would be the same");
            }
            for (std::size_t at = 0; (at = lines.find(kMark, at)) != std::string::npos;
                 at += section.size()) {
                lines.replace(at, kMark.size(), section);
            }
            layout.lines[corner] = lines;
        }
        layouts.push_back(std::move(layout));
    }
    return layouts;
}

/// The first file that the layout reads.
std::string first_file(const Layout& layout, const Process& process) {
    for (const std::string_view line : lines_of(layout.lines.at(process.corners[0]))) {
        Names words = split_words(line);
        if (words.size() < 2 || !(lower_case(words[0]).starts_with(".inc") || lower_case(words[0]) == ".lib"))
            continue;
        std::erase_if(words[1], [](char c) { return c == '"' || c == '\''; });
        return words[1];
    }
    return {};
}

std::shared_ptr<CornerLibraries> locate(const std::vector<Layout>& layouts, const Process& process,
                                        const fs::path& root, const Place& asked) {
    Names sought;
    for (const Layout& layout : layouts) {
        std::vector<fs::path> folders;
        if (layout.folders.empty()) folders.push_back(fs::path{process.place.file}.parent_path());
        for (const std::string& folder : layout.folders) {
            // The root may be the folder of all PDKs, or any folder further down.
            for (fs::path rest = folder; !root.empty(); rest = rest.lexically_relative(*rest.begin())) {
                folders.push_back(root / rest);
                if (rest.empty() || rest == "." || rest.is_absolute()) break;
            }
            if (!root.empty()) sought.push_back((fs::path{folder} / first_file(layout, process)).string());
        }
        for (const fs::path& folder : folders) {
            std::error_code error;
            if (!layout.folders.empty() && !fs::is_regular_file(folder / first_file(layout, process), error))
                continue;
            auto libraries = std::make_shared<CornerLibraries>();
            libraries->folder = folder;
            libraries->place = layout.place;
            libraries->lines = layout.lines;
            return libraries;
        }
    }
    const std::string cause = root.empty() ? "no PDK folder is given"
                                           : fmt::format("{} holds none of {}", root.string(), join(sought));
    throw InputError(asked,
                     fmt::format("process {} needs its PDK, but {}; set process.root or the environment "
                                 "variable PDK_ROOT to where the PDK is installed",
                                 process.name, cause));
}

fs::path process_file(Settings& settings, const std::string& name) {
    const fs::path folder = "netlists/processes";
    const Names shipped = shipped_names(folder, ".toml");
    if (std::count(shipped.begin(), shipped.end(), name) > 0)
        return data_directory() / folder / (name + ".toml");
    fs::path own = settings.resolve("process.name", name);
    std::error_code error;
    if (fs::is_regular_file(own, error)) return own;
    settings.refuse("process.name",
                    fmt::format("is \"{}\", which is none of {}, and there is no process file {}{}", name,
                                join(shipped), own.string(), did_you_mean(name, shipped)));
}

}  // namespace

Condition Process::nominal() const { return {corners.front(), Temperature{300.15}, supply}; }

const Library& Process::library(const std::string& corner) const {
    if (!libraries->lines.contains(corner)) {
        throw InputError(
            fmt::format("process {} has no corner \"{}\"; choose among {}", name, corner, join(corners)));
    }
    const std::lock_guard lock{libraries->mutex};
    if (!libraries->read.contains(corner)) {
        libraries->read.emplace(
            corner, Library::from_models(libraries->lines.at(corner), libraries->folder, libraries->place));
    }
    return libraries->read.at(corner);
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
    read_figures(file, process);
    const std::vector<Layout> layouts = read_layouts(file, process);
    process.die_spread = read_die_spread(settings, file, process);
    file.refuse_unread();
    process.libraries = locate(layouts, process, root, asked);
    return process;
}

}  // namespace anamo
