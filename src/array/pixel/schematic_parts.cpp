// The cells that a schematic places: the design's at its corner, their holds, and the switches and sources.
#include <algorithm>

#include "array/pixel/phases.hpp"
#include "array/pixel/schematic.hpp"
#include "core/installation.hpp"
#include "spice/netlist/library.hpp"

namespace anamo {
namespace {

/// A keeper's mismatch matters little, so it is small.
constexpr Length kKeeperSize{1e-6};

const std::shared_ptr<const Library>& auxiliary_netlist() {
    static const std::shared_ptr<const Library> netlist =
        std::make_shared<Library>(Library::from_netlist(data_directory() / "netlists/pixel/switches.sp"));
    return netlist;
}

}  // namespace

const FlatCell& SchematicBuilder::at_corner(const Part& part) {
    const FlatCell& given = *part.cell;
    if (given.corner == corner_) return given;
    const std::string design = given.spec.design_hash();
    if (!cells_.contains(design)) cells_.emplace(design, flatten(given.spec, path_.lab.process, {}, corner_));
    return cells_.at(design);
}

/// A memory that is more than a mirror with a hold has none to give, and the shipped one's serves.
const FlatCell* SchematicBuilder::hold_for(Polarity polarity) {
    const CellSpec& memory = path_.settings.cells.memory[polarity];
    if (memory.ideal()) return nullptr;
    if (!holds_.contains(polarity)) {
        std::optional<FlatCell> hold = hold_of(flatten(memory, path_.lab.process, {}, corner_));
        if (!hold) {
            Settings none;
            const CellSpec shipped = read_cell_spec(none, {}, CellRole::memory, polarity, {"dummy"});
            hold = hold_of(flatten(shipped, path_.lab.process, {}, corner_));
        }
        holds_.emplace(polarity, std::move(hold.value()));
    }
    return &holds_.at(polarity);
}

HeldMirror SchematicBuilder::hop_as_memory(const Stage& hop) {
    const Part& mirror = hop.bench.part;
    Part memory;
    memory.spec = path_.settings.cells.memory[mirror.spec.polarity];
    if (mirror.ideal() || memory.spec.ideal()) return {memory, {}};
    std::vector<MirrorOutput> outputs{{"out", &at_corner(mirror), hop.output_instance, true}};
    for (const Stage* other : held_stages(path_)) {
        if (other->input_instance == hop.input_instance && other->output_instance != hop.output_instance)
            outputs.push_back({"unused", &at_corner(other->bench.part), other->output_instance, true});
    }
    NamedCell unit =
        join_mirror(hop.input_instance, outputs, hold_for(mirror.spec.polarity), hop.hold_instance);
    unit.cell.spec.role = CellRole::memory;
    memory.cell = std::make_shared<FlatCell>(std::move(unit.cell));
    return {memory, std::move(unit.devices)};
}

std::shared_ptr<const NamedCell> SchematicBuilder::auxiliary(
    const std::string& subckt, const std::map<std::string, double>& parameters) {
    CellSpec spec;
    spec.role = CellRole::auxiliary;
    spec.circuit = spec.subckt = subckt;
    spec.netlist = auxiliary_netlist();
    spec.shipped = true;
    spec.ports = {{"vdd", "vdd"}, {"vss", "vss"}};
    for (const std::string& pin : spec.netlist->top.subcircuits.at(subckt)->pins) {
        if (pin != "vb") spec.ports[pin] = pin;
    }
    for (const auto& [name, value] : parameters) spec.parameters[name] = {value};
    std::shared_ptr<const NamedCell>& cell = auxiliaries_[spec.design_hash()];
    if (!cell)
        cell = std::make_shared<NamedCell>(NamedCell{flatten(spec, path_.lab.process, {}, corner_), {}});
    return cell;
}

std::shared_ptr<const NamedCell> SchematicBuilder::source_into(const Part& load, Current current,
                                                               Length size) {
    return auxiliary(load.sinks() ? "source_p" : "source_n", {{"size", size.si}, {"current", current.si}});
}

Length SchematicBuilder::usual_size() const {
    return Length{path_.lab.process.netlist_parameters().at("usual_size")};
}

std::shared_ptr<const NamedCell> SchematicBuilder::keeper(const Part& memory) {
    const Process& process = path_.lab.process;
    return source_into(memory, path_.settings.keeper,
                       std::max({kKeeperSize, process.min_width, process.min_length}));
}

std::shared_ptr<const NamedCell> SchematicBuilder::pedestal(const Stage& average) {
    return source_into(average.bench.part, average.added, usual_size());
}

}  // namespace anamo
