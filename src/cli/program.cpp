#include "cli/program.hpp"

#include <algorithm>
#include <new>

#include "cli/parser.hpp"
#include "core/parallel.hpp"
#include "report/table.hpp"

namespace anamo {
namespace {
Outcome carry_out(const std::vector<std::string>& words, Progress& progress) {
    const std::vector<Command> commands = all_commands();
    const CommandLine line = parse_command_line(words, commands);
    if (line.command == nullptr) return {{}, line.answer};
    Outcome outcome;
    with_jobs(static_cast<int>(line.arguments.integer("--jobs", 0, 1, kMaxJobs)),
              [&] { outcome = line.command->run(line.arguments, progress); });
    return outcome;
}
}  // namespace

int run_program(const std::vector<std::string>& words, std::ostream& out, std::ostream& errors,
                bool errors_on_terminal) {
    Progress progress{errors, errors_on_terminal};
    Outcome outcome;
    const auto fail = [&](const std::string& message, int status) {
        progress.say("error: " + message);
        outcome = {Json{}.set("error", message), "", status};
    };
    try {
        outcome = carry_out(words, progress);
    } catch (const InputError& error) {
        fail(error.what(), 2);
    } catch (const std::bad_alloc&) {
        fail("out of memory; try fewer --jobs or a smaller video.scale", 1);
    } catch (const std::exception& error) {
        fail(error.what(), 1);
    }
    progress.clear();
    const bool as_json =
        std::find(words.begin(), words.end(), "--json") != words.end() && !outcome.json.is_null();
    out << (as_json ? outcome.json.dump(2) + "\n" : printable(outcome.text)) << std::flush;
    if (!out) fail("cannot write to standard output", 1);
    return outcome.status;
}

}  // namespace anamo
