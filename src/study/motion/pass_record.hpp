#pragma once
#include "core/json.hpp"
#include "study/run/journal.hpp"

namespace anamo {

/// Raise it when the record changes: older records are then not found, and their passes run again.
inline constexpr int kPassRecordFormat = 2;

/// A pass as the journal keeps it. Every number comes back to the last bit.
Json pass_record(const FinishedPass& pass);
FinishedPass pass_from_record(const Json& record);

}  // namespace anamo
