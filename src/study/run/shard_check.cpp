#include "study/run/shard_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/spelling.hpp"

namespace anamo {
namespace {
/// The receipts of one way to split the study, by shard number modulo the count.
struct Split {
    std::size_t count = 0;
    std::map<std::size_t, std::vector<const ShardReceipt*>> shards;
    bool from_zero = false;

    double share_present() const { return static_cast<double>(shards.size()) / static_cast<double>(count); }
};

bool has_all_dies(const ShardReceipt& receipt, const Points& points) {
    return std::equal(points.begin(), points.end(), receipt.dies.begin(), receipt.dies.end(),
                      [](const auto& point, std::int64_t dies) { return dies >= point->dies; });
}

void add_gaps_and_doubles(std::vector<std::string>& faults, const Split& split) {
    std::vector<std::string> missing;
    for (std::size_t i = 0; i < split.count; ++i) {
        const Shard shard{split.from_zero ? i : i + 1, split.count};
        const auto found = split.shards.find(shard.number % shard.count);
        if (found == split.shards.end()) {
            missing.push_back(shard.text() +
                              (shard.number == shard.count ? fmt::format(" (or 0/{})", shard.count) : ""));
        } else if (found->second.size() > 1) {
            std::vector<std::string> files;
            for (const ShardReceipt* receipt : found->second) files.push_back(receipt->file.string());
            faults.push_back(
                fmt::format("doubled: shard {}, in {}; leave one out", shard.text(), join(files, " and ")));
        }
    }
    if (!missing.empty()) {
        faults.push_back(
            fmt::format("missing: shard {}; finish each with `anamo run FOLDER --shard I/N`", join(missing)));
    }
}
}  // namespace

void require_all_shards(const std::vector<ShardReceipt>& receipts, const StudyIdentity& identity,
                        const Points& points) {
    std::vector<std::string> faults;
    std::vector<std::string> passed_over;
    std::map<std::size_t, Split> splits;
    const auto named = [](const ShardReceipt& receipt) {
        return fmt::format("shard {} in {}", receipt.shard.text(), receipt.file.string());
    };
    for (const ShardReceipt& receipt : receipts) {
        if (receipt.identity.inputs != identity.inputs) {
            faults.push_back("foreign: " + named(receipt) + " has other settings or clips");
        } else if (receipt.identity.has_other_models_than(identity)) {
            faults.push_back("foreign: " + named(receipt) +
                             " has other cell models, or other use of fused multiply-add");
        } else if (!has_all_dies(receipt, points)) {
            passed_over.push_back("passed over: " + named(receipt) + " ran with fewer dies");
        } else {
            Split& split = splits[receipt.shard.count];
            split.count = receipt.shard.count;
            split.from_zero = split.from_zero || receipt.shard.number == 0;
            split.shards[receipt.shard.number % split.count].push_back(&receipt);
        }
    }
    const auto best = std::max_element(splits.begin(), splits.end(), [](const auto& a, const auto& b) {
        return a.second.share_present() < b.second.share_present();
    });
    if (best == splits.end()) {
        faults.emplace_back("missing: every shard; none has finished");
    } else {
        add_gaps_and_doubles(faults, best->second);
    }
    if (faults.empty()) return;
    for (auto split = splits.begin(); split != splits.end(); ++split) {
        if (split == best) continue;
        for (const auto& shard : split->second.shards)
            passed_over.push_back("passed over: " + named(*shard.second.front()) + " is of another split");
    }
    faults.insert(faults.end(), passed_over.begin(), passed_over.end());
    throw InputError("the shards do not make one whole study\n  " + join(faults, "\n  "));
}

}  // namespace anamo
