#include "cli/parser.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "core/installation.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
using Use = Parameter::Use;

std::string overview(const std::vector<Command>& commands) {
    std::string text = fmt::format("anamo: {}.\n\nUsage: anamo COMMAND [OPTIONS]\n\nCommands:\n", kPurpose);
    for (const Command& command : commands)
        text += fmt::format("  {:<10}{}\n", command.name, command.summary);
    return text +
           "\n`anamo COMMAND --help` describes one command, and `anamo --version` prints the version.\n\n"
           "Example:\n  anamo init\n  anamo run quick-start.toml --out results\n";
}

CLI::Option* add_parameter(CLI::App& app, const Parameter& parameter) {
    if (parameter.is_option() && parameter.value.empty())
        return app.add_flag(parameter.names)->description(parameter.help)->disable_flag_override();
    CLI::Option* option =
        app.add_option(parameter.names)->description(parameter.help)->type_name(parameter.value);
    if (parameter.use == Use::repeated) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (parameter.use == Use::repeated && option->get_positional()) option->allow_extra_args();
    return option->required(parameter.use == Use::required);
}

[[noreturn]] void refuse_usage(const Command& command, const std::string& complaint) {
    throw InputError(fmt::format("{}\nSee `anamo {} --help`.", complaint, command.name));
}

CommandLine parse_arguments(const Command& command, const std::vector<std::string>& words) {
    CLI::App app{command.summary, "anamo " + command.name};
    app.footer("Example:\n  " + command.example);
    app.allow_extras();
    std::map<std::string, CLI::Option*> options;
    std::vector<std::string> names;
    for (const Parameter& parameter : command.all_parameters()) {
        options[parameter.last_name()] = add_parameter(app, parameter);
        names.push_back(parameter.last_name());
    }
    std::string complaint;
    try {
        app.parse(std::vector<std::string>{words.rbegin(), words.rend() - 1});
    } catch (const CLI::CallForHelp&) {
        return {nullptr, Arguments{{}}, app.help()};
    } catch (const CLI::ParseError& error) {
        complaint = error.what();
    }
    // A misspelt option is the cause of whatever else seems to be missing.
    for (const std::string& extra : app.remaining()) {
        if (extra == "--") continue;
        if (!extra.starts_with('-'))
            refuse_usage(command, fmt::format("\"{}\" is one argument too many", extra));
        refuse_usage(command,
                     "unknown option " + extra + did_you_mean(extra.substr(0, extra.find('=')), names));
    }
    if (!complaint.empty()) refuse_usage(command, complaint);

    std::map<std::string, std::vector<std::string>> values;
    for (const auto& entry : options) {
        const std::vector<std::string>& given = values[entry.first] = entry.second->results();
        if (std::find(given.begin(), given.end(), "") != given.end())
            refuse_usage(command, entry.first + " is empty");
    }
    return {&command, Arguments{values}, ""};
}
}  // namespace

CommandLine parse_command_line(const std::vector<std::string>& words, const std::vector<Command>& commands) {
    if (words.empty()) throw InputError("no command was given\n\n" + overview(commands));
    const std::string& first = words.front();
    if (first == "help" && words.size() > 1) return parse_command_line({words[1], "--help"}, commands);
    if (first == "--help" || first == "-h" || first == "help")
        return {nullptr, Arguments{{}}, overview(commands)};
    if (first == "--version") return {nullptr, Arguments{{}}, "anamo " + program_version() + "\n"};
    std::vector<std::string> names;
    for (const Command& command : commands) {
        if (command.name == first) return parse_arguments(command, words);
        names.push_back(command.name);
    }
    throw InputError(fmt::format("unknown command \"{}\"{}\nThe command comes first, and is one of {}.",
                                 first, did_you_mean(first, names), join(names)));
}

}  // namespace anamo
