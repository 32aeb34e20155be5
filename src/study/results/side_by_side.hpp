#pragma once
// Finished studies set against each other, for `anamo compare`.
#include <string>
#include <vector>

#include "core/json.hpp"
#include "study/results/stored.hpp"

namespace anamo {

struct ComparedStudy {
    std::string folder;
    StoredResults results;
};

/// For each study, the values that its points have. None where it lacks the key.
struct DifferingSetting {
    std::string key;
    std::vector<std::vector<Json>> values;
};

/// A point of a later study less one of the first, die by die, at one condition.
struct StudyDifference {
    std::size_t study = 0;
    std::size_t point = 0;
    std::size_t against_point = 0;
    std::string reason{};  ///< Why the two cannot be paired. All below is then empty.
    std::string condition{};
    std::string against_condition{};
    std::size_t dies = 0;  ///< None where neither side has any.
    bool lacks_some_dies = false;
    /// Of each die's mean over the clips. The stored dies give no interval that covers other footage.
    std::vector<OfMeasure<std::optional<MeanChange>>> means{};
};

struct SideBySide {
    std::vector<ComparedStudy> studies;
    std::vector<DifferingSetting> settings;
    std::vector<StudyDifference> differences;
};

/// Two studies or more. Different tasks are an InputError.
SideBySide set_side_by_side(std::vector<ComparedStudy> studies);

/// As docs/commands.md describes it.
Json side_by_side_json(const SideBySide& compared);

}  // namespace anamo
