#include "array/model/datapath.hpp"

#include <algorithm>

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
    collect(path.match);
    collect(path.groups);
    return all;
}

bool is_ideal(const Stage* stage) { return stage->bench.part.ideal(); }

}  // namespace

std::string Stage::device(std::size_t transistor) const {
    const FlatCell& cell = *bench.part.cell;
    const std::vector<std::size_t> input_side = channel_connected(cell, "in");
    const bool shared = std::binary_search(input_side.begin(), input_side.end(), transistor);
    return (shared ? input_instance : output_instance) + "/" + cell.transistors[transistor].name;
}

std::string Stage::device(const std::string& name) const {
    const FlatCell& cell = *bench.part.cell;
    const auto transistor = std::ranges::find(cell.transistors, name, &Transistor::name);
    if (transistor != cell.transistors.end()) return device(transistor - cell.transistors.begin());
    const bool shared = std::ranges::any_of(passives_beside(cell, "in", "out"),
                                            [&](std::size_t i) { return cell.passives[i].name == name; });
    return (shared ? input_instance : output_instance) + "/" + name;
}

std::string Stage::label() const {
    std::string text = key;
    if (key.starts_with("mirror") && input_instance.starts_with("cnn")) return text + " as a CNN weight";
    if (role() == "memory" && !hold_instance.empty()) return text + " as a hop's hold";
    if (bench.reversed) text += ", negative,";
    if (bench.part.gain != 1) {
        const bool ninth = bench.part.gain == 1.0 / 9;
        text += ninth ? " x1/9" : " x" + std::to_string(static_cast<int>(bench.part.gain * 64)) + "/64";
    }
    if (!bench.load.next) return text + (key.starts_with("average") ? " into the readout" : " into absolute");
    const CellSpec& next = bench.load.next->spec;
    if (next.role == CellRole::squarer) return text + " into squarer";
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

Current Datapath::pedestal() const {
    Current sum;
    for (const Chain& group : groups) sum += group.back().model.output_origin;
    return sum;
}

double Datapath::signal_top(const Stage& stage) const {
    const bool squared = stage.key.starts_with("average") && settings.search.criterion == Criterion::ssd;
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
