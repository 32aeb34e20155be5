#include "array/model/topology.hpp"

#include <map>
#include <set>

#include "array/pixel/mirror_unit.hpp"
#include "spice/bench/hold.hpp"

namespace anamo {
namespace {

Polarity opposite(Polarity polarity) { return polarity == Polarity::n ? Polarity::p : Polarity::n; }

std::string suffix(Polarity polarity) { return polarity == Polarity::n ? ".n" : ".p"; }

double group_weight(int group, bool weighted) {
    // Eq. 7.10: the top row and the left column of groups are only two thirds inside the block.
    return weighted ? (group % 3 == 0 ? 2 : 3) * (group / 3 == 0 ? 2 : 3) / 64.0 : 1.0 / 9;
}

class Wiring {
public:
    explicit Wiring(Datapath& path) : path_{path}, settings_{path.settings}, cells_{path.settings.cells} {}

    void connect() {
        connect_slot(Slot::current);
        for (const Route& route : path_.routes) {
            for (const Step& step : route.steps) connect_slot(step.slot);
        }
        connect_match();
        if (!settings_.has_store()) return;
        path_.store = {stage(StageKind::memory, "store", cells_.store, "store")};
        load(path_.store, path_[Slot::reference_direct].front().bench.part);
    }

private:
    Stage stage(StageKind kind, const std::string& key, const CellSpec& spec, const std::string& instance,
                double gain = 1) {
        const auto found = parts_.try_emplace({key, gain}, spec, path_.lab.process, gain).first;
        Stage result;
        result.kind = kind;
        result.key = key;
        result.bench.part = found->second;
        result.input_instance = result.output_instance = instance;
        return result;
    }

    /// The first version has a pair of mirrors for each neighbourhood; the second has one pair for all.
    std::string owner(const char* kind, Polarity polarity, bool far) const {
        const char* neighbourhood = settings_.version == 2 ? "" : (far ? "3" : "1");
        return kind + (neighbourhood + suffix(polarity));
    }

    static bool can_share(const Part& a, const Part& b) {
        return a.ideal() || b.ideal() || can_share_input(*a.cell, *b.cell);
    }

    Stage shift(Polarity polarity, bool far, const std::string& output) {
        if (settings_.architecture.copier_hops) {
            const std::string name = "copier" + suffix(polarity);
            Stage copier = stage(StageKind::shift, name, cells_.copier[polarity], name);
            refuse_two_steps(copier.bench.part, "cells.copier");
            return copier;
        }
        Stage result = stage(StageKind::shift, "mirror" + suffix(polarity), cells_.mirror[polarity], {});
        const std::string own = can_share(result.bench.part, result.bench.part) ? "" : "." + output;
        result.input_instance = owner("mirror", polarity, far) + own;
        result.output_instance = result.input_instance + "/" + output;
        result.hold_instance = owner("hold", polarity, far) + own;
        return result;
    }

    /// With a shipped circuit's default size spelled out, as a study may do too.
    CellSpec sized(CellSpec cell) const {
        if (cell.shipped)
            cell.parameters.try_emplace(
                "size", CellParameter{path_.lab.process.netlist_parameters().at("usual_size")});
        return cell;
    }

    /// All averages work at once, so one whose mirror's input is among the `taken` has an input of its own.
    Stage average(Polarity polarity, bool far, const std::string& output, double gain,
                  std::set<std::string>& taken) {
        Stage result =
            stage(StageKind::average, "average" + suffix(polarity), cells_.average[polarity], {}, gain);
        const bool shared = !settings_.architecture.copier_hops &&
                            same_design(sized(cells_.average[polarity]), sized(cells_.mirror[polarity])) &&
                            can_share(shift(polarity, far, output).bench.part, result.bench.part);
        result.input_instance = owner(shared ? "mirror" : "average", polarity, far);
        for (int number = 2; !taken.insert(result.input_instance).second; ++number)
            result.input_instance = owner("average", polarity, far) + std::to_string(number);
        result.output_instance = result.input_instance + "/" + output;
        return result;
    }

    Stage memory(const std::string& instance, Polarity polarity) {
        return stage(StageKind::memory, "memory" + suffix(polarity), cells_.memory[polarity], instance);
    }

    /// The first version's mirrors both hold, since their inputs also average.
    Chain hop(Polarity polarity, bool far) {
        if (settings_.version == 2) return {shift(polarity, far, far ? "shift3" : "shift1")};
        return {shift(Polarity::n, far, "copy"), shift(Polarity::p, far, "shift")};
    }

    /// Loads each stage with the next, and the last with `after` or else a fixed voltage.
    static void load(Chain& chain, const std::optional<Part>& after) {
        for (std::size_t i = 0; i < chain.size(); ++i) {
            chain[i].bench.load.next = i + 1 < chain.size() ? chain[i + 1].bench.part : after;
        }
    }

    void connect_slot(Slot slot) {
        Chain& chain = path_[slot];
        if (!chain.empty()) return;
        std::optional<Polarity> next;
        switch (slot) {
            case Slot::current:
                chain = {memory("current", Polarity::n)};
                break;
            case Slot::reference_direct:
                chain = {memory("reference.p", Polarity::p)};
                break;
            case Slot::reference_to_n:
            case Slot::reference_to_p:
                next = slot == Slot::reference_to_p && settings_.version == 2 ? Polarity::p : Polarity::n;
                chain = {memory("reference" + suffix(opposite(*next)), opposite(*next))};
                break;
            case Slot::n_near:
            case Slot::n_far:
                chain = hop(Polarity::n, slot == Slot::n_far);
                next = settings_.version == 2 ? Polarity::p : Polarity::n;
                break;
            case Slot::p_near:
            case Slot::p_far:
                chain = hop(Polarity::p, slot == Slot::p_far);
                next = Polarity::n;
                break;
            case Slot::last_near:
            case Slot::last_far:
                chain = hop(Polarity::p, slot == Slot::last_far);
                break;
        }
        load(chain, next ? std::optional{shift(*next, false, "").bench.part} : std::nullopt);
    }

    /// Appends one use of an averaging template, whose input takes the opposite polarity to `driver`'s
    /// output.
    void append_template(Chain& chain, const Stage& driver, bool far, const std::string& output, double gain,
                         Offset at, std::set<std::string>& taken) {
        const std::size_t first = chain.size();
        const Polarity input = driver.bench.part.sinks() ? Polarity::p : Polarity::n;
        if (settings_.version == 2) {
            chain.push_back(average(input, far, output, gain, taken));
        } else {
            if (input == Polarity::p) {
                chain.push_back(stage(StageKind::average, "average.p", cells_.average.p, "turn.p"));
            }
            chain.push_back(average(Polarity::n, far, "pass", 1, taken));
            chain.push_back(average(Polarity::p, far, output, gain, taken));
        }
        for (std::size_t i = first; i < chain.size(); ++i) chain[i].at = at;
    }

    /// Without the 3-neighbourhood, an outer group's sum needs two more hops to come beside the centre.
    Chain second_average(int group, const Stage& driver, std::set<std::string> taken) {
        const Offset centre = group_centre(kGroups / 2);
        const Offset inward{(centre.x - group_centre(group).x) / 3, (centre.y - group_centre(group).y) / 3};
        const bool far = settings_.neighbourhood == 3;
        Chain chain;
        Offset at;
        for (int hop = 0; !far && hop < 2; ++hop, at = at + inward) {
            append_template(chain, Stage{hop == 0 ? driver : chain.back()}, false, "carry", 1, at, taken);
        }
        append_template(chain, Stage{far ? driver : chain.back()}, far, "second",
                        group_weight(group, settings_.weighted), at, taken);
        load(chain, std::nullopt);
        return chain;
    }

    void connect_match() {
        Chain chain{stage(StageKind::rectifier, "absolute", cells_.absolute, "absolute")};
        if (settings_.search.criterion == Criterion::ssd)
            chain.push_back(stage(StageKind::squarer, "squarer", cells_.squarer, "squarer"));
        std::set<std::string> taken;
        append_template(chain, Stage{chain.back()}, false, "first", 1.0 / 9, {}, taken);
        for (int group = 0; group < kGroups; ++group)
            path_.groups[group] = second_average(group, chain.back(), taken);
        load(chain, path_.groups[0].front().bench.part);
        chain.back().bench.load.fan_in = 9;
        path_.match = {chain, chain};
        path_.match[1].front().bench.reversed = true;
    }

    Datapath& path_;
    const ArraySettings& settings_;
    const CellSet& cells_;
    std::map<std::pair<std::string, double>, Part> parts_;
};

}  // namespace

Datapath connect_cells(const ArraySettings& settings, const Process& process, const Condition& condition) {
    Datapath path;
    path.lab = {process, condition, settings.signal};
    path.settings = settings;
    path.routes = routes_for(settings.architecture, settings.search.range, settings.route_style());
    Wiring{path}.connect();
    connect_converters(path);
    return path;
}

}  // namespace anamo
