#include "array/model/datapath.hpp"

#include <algorithm>

#include "array/pixel/mirror_unit.hpp"

namespace anamo {
namespace {

template <class StagePointer, class Path>
std::vector<StagePointer> stages_of(Path& path) {
    std::vector<StagePointer> all;
    const auto collect = [&](auto& chains) {
        for (auto& chain : chains) {
            for (auto& stage : chain) all.push_back(&stage);
        }
    };
    collect(path.slots);
    for (auto& stage : path.store) all.push_back(&stage);
    collect(path.match);
    collect(path.groups);
    return all;
}

bool is_ideal(const Stage* stage) { return stage->bench.part.ideal(); }

}  // namespace

std::string Stage::device(const std::string& name) const {
    if (is_shared(name)) return name;
    const bool at_input = input_instance != output_instance && !bench.part.ideal() &&
                          sides_of(*bench.part.cell).input_devices.contains(name);
    return (at_input ? input_instance : output_instance) + "/" + name;
}

std::string Stage::label() const {
    std::string text = key;
    if (kind == StageKind::cnn_weight) return text + " as a CNN weight";
    if (bench.reversed) text += ", negative,";
    if (bench.part.gain != 1) {
        const bool ninth = bench.part.gain == 1.0 / 9;
        text += ninth ? " x1/9" : " x" + std::to_string(static_cast<int>(bench.part.gain * 64)) + "/64";
    }
    if (!bench.load.next) return text + (kind == StageKind::average ? " into the readout" : " into absolute");
    const CellSpec& next = bench.load.next->spec;
    if (next.role == CellRole::squarer) return text + " into squarer";
    if (next.role == CellRole::memory)
        return text + (next.polarity == Polarity::n ? " into an N memory" : " into a P memory");
    return text + (next.polarity == Polarity::n ? " into an N mirror" : " into a P mirror");
}

std::vector<Stage*> Datapath::stages() { return stages_of<Stage*>(*this); }

std::vector<const Stage*> Datapath::stages() const { return stages_of<const Stage*>(*this); }

bool Datapath::any_ideal() const {
    const std::vector<const Stage*> all = stages();
    return std::any_of(all.begin(), all.end(), is_ideal);
}

bool Datapath::all_ideal() const {
    const std::vector<const Stage*> all = stages();
    return std::all_of(all.begin(), all.end(), is_ideal);
}

int Datapath::members(int group) const {
    int count = 0;
    for (int member = 0; member < 9; ++member) count += is_member(group, member) ? 1 : 0;
    return count;
}

double Datapath::uniform_cost(double difference) const {
    double cost = 0;
    for (int group = 0; group < kGroups; ++group)
        cost += nominal_output(groups.at(group), members(group) * nominal_output(match[0], difference));
    return windows() * cost;
}

std::optional<double> Datapath::done_level(const Route& tried) const {
    const Architecture& architecture = settings.architecture;
    const std::optional<double> codes = tried.hops() == 0
                                            ? std::max(architecture.skip_codes, architecture.stop_codes)
                                            : architecture.stop_codes;
    return codes ? std::optional{uniform_cost(*codes)} : std::nullopt;
}

std::map<int, const Route*> Datapath::routes_by_hops() const {
    std::map<int, const Route*> found;
    for (const Route& route : routes) found.emplace(route.hops(), &route);
    return found;
}

Current Datapath::pedestal() const {
    Current sum = clocked.pedestal;
    for (const Chain& group : groups) sum += group.back().model.output_origin;
    return sum;
}

double Datapath::signal_top(const Stage& stage) const {
    const bool squared = stage.kind == StageKind::average && settings.search.criterion == Criterion::ssd;
    return squared ? match[0][1].model.curve.nominal(255) : 255;
}

double nominal_output(const Chain& chain, double x) {
    for (const Stage& stage : chain)
        x = stage.curve.nominal(std::clamp(x, stage.curve.low, stage.curve.high));
    return x;
}

Time settling_time(const Chain& chain) {
    Time sum;
    for (const Stage& stage : chain) sum += stage.settling;
    return sum;
}

}  // namespace anamo
