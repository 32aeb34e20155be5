#include "study/run/state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "core/files.hpp"
#include "core/installation.hpp"
#include "core/json_fields.hpp"
#include "mc/journal.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
using PointModels = decltype(StudyIdentity::point_models);

constexpr int kStateFormat = 2;
constexpr const char* kInputsFile = "inputs.json";
constexpr const char* kModelsFile = "models.json";
constexpr const char* kRequestFile = "request.json";

Json new_record() {
    Json json;
    return json.set("format", kStateFormat).set("anamo", program_version());
}

Json request_record(const StudyRequest& request) { return new_record().set("study", request.json()); }

/// Null where there is no such file.
Json read_record(const fs::path& file) {
    std::error_code ignored;
    if (!fs::exists(file, ignored)) return {};
    const std::string text = read_text_file(file);
    Json record;
    try {
        record = Json::parse(text);
    } catch (const InputError&) {
        throw InputError({file.string()}, "is damaged; delete it, and run the study's own command again");
    }
    if (record["format"].integer() != kStateFormat || record["anamo"].text() != program_version()) {
        throw InputError({file.string()},
                         "is from another version of anamo, whose dies may differ; use that "
                         "version, or choose another folder with --out");
    }
    return record;
}

void make_folder(const fs::path& folder) {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error) throw Failure(folder.string() + ": cannot create the folder: " + error.message());
}

/// Processes on two machines may have the same number, so a draft's name is random.
fs::path draft_name(const fs::path& file) { return file.parent_path() / ("." + unique_token() + ".part"); }

void replace_record(const fs::path& file, const Json& record) {
    make_folder(file.parent_path());
    const fs::path draft = draft_name(file);
    write_whole_file(draft, record.dump(2) + "\n");
    fs::rename(draft, file);
}

/// Leaves a file that is there. Unlike a lock, a hard link is atomic on NFS too.
void create_record(const fs::path& file, const Json& record) {
    if (fs::exists(file)) return;
    make_folder(file.parent_path());
    const fs::path draft = draft_name(file);
    write_whole_file(draft, record.dump(2) + "\n");
    std::error_code error;
    fs::create_hard_link(draft, file, error);
    if (error && !fs::exists(file)) fs::rename(draft, file);  // A file system without links.
    fs::remove(draft, error);
}

std::vector<fs::path> files_in(const fs::path& folder) {
    std::vector<fs::path> files;
    std::error_code absent;
    for (const fs::directory_entry& entry : fs::directory_iterator{folder, absent}) {
        if (!entry.path().filename().string().starts_with('.')) files.push_back(entry.path());
    }
    std::sort(files.begin(), files.end());
    return files;
}

/// Files here only ever grow, so the longer of two with one name has all of the other.
void copy_longer_files(const fs::path& from, const fs::path& to) {
    for (const fs::path& source : files_in(from)) {
        const fs::path target = to / source.filename();
        if (fs::exists(target) && fs::file_size(target) >= fs::file_size(source)) continue;
        make_folder(to);
        std::ifstream stream{source, std::ios::binary};
        WholeFile copy{target};
        std::array<char, 1 << 16> chunk{};
        while (stream.read(chunk.data(), chunk.size()) || stream.gcount() > 0)
            copy.write({chunk.data(), static_cast<std::size_t>(stream.gcount())});
        if (!stream.eof()) throw Failure(source.string() + ": cannot read");
        copy.commit();
    }
}
}  // namespace

void StudyState::refuse(const std::string& what) const {
    throw InputError({folder_.string()}, "holds the work of another study, with " + what +
                                             "; choose another folder with --out, or delete this one");
}

StudyIdentity StudyState::owner() const {
    const Json models = read_record(root() / kModelsFile);
    return {read_record(root() / kInputsFile)["hash"].text(), models["hash"].text(),
            from_json<PointModels>(models["points"])};
}

void StudyState::refuse_others(const StudyIdentity& identity) const {
    const StudyIdentity theirs = owner();
    if (!theirs.inputs.empty() && theirs.inputs != identity.inputs) refuse("other settings or clips");
    if (theirs.has_other_models_than(identity)) {
        refuse(
            "other cell models: a netlist, the process or ngspice differs, or one of the two machines has "
            "fused multiply-add and the other has not");
    }
}

void StudyState::claim(const StudyIdentity& identity, const StudyRequest& request) const {
    create_record(root() / kInputsFile, new_record().set("hash", identity.inputs));
    refuse_others(identity);
    if (!identity.models.empty())
        create_record(root() / kModelsFile,
                      new_record().set("hash", identity.models).set("points", identity.point_models));
    refuse_others(identity);
    const Json record = request_record(request);
    if (read_record(root() / kRequestFile).dump() != record.dump())
        replace_record(root() / kRequestFile, record);
}

void StudyState::propose(const StudyRequest& request) const {
    if (owner().inputs.empty()) replace_record(root() / kRequestFile, request_record(request));
}

StudyRequest StudyState::request() const {
    const Json record = read_record(root() / kRequestFile);
    if (record.is_null()) {
        throw InputError({folder_.string()},
                         "is not a folder in which `anamo run` or `anamo submit` has begun a study");
    }
    return StudyRequest::from_json(record["study"]);
}

void StudyState::add_receipt(const Shard& shard, const StudyIdentity& identity, const Points& points) const {
    Json dies = Json::array();
    for (const std::shared_ptr<const Point>& point : points) dies.push(point->dies);
    Json record = new_record();
    record.set("shard", shard.number).set("of", shard.count).set("dies", dies);
    record.set("inputs_hash", identity.inputs)
        .set("models_hash", identity.models)
        .set("points", identity.point_models);
    replace_record(root() / "shards" / fmt::format("{}-of-{}.json", shard.number, shard.count), record);
}

std::vector<ShardReceipt> StudyState::receipts() const {
    std::vector<ShardReceipt> all;
    for (const fs::path& file : files_in(root() / "shards")) {
        if (file.extension() != ".json") continue;
        const Json record = read_record(file);
        const Shard shard{static_cast<std::size_t>(record["shard"].integer()),
                          static_cast<std::size_t>(record["of"].integer())};
        if (!shard.valid())
            throw InputError({file.string()}, "is damaged; delete it, and run that shard again");
        all.push_back({file,
                       shard,
                       {record["inputs_hash"].text(), record["models_hash"].text(),
                        from_json<PointModels>(record["points"])},
                       {}});
        for (const Json& dies : record["dies"].items()) all.back().dies.push_back(dies.integer());
    }
    return all;
}

void StudyState::take_work_from(const StudyState& other) const {
    copy_longer_files(other.passes(), passes());
    copy_longer_files(other.cells(), cells());
}

}  // namespace anamo
