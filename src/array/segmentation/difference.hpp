#pragma once
#include <optional>

#include "array/cnn/chip.hpp"
#include "video/binary_image.hpp"

namespace anamo {

/// The cell logic that takes the difference of two frames, rectifies it and compares it with a threshold.
/// One frame's pixel comes through the cell's P mirror, and the other's through its N mirror.
class FrameDifference {
public:
    explicit FrameDifference(CnnChip& chip);

    /// Set where the frames differ by more than `threshold` grey levels.
    BinaryImage above(const Plane& frame, const Plane& reference, int threshold) const;

private:
    struct Mirrors {
        CellWeights sourcing;
        CellWeights sinking;
    };

    CellGrid grid_;
    std::optional<Mirrors> mirrors_;
};

}  // namespace anamo
