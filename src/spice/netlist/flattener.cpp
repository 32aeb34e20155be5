#include "spice/netlist/flattener.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>

#include "core/spelling.hpp"
#include "spice/netlist/elements.hpp"
#include "spice/netlist/expression.hpp"
#include "spice/netlist/node_names.hpp"
#include "spice/netlist/outer_scopes.hpp"
#include "spice/netlist/passives.hpp"
#include "spice/netlist/statements.hpp"
#include "spice/netlist/transistors.hpp"

namespace anamo {
namespace {

constexpr int kMaxCallDepth = 64;
constexpr std::size_t kMaxTransistors = 5000;
constexpr int kMaxStatements = 100'000;

/// An m that is no count of copies, such as 0.5, with the line that gave it.
struct Share {
    double factor = 1;
    std::string name = {};
    Place place = {};
};

/// One instance of a subcircuit.
struct Instance {
    Scope* scope = nullptr;
    std::string prefix;  ///< "xa.xb."
    NodeMap pins;
    Region region = Region::saturated;
    int depth = 0;
    const Device* device = nullptr;  ///< Set inside a PDK's subcircuit for a transistor.
    Place caller = {};               ///< The netlist's line that led into the PDK.
    Share share = {};
    /// The m that plain ngspice writes on each of its lines, over their own.
    std::optional<double> imposed = {};
    bool parasitic = false;    ///< By a comment on an X line that led here.
    bool in_pdk_call = false;  ///< One of the cell's pdk_calls stands for all that it holds.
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
    const Device* device = nullptr;
    std::string model = {};        ///< The process's name for the device; empty on a PDK's own M line.
    const Block* block = nullptr;  ///< The subcircuit, or the PDK's own for a device.
    Scope* definer = nullptr;      ///< Where that is written.
    bool for_ngspice = false;      ///< The user wrote it in SPICE, and can compare with ngspice.
    Share share = {};
    std::optional<double> imposed = {};
    bool parasitic = false;
};

class Flattener {
public:
    Flattener(FlatCell& cell, const Process& process, NodeMap nodes)
        : cell_{cell},
          process_{process},
          netlist_{*cell.spec.netlist},
          nodes_{cell, models_library_, std::move(nodes)} {}

    NodeMap run(const Block& block) {
        Scope scope{block, &outer_.file(), false};
        for (const auto& [name, parameter] : cell_.spec.parameters) {
            Scope& owner = block.parameters.contains(name) ? scope : outer_.file();
            if (owner.block().parameters.contains(name))
                owner.set(name, in_own_scale(owner, name, parameter));
        }
        for (const std::string& name : cell_.spec.declared) {
            if (scope.knows(name)) cell_.parameters[name] = scope.number(name, block.place);
        }
        Instance instance{&scope, "", {}};
        for (const std::string& pin : block.pins) instance.pins[pin] = nodes_.outer(pin);
        expand(instance);
        return nodes_.loose();
    }

private:
    /// A netlist for a PDK that counts in micrometres has defaults such as w=2.
    double in_own_scale(Scope& scope, const std::string& name, const CellParameter& parameter) const {
        const SpiceNumber written = leading_number(scope.block().parameters.at(name).expression);
        const bool scaled =
            parameter.is_length && (written.length == 0 ? !cell_.spec.shipped : written.value > 1e-3);
        return scaled ? parameter.si / outer_.netlist_unit(false).si : parameter.si;
    }

    std::string node(const Instance& instance, const std::string& name, const Place& place) {
        return nodes_.within(instance.scope->block(), instance.prefix, instance.pins, name, place);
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
                call.parasitic = instance.parasitic || is_marked_parasitic(block, name);
                multiply(instance, call);
            } else {
                add_element(instance, *statement);
            }
        }
    }

    Length pdk_scale() const { return outer_.shrink() * outer_.process_unit(); }

    void add_element(const Instance& instance, const Statement& statement) {
        const Length unit = instance.scope->of_process() ? outer_.process_unit() : outer_.netlist_unit(false);
        Element element = read_element(statement, *instance.scope, outer_.shrink() * unit, pdk_scale(),
                                       instance.share.factor, cell_.models);
        element.in_pdk_call = instance.in_pdk_call;
        const bool passive = (element.name[0] == 'r' || element.name[0] == 'c') &&
                             instance.device == nullptr && !instance.parasitic &&
                             !is_marked_parasitic(instance.scope->block(), element.name);
        const bool follows_current =
            std::ranges::count(element.words, Element::Word::Kind::element, &Element::Word::kind) > 0;
        if (element.name[0] == 'b' || follows_current) {
            if (instance.share.factor != 1) refuse_share(instance.share);
            if (instance.imposed.value_or(1) != 1)
                warn_of_nesting(statement.place, element.name, "scales it otherwise");
        }
        if (instance.imposed && element.own_multiplier != 1)
            warn_of_nesting(statement.place, element.name, "drops its own m");
        if (element.name[0] != '.') element.name = instance.prefix + undotted(element.name);
        for (Element::Word& word : element.words) {
            if (word.kind == Element::Word::Kind::node)
                word.text = node(instance, word.text, statement.place);
            if (word.kind == Element::Word::Kind::element) word.text = instance.prefix + undotted(word.text);
        }
        cell_.elements.push_back(std::move(element));
        if (passive) passives_.take_last_element(statement, *instance.scope);
    }

    Call read_call(const Instance& instance, const Statement& statement) {
        CallFields fields = split_call(statement.text);
        if (fields.target.empty()) {
            throw InputError(statement.place, "write a name, the nodes, and then the model or subcircuit");
        }
        Scope& scope = *instance.scope;
        Call call{fields.name, {}, fields.target, {}, scope.of_process() ? instance.caller : statement.place};
        call.written = fields.assignments;
        const bool spectre = netlist_.spectre_files.contains(statement.place.file);
        call.for_ngspice = !scope.of_process() && !cell_.spec.shipped && !spectre;
        find_target(instance, call);
        if (!fields.named_nodes.empty() && call.block != nullptr) fields.nodes = in_pin_order(fields, call);
        for (const std::string& name : fields.nodes)
            call.nodes.push_back(node(instance, name, statement.place));

        std::vector<Assignment> given = declared_only(scope, call, fields.assignments);
        if (call.device != nullptr && !scope.of_process())
            call.values = take_junctions(given, scope, statement.place);
        if (call.name[0] == 'x' && call.block != nullptr && !spectre && !is_portable(call)) {
            Scope callee = scope_for(instance, call);
            call.values.merge(bind_arguments(given, scope, callee, statement.place));
        } else {
            call.values.merge(evaluate_arguments(given, scope, statement.place));
        }
        return call;
    }

    static bool is_portable(const Call& call) { return call.target == "nch" || call.target == "pch"; }

    void find_target(const Instance& instance, Call& call) {
        Scope& scope = *instance.scope;
        if (scope.of_process() && call.name[0] == 'm') {
            call.device = instance.device != nullptr ? instance.device : process_.device(call.target);
        } else if ((call.device = process_.device(call.target)) != nullptr) {
            const Block& top = models_library_.top;
            const auto name = std::ranges::find_if(call.device->names, [&](const std::string& one) {
                return top.subcircuits.contains(one) || top.models.contains(one);
            });
            if (name == call.device->names.end()) {
                throw InputError(call.place,
                                 fmt::format("the files of process {} do not define {}; check its [layouts]",
                                             process_.name, join(call.device->names, " or ")));
            }
            call.model = *name;
            call.definer = &outer_.models();
            if (top.subcircuits.contains(*name)) call.block = top.subcircuits.at(*name).get();
        } else if (call.name[0] == 'x' &&
                   (call.definer = scope.find(&Block::subcircuits, call.target)) != nullptr) {
            call.block = call.definer->block().subcircuits.at(call.target).get();
        }
        if (call.device == nullptr && call.block == nullptr) refuse_target(instance, call);
    }

    static std::vector<std::string> in_pin_order(const CallFields& fields, const Call& call) {
        std::vector<std::string> nodes;
        for (const std::string& pin : call.block->pins) {
            const auto named = std::ranges::find(fields.named_nodes, pin, &Assignment::name);
            if (named == fields.named_nodes.end())
                throw InputError(call.place, fmt::format("{} gives no node for pin {} of {}", call.name, pin,
                                                         call.target));
            nodes.push_back(named->expression);
        }
        return nodes;
    }

    /// ngspice passes over a parameter that the subcircuit does not declare.
    std::vector<Assignment> declared_only(const Scope& scope, const Call& call,
                                          std::vector<Assignment> given) {
        std::erase_if(given, [&](const Assignment& argument) {
            const std::string& name = argument.name;
            // These two only scale the PDK's own mismatch.
            if (!call.model.empty() && (name == "mult" || name == "par")) return true;
            if (call.block == nullptr || name == "m" || call.block->parameters.contains(name)) return false;
            if (call.device != nullptr && (name == "nf" || name == "w" || name == "l")) return false;
            if (scope.of_process()) return true;
            cell_.warnings.add(
                "undeclared " + name, call.place,
                fmt::format("{} has no parameter {}, which is passed over, as in ngspice{}", call.block->name,
                            name, did_you_mean(name, names_of(call.block->parameters))));
            return true;
        });
        return given;
    }

    /// A PDK's subcircuit sees none of the cell's parameters.
    Scope scope_for(const Instance& instance, const Call& call) const {
        const bool of_process = call.definer->of_process() || outer_.is_process_file(call.block->place);
        return {*call.block, of_process && !instance.scope->of_process() ? call.definer : instance.scope,
                of_process, call.definer};
    }

    /// m=4 is four instances, unless a subcircuit that is not a transistor takes m as a parameter.
    void multiply(const Instance& instance, Call& call) {
        const bool declared = call.block != nullptr && call.block->parameters.contains("m");
        const double written = call.values.contains("m") ? call.values.at("m") : 1;
        if (call.for_ngspice) check_multiplier(instance, call, written);
        if (call.device != nullptr) call.values.erase("m");
        const double own = declared && call.device == nullptr ? 1 : written;
        const double count = own * instance.share.factor;
        const bool whole = count <= kMaxTransistors && std::abs(count - std::round(count)) < 1e-9;
        const Share share = own == 1 ? instance.share : Share{count, call.name, call.place};
        if (count < 0 || (!whole && call.device != nullptr)) refuse_share(share);
        if (!whole) call.share = share;

        for (long i = 1; i <= (whole ? std::lround(count) : 1); ++i) {
            ++statements_;
            Call copy = call;
            instance.scope->spend(call.name.size() + call.nodes.size() + call.values.size(), call.place);
            if (i > 1) copy.name += fmt::format("#{}", i);
            if (call.device == nullptr) {
                enter(instance, copy);
            } else if (call.model.empty()) {
                add_pdk_transistor(instance, copy);
            } else {
                add_device(instance, copy);
            }
        }
    }

    /// Warns where an m does not come to the same in every dialect.
    void check_multiplier(const Instance& instance, Call& call, double written) {
        if (instance.imposed && written != 1) warn_of_nesting(call.place, call.name, "drops its own m");
        if (call.block == nullptr || is_portable(call) || call.name[0] != 'x') return;
        const bool declared = call.block->parameters.contains("m");
        const bool multiplied = !declared && netlist_.multiplied.contains(call.target);
        if (!multiplied && instance.imposed.value_or(1) != 1)
            warn_of_nesting(call.place, call.name, "may not multiply it at all");
        if (multiplied && !call.definer->of_process()) call.imposed = written * instance.imposed.value_or(1);
        if (!declared || written == 1 || uses_parameter(*call.block, "m")) return;
        cell_.warnings.add(
            "idle m", call.place,
            fmt::format("{} declares m and never uses it, so to ngspice {} is one instance; {}",
                        call.block->name, call.name,
                        call.device != nullptr ? fmt::format("here it is {:g}, as in the layout", written)
                                               : "so it is here. Remove that declaration to multiply it"));
    }

    void warn_of_nesting(const Place& place, const std::string& name, std::string_view plain) {
        cell_.warnings.add(
            "nested m", place,
            fmt::format("{} is multiplied by the m of its subcircuit's X line, as in the layout and in "
                        "HSPICE; plain ngspice {}",
                        name, plain));
    }

    [[noreturn]] static void refuse_share(const Share& share) {
        throw InputError(share.place,
                         fmt::format("{} has m={:g}; it counts devices, so make it a whole number up to {}",
                                     share.name, share.factor, kMaxTransistors));
    }

    [[noreturn]] void refuse_target(const Instance& instance, const Call& call) const {
        require_built_in(call.target, *instance.scope);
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

    /// A second definition would be passed over in silence.
    void refuse_rival(const Instance& instance, const Call& call) {
        Scope* subcircuit = instance.scope->find(&Block::subcircuits, call.target);
        Scope* model = instance.scope->find(&Block::models, call.target);
        if (subcircuit == nullptr && model == nullptr) return;
        const Place& place = subcircuit != nullptr ? subcircuit->block().subcircuits.at(call.target)->place
                                                   : model->block().models.at(call.target)[0].place;
        if ((subcircuit != nullptr ? subcircuit : model)->of_process() || outer_.is_process_file(place))
            return;
        if (models_library_.file_names.contains(std::filesystem::path{place.file}.filename().string()))
            return;
        throw InputError(
            place, fmt::format("{} is defined here, but process {} supplies it; remove this definition, "
                               "or write a process file for your own models",
                               call.target, process_.name));
    }

    /// A netlist for a layout check, or for Spectre, may give metres where the PDK's wrapper counts in
    /// micrometres. ngspice could not run such a line, so its meaning is not in doubt.
    Length unit_of(const Instance& instance, const Call& call) const {
        if (instance.scope->of_process()) return outer_.process_unit();
        const Length unit = outer_.netlist_unit(is_portable(call));
        const bool foreign = call.block != nullptr && (call.name[0] == 'm' || !call.for_ngspice);
        const bool in_metres =
            foreign && unit < Length{1e-3} && call.values.contains("l") && call.values.at("l") < 1e-3;
        return in_metres ? Length{1} : unit;
    }

    void add_device(const Instance& instance, Call& call) {
        refuse_rival(instance, call);
        const Length unit = unit_of(instance, call);
        rescale(call.values, unit.si);
        const Values written = call.values;
        if (is_portable(call)) add_junctions(call.values, process_.diffusion_length);
        const std::size_t first = cell_.transistors.size();
        if (call.block == nullptr) {
            add_transistor(instance, call, call.model, outer_.models(), unit);
        } else {
            // A wrapper need not take the junctions that we filled in, nor a single finger.
            for (const auto& [name, value] : Values{call.values}) {
                if (call.block->parameters.contains(name)) continue;
                call.values.erase(name);
                if (written.contains(name) && (name != "nf" || value != 1) && !instance.scope->of_process()) {
                    throw InputError(
                        call.place, fmt::format("{} has no parameter {}; remove it{}", call.block->name, name,
                                                did_you_mean(name, names_of(call.block->parameters))));
                }
            }
            rescale(call.values, 1 / outer_.process_unit().si);
            rescale_stress(call.values, unit / outer_.process_unit());
            enter(instance, call);
        }
        if (cell_.transistors.size() != first + 1) return;
        cell_.transistors.back().name = instance.prefix + call.name;
        if (call.for_ngspice && !is_portable(call) && cell_.transistors.back().binned_by_finger &&
            !netlist_.options.contains("wnflag") && !models_library_.options.contains("wnflag")) {
            cell_.warnings.add(
                "bin", call.place,
                fmt::format(
                    "the model bin of {} is chosen by the width of one finger, as with "
                    "ngbehavior=hsa; plain ngspice goes by the whole width unless .option wnflag=1 is set",
                    call.name));
        }
    }

    void add_pdk_transistor(const Instance& instance, Call& call) {
        rescale(call.values, outer_.process_unit().si);
        add_transistor(instance, call, call.target, *instance.scope, outer_.process_unit());
    }

    void enter(const Instance& instance, const Call& call) {
        const Block& block = *call.block;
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
        Scope scope = scope_for(instance, call);
        if (call.imposed) scope.set("m", 1);
        for (const auto& [name, value] : call.values) scope.set(name, value);
        Instance inner{.scope = &scope,
                       .prefix = instance.prefix + call.name + ".",
                       .pins = {},
                       .region = call.region,
                       .depth = instance.depth + 1,
                       .device = call.device != nullptr ? call.device : instance.device,
                       .caller = call.place,
                       .share = call.share,
                       .imposed = call.imposed,
                       .parasitic = call.parasitic,
                       .in_pdk_call = instance.in_pdk_call || call.definer->of_process()};
        for (std::size_t i = 0; i < block.pins.size(); ++i) inner.pins.emplace(block.pins[i], call.nodes[i]);
        if (inner.in_pdk_call && !instance.in_pdk_call) add_subcircuit_call(instance, call);
        const std::size_t transistors = cell_.transistors.size();
        expand(inner);
        if (!scope.of_process() || instance.scope->of_process()) return;
        if (cell_.transistors.size() > transistors || call.nodes.size() < 2)
            return passives_.end_other_call();
        Passive device;
        device.name = instance.prefix + call.name;
        device.nodes = {call.nodes[0], call.nodes[1]};
        device.place = call.place;
        passives_.end_device(std::move(device), scope, pdk_scale(), call.share.factor);
    }

    void add_subcircuit_call(const Instance& instance, const Call& call) {
        Values values = call.values;
        // The copies that an m makes are calls of their own.
        if (!call.block->parameters.contains("m")) values.erase("m");
        if (call.share.factor != 1) values.try_emplace("m", 1).first->second *= call.share.factor;
        cell_.pdk_calls.push_back({'x', instance.prefix + call.name, call.nodes, call.block->name, values});
    }

    /// From the transistor's own line, in which fingers may have become a multiplier.
    void add_model_call(const Transistor& transistor, const Call& call, const std::string& model,
                        Length unit) {
        Values values;
        for (const Assignment& one : split_fields("m" + transistor.parameters).assignments)
            values[one.name] = std::strtod(one.expression.c_str(), nullptr);
        rescale(values, 1 / pdk_scale().si);
        if (values.contains("sa") && spice_number(values.at("sa")) != spice_number(call.values.at("sa"))) {
            for (const char* name : {"sa", "sb", "sd"}) {
                if (values.contains(name)) values[name] = call.values.at(name);
            }
            rescale_stress(values, unit / outer_.process_unit());
        }
        if (transistor.own_threshold_shift != Voltage{}) values["delvto"] = transistor.own_threshold_shift.si;
        if (transistor.own_current_factor != 1)
            values[transistor.family == MosModel::bsim ? "mulu0" : "m"] = transistor.own_current_factor;
        cell_.pdk_calls.push_back({'m', transistor.name, call.nodes, model, values});
    }

    void add_transistor(const Instance& instance, Call& call, const std::string& model, Scope& scope,
                        Length unit) {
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
        require_built_in(model, scope);
        // The process's limits are on the drawn size.
        Device device = *call.device;
        for (Length* limit : {&device.min_width, &device.max_width, &device.min_length, &device.max_length})
            *limit = outer_.shrink() * *limit;
        rescale(call.values, outer_.shrink());
        resolve_transistor(transistor, device, model, call.values, scope, cell_.models,
                           instance.scope->of_process() ? call.written : std::vector<Assignment>{},
                           outer_.shrink() * unit);
        transistor.name = instance.prefix + call.name;
        if (!instance.in_pdk_call) add_model_call(transistor, call, model, unit);
        cell_.transistors.push_back(std::move(transistor));
    }

    FlatCell& cell_;
    const Process& process_;
    const Library& netlist_;
    const Library& models_library_ = process_.library(cell_.corner);
    OuterScopes outer_{cell_.spec, process_, cell_.corner, cell_.warnings};
    NodeNames nodes_;
    PassiveFinder passives_{cell_, process_};
    int statements_ = 0;
};

}  // namespace

NodeMap expand_subcircuit(FlatCell& cell, const Block& block, const Process& process, const NodeMap& nodes) {
    return Flattener{cell, process, nodes}.run(block);
}

}  // namespace anamo
