#include <fmt/core.h>

#include <algorithm>

#include "cli/manual/manual.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
constexpr const char* kCompletionOpening =
    R"sh(# bash completion for anamo, written by its build from the table of commands.

# _anamo_offer KIND WORDS: those words, and all files (-f), folders (-d) or neither (-).
_anamo_offer() {
    mapfile -t COMPREPLY < <(
        compgen -W "$2" -- "$word"
        [[ $1 == - ]] || compgen "$1" -- "$word"
    )
    [[ $1 == - ]] || compopt -o filenames 2>/dev/null
    [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null
    return 0
}

_anamo() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=${COMP_WORDS[1]}
    # bash splits a word at "=".
    if [[ $word == = ]]; then
        word=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    ((COMP_CWORD > 1)) || command=help
    case "$command $before $word" in
)sh";

constexpr const char* kCompletionClosing = R"sh(    esac
}

complete -F _anamo anamo
)sh";

std::string completion_rule(const std::string& pattern, const char* kind,
                            const std::vector<std::string>& words) {
    return fmt::format("    {}) _anamo_offer {} '{}' ;;\n", pattern, kind, join(words, " "));
}

/// For the value of an option, or for a positional argument.
std::string value_rule(const std::string& pattern, const Parameter& parameter) {
    const std::string& value = parameter.is_option() ? parameter.value : parameter.names;
    const bool is_file =
        value.find("FILE") != std::string::npos || (!parameter.is_option() && parameter.choices == nullptr);
    const char* kind = value == "DIR" ? "-d" : is_file ? "-f" : "-";
    return completion_rule(pattern, kind,
                           parameter.choices != nullptr ? parameter.choices() : std::vector<std::string>{});
}

std::string command_rules(const Command& command) {
    const std::vector<Parameter> parameters = command.all_parameters();
    std::string rules;
    std::vector<std::string> options{"--help"};
    for (const Parameter& parameter : parameters) {
        if (!parameter.is_option()) continue;
        options.push_back(parameter.last_name());
        if (parameter.value.empty()) continue;
        std::string pattern = fmt::format("'{} {} '*", command.name, parameter.last_name());
        if (const std::size_t comma = parameter.names.find(','); comma != std::string::npos)
            pattern += fmt::format(" | '{} {} '*", command.name, parameter.names.substr(0, comma));
        rules += value_rule(pattern, parameter);
    }
    rules += completion_rule(fmt::format("'{} '*' -'*", command.name), "-", options);
    const std::string otherwise = fmt::format("'{} '*", command.name);
    const auto positional = std::find_if(parameters.begin(), parameters.end(),
                                         [](const Parameter& each) { return !each.is_option(); });
    return rules + (positional == parameters.end() ? completion_rule(otherwise, "-", options)
                                                   : value_rule(otherwise, *positional));
}
}  // namespace

std::string bash_completion(const std::vector<Command>& commands) {
    std::string rules;
    std::vector<std::string> first_words{"--help", "--version"};
    for (const Command& command : commands) {
        rules += command_rules(command);
        first_words.push_back(command.name);
    }
    return kCompletionOpening + rules + completion_rule("'help '*", "-", first_words) + kCompletionClosing;
}

}  // namespace anamo
