#include "cli/command.hpp"

// commands/NAME.cpp defines NAME_command().
#define ANAMO_COMMAND(name)          \
    extern Command name##_command(); \
    commands.push_back(name##_command())

namespace anamo {

std::vector<Command> all_commands() {
    std::vector<Command> commands;
    ANAMO_COMMAND(run);
    ANAMO_COMMAND(report);
    ANAMO_COMMAND(compare);
    ANAMO_COMMAND(init);
    ANAMO_COMMAND(optimize);
    ANAMO_COMMAND(cell);
    ANAMO_COMMAND(estimate);
    ANAMO_COMMAND(cnn);
    ANAMO_COMMAND(encode);
    ANAMO_COMMAND(bd_rate);
    ANAMO_COMMAND(verify);
    ANAMO_COMMAND(export);
    ANAMO_COMMAND(submit);
    ANAMO_COMMAND(merge);
    ANAMO_COMMAND(bench);
    return commands;
}

}  // namespace anamo
