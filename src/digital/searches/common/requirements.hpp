#pragma once
// What some engines ask of a study's settings.
#include <string>

#include "motion/search.hpp"

namespace anamo::searches {

/// For hardware that computes nothing else. It takes SAD where the criterion is left out, and refuses SSD.
inline SearchSettings with_sad(Settings& settings, SearchSettings search, const std::string& table,
                               const std::string& engine) {
    if (settings.has(table + ".criterion") && search.criterion != Criterion::sad)
        settings.refuse(table + ".criterion",
                        "must be \"sad\": the hardware of " + engine + " has no multipliers");
    settings.choice(table + ".criterion", "sad", {"sad"});  // Corrects the default that results record.
    search.criterion = Criterion::sad;
    return search;
}

inline void refuse_refine_range(Settings& settings, const SearchSettings& search, const std::string& table,
                                const std::string& engine) {
    if (search.refine_range > 0)
        settings.refuse(table + ".refine_range",
                        "must be 0: " + engine + " chooses its partitions as it searches");
}

inline void refuse_b_frames(Settings& settings, const SearchSettings& search, const std::string& engine) {
    if (search.codec.b_frames > 0)
        settings.refuse("encoder.b_frames", "must be 0: " + engine + " searches for P frames only");
}

}  // namespace anamo::searches
