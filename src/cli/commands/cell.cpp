#include <fmt/core.h>

#include "api/cell_study.hpp"
#include "cli/cell_files.hpp"
#include "cli/cell_tables.hpp"
#include "cli/command.hpp"
#include "core/files.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {

Outcome cell(const Arguments& arguments, Progress& progress) {
    const CellStudy study{arguments.settings(), arguments.text("ROLE")};
    const std::filesystem::path out = arguments.text("--out");
    const std::filesystem::path decks = arguments.text("--keep");
    for (const char* option : {"--out", "--keep"}) {
        if (arguments.has(option)) make_output_folder(arguments.text(option));
    }
    const std::vector<CellPoint> points = study.examine(
        {.frame_time = {}, .step_responses = !out.empty(), .keep_decks = !decks.empty()}, progress);

    std::vector<std::string> warnings = study.warnings;
    std::vector<std::string> deck_names;
    if (!decks.empty()) deck_names = write_cell_decks(decks, points);
    std::vector<std::string> files;
    if (!out.empty()) {
        files = write_cell_tables(out, points);
        try {
            for (const std::string& name : write_cell_plots(out, points)) files.push_back(name);
        } catch (const Failure& failure) {
            warnings.push_back(fmt::format("there are no plots: {}", failure.what()));
        }
    }
    for (const std::string& warning : cell_warnings(points)) warnings.push_back(warning);
    for (const std::string& warning : warnings) progress.warn(warning);
    for (const std::string& error : cell_errors(points)) progress.say("error: " + error);

    Outcome outcome{cell_study_json(points, warnings), cell_text(points)};
    if (const CellFault* const fault = first_cell_fault(points)) outcome.status = fault->bad_input ? 2 : 1;
    if (!decks.empty()) {
        outcome.json.set("decks", deck_names);
        outcome.text +=
            fmt::format("Wrote {} decks for `ngspice -b` to {}.\n", deck_names.size(), decks.string());
    }
    if (!out.empty()) {
        files.emplace_back("cell.json");
        outcome.json.set("files", files);
        write_whole_file(out / files.back(), outcome.json.dump(2) + "\n");
        outcome.text += fmt::format("Wrote plots and tables to {}.\n", out.string());
    }
    return outcome;
}
}  // namespace

Command cell_command() {
    return {"cell",
            "Characterize one cell in ngspice, under each load that the array gives it",
            "anamo cell mirror --set cells.mirror.size=5.76um --out mirror",
            {{"ROLE", "", join(cell_roles()), Parameter::Use::required, cell_roles},
             {"-o,--out", "DIR", "Write plots and tables there"},
             {"--keep", "DIR", "Write each bench there as a deck for `ngspice -b`"}},
            true,
            cell};
}

}  // namespace anamo
