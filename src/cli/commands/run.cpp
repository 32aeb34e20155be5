#include <fmt/core.h>

#include "cli/study_target.hpp"
#include "mc/journal.hpp"

namespace anamo {
namespace {
Outcome run_one_shard(const Arguments& arguments, Progress& progress) {
    const Shard shard = parse_shard(arguments.text("--shard"));
    const StudyTarget target = read_target(arguments);
    StudySession session{target, progress};
    Journal journal{session.state().passes()};
    const StudyIdentity identity = run_shard(session.points(), progress, session.options({&journal, shard}));
    journal.flush();
    session.state().add_receipt(shard, identity, session.points());
    Outcome outcome;
    outcome.json.set("shard", shard.number).set("shards", shard.count).set("folder", target.folder.string());
    outcome.text = fmt::format("Shard {} is done, in {}. Once all are, `anamo merge` writes the results.\n",
                               shard.text(), target.folder.string());
    return outcome;
}

Outcome run(const Arguments& arguments, Progress& progress) {
    if (arguments.has("--shard")) return run_one_shard(arguments, progress);
    const StudyTarget target = read_target(arguments);
    return study_outcome(StudySession{target, progress}.run(), target.folder, arguments);
}
}  // namespace

Command run_command() {
    std::vector<Parameter> parameters = target_parameters();
    parameters.push_back({"--shard", "I/N", "Run only this part of the dies, for `anamo merge` to join"});
    parameters.push_back(tables_parameter());
    return {"run",
            "Run a study, or finish one: loss, yield, power and area of each design",
            "anamo run quick-start.toml --clip foreman_qcif.y4m --set dies=50 --out results",
            parameters,
            true,
            run};
}

}  // namespace anamo
