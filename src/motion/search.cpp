#include "motion/search.hpp"

#include <fmt/core.h>

namespace anamo {

std::string SearchSettings::fingerprint() const {
    return fmt::format(" {} {} {} {} {} {} {} {} {}\n", range, block, static_cast<int>(criterion),
                       vector_cost, half_pixel, static_cast<int>(reference), quarter_pixel, all_partitions,
                       refine_range);
}

std::string SearchSettings::refinement_text() const {
    const std::string whole =
        refine_range == 0 ? ""
                          : fmt::format(", refined by {} pixel{}", refine_range, refine_range > 1 ? "s" : "");
    return whole + (quarter_pixel ? ", quarter pixels" : half_pixel ? ", half pixels" : "");
}

SearchSettings read_search_settings(Settings& settings, const std::string& table,
                                    const SearchSettings& fallback) {
    // The longest vector that MPEG-4 can code is 1023.5 pixels.
    constexpr int kMaxRange = 1023;
    SearchSettings search;
    search.range = static_cast<int>(settings.integer(table + ".range", fallback.range, 1, kMaxRange));
    search.block = static_cast<int>(settings.integer(table + ".block", fallback.block, 8, 16));
    if (search.block != 8 && search.block != 16) settings.refuse(table + ".block", "must be 8 or 16");
    const std::string criterion = settings.choice(
        table + ".criterion", fallback.criterion == Criterion::sad ? "sad" : "ssd", {"sad", "ssd"});
    search.criterion = criterion == "sad" ? Criterion::sad : Criterion::ssd;
    search.vector_cost = settings.flag(table + ".vector_cost", fallback.vector_cost);
    constexpr int kMaxRefineRange = 8;
    search.refine_range = static_cast<int>(
        settings.integer(table + ".refine_range", fallback.refine_range, 0, kMaxRefineRange));
    search.half_pixel = settings.flag(table + ".half_pixel", fallback.half_pixel);
    search.codec = fallback.codec;
    search.quarter_pixel = settings.flag(table + ".quarter_pixel", fallback.quarter_pixel);
    if (search.quarter_pixel) {
        if (search.codec.finest_step() > 1) {
            settings.refuse(
                table + ".quarter_pixel",
                "needs encoder.codec = \"h264\": MPEG-4 takes whole and half pixels (half_pixel)");
        }
        if (settings.has(table + ".half_pixel") && !search.half_pixel) {
            settings.refuse(table + ".quarter_pixel", "refines half pixels; remove half_pixel = false");
        }
        search.half_pixel = true;
    }
    constexpr int kMaxH264Range = 511;
    if (search.codec.is_h264() && search.range > kMaxH264Range) {
        settings.refuse(table + ".range",
                        "must be at most 511 with H.264, whose vectors reach no further up or down");
    }
    search.all_partitions = settings.flag(table + ".all_partitions", fallback.all_partitions);
    if (search.all_partitions && !search.vector_cost) {
        settings.refuse(table + ".all_partitions",
                        "needs vector_cost = true: without it, the smallest blocks always win");
    }
    const std::string reference = settings.choice(
        table + ".reference", fallback.reference == Reference::original ? "original" : "reconstructed",
        {"original", "reconstructed"});
    search.reference = reference == "original" ? Reference::original : Reference::reconstructed;
    return search;
}

}  // namespace anamo
