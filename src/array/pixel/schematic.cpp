#include "array/pixel/schematic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "array/pixel/phases.hpp"

namespace anamo {
namespace {
using signals::plain;

/// An output's port on its mirror: "shift3".
std::string port_of(const Stage& stage) {
    const std::size_t slash = stage.output_instance.rfind('/');
    return slash == std::string::npos ? "out" : stage.output_instance.substr(slash + 1);
}

/// A cell whose sources and drains that were on the supply are on the port "vgated" instead. Wells stay.
FlatCell on_gated_supply(FlatCell cell) {
    const auto gate = [](std::string& node) {
        if (node == "vdd") node = "vgated";
    };
    for (Transistor& t : cell.transistors) {
        gate(t.drain);
        gate(t.source);
    }
    for (PdkCall& call : cell.pdk_calls) {
        const bool transistor = call.nodes.size() == 4;
        for (std::size_t i = 0; i < call.nodes.size(); ++i) {
            if (transistor ? i % 2 == 0 : i < 2) gate(call.nodes[i]);
        }
    }
    for (Element& element : cell.elements) {
        for (Element::Word& word : element.words) {
            if (word.kind == Element::Word::Kind::node) gate(word.text);
        }
    }
    for (Passive& passive : cell.passives) std::ranges::for_each(passive.nodes, gate);
    cell.ports.emplace_back("vgated");
    return cell;
}

/// Draws the voltage of `trim` times more current at `out` than flows from there into `in`.
std::shared_ptr<const NamedCell> ideal_trim() {
    using Kind = Element::Word::Kind;
    const auto text = [](const char* word) { return Element::Word{Kind::text, word}; };
    const auto node = [](const char* word) { return Element::Word{Kind::node, word}; };
    NamedCell trim;
    trim.cell.ports = {"in", "out", "trim", "vss"};
    trim.cell.elements = {{"vsense", {text(" "), node("out"), text(" "), node("in"), text(" 0")}, {}},
                          {"bmore",
                           {text(" "),
                            node("out"),
                            text(" "),
                            node("vss"),
                            text(" i=v("),
                            node("trim"),
                            text(")*i("),
                            {Kind::element, "vsense"},
                            text(")")},
                           {}}};
    return std::make_shared<NamedCell>(std::move(trim));
}

bool has_cost_cascode(const Datapath& path) {
    const ConverterSettings& converters = path.settings.converters;
    return has_real_readout(path) && (converters.samples_cost || converters.readout != ReadoutKind::adc);
}

}  // namespace

/// One schematic in the making.
class SchematicBuilder::Sheet {
public:
    explicit Sheet(SchematicBuilder& owner) : owner_{owner}, path_{owner.path_} {}

    Schematic pixel(const PixelRole& role) {
        for (const Stage* stage : held_stages(path_)) {
            if (is_store(*stage) || (role.shares == 0 && is_current_memory(path_, *stage))) continue;
            stage->kind == StageKind::memory ? add_memory(*stage) : add_hop(*stage);
        }
        for (const Offset sender : hop_directions(path_)) {
            const std::string direction = signals::direction(sender);
            add_switch("send_" + direction, "send", add_pin(pins::sending(sender)), line({direction}));
            add_switch("receive_" + direction, add_pin(pins::receiving(sender)), "receive",
                       line({direction}));
        }
        if (role.shares > 0) add_match(role.shares);
        for (const auto& [place, stage] : role.sums) {
            add_matching_stage(*stage, add_pin(pins::sum_in(place)), {add_pin(pins::sum_out(place))});
            const bool gives_cost = place + 1 == path_.groups[0].size();
            if (gives_cost && !stage->bench.part.sinks() && has_cost_cascode(path_)) make_last_switch_p();
        }
        for (const auto& [instance, stages] : mirrors_) add_mirror(instance, stages);
        return std::move(sheet_);
    }

    Schematic store() {
        for (const Stage& stage : path_.store) add_memory(stage);
        return std::move(sheet_);
    }

    Schematic input() {
        std::map<std::string, std::string> nodes{{"ref", "dac_ref"}, {"out", "dac_out"}};
        for (int bit = 0; bit < kConverterBits; ++bit)
            nodes[fmt::format("d{}", bit)] = add_pin(fmt::format("d{}", bit));
        add_cell("dac", "dac", owner_.at_corner(path_.converters.part("dac")), nodes, {});
        add_switch("wake_dac", add_pin("ref"), "dac_ref", line({"wake_dac"}));
        for (const Stage* memory : converted_memories(path_)) {
            const std::string load = "load_" + plain(memory->input_instance);
            add_switch(load, "dac_out", add_pin(pins::sensor(*memory)), line({load}));
        }
        return std::move(sheet_);
    }

    Schematic readout() {
        const Converters& converters = path_.converters;
        const bool adc = path_.settings.converters.readout == ReadoutKind::adc;
        const bool sampled = path_.settings.converters.samples_cost;
        std::string cost = add_pin(pins::kCost);
        if (has_cost_cascode(path_)) {
            const bool sunk = path_.groups[0].back().bench.part.sinks();
            add_auxiliary("cost_cascode", sunk ? "cascode_n" : "cascode_p",
                          {{"size", owner_.usual_size().si}, {"current", path_.lab.process.signal.offset.si}},
                          cost, add_pin(pins::kCascodedCost), {});
            cost = sampled ? add_sample() : pins::kCascodedCost;
        }
        const std::string compared = adc ? cost : "compared";
        add_gated("comparator", converters.part("comparator"), signals::kSearch,
                  {{"in", compared}, {"out", add_pin(pins::kDecision)}});
        if (adc) {
            // Its reference would take longer than a search to wake up, so it is never switched off.
            std::map<std::string, std::string> nodes{{"ref", add_pin(pins::kAdcReference)},
                                                     {"out", compared}};
            for (int bit = 0; bit < kConverterBits; ++bit)
                nodes[fmt::format("d{}", bit)] = add_pin(fmt::format("d{}", bit));
            add_cell("adc", "adc", owner_.at_corner(converters.part("adc")), nodes, {});
            return std::move(sheet_);
        }
        const std::string minimum = signals::kMinimum;
        const Line storing{.signal = signals::take(minimum), .conditional = true};
        const Line comparing{.signal = storing.signal, .inverted = true, .conditional = true};
        add_memory_cell(minimum, minimum, converters.part(minimum), "minimum_in", "minimum_out", {});
        add_switch("take_minimum", cost, "minimum_in", line(storing));
        if (is_steered(path_, converters.part(minimum)))
            add_switch("steer_minimum", "minimum_out", add_pin(pins::kReadoutRail), line(storing));
        add_switch("drive_minimum", "minimum_out", "least", line({signals::kCompare}));
        add_switch("compare_minimum", "least", compared, line(comparing));
        add_switch("compare_cost", cost, compared, line(comparing));
        return std::move(sheet_);
    }

private:
    struct Use {
        const Stage* stage;
        std::string port;
    };

    /// Gives the node at which the readout meets the sample.
    std::string add_sample() {
        const std::string sample = signals::kSample;
        const Part& part = path_.converters.part(sample);
        const std::string taking = line({signals::take(sample)});
        add_memory_cell(sample, sample, part, "sample_in", "sample_unguarded", {});
        add_switch("take_sample", pins::kCascodedCost, "sample_in", taking);
        // As for the array's cost: it is compared at another voltage than it is written at.
        add_auxiliary("sample_cascode", part.sinks() ? "cascode_n" : "cascode_p",
                      {{"size", owner_.usual_size().si}, {"current", path_.lab.process.signal.offset.si}},
                      "sample_unguarded", "sample_out", {});
        if (is_steered(path_, part))
            add_switch("steer_sample", "sample_out", add_pin(pins::kReadoutRail), taking);
        add_switch("drive_sample", "sample_out", add_pin(pins::kSampledCost), line({signals::drive(sample)}));
        return pins::kSampledCost;
    }

    std::string add_pin(std::string node) {
        if (std::ranges::count(sheet_.pins, node) == 0) sheet_.pins.push_back(node);
        return node;
    }

    std::string line(const Line& control) {
        std::string node = control.signal + (control.inverted ? "_b" : "");
        sheet_.lines.emplace(node, control);
        return node;
    }

    void add_switch(const std::string& name, const std::string& from, const std::string& to,
                    const std::string& control, const std::string& needed_by = {}) {
        sheet_.components.push_back({name,
                                     "pass",
                                     owner_.pass(),
                                     {{"in", from}, {"out", to}, {"ck", control}},
                                     {needed_by.empty() ? sheet_.lines.at(control).signal : needed_by},
                                     "switch/" + name});
    }

    /// A P cascode holds the cost's wire near the supply.
    void make_last_switch_p() {
        Component& last = sheet_.components.back();
        last.type = "pass_p";
        last.part = owner_.auxiliary(last.type, {});
        last.nodes["ckb"] = line({sheet_.lines.at(last.nodes.at("ck")).signal, true});
        last.nodes.erase("ck");
    }

    void add_auxiliary(const std::string& name, const std::string& subckt,
                       const std::map<std::string, double>& parameters, const std::string& in,
                       const std::string& out, const Signals& needed_by) {
        sheet_.components.push_back({name,
                                     subckt,
                                     owner_.auxiliary(subckt, parameters),
                                     {{"in", in}, {"out", out}},
                                     needed_by,
                                     "switch/" + name});
    }

    /// A clock pin that no line works is tied, as on the cell's bench.
    void add_cell(const std::string& instance, const std::string& type, FlatCell cell,
                  std::map<std::string, std::string> nodes, const Signals& needed_by) {
        for (const std::string& port : cell.ports) {
            if (port.starts_with("ck")) nodes.try_emplace(port, port.ends_with('b') ? "vss" : "vdd");
        }
        sheet_.components.push_back({plain(instance), plain(type),
                                     std::make_shared<NamedCell>(NamedCell{std::move(cell), {}}),
                                     std::move(nodes), needed_by, instance});
    }

    void add_gated(const std::string& instance, const Part& part, const std::string& signal,
                   std::map<std::string, std::string> nodes) {
        if (part.ideal()) return;
        const FlatCell& cell = owner_.at_corner(part);
        if (!path_.settings.gating) return add_cell(instance, instance, cell, nodes, {signal});
        nodes["vgated"] = instance + "_vdd";
        add_cell(instance, instance, on_gated_supply(cell), nodes, {signal});
        // The drop across a small switch moves a comparator's trip point by many of an A/D's steps each time
        // that its output flips, so that it oscillates.
        const bool stiff =
            cell.spec.role == CellRole::comparator && path_.settings.converters.readout == ReadoutKind::adc;
        const bool wide = stiff || cell.spec.role == CellRole::squarer;
        sheet_.components.push_back(
            {instance + "_header",
             "header",
             owner_.auxiliary("header", {{"fingers", wide ? 8 : 1}, {"copies", stiff ? 8 : 1}}),
             {{"out", nodes["vgated"]}, {"ckb", line({signal, true})}},
             {signal},
             "switch/" + instance + "_header"});
    }

    void add_source(const std::string& instance, const std::string& use,
                    const std::shared_ptr<const NamedCell>& source, const std::string& node,
                    const Signals& needed_by) {
        const std::string type = use + (source->cell.spec.subckt == "source_n" ? "_n" : "_p");
        sheet_.components.push_back({plain(instance), type, source, {{"out", node}}, needed_by, instance});
    }

    std::map<std::string, std::string> clocks(const FlatCell& cell, const std::string& input,
                                              bool conditional) {
        std::map<std::string, std::string> nodes;
        for (const std::string& port : cell.ports) {
            if (!port.starts_with("ck")) continue;
            const std::string signal =
                port.starts_with("ck1") ? signals::coarse(input) : signals::track(input);
            nodes[port] = line({signal, port.ends_with('b'), true, conditional});
        }
        return nodes;
    }

    void add_memory_cell(const std::string& instance, const std::string& type, const Part& part,
                         const std::string& in, const std::string& out, const Signals& needed_by) {
        if (part.ideal()) return;
        const FlatCell& cell = owner_.at_corner(part);
        std::map<std::string, std::string> nodes = clocks(cell, instance, instance == signals::kMinimum);
        nodes.insert({{"in", in}, {"out", out}});
        add_cell(instance, type, cell, nodes, needed_by);
        if (has_keeper(path_, part))
            add_source(instance + "/keeper", "keeper", owner_.keeper(part), in, needed_by);
    }

    /// The dummy load is at about the voltage of the real one, so that the output's drain moves little when
    /// it changes over: it would pull the held gate along.
    void add_output_switches(const Stage& stage, const std::string& to) {
        const std::string output = pins::output(stage);
        const std::string drive = signals::drive(stage.output_instance);
        add_switch(drive, output, to, line({drive}));
        if (!is_steered(path_, stage.bench.part)) return;
        const std::string steer = signals::steer(stage.output_instance);
        const bool into_p_mirror = stage.bench.part.sinks() && stage.bench.load.next;
        add_switch(steer, output, into_p_mirror ? "vdd" : add_pin(pins::kSteerRail), line({steer}), drive);
        // On the way to a P mirror, the switches and the mirror's own drop set that voltage. A longer switch
        // to the supply stands for them.
        const double in_series = to == "send" ? 7 : 3;
        if (into_p_mirror) sheet_.components.back().part = owner_.auxiliary("pass", {{"series", in_series}});
    }

    void add_memory(const Stage& stage) {
        const Signals needed_by{signals::drive(stage.output_instance)};
        const bool current = &stage == &path_[Slot::current].front();
        const Part& part = stage.bench.part;
        const std::string output = pins::output(stage);
        const std::string drain = current ? output : output + "_unguarded";
        const bool loaded = writing_signal(path_, stage) == std::string{signals::kFill};
        const std::string in = loaded ? pins::sensor(stage) : add_pin(pins::sensor(stage));
        add_memory_cell(stage.input_instance,
                        is_store(stage) ? "store"
                        : part.sinks()  ? "memory_n"
                                        : "memory_p",
                        part, in, drain, needed_by);
        if (loaded)
            add_switch(signals::take(stage.input_instance), add_pin(pins::kColumn), in,
                       line({signals::take(stage.input_instance)}), needed_by.front());
        if (!current)
            add_auxiliary(plain(stage.input_instance) + "_guard", part.sinks() ? "guard_n" : "guard_p", {},
                          drain, output, needed_by);
        add_output_switches(stage, is_store(stage) ? add_pin(pins::kColumn)
                                   : !current      ? "receive"
                                                   : (path_.settings.trim ? "untrimmed" : "difference"));
        if (!current || !path_.settings.trim) return;
        sheet_.components.push_back(
            {"trim",
             "ideal_trim",
             ideal_trim(),
             {{"in", "untrimmed"}, {"out", "difference"}, {"trim", add_pin(pins::kTrim)}},
             needed_by});
    }

    void add_hop(const Stage& stage) {
        const std::string take = signals::take(stage.input_instance);
        if (stage.bench.part.spec.role == CellRole::memory) {
            add_switch(take, "receive", pins::sensor(stage), line({take}));
            add_memory_cell(stage.input_instance, stage.input_instance, stage.bench.part, pins::sensor(stage),
                            pins::output(stage), {take});
            return add_output_switches(stage, "send");
        }
        std::vector<Use>& uses = mirrors_[stage.input_instance];
        if (uses.empty()) add_switch(take, "receive", plain(stage.input_instance) + "_in", line({take}));
        uses.push_back({&stage, port_of(stage)});
        // The first version's N mirror drives the P mirror of its own cell.
        add_output_switches(stage, port_of(stage) == "copy" ? "receive" : "send");
    }

    /// Each output has a switch, and so has an input that hops use too.
    void add_matching_stage(const Stage& stage, const std::string& from, const std::vector<std::string>& to) {
        const std::string match = line({signals::kMatch});
        std::vector<Use>& uses = mirrors_[stage.input_instance];
        const std::string input = plain(stage.input_instance) + "_in";
        Component& before = sheet_.components.back();
        if (uses.empty() && before.is_switch() && before.nodes.at("out") == from) {
            before.nodes.at("out") = input;
        } else {
            add_switch("match_" + input, from, input, match);
        }
        for (std::size_t i = 0; i < to.size(); ++i) {
            const std::string port = port_of(stage) + (i == 0 ? "" : std::to_string(i + 1));
            uses.push_back({&stage, port});
            const std::string output = plain(stage.input_instance) + "_" + port;
            add_switch("match_" + output, output, to[i], match);
        }
    }

    void add_match(int shares) {
        const std::string match = line({signals::kMatch});
        add_switch("match_difference", "receive", "difference", match);
        std::string node = "difference";
        for (const Stage& stage : path_.match[0]) {
            const std::string next = plain(stage.output_instance) + "_load";
            if (stage.kind != StageKind::average) {
                add_gated(stage.input_instance, stage.bench.part, signals::kMatch,
                          {{"in", node}, {"out", next}});
                node = next;
                continue;
            }
            if (stage.added > Current{}) {
                // From the supply, it would feed a resting cell backwards through that cell's output.
                const bool switched = stage.bench.part.sinks();
                add_source(kPedestal, kPedestal, owner_.pedestal(stage), switched ? "pedestal_out" : node,
                           {signals::kMatch});
                if (switched) add_switch("match_pedestal", "pedestal_out", node, match);
            }
            std::vector<std::string> to{next};
            if (&stage == &path_.match[0].back()) {
                to.clear();
                for (int window = 0; window < shares; ++window) to.push_back(add_pin(pins::share(window)));
            }
            add_matching_stage(stage, node, to);
            node = next;
        }
    }

    void add_mirror(const std::string& instance, const std::vector<Use>& uses) {
        std::vector<MirrorOutput> outputs;
        Signals needed_by;
        std::string type = plain(instance);
        for (const Use& use : uses) {
            const Part& part = use.stage->bench.part;
            if (part.ideal()) continue;
            const bool held = use.stage->kind == StageKind::shift;
            outputs.push_back({use.port, &owner_.at_corner(part), use.stage->output_instance, held});
            needed_by.push_back(held ? signals::take(instance) : signals::kMatch);
            if (!held) type += "_" + use.port;
            if (use.port == "second" && path_.settings.weighted)
                type += fmt::format("_{:g}of64", 64 * part.gain);
        }
        if (outputs.empty()) return;
        const Stage& first = *uses.front().stage;
        const FlatCell* hold =
            outputs.front().held ? owner_.hold_for(first.bench.part.spec.polarity) : nullptr;
        auto unit = std::make_shared<NamedCell>(join_mirror(instance, outputs, hold, first.hold_instance));
        std::map<std::string, std::string> nodes = clocks(unit->cell, instance, false);
        nodes["in"] = plain(instance) + "_in";
        for (const MirrorOutput& output : outputs) nodes[output.port] = plain(instance) + "_" + output.port;
        sheet_.components.push_back({plain(instance), type, std::move(unit), nodes, needed_by});
    }

    SchematicBuilder& owner_;
    const Datapath& path_;
    Schematic sheet_;
    std::map<std::string, std::vector<Use>> mirrors_;  ///< By input instance.
};

std::string Component::device(const std::string& own) const {
    return instance.empty() ? part->devices.at(own) : instance + "/" + own;
}

Area Schematic::area() const {
    Area sum;
    for (const Component& component : components) sum += component.cell().area();
    return sum;
}

Schematic Schematic::with(const Schematic& other) const {
    Schematic both = *this;
    both.components.insert(both.components.end(), other.components.begin(), other.components.end());
    both.pins.insert(both.pins.end(), other.pins.begin(), other.pins.end());
    both.lines.insert(other.lines.begin(), other.lines.end());
    return both;
}

std::string pins::sensor(const Stage& memory) { return plain(memory.input_instance) + "_in"; }
std::string pins::sending(Offset sender) { return "out_" + signals::direction(sender); }
std::string pins::receiving(Offset sender) { return "in_" + signals::direction(sender); }
std::string pins::share(int window) { return window == 0 ? "share" : fmt::format("share{}", window + 1); }
std::string pins::sum_in(std::size_t stage) { return fmt::format("sum{}_in", stage + 1); }
std::string pins::sum_out(std::size_t stage) { return fmt::format("sum{}_out", stage + 1); }
std::string pins::output(const Stage& stage) { return plain(stage.input_instance) + "_" + port_of(stage); }

PixelRole centre_of(const Chain& group) {
    PixelRole role;
    for (const Stage& stage : group) role.sums.emplace_back(role.sums.size(), &stage);
    return role;
}

Schematic SchematicBuilder::pixel(const PixelRole& role) { return Sheet{*this}.pixel(role); }

Schematic SchematicBuilder::store() { return Sheet{*this}.store(); }

Schematic SchematicBuilder::input() {
    const bool real = path_.settings.converters.reference_dac && !path_.converters.part("dac").ideal();
    return real ? Sheet{*this}.input() : Schematic{};
}

Schematic SchematicBuilder::readout() {
    return has_real_readout(path_) ? Sheet{*this}.readout() : Schematic{};
}

std::vector<Offset> hop_directions(const Datapath& path) {
    std::set<Offset> directions;
    for (const Route& route : path.routes) {
        for (std::size_t i = 1; i < route.steps.size(); ++i) {
            const Offset to = i + 1 < route.steps.size() ? route.steps[i + 1].at : Offset{};
            directions.insert(route.steps[i].at - to);
        }
    }
    return {directions.begin(), directions.end()};
}

bool has_real_readout(const Datapath& path) {
    const std::vector<ConverterPart>& parts = path.converters.parts;
    return path.settings.converters.readout != ReadoutKind::ideal &&
           std::ranges::none_of(
               parts, [](const ConverterPart& one) { return one.instance != "dac" && one.part.ideal(); });
}

}  // namespace anamo
