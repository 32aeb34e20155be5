// Reads a cell's tables of a study into a CellSpec.
#include <fmt/core.h>

#include <algorithm>

#include "core/spelling.hpp"
#include "spice/netlist/cell_spec.hpp"
#include "spice/netlist/expression.hpp"
#include "spice/netlist/library.hpp"
#include "spice/netlist/top_level.hpp"

namespace anamo {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

bool holds(const Names& names, const std::string& name) {
    return std::find(names.begin(), names.end(), name) != names.end();
}

bool is_size(const std::string& name) { return name == "size" || name == "w" || name == "l"; }

/// In a shipped circuit most defaults follow the process, and so are written with no unit. Their names tell
/// it.
std::string unit_by_name(const std::string& name) {
    if (is_size(name) || name.ends_with("_size") || name.ends_with("_width") || name.ends_with("_length"))
        return "m";
    return name == "i0" || name.starts_with("i_") ? "A" : "";
}

/// The unit that a default such as "2.5uA" is written in, or empty.
std::string declared_unit(const std::string& name, const Definition& definition) {
    static const std::map<std::string_view, std::string> units{
        {"m", "m"}, {"v", "V"}, {"a", "A"}, {"f", "F"}};
    const auto unit = units.find(leading_number(definition.expression).unit);
    return is_size(name) ? "m" : unit != units.end() ? unit->second : "";
}

class SpecReader {
public:
    SpecReader(Settings& settings, const Names& tables, const CellDefaults& defaults, CellSpec& spec)
        : settings_{settings}, tables_{tables}, defaults_{defaults}, spec_{spec} {}

    void read() {
        read_circuit();
        if (spec_.circuit == "ideal") {
            if (const auto key = find("gain_sigma")) spec_.gain_sigma = settings_.number(*key, 0, 0, 0.3);
            return pass_over_sizes();
        }
        if (const auto key = find("gain_sigma")) {
            settings_.refuse(*key, "is for circuit = \"ideal\"; a netlist's mismatch follows from its sizes");
        }
        choose_subcircuit();
        refuse_misspelt_tables();
        read_bias();
        read_ports();
        read_parameters();
    }

private:
    /// The first table that sets `name` and speaks of this circuit.
    std::optional<std::string> find(const std::string& name) const {
        for (const std::string& table : own_tables_) {
            const std::string key = fmt::format("{}.{}", table, name);
            if (settings_.has(key)) return key;
        }
        return std::nullopt;
    }

    /// The hint for a misspelt key offers only keys that were asked for, which listing a table does not do.
    void make_known(const std::string& table, const Names& names) const {
        for (const std::string& name : names) settings_.has(fmt::format("{}.{}", table, name));
    }

    void read_circuit() {
        std::string key;
        spec_.circuit = defaults_.circuit;
        for (const std::string& table : tables_) {
            const bool named = settings_.has(table + ".circuit");
            const std::string circuit = named ? settings_.text(table + ".circuit", "") : spec_.circuit;
            if (key.empty()) ++strict_tables_;
            if (named && key.empty()) {
                key = table + ".circuit";
                spec_.circuit = circuit;
            }
            if (circuit != spec_.circuit) break;
            own_tables_.push_back(table);
        }
        strict_tables_ = std::min(strict_tables_, own_tables_.size());
        if (key.empty() && !tables_.empty()) {
            key = tables_.back() + ".circuit";
            settings_.text(key, spec_.circuit);  // Records the default among the study's settings.
        }
        if (spec_.circuit == "ideal" && is_digital(spec_.role))
            settings_.refuse(key, "must be a netlist; for no simulation, set digital.energy = \"published\"");
        if (spec_.circuit == "ideal") return;

        Names shipped = shipped_circuits(spec_.role);
        spec_.shipped = holds(shipped, spec_.circuit);
        if (spec_.shipped) {
            spec_.netlist = shipped_netlist(spec_.role, spec_.circuit);
            return;
        }
        const fs::path file = settings_.resolve(key, spec_.circuit);
        std::error_code error;
        if (!fs::exists(file, error) || spec_.circuit.empty()) {
            if (!is_digital(spec_.role)) shipped.emplace_back("ideal");
            settings_.refuse(key, fmt::format("is \"{}\", which is none of {}, and there is no netlist {}{}",
                                              spec_.circuit, join(shipped), file.string(),
                                              did_you_mean(spec_.circuit, shipped)));
        }
        spec_.netlist = std::make_shared<Library>(Library::from_netlist(file));
    }

    /// One study can then run with ideal cells and with real ones.
    void pass_over_sizes() {
        const Settings::Unused unused{settings_, "ideal cells have no sizes"};
        Names known{"size", "w", "l"};
        for (const std::string& circuit : shipped_circuits(spec_.role)) {
            const std::shared_ptr<const Library> netlist = shipped_netlist(spec_.role, circuit);
            for (const std::string& name : outermost(*netlist)) {
                const Names& parameters = netlist->top.subcircuits.at(name)->header_parameters;
                known.insert(known.end(), parameters.begin(), parameters.end());
            }
        }
        for (const std::string& table : tables_) {
            make_known(table, known);
            for (const std::string& name : settings_.names_in(table)) {
                if (holds(known, name))
                    parameter(fmt::format("{}.{}", table, name), is_size(name) ? "m" : "");
            }
        }
    }

    const Block& block() const { return *spec_.netlist->top.subcircuits.at(spec_.subckt); }

    /// A file that serves several digital roles has a subcircuit of each one's name.
    bool choose_by_role() {
        const Block& top = spec_.netlist->top;
        spec_.subckt = ports_of(spec_.role).name;
        if (top.subcircuits.contains(spec_.subckt)) return true;
        if (settings_.has(tables_.front() + ".circuit")) return false;
        require_inclusions(*spec_.netlist);
        throw InputError(top.place,
                         fmt::format("there is no subcircuit {0}; add it, name another with {1}.subckt, "
                                     "or keep ours with {1}.circuit = \"{2}\"",
                                     spec_.subckt, tables_.front(), kShippedLogic));
    }

    void choose_subcircuit() {
        const Block& top = spec_.netlist->top;
        if (const auto key = find("subckt")) {
            spec_.subckt = lower_case(settings_.text(*key, ""));
            if (top.subcircuits.contains(spec_.subckt)) return;
            require_inclusions(*spec_.netlist);
            settings_.refuse(*key, fmt::format("is \"{}\", but {} defines only: {}", spec_.subckt,
                                               top.place.file, join(names_of(top.subcircuits))));
        }
        if (is_digital(spec_.role) && choose_by_role()) return;
        Names ports = ports_of(spec_.role).required;
        for (std::string& port : ports) {
            if (const auto key = find("ports." + port)) port = lower_case(settings_.text(*key, ""));
        }
        const Names all = outermost(*spec_.netlist, ports);
        if (all.empty()) {
            require_inclusions(*spec_.netlist);
            throw InputError(top.place,
                             "there is no subcircuit here, and no transistor; is this a SPICE netlist?");
        }
        Names fitting = all;
        std::erase_if(fitting, [&](const std::string& name) {
            return all.size() > 1 && !name.ends_with(spec_.polarity == Polarity::n ? "_n" : "_p");
        });
        if (fitting.size() != 1) {
            throw InputError(top.place, fmt::format("the cell could be any of {}; choose with {}.subckt",
                                                    join(all), tables_.at(0)));
        }
        spec_.subckt = fitting[0];
    }

    /// Or else the complaint would be of a pin that the table was meant to tie.
    void refuse_misspelt_tables() const {
        for (const std::string& table : own_tables_) {
            for (const std::string& name : settings_.names_in(table)) {
                const std::string key = fmt::format("{}.{}", table, name);
                const bool is_table = !settings_.names_in(key).empty();
                const std::optional<std::string> near = nearest_spelling(name, {"ports", "bias", "pins"});
                if (!is_table && (name == "ports" || name == "bias") && !block().parameters.contains(name)) {
                    settings_.refuse(key, fmt::format("must be a table, such as {{ {} }}",
                                                      name == "ports" ? "in = \"iin\"" : "vb = \"1.2V\""));
                }
                if (!is_table || !near || name == "ports" || name == "bias") continue;
                settings_.refuse(key, fmt::format("is no table of a cell; did you mean \"{}.{}\"?", table,
                                                  *near == "bias" ? "bias" : "ports"));
            }
        }
    }

    /// The entries of a table such as ports, in lower case, each with its key.
    std::map<std::string, std::string> entries(const std::string& name) const {
        std::map<std::string, std::string> keys;
        for (const std::string& table : own_tables_) {
            const std::string inner = fmt::format("{}.{}", table, name);
            for (const std::string& entry : settings_.names_in(inner)) {
                keys.emplace(lower_case(entry), fmt::format("{}.{}", inner, entry));
            }
        }
        return keys;
    }

    Names pins() const { return connectable_nodes(*spec_.netlist, block()); }

    void check_pin(const std::string& key, const std::string& pin) const {
        if (holds(pins(), pin)) return;
        settings_.refuse(key, fmt::format("names pin {}, but the pins of {} ({}) are {}{}", pin, spec_.subckt,
                                          block().place.text(), join(pins()), did_you_mean(pin, pins())));
    }

    void read_bias() {
        const RolePorts& role = ports_of(spec_.role);
        Names ties = role.optional;
        std::copy_if(role.required.begin(), role.required.end(), std::back_inserter(ties),
                     [](const std::string& port) { return port.starts_with("ck"); });
        for (const auto& [pin, key] : entries("bias")) {
            check_pin(key, pin);
            const std::string forms =
                "must be a voltage (\"1.2V\"), a current pushed in (\"2uA\") or one of " + join(ties);
            Settings::Measure value{};
            try {
                value = settings_.measure(key);
            } catch (const InputError&) {
                spec_.bias[pin].port = lower_case(settings_.text(key, ""));
                if (holds(ties, spec_.bias[pin].port)) continue;
                settings_.refuse(key, forms);
            }
            if (value.unit != "V" && value.unit != "A") settings_.refuse(key, forms);
            spec_.bias[pin] = {
                value.unit == "V" ? PinBias::Kind::voltage : PinBias::Kind::current, value.si, {}};
        }
    }

    void read_ports() {
        const RolePorts& role = ports_of(spec_.role);
        Names all = role.required;
        all.insert(all.end(), role.optional.begin(), role.optional.end());
        for (const std::string& table : own_tables_) make_known(table + ".ports", all);
        Names taken = names_of(spec_.bias);
        for (const auto& [port, key] : entries("ports")) {
            if (!holds(all, port)) {
                settings_.refuse(key,
                                 fmt::format("is no port of a {}, which has {}; other pins go under bias{}",
                                             role.name, join(all), did_you_mean(port, all)));
            }
            const std::string pin = lower_case(settings_.text(key, ""));
            check_pin(key, pin);
            if (holds(taken, pin))
                settings_.refuse(key, "names pin " + pin + ", which already has a port or a bias");
            taken.push_back(spec_.ports[port] = pin);
        }
        for (const std::string& port : all) {
            if (spec_.ports.contains(port)) continue;
            if (!holds(taken, port) && (holds(pins(), port) || port == "vdd" || port == "vss")) {
                spec_.ports[port] = port;
            } else if (holds(role.required, port) && !is_tied_to(port)) {
                throw InputError(
                    block().place,
                    fmt::format("a {} needs the port {}, but the pins of {} are {}; set {}.ports.{} to one",
                                role.name, port, spec_.subckt, join(pins()), own_tables_.back(), port));
            }
        }
    }

    bool is_tied_to(const std::string& port) const {
        return std::any_of(spec_.bias.begin(), spec_.bias.end(),
                           [&](const auto& pin) { return pin.second.port == port; });
    }

    CellParameter parameter(const std::string& key, const std::string& unit) {
        if (unit == "m")
            return {settings_.quantity(key, Length{1e-6}, Length{10e-9}, Length{1e-3}).si, key,
                    settings_.place(key), true};
        if (!unit.empty()) return {settings_.si_number(key, unit, 0, -1e3, 1e3), key, settings_.place(key)};
        const Settings::Measure value = settings_.measure(key);
        return {value.si, key, settings_.place(key), value.unit == "m"};
    }

    void declare() {
        spec_.declared = block().header_parameters;
        for (const Block* owner : {&block(), &spec_.netlist->top}) {
            for (const auto& [name, definition] : owner->parameters) {
                const bool own = !spec_.shipped && definition.place.file == block().place.file;
                if (own && !spec_.declares(name)) spec_.declared.push_back(name);
            }
        }
    }

    void assign(const std::string& name, const CellParameter& value) {
        if (name == "size") {
            for (const char* side : {"w", "l"}) {
                spec_.parameters.erase(side);
                if (!spec_.declares("size")) spec_.parameters[side] = value;
            }
        }
        if (spec_.declares(name)) spec_.parameters[name] = value;
    }

    void read_parameters() {
        declare();
        for (const auto& [name, value] : defaults_.parameters) {
            if (spec_.shipped && spec_.declares(name))
                spec_.parameters[name] = {value.si, value.key, value.place};
        }
        Names settable = spec_.declared;
        if (spec_.declares("w") && spec_.declares("l") && !spec_.declares("size"))
            settable.emplace_back("size");
        if (spec_.role == CellRole::mirror) std::erase(settable, "gain");

        for (std::size_t i = tables_.size(); i-- > 0;) {
            make_known(tables_[i], settable);
            Names names = settings_.names_in(tables_[i]);
            std::stable_partition(names.begin(), names.end(),
                                  [](const std::string& name) { return name == "size"; });
            for (const std::string& written : names) {
                const std::string name = lower_case(written);
                const std::string key = fmt::format("{}.{}", tables_[i], written);
                if (holds(settable, name)) {
                    const Block& owner = block().parameters.contains(name) ? block() : spec_.netlist->top;
                    assign(name,
                           parameter(key, spec_.shipped ? unit_by_name(name)
                                                        : declared_unit(name, owner.parameters.at(name))));
                } else if (i < strict_tables_) {
                    refuse_unknown(key, written, settable);
                }
            }
        }
    }

    void refuse_unknown(const std::string& key, const std::string& name, Names known) const {
        const std::string parameters = known.empty() ? "none" : join(known);
        known.insert(known.end(), {"circuit", "subckt", "gain_sigma"});
        if (holds(known, name) || !settings_.names_in(key).empty()) return;
        if (name == "gain" && spec_.declares(name))
            settings_.refuse(key, "is set by the array for each output; remove it");
        throw UnreadKey(key, settings_.place(key),
                        fmt::format("{} is no parameter of {} ({}), which has {}{}", key, spec_.subckt,
                                    block().place.text(), parameters, did_you_mean(name, known)));
    }

    Settings& settings_;
    const Names& tables_;
    const CellDefaults& defaults_;
    CellSpec& spec_;
    Names own_tables_;               ///< Those before the first that names another circuit.
    std::size_t strict_tables_ = 0;  ///< How many there are up to the one that names the circuit.
};

}  // namespace

CellSpec read_cell_spec(Settings& settings, const Names& tables, CellRole role, Polarity polarity,
                        const CellDefaults& defaults) {
    CellSpec spec;
    spec.role = role;
    spec.polarity = polarity;
    SpecReader{settings, tables, defaults, spec}.read();
    return spec;
}

}  // namespace anamo
