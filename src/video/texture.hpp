#pragma once
#include <array>
#include <cstdint>
#include <vector>

namespace anamo {

/// An endless colour pattern with the statistics of a photograph: discs of every size that hide one another
/// (the "dead leaves" model), some smooth and some rough, softened as by a lens.
class Texture {
public:
    /// Positions are in units of 1 / kUnit pixel.
    static constexpr int kUnit = 1 << 16;

    Texture();

    /// In sixteenths of a code about mid-grey. Components 0, 1 and 2 are luma, Cb and Cr.
    int sample(int component, std::int64_t x, std::int64_t y) const;

private:
    std::array<std::vector<std::int16_t>, 3> planes_;
};

}  // namespace anamo
