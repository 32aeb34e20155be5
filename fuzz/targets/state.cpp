#include "study/run/state.hpp"

#include <fmt/core.h>

#include "core/hash.hpp"
#include "core/installation.hpp"
#include "harness.hpp"
#include "mc/journal.hpp"
#include "study/motion/pass_result.hpp"
#include "study/run/shard_check.hpp"

namespace anamo::fuzz {
namespace {
/// The bytes stand once as they are, and once behind the checksum that no fuzzer would find.
void read_as_journal(std::string_view bytes) {
    const std::string body =
        fmt::format("{:.32} {}", sha256(fmt::format("{} {} key", kRecordFormat, program_version())), bytes);
    const std::string line = body.substr(0, body.find('\n'));
    const Journal journal{
        put_file("passes/a.passes", fmt::format("{}\n{:.16} {}", bytes, sha256(line), body)).parent_path()};
    const std::optional<Record> record = journal.find("key");
    if (!record) throw InputError("no record");
    const std::string detail = PassResult::from_detail(record->detail).detail();
    PassResult::from_detail(detail);
}

/// The bytes follow the members that every record starts with.
void read_as_records(std::string_view bytes) {
    const std::string record = fmt::format(R"({{"format":2,"anamo":"{}",{})", program_version(), bytes);
    put_file("state/inputs.json", record);
    put_file("state/models.json", record);
    put_file("state/shards/1-of-1.json", record);
    const StudyState state{put_file("state/request.json", record).parent_path().parent_path()};
    const StudyIdentity owner = state.owner();
    state.request().settings();
    require_all_shards(state.receipts(), owner, {std::make_shared<MotionPoint>()});
}
}  // namespace

/// What a study's folder holds for a later run: the journal, the request and the shards' receipts.
bool state_target(std::string_view bytes) {
    return accepted([&] { read_as_journal(bytes); }) || accepted([&] { read_as_records(bytes); });
}

}  // namespace anamo::fuzz
