#include "array/model/array_settings.hpp"

#include <fmt/core.h>

#include "array/model/shared_keys.hpp"

namespace anamo {
namespace {

/// From the ratios of Koskinen's two laid-out cells to our rebuilt ones' gates; see docs/findings/pixel.md.
constexpr double kLayoutFactor = 7.3;
constexpr int kMostRange = 16;

CellPair read_pair(Settings& settings, const std::vector<std::string>& tables, CellRole role,
                   const CellDefaults& n_defaults, const CellDefaults& p_defaults) {
    const auto read = [&](Polarity polarity, const char* suffix, const CellDefaults& defaults) {
        std::vector<std::string> in_order;
        for (const std::string& table : tables) in_order.insert(in_order.end(), {table + suffix, table});
        return read_cell_spec(settings, in_order, role, polarity, defaults);
    };
    return {read(Polarity::n, ".n", n_defaults), read(Polarity::p, ".p", p_defaults)};
}

/// A memory is a mirror with a hold (Fig. 7.13), so it takes the mirror's size unless it is given its own.
CellDefaults sized_like(const CellSpec& mirror, const std::string& circuit) {
    CellDefaults defaults{circuit};
    for (const char* name : {"size", "w", "l"}) {
        const auto found = mirror.parameters.find(name);
        if (found != mirror.parameters.end()) defaults.parameters[name] = found->second;
    }
    return defaults;
}

bool has_fixed_gain(const CellSpec& mirror) { return !mirror.ideal() && !mirror.declares("gain"); }

CellSet read_cells(Settings& settings, Criterion criterion, const Process& process) {
    const bool ideal = settings.flag("cells.ideal", false);
    const auto shipped = [&](const std::string& name) { return ideal ? "ideal" : name; };
    CellSet cells;
    const CellDefaults simple{shipped("simple")};
    cells.mirror = read_mirrors(settings);

    // A user's shift mirror with no gain parameter cannot also average.
    std::vector<std::string> average_tables{"cells.average"};
    if (!has_fixed_gain(cells.mirror.n) && !has_fixed_gain(cells.mirror.p))
        average_tables.emplace_back("cells.mirror");
    cells.average = read_pair(settings, average_tables, CellRole::mirror, simple, simple);

    cells.memory =
        read_pair(settings, {"cells.memory"}, CellRole::memory, sized_like(cells.mirror.n, shipped("dummy")),
                  sized_like(cells.mirror.p, shipped("dummy")));
    cells.absolute =
        read_cell_spec(settings, {"cells.absolute"}, CellRole::absolute, Polarity::n, {shipped("rectifier")});
    const Settings::Unused unused{settings, criterion == Criterion::sad ? "SAD has no squarer" : ""};
    cells.squarer = read_cell_spec(settings, {"cells.squarer"}, CellRole::squarer, Polarity::p,
                                   {shipped(process.squarer)});
    return cells;
}

void read_optional_cells(Settings& settings, ArraySettings& array) {
    const bool ideal = settings.flag("cells.ideal", false);
    {
        const Settings::Unused unused{settings,
                                      array.architecture.copier_hops ? "" : "array.hops is not \"copiers\""};
        const CellDefaults copier{ideal ? "ideal" : "copier"};
        array.cells.copier = read_pair(settings, {"cells.copier"}, CellRole::memory, copier, copier);
    }
    const Settings::Unused unused{settings, array.has_store() ? "" : "the design has no frame store"};
    array.cells.store = read_cell_spec(settings, {"cells.store"}, CellRole::memory, Polarity::n,
                                       sized_like(array.cells.mirror.n, ideal ? "ideal" : "dummy"));
}

void refuse_unbuildable(const Settings& settings, const ArraySettings& array) {
    const Architecture& architecture = array.architecture;
    const auto require = [&](bool holds, const char* key, const char* complaint) {
        if (!holds) settings.refuse(key, complaint);
    };
    require(!architecture.held_planes || array.neighbourhood == 3, "array.held_planes",
            "needs array.neighbourhood = 3: with short hops alone, no two candidates share a plane");
    require(
        !architecture.held_planes || array.version == 2, "array.held_planes",
        "needs array.version = 2: the first version's last hop has no plane in common with the long ones");
    require(!architecture.copier_hops || array.version == 2, "array.hops",
            "needs array.version = 2: the first version is made of mirrors");
    require(!architecture.exact_window || array.neighbourhood == 3, "array.window",
            "needs array.neighbourhood = 3: its sums have wires of their own, which short hops lack");
    require(!architecture.exact_window || !array.weighted, "array.average",
            "must be \"uniform\" with array.window = \"8x8\": the weights make up for the 9x9 window");
    for (const char* key : {"array.skip_below", "array.stop_below"})
        require(array.gating || !settings.has(key) || !architecture.ends_early(), key,
                "needs array.gating = true: no block could rest");
    require(!architecture.in_sections() || array.gating, "array.gating",
            "must be true with array.rows or array.columns: the overlap works only where it is switched on");
}

void refuse_unserved(const Settings& settings, const SearchSettings& search) {
    if (search.range > kMostRange) {
        settings.refuse("search.range", fmt::format("is {}, but the analog array reaches {} pixels at most",
                                                    search.range, kMostRange));
    }
    if (search.vector_cost) {
        settings.refuse("search.vector_cost",
                        "needs the encoder's predictor, which the analog array does not have; "
                        "array.length_bias favours short vectors instead");
    }
}

}  // namespace

CellPair read_mirrors(Settings& settings) {
    const CellDefaults usual{settings.flag("cells.ideal", false) ? "ideal" : "simple"};
    return read_pair(settings, {"cells.mirror"}, CellRole::mirror, usual, usual);
}

SignalRange read_signal_range(Settings& settings, const Process& process) {
    SignalRange signal = process.signal;
    signal.offset = settings.quantity("array.offset", signal.offset, Current{}, Current{1e-3});
    signal.full_scale =
        settings.quantity("array.full_scale", signal.full_scale, Current{1e-8}, Current{1e-3});
    return signal;
}

double read_layout_factor(Settings& settings) {
    return settings.number("array.layout_factor", kLayoutFactor, 1, 100);
}

ArraySettings ArraySettings::idealized() const {
    Settings textbook = Settings::from_text("cells.ideal = true");
    ArraySettings ideal = read_array_settings(textbook, search);
    ideal.architecture = architecture;
    ideal.signal = signal;
    ideal.weighted = weighted;
    ideal.merge = merge;
    return ideal;
}

std::string ArraySettings::idealized_fingerprint() const {
    return fmt::format("{} {} {} {}", signal.offset.si, signal.full_scale.si, weighted, merge) +
           architecture.fingerprint();
}

ArraySettings read_array_settings(Settings& settings, const SearchSettings& search) {
    refuse_unserved(settings, search);
    ArraySettings array;
    array.search = search;
    array.architecture = read_architecture(settings, search);
    const Process process = read_process(settings);
    array.cells = read_cells(settings, search.criterion, process);
    array.signal = read_signal_range(settings, process);

    const char* usual_average =
        search.criterion == Criterion::ssd && !array.architecture.exact_window ? "weighted" : "uniform";
    array.weighted = settings.choice("array.average", usual_average, {"uniform", "weighted"}) == "weighted";
    if (array.weighted && (has_fixed_gain(array.cells.average.n) || has_fixed_gain(array.cells.average.p))) {
        settings.refuse("array.average",
                        "is \"weighted\", which needs gains of 4/64, 6/64 and 9/64, but the netlist of "
                        "cells.average has no parameter `gain`; give it one, or set \"uniform\"");
    }
    array.version = static_cast<int>(settings.integer("array.version", array.version, 1, 2));
    array.neighbourhood =
        static_cast<int>(settings.integer("array.neighbourhood", array.neighbourhood, 1, 3));
    if (array.neighbourhood == 2) settings.refuse("array.neighbourhood", "must be 1 or 3");
    array.noise = settings.flag("array.noise", true);
    const Frequency clock = settings.quantity("array.clock", Frequency{}, Frequency{1e4}, Frequency{2e8});
    if (clock > Frequency{}) array.clock = clock;
    {
        const Settings::Unused unused{settings,
                                      search.block == 16 ? "16x16 blocks have nothing to merge" : ""};
        array.merge = static_cast<int>(settings.integer("array.merge", 0, 0, 2 * kMostRange));
    }
    array.trim = settings.flag("array.trim", false);
    array.exact_costs = settings.flag("array.exact_costs", false);
    array.length_bias = settings.quantity("array.length_bias", Current{}, Current{}, Current{1e-4});
    array.steering = settings.flag("array.steering", true);
    array.gating = settings.flag("array.gating", true);
    if (!array.gating && !array.steering)
        settings.refuse(
            "array.steering",
            "must be true with array.gating = false: an output that stays on needs the dummy load");
    array.keeper = settings.quantity("array.keeper", array.keeper, Current{}, Current{1e-6});
    array.layout_factor = read_layout_factor(settings);
    array.converters =
        read_converter_settings(settings, search, {array.cells.memory.n, array.cells.memory.p});
    constexpr double kSquareCentimetres = 1e4;
    array.defects_per_square_metre =
        kSquareCentimetres * settings.amount("process.defects_per_cm2", "defects", 1e5);
    if (array.defects_per_square_metre > 0 && array.cells.mirror.n.ideal() && array.cells.memory.n.ideal())
        settings.refuse("process.defects_per_cm2",
                        "needs real cells: ideal ones have no area for a defect to hit");
    read_optional_cells(settings, array);
    refuse_unbuildable(settings, array);
    return array;
}

}  // namespace anamo
