#pragma once
#include <vector>

#include "study/run/state.hpp"

namespace anamo {

/// Throws an InputError that names every missing, doubled and foreign shard, unless the receipts hold each
/// shard of one split of the study just once. Earlier splits, and receipts for fewer dies, are passed over.
void require_all_shards(const std::vector<ShardReceipt>& receipts, const StudyIdentity& identity,
                        const Points& points);

}  // namespace anamo
