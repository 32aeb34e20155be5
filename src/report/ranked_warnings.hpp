#pragma once
// A study's warnings by how much they matter. Results store them as text, so they are known by their wording.
#include <string>
#include <vector>

#include "study/results/summary.hpp"

namespace anamo {

struct RankedWarning {
    /// The gravest first. A warning that is not known counts as a doubt, so a new one is never buried.
    enum class Rank { doubt, circuit, input };

    Rank rank = Rank::doubt;
    std::string text;       ///< As it was given.
    std::string finding;    ///< The same, without its points and condition.
    std::string condition;  ///< Empty where it names none.
    bool of_named_point = true;
    const Measure* explains = nullptr;  ///< kBdRate for any loss, or kPower.
    std::size_t more_alike = 0;
    std::optional<Interval> others_figure;  ///< Its span in those, where one figure alone tells them apart.
};

/// All of them by rank. Within one, those of the verdict's point come first, and of those its worst
/// condition's.
std::vector<RankedWarning> ranked_warnings(const Summary& summary);

/// Of those that differ only in their numbers, points and conditions, the first stands for all.
std::vector<RankedWarning> grouped_warnings(const Summary& summary);

/// With the count of those that it stands for.
std::string warning_sentence(const RankedWarning& warning);
const char* rank_title(RankedWarning::Rank rank);

}  // namespace anamo
