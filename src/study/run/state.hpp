#pragma once
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "mc/shard.hpp"
#include "study/plan/request.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// What a shard leaves when it has finished.
struct ShardReceipt {
    std::filesystem::path file;
    Shard shard;
    StudyIdentity identity;
    std::vector<std::int64_t> dies;  ///< By point.
};

/// state/ in a study's folder: whose folder it is, and all that a later run or a merge goes on from. Several
/// processes may use it at once, on any file system, as each file is put in place whole.
class StudyState {
public:
    explicit StudyState(std::filesystem::path folder) : folder_{std::move(folder)} {}

    const std::filesystem::path& folder() const { return folder_; }
    std::filesystem::path passes() const { return root() / "passes"; }
    std::filesystem::path cells() const { return root() / "cells"; }

    /// A hash is empty until a run has claimed it.
    StudyIdentity owner() const;
    /// An empty hash matches any.
    void refuse_others(const StudyIdentity& identity) const;
    /// The first to claim a folder has it; any other study is refused.
    void claim(const StudyIdentity& identity, const StudyRequest& request) const;
    /// Keeps the request where no study has claimed the folder yet, and leaves the folder free.
    void propose(const StudyRequest& request) const;
    /// The latest. A folder with none is an InputError.
    StudyRequest request() const;

    void add_receipt(const Shard& shard, const StudyIdentity& identity, const Points& points) const;
    std::vector<ShardReceipt> receipts() const;

    /// Copies another folder's passes and cell readings.
    void take_work_from(const StudyState& other) const;

private:
    std::filesystem::path root() const { return folder_ / "state"; }
    [[noreturn]] void refuse(const std::string& what) const;

    std::filesystem::path folder_;
};

}  // namespace anamo
