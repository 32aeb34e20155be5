#pragma once
#include <array>

#include "digital/matching/candidate.hpp"
#include "digital/work.hpp"
#include "motion/interpolation.hpp"

namespace anamo {

/// Refines whole-pixel vectors as far as the search asks: among the whole pixels within refine_range that are
/// in range, and then to fractions, with the codec's own interpolation. Each fraction takes the best of a
/// candidate and those of its eight neighbours that lie in the frame.
class Refiner {
public:
    explicit Refiner(const SearchSettings& search) : search_{search} {}

    /// Call it for each new reference, which must outlast the calls below.
    void start(const Plane& reference);
    /// The work is added to `activity`.
    Candidate refine(const Plane& current, PixelBox block, Candidate whole, const VectorPrice& price,
                     LogicWork& activity) const;
    /// For a unit of its own, which is told only the vector. It fetches the reference around that from frame
    /// memory, and matches the vector again.
    MotionVector refine_given(const Plane& current, PixelBox block, MotionVector whole,
                              const VectorPrice& price, LogicWork& activity) const;

private:
    Candidate whole_pixel(const Plane& current, PixelBox block, MotionVector vector, const VectorPrice& price,
                          LogicWork& activity) const;
    /// The samples from (x, y) half pixels on.
    const std::uint8_t* at_half_pixels(int x, int y) const;
    template <int kWidth>
    Candidate refine_h264(const Plane& current, PixelBox block, Candidate best, const VectorPrice& price,
                          LogicWork& activity) const;

    SearchSettings search_;
    const Plane* reference_ = nullptr;
    std::array<Plane, 3> halfway_;  ///< Across, down, and both.
};

}  // namespace anamo
