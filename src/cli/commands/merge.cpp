#include "cli/study_target.hpp"
#include "mc/journal.hpp"
#include "study/run/shard_check.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

/// Holds the study to the shards' own identity, and not only to that of the folder that it goes to.
void require_same_study(const StudyIdentity& identity, const StudyIdentity& shards) {
    if (identity.inputs != shards.inputs)
        throw InputError("the study's clips are no longer those that its shards ran on; put them back");
    if (identity.has_other_models_than(shards)) {
        throw InputError(
            "the cell models here are not the shards': a netlist or the process has changed, or this "
            "machine differs from theirs in ngspice or in fused multiply-add; merge on one like theirs");
    }
}

Outcome merge(const Arguments& arguments, Progress& progress) {
    std::vector<StudyState> sources;
    std::vector<ShardReceipt> receipts;
    for (const std::string& folder : arguments.texts("DIR")) {
        const StudyState& source = sources.emplace_back(fs::absolute(folder));
        source.request();
        for (ShardReceipt& receipt : source.receipts()) receipts.push_back(std::move(receipt));
    }
    if (sources.empty())
        throw InputError("DIR is required: give the folder or folders that the shards wrote to");
    const StudyIdentity identity = sources.front().owner();
    const fs::path out = arguments.text("--out", arguments.texts("DIR").front());
    StudySession session{{sources.front().request(), out}, progress};
    require_all_shards(receipts, identity, session.points());
    session.claim(identity);
    for (const StudyState& source : sources) session.state().take_work_from(source);
    Journal journal{session.state().passes()};
    const RunOptions options{{.journal = &journal, .gathers = true}, [&](const StudyIdentity& found) {
                                 require_same_study(found, identity);
                                 session.claim(found);
                             }};
    return study_outcome(session.finish(run_study(session.points(), progress, options)), out, arguments);
}
}  // namespace

Command merge_command() {
    return {"merge",
            "Join the shards of a study, and write its results",
            "anamo merge results",
            {{"DIR", "", "The folder or folders that the shards wrote to", Parameter::Use::repeated},
             {"-o,--out", "DIR", "The folder for the results (default: the first DIR)"},
             tables_parameter()},
            false,
            merge};
}

}  // namespace anamo
