#pragma once
#include <string>
#include <vector>

#include "cli/command.hpp"

namespace anamo {

/// Either a command with its arguments, or the text that --help or --version asks for.
struct CommandLine {
    const Command* command = nullptr;
    Arguments arguments{{}};
    std::string answer;
};

/// `words` follow the program's name. Throws an InputError for a wrong command line.
CommandLine parse_command_line(const std::vector<std::string>& words, const std::vector<Command>& commands);

}  // namespace anamo
