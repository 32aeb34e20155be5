#include "spice/netlist/flattener.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"
#include "spice/netlist/elements.hpp"
#include "spice/netlist/expression.hpp"
#include "spice/netlist/statements.hpp"
#include "spice/netlist/transistors.hpp"

namespace anamo {
namespace {

constexpr int kMaxCallDepth = 64;
constexpr std::size_t kMaxTransistors = 5000;
constexpr int kMaxStatements = 100'000;

using NodeMap = std::map<std::string, std::string>;

/// One instance of a subcircuit.
struct Instance {
    Scope* scope = nullptr;
    std::string prefix;  ///< "xa.xb."
    NodeMap pins;
    Region region = Region::saturated;
    int depth = 0;
    const Device* device = nullptr;  ///< Set inside a PDK's subcircuit for a transistor.
    Place caller = {};               ///< The netlist's line that led into the PDK.
};

/// An M or X line.
struct Call {
    std::string name;
    std::vector<std::string> nodes;
    std::string target;
    Values values;
    Place place;
    Region region = Region::saturated;
    std::vector<Assignment> written = {};
};

class Flattener {
public:
    Flattener(FlatCell& cell, const Process& process, NodeMap nodes)
        : cell_{cell}, process_{process}, netlist_{*cell.spec.netlist}, given_{std::move(nodes)} {
        for (const auto& [name, value] : process.netlist_parameters()) facts_.set(name, value);
        if (!netlist_.scale.expression.empty()) {
            own_scale_ = Length{file_.number(netlist_.scale.expression, netlist_.scale.place)};
        }
    }

    NodeMap run(const Block& block) {
        Scope scope{block, &file_, false};
        for (const auto& [name, parameter] : cell_.spec.parameters) {
            Scope& owner = block.parameters.contains(name) ? scope : file_;
            if (owner.block().parameters.contains(name))
                owner.set(name, in_own_scale(owner, name, parameter));
        }
        for (const std::string& name : cell_.spec.declared) {
            if (scope.knows(name)) cell_.parameters[name] = scope.number(name, block.place);
        }
        Instance instance{&scope, "", {}};
        for (const std::string& pin : block.pins) instance.pins[pin] = outer_node(pin);
        expand(instance);
        return loose_;
    }

private:
    /// A netlist for a PDK that counts in micrometres has defaults such as w=2.
    double in_own_scale(Scope& scope, const std::string& name, const CellParameter& parameter) const {
        const SpiceNumber written = leading_number(scope.block().parameters.at(name).expression);
        const bool scaled =
            parameter.is_length && (written.length == 0 ? !cell_.spec.shipped : written.value > 1e-3);
        return scaled ? parameter.si / own_scale_.value_or(process_.scale).si : parameter.si;
    }

    /// The netlist's own nodes must not take the names of the role's ports.
    std::string inner_node(const std::string& name) const {
        const RolePorts& ports = ports_of(cell_.spec.role);
        const bool taken = std::count(ports.required.begin(), ports.required.end(), name) > 0 ||
                           std::count(ports.optional.begin(), ports.optional.end(), name) > 0;
        return spice_name(taken ? name + "'" : name);
    }

    std::string outer_node(const std::string& name) {
        if (given_.contains(name)) return given_.at(name);
        return name == "0" || name == "gnd" ? "vss" : loose_[name] = inner_node(name);
    }

    std::string node(const Instance& instance, const std::string& name) {
        if (instance.pins.contains(name)) return instance.pins.at(name);
        if (name == "0" || name == "gnd" || netlist_.globals.contains(name)) return outer_node(name);
        // At the top of a schematic, a label is as good as a pin.
        if (instance.depth == 0 && given_.contains(name)) return given_.at(name);
        return inner_node(instance.prefix + name);
    }

    void expand(const Instance& instance) {
        const Block& block = instance.scope->block();
        for (const Statement& statement : block.statements)
            instance.scope->spend(instance.prefix.size() + statement.text.size(), statement.place);
        const std::map<std::string, Region> regions = annotated_regions(block);
        std::map<std::string, Place> seen;
        for (const Statement* statement : active_statements(*instance.scope)) {
            if (++statements_ > kMaxStatements || cell_.transistors.size() > kMaxTransistors) {
                throw InputError(
                    statement->place,
                    fmt::format("a cell may have {} transistors and {} elements in all; give one "
                                "cell, not the array",
                                kMaxTransistors, kMaxStatements));
            }
            const std::string name = statement->text.substr(0, statement->text.find_first_of(" \t"));
            if (name[0] != '.' && !seen.emplace(name, statement->place).second) {
                throw InputError(statement->place, fmt::format("{} is already on line {}; rename one", name,
                                                               seen.at(name).line));
            }
            if (name[0] == 'm' || name[0] == 'x') {
                Call call = read_call(instance, *statement);
                call.region = regions.contains(name) ? regions.at(name) : instance.region;
                multiply(instance, call);
            } else {
                add_element(instance, *statement);
            }
        }
    }

    void add_element(const Instance& instance, const Statement& statement) {
        Element element = read_element(statement, *instance.scope, scale_of(instance, false), cell_.models);
        if (element.name[0] != '.') element.name = instance.prefix + undotted(element.name);
        for (Element::Word& word : element.words) {
            if (word.kind == Element::Word::Kind::node) word.text = node(instance, word.text);
            if (word.kind == Element::Word::Kind::element) word.text = instance.prefix + undotted(word.text);
        }
        cell_.elements.push_back(std::move(element));
    }

    Call read_call(const Instance& instance, const Statement& statement) {
        const Fields fields = split_fields(statement.text);
        if (fields.words.size() < 2) {
            throw InputError(statement.place, "write a name, the nodes, and then the model or subcircuit");
        }
        Call call{fields.words[0],
                  {},
                  fields.words.back(),
                  {},
                  instance.scope->of_process() ? instance.caller : statement.place};
        for (std::size_t i = 1; i + 1 < fields.words.size(); ++i)
            call.nodes.push_back(node(instance, fields.words[i]));

        call.written = fields.assignments;
        const bool is_device = device_named(call.target) != nullptr;
        const bool is_known = call.name[0] == 'x'
                                  ? instance.scope->find(&Block::subcircuits, call.target) != nullptr
                                  : instance.device != nullptr && instance.scope->of_process();
        if (!is_device && !is_known) refuse_target(instance, call);

        // xschem's junction areas refer to the W and nf of their own line.
        Block own;
        for (const Assignment& given : fields.assignments) {
            const bool geometry = given.name == "w" || given.name == "l" || given.name == "nf";
            if (geometry || !instance.scope->knows(given.name))
                own.parameters[given.name] = {given.expression, statement.place};
        }
        Scope line{own, instance.scope, instance.scope->of_process()};
        for (const Assignment& given : fields.assignments) {
            const bool junction = is_device && !instance.scope->of_process() &&
                                  std::string_view{" ad as pd ps nrd nrs "}.find(" " + given.name + " ") !=
                                      std::string_view::npos;
            call.values[given.name] =
                (junction ? line : *instance.scope).number(given.expression, statement.place);
        }
        return call;
    }

    const Device* device_named(const std::string& name) const { return process_.device(name); }

    Length scale_of(const Instance& instance, bool portable) const {
        if (instance.scope->of_process()) return process_.scale;
        return own_scale_.value_or(portable ? Length{1} : process_.scale);
    }

    /// m=4 is four instances, unless a subcircuit that is not a transistor takes m as a parameter.
    void multiply(const Instance& instance, Call& call) {
        const Device* device = device_named(call.target);
        Scope* owner = instance.scope->find(&Block::subcircuits, call.target);
        const Block* block = owner != nullptr ? owner->block().subcircuits.at(call.target).get() : nullptr;
        double count = 1;
        if (call.values.contains("m") &&
            (device != nullptr || block == nullptr || !block->parameters.contains("m"))) {
            count = call.values.extract("m").mapped();
        }
        if (count < 0 || count > kMaxTransistors || std::abs(count - std::round(count)) > 1e-9) {
            throw InputError(
                call.place,
                fmt::format("{} has m={:g}; it counts devices, so make it a whole number up to {}", call.name,
                            count, kMaxTransistors));
        }
        for (long i = 1; i <= std::lround(count); ++i) {
            ++statements_;
            Call copy = call;
            instance.scope->spend(call.name.size() + call.nodes.size() + call.values.size(), call.place);
            if (i > 1) copy.name += fmt::format("#{}", i);
            if (instance.scope->of_process() && call.name[0] == 'm' &&
                (instance.device != nullptr || device != nullptr)) {
                rescale(copy.values, process_.scale.si);
                add_transistor(instance, copy, instance.device != nullptr ? *instance.device : *device,
                               *instance.scope);
            } else if (device != nullptr) {
                add_device(instance, copy, *device);
            } else if (block != nullptr) {
                enter(instance, copy, *block, owner->of_process(), nullptr);
            }
        }
    }

    [[noreturn]] void refuse_target(const Instance& instance, const Call& call) const {
        std::vector<std::string> devices{"nch", "pch"};
        for (const Device& device : process_.devices) {
            if (!std::count(devices.begin(), devices.end(), device.names[0]))
                devices.push_back(device.names[0]);
        }
        const std::string offer =
            fmt::format("the transistors of process {} are {}", process_.name, join(devices));
        if (call.name[0] == 'm') {
            throw InputError(call.place,
                             fmt::format("{} is no transistor whose mismatch is known: {}; use one, or "
                                         "add it to a process file under [devices]",
                                         call.target, offer));
        }
        throw InputError(
            call.place,
            fmt::format("there is no subcircuit {}, and {}; define it, or set process.name{}", call.target,
                        offer, did_you_mean(call.target, instance.scope->visible(&Block::subcircuits))));
    }

    /// A second definition would be passed over in silence, unless it is the process's own file again.
    void refuse_rival(const Instance& instance, const Call& call) {
        Scope* subcircuit = instance.scope->find(&Block::subcircuits, call.target);
        Scope* model = instance.scope->find(&Block::models, call.target);
        if (subcircuit == nullptr && model == nullptr) return;
        const Place& place = subcircuit != nullptr ? subcircuit->block().subcircuits.at(call.target)->place
                                                   : model->block().models.at(call.target)[0].place;
        if (models_library_.file_names.contains(std::filesystem::path{place.file}.filename().string()))
            return;
        throw InputError(
            place, fmt::format("{} is defined here, but process {} supplies it; remove this definition, "
                               "or write a process file for your own models",
                               call.target, process_.name));
    }

    void add_device(const Instance& instance, Call& call, const Device& device) {
        refuse_rival(instance, call);
        const bool portable = call.target == "nch" || call.target == "pch";
        rescale(call.values, scale_of(instance, portable).si);
        const Values written = call.values;
        if (portable) add_junctions(call.values, process_.diffusion_length);
        for (const char* name : {"mult", "par"})
            call.values.erase(name);  // They only scale the PDK's own mismatch.
        const Block& top = models_library_.top;
        for (const std::string& name : device.names) {
            if (top.subcircuits.contains(name)) {
                const Block& wrapper = *top.subcircuits.at(name);
                // A wrapper need not take the junctions that we filled in, nor a single finger.
                std::erase_if(call.values, [&](const auto& value) {
                    const bool implied =
                        !written.contains(value.first) || (value.first == "nf" && value.second == 1);
                    return implied && !wrapper.parameters.contains(value.first);
                });
                rescale(call.values, 1 / process_.scale.si);
                return enter(instance, call, wrapper, true, &device);
            }
            if (top.models.contains(name)) {
                call.target = name;
                return add_transistor(instance, call, device, models_);
            }
        }
        throw InputError(call.place,
                         fmt::format("the files of process {} do not define {}; check its [layouts]",
                                     process_.name, join(device.names, " or ")));
    }

    void enter(const Instance& instance, const Call& call, const Block& block, bool of_process,
               const Device* device) {
        if (instance.depth >= kMaxCallDepth) {
            throw InputError(call.place,
                             fmt::format("subcircuits go more than {} deep; does {} call itself without end?",
                                         kMaxCallDepth, block.name));
        }
        if (call.nodes.size() != block.pins.size()) {
            throw InputError(call.place, fmt::format("{} has {} nodes, but {} has the {} pins {}", call.name,
                                                     call.nodes.size(), block.name, block.pins.size(),
                                                     join(block.pins, " ")));
        }
        Scope scope{block, of_process && !instance.scope->of_process() ? &models_ : instance.scope,
                    of_process};
        for (const auto& [name, value] : call.values) {
            if (!block.parameters.contains(name) && !instance.scope->of_process()) {
                throw InputError(call.place,
                                 fmt::format("{} has no parameter {}; remove it{}", block.name, name,
                                             did_you_mean(name, names_of(block.parameters))));
            }
            scope.set(name, value);
        }
        Instance inner{&scope,
                       instance.prefix + call.name + ".",
                       {},
                       call.region,
                       instance.depth + 1,
                       device != nullptr ? device : instance.device,
                       call.place};
        for (std::size_t i = 0; i < block.pins.size(); ++i) inner.pins[block.pins[i]] = call.nodes[i];
        const std::size_t first = cell_.transistors.size();
        expand(inner);
        if (device != nullptr && cell_.transistors.size() == first + 1)
            cell_.transistors.back().name = instance.prefix + call.name;
    }

    void add_transistor(const Instance& instance, const Call& call, const Device& device, Scope& scope) {
        Transistor transistor;
        // In messages, a PDK's transistor goes by the name of the line that calls it.
        transistor.name = instance.device != nullptr ? instance.prefix.substr(0, instance.prefix.size() - 1)
                                                     : instance.prefix + call.name;
        transistor.place = call.place;
        transistor.region = call.region;
        if (call.nodes.size() != 4) {
            throw InputError(
                call.place,
                transistor.name + " needs four nodes before its model: drain, gate, source and bulk");
        }
        transistor.drain = call.nodes[0];
        transistor.gate = call.nodes[1];
        transistor.source = call.nodes[2];
        transistor.bulk = call.nodes[3];
        resolve_transistor(transistor, device, call.target, call.values, scope, cell_.models,
                           instance.scope->of_process() ? call.written : std::vector<Assignment>{});
        transistor.name = instance.prefix + call.name;
        cell_.transistors.push_back(std::move(transistor));
    }

    FlatCell& cell_;
    const Process& process_;
    const Library& netlist_;
    const Library& models_library_ = process_.library(cell_.corner);
    const Block nothing_{};
    Scope models_{models_library_.top, nullptr, true};
    Scope facts_{nothing_, &models_, true};
    Scope file_{netlist_.top, &facts_, false};
    std::optional<Length> own_scale_;
    NodeMap given_;
    NodeMap loose_;
    int statements_ = 0;
};

}  // namespace

NodeMap expand_subcircuit(FlatCell& cell, const Block& block, const Process& process, const NodeMap& nodes) {
    return Flattener{cell, process, nodes}.run(block);
}

}  // namespace anamo
