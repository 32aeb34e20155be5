#pragma once
#include <string>

#include "core/settings.hpp"
#include "motion/codec_tools.hpp"

namespace anamo {

enum class Criterion { sad, ssd };
enum class Reference { original, reconstructed };

/// What to search, for any engine. Candidates that take a block out of the padded frame are not offered.
/// Ties go to the smaller |dx| + |dy|, then the smaller dy, then the smaller dx.
struct SearchSettings {
    int range = 7;
    int block = 8;
    Criterion criterion = Criterion::ssd;
    bool vector_cost = false;
    bool half_pixel = false;
    Reference reference = Reference::original;
    bool quarter_pixel = false;   ///< Refines to half pixels first: the reader then sets `half_pixel` too.
    bool all_partitions = false;  ///< Every block size that the codec has, whatever `block` says.
    CodecTools codec{};
    int refine_range = 0;  ///< Whole pixels each way around the winner, before any fractions.
    bool operator==(const SearchSettings&) const = default;

    bool refines() const { return half_pixel || refine_range > 0; }
    /// To end a description: ", refined by 1 pixel, half pixels".
    std::string refinement_text() const;
    /// A text that is equal for equal searches with one codec.
    std::string fingerprint() const;
};

/// Reads the keys of [search], or of a table that takes the same keys. The codec is `fallback`'s.
SearchSettings read_search_settings(Settings& settings, const std::string& table,
                                    const SearchSettings& fallback);

}  // namespace anamo
