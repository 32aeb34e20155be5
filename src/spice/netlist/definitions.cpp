#include "spice/netlist/definitions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "spice/netlist/expression.hpp"
#include "spice/netlist/lines.hpp"
#include "spice/netlist/model_cards.hpp"
#include "spice/netlist/statements.hpp"

namespace anamo {
namespace {

constexpr std::size_t kMaxDefinitionDepth = 100;  ///< More than includes, so that a cycle is named as one.
constexpr std::size_t kMaxConditionBytes = 10'000;

/// Analyses and output, which belong to the user's own test bench, and what only a layout check reads.
bool is_bench_command(const std::string& command) {
    static const std::set<std::string> commands{
        ".op",      ".dc",        ".ac",       ".tran",   ".noise", ".tf",   ".pz",       ".sens",
        ".disto",   ".four",      ".save",     ".probe",  ".plot",  ".meas", ".measure",  ".title",
        ".width",   ".print",     ".backanno", ".step",   ".wave",  ".net",  ".savebias", ".csparam",
        ".protect", ".unprotect", ".prot",     ".unprot", ".sp",    ".pss"};
    return commands.contains(command);
}

bool is_condition(const std::string& command) {
    return command == ".if" || command == ".elseif" || command == ".else" || command == ".endif";
}

void define_function(Block& block, std::string_view text, const Place& place) {
    const std::size_t open = text.find('(');
    const std::size_t close = text.find(')');
    if (close == std::string_view::npos || open > close) {
        throw InputError(place, "write .func NAME(ARGUMENTS) {EXPRESSION}");
    }
    std::string_view body = trimmed(text.substr(close + 1));
    if (body.starts_with('=')) body.remove_prefix(1);
    block.functions[std::string{trimmed(text.substr(0, open))}] = {
        std::string{body}, place, split_words(text.substr(open + 1, close - open - 1))};
}

bool same_text(const Block& a, const Block& b) {
    const auto same_value = [](const auto& x, const auto& y) {
        return x.first == y.first && x.second.expression == y.second.expression;
    };
    return a.pins == b.pins && std::ranges::equal(a.parameters, b.parameters, same_value) &&
           std::ranges::equal(a.statements, b.statements, {}, &Statement::text, &Statement::text);
}

void warn_of_namesakes(const Block& owner, std::map<std::string, const Block*>& named,
                       NetlistWarnings& warnings) {
    for (const auto& [name, block] : owner.subcircuits) {
        const Block& first = *named.try_emplace(name, block.get()).first->second;
        if (&first != block.get() && !(first.parameters.empty() && block->parameters.empty())) {
            warnings.add(
                "namesake", block->place,
                fmt::format("this subcircuit {} and that at {} each keep their own parameters, but ngspice "
                            "mixes them up; rename one",
                            name, first.place.text()));
        }
        warn_of_namesakes(*block, named, warnings);
    }
}

/// SPICE takes a file's first line for its title. Many an export has an element there, whose nodes recur.
bool is_title(const Statement& first, const Block& top) {
    if (first.place.line != 1 || first.place.file != top.place.file || first.text[0] == '.') return false;
    const std::vector<std::string> words = split_fields(first.text).words;
    if (words.size() < 3) return true;
    std::set<std::string> others{"0", "gnd"};
    for (const Statement& statement : top.statements) {
        const std::vector<std::string> more = split_fields(statement.text).words;
        if (&statement != &first) others.insert(more.begin(), more.end());
    }
    const std::size_t recurring = others.count(words[1]) + others.count(words[2]);
    return recurring < (first.text.find('=') == std::string::npos ? 2U : 1U);
}

}  // namespace

DefinitionReader::DefinitionReader(Library& library, bool strict)
    : library_{library}, strict_{strict}, open_{&library.top} {}

void DefinitionReader::take(const std::string& command, Statement statement) {
    const std::string_view rest = trimmed(std::string_view{statement.text}.substr(command.size()));
    const Place& place = statement.place;
    const bool parameters = command.starts_with(".para");
    const bool subcircuit = command == ".subckt" || command == ".macro";
    if (is_condition(command)) follow_condition(command, rest);
    if (strict_ && !conditions_.empty() && (parameters || subcircuit)) {
        throw InputError(place,
                         "ngspice heeds .if only around elements and models; choose a value with "
                         "\"condition ? a : b\" instead");
    }

    if (subcircuit || command == "**.subckt") {
        open(rest, place, !subcircuit);
    } else if (command == ".ends" || command == ".eom" || command == "**.ends") {
        close(command, place);
    } else if (parameters) {
        define(rest, place);
    } else if (command == ".func") {
        define_function(defining(), rest, place);
    } else if (command == ".model") {
        define_model(rest, place);
    } else if (command == ".global") {
        for (const std::string& node : split_words(rest)) library_.globals.insert(node);
    } else if (command.starts_with(".opt")) {
        set_options(rest, place);
    } else if (command == ".temp") {
        set_options(fmt::format("temp={}", trimmed(rest, "= ")), place);
    } else if (command == ".anamo") {
        annotate(rest, place);
    } else if (command == ".connect") {
        add_statement({fmt::format("vconnect{} {} 0", ++definitions_, rest), place});
    } else if (!command.starts_with('.') || is_condition(command) || command == ".nodeset" ||
               command == ".ic") {
        add_statement(std::move(statement));
    } else if (strict_ && (command == ".hdl" || command == ".osdi" || command == ".verilog")) {
        refuse_verilog_a(place, fmt::format("{:.80}", rest));
    } else if (strict_ && !is_bench_command(command)) {
        throw InputError(place, command + " is not a command that a cell can use; correct or remove it");
    }
}

void DefinitionReader::finish() {
    if (open_.size() > 1 && !open_.back()->commented)
        throw InputError(open_.back()->place, "subcircuit " + open_.back()->name + " never ends; add .ends");
    if (!strict_) return;
    for (const auto& [second, first] : repeated_) {
        if (same_text(*first, *second)) continue;
        library_.warnings.add(
            "second subcircuit", second->place,
            fmt::format("subcircuit {} is already defined at {}, and as in ngspice the first counts",
                        first->name, first->place.text()));
    }
    std::map<std::string, const Block*> named;
    warn_of_namesakes(library_.top, named, library_.warnings);
    gather_top_level();
}

/// What an xschem export defines inside its commented subcircuit is global to ngspice.
Block& DefinitionReader::defining() const { return open_.back()->commented ? library_.top : *open_.back(); }

void DefinitionReader::follow_condition(const std::string& command, std::string_view expression) {
    if (command == ".if") conditions_.push_back({"1", {}});
    if (conditions_.empty()) return;
    if (command == ".endif") return conditions_.pop_back();
    Condition& condition = conditions_.back();
    if (condition.none_before.size() > kMaxConditionBytes) return;
    const std::string_view test = command == ".else" ? "1" : expression;
    condition.branch = fmt::format("{}&&({})", condition.none_before, test);
    condition.none_before += fmt::format("&&({})==0", test);
}

void DefinitionReader::open(std::string_view text, const Place& place, bool commented) {
    Fields fields = split_fields(text);
    fields.words = without_parentheses(fields.words, fields.words.size());
    if (fields.words.empty()) throw InputError(place, ".subckt needs a name and pins");
    if (open_.size() > kMaxDefinitionDepth)
        throw InputError(place, "subcircuits are defined too deep within each other; is an .ends missing?");
    const auto block = std::make_shared<Block>();
    block->name = fields.words[0];
    block->place = place;
    block->commented = commented;
    block->pins.assign(fields.words.begin() + 1, fields.words.end());
    for (const Assignment& parameter : fields.assignments) {
        block->header_parameters.push_back(parameter.name);
        define_parameter(*block, parameter, place, false);
    }
    const auto [first, fresh] = defining().subcircuits.emplace(block->name, block);
    if (!fresh) repeated_.emplace_back(block, first->second.get());
    open_.push_back(block.get());
}

void DefinitionReader::close(const std::string& command, const Place& place) {
    const bool commented = command == "**.ends";
    if (open_.size() > 1 && open_.back()->commented == commented) {
        open_.pop_back();
    } else if (!commented) {
        throw InputError(place, "this .ends closes no .subckt; remove it");
    }
}

void DefinitionReader::define(std::string_view text, const Place& place) {
    const Fields fields = split_fields(text);
    if (strict_ && !fields.words.empty())
        throw InputError(place, fmt::format("write .param {}=VALUE", fields.words[0]));
    Block& block = defining();
    const bool global = &block == &library_.top;
    for (const Assignment& parameter : fields.assignments) {
        if (parameter.name.ends_with(')')) {
            define_function(block, parameter.name + parameter.expression, place);
        } else {
            if (global) open_.back()->parameters.erase(parameter.name);
            define_parameter(block, parameter, place, global && fields.assignments.size() == 1);
        }
    }
}

void DefinitionReader::define_parameter(Block& block, const Assignment& parameter, const Place& place,
                                        bool whole_line) {
    Definition definition{parameter.expression, place, {}, ++definitions_};
    if (!whole_line) definition.warning = cut_at_blank(parameter.name, definition.expression);
    if (!conditions_.empty())
        definition.warning =
            fmt::format("ngspice heeds no .if around a .param, so the last {} counts", parameter.name);
    block.parameters[parameter.name] = std::move(definition);
}

void DefinitionReader::define_model(std::string_view text, const Place& place) {
    auto [name, card] = read_model_card(text, place);
    for (const Condition& condition : conditions_) {
        card.condition += fmt::format("{}({})", card.condition.empty() ? "" : "&&", condition.branch);
        if (card.condition.size() > kMaxConditionBytes || condition.none_before.size() > kMaxConditionBytes)
            throw InputError(place, "the .if lines around this model are too long; use fewer branches");
    }
    defining().models[name].push_back(std::move(card));
}

void DefinitionReader::set_options(std::string_view text, const Place& place) {
    for (const Assignment& option : split_fields(text).assignments) {
        const std::vector<std::string> words = split_words(option.expression);
        if (words.empty()) continue;
        // Only a unit belongs to the value; any other word after it is an option of its own.
        const bool faulty = option.name == "scale" && words.size() > 1 &&
                            (is_digit(words[1][0]) || !advice_after_number(words[1]).empty());
        const Definition value{faulty ? option.expression : words[0], place};
        const Definition& first = library_.options.try_emplace(option.name, value).first->second;
        if (option.name != "scale") {
            library_.options[option.name] = value;
        } else if (leading_number(first.expression).value != leading_number(value.expression).value) {
            library_.warnings.add(
                "second scale", place,
                fmt::format("the scale is already {} from {}, and as in ngspice the first counts",
                            first.expression, first.place.text()));
        }
    }
}

void DefinitionReader::annotate(std::string_view text, const Place& place) {
    const std::vector<std::string> words = split_words(text);
    if (words.size() < 2)
        throw InputError(place, "write \"* anamo: REGION TRANSISTOR...\" inside the transistors' subcircuit");
    for (std::size_t i = 1; i < words.size(); ++i) open_.back()->annotations[words[i]] = {words[0], place};
}

void DefinitionReader::add_statement(Statement statement) {
    if (statement.text[0] == 'x') {
        const CallFields call = split_call(statement.text);
        if (std::ranges::count(call.assignments, "m", &Assignment::name) > 0)
            library_.multiplied.insert(call.target);
    }
    open_.back()->statements.push_back(std::move(statement));
}

void DefinitionReader::gather_top_level() {
    Block& top = library_.top;
    if (!top.statements.empty() && is_title(top.statements.front(), top))
        top.statements.erase(top.statements.begin());
    const auto first = std::ranges::find_if(top.statements, [](const Statement& statement) {
        return (statement.text[0] == 'm' || statement.text[0] == 'x') &&
               split_words(statement.text).size() > 2;
    });
    if (first == top.statements.end()) {
        if (top.annotations.empty()) return;
        throw InputError(top.annotations.begin()->second.place,
                         "write \"* anamo: REGION TRANSISTOR...\" inside the transistors' subcircuit");
    }
    const auto block = std::make_shared<Block>();
    block->name = Library::kTopLevel;
    block->place = first->place;
    block->statements.swap(top.statements);
    block->annotations.swap(top.annotations);
    annotated_regions(*block);  // Refuses a comment that was meant for a subcircuit.
    top.subcircuits[block->name] = block;
}

}  // namespace anamo
