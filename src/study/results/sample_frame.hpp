#pragma once
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "array/error_map.hpp"
#include "motion/field.hpp"
#include "video/binary_image.hpp"

namespace anamo {

/// A block and its vector, in pixels of the frame.
struct PlacedVector {
    int x = 0;
    int y = 0;
    int width = 0;
    int height = 0;
    double dx = 0;
    double dy = 0;
    int reference = -1;  ///< Signed frame offset.
};

std::vector<PlacedVector> placed_vectors(const MotionField& field);

/// A CNN's images of the frame, as far as the study makes them.
struct SampleMasks {
    std::optional<BinaryImage> motion;
    std::optional<BinaryImage> edges;
    std::optional<BinaryImage> ideal_motion;  ///< These two only beside a circuit's.
    std::optional<BinaryImage> ideal_edges;
    std::optional<BinaryImage> still;
    std::optional<BinaryImage> smoothed_shape;
    std::optional<BinaryImage> coded_shape;
};

/// As results.h5 names them.
struct NamedMask {
    const char* name;
    std::optional<BinaryImage> SampleMasks::*mask;
};
inline constexpr std::array<NamedMask, 7> kSampleMasks{{
    {"motion", &SampleMasks::motion},
    {"edges", &SampleMasks::edges},
    {"ideal_motion", &SampleMasks::ideal_motion},
    {"ideal_edges", &SampleMasks::ideal_edges},
    {"still", &SampleMasks::still},
    {"smoothed_shape", &SampleMasks::smoothed_shape},
    {"coded_shape", &SampleMasks::coded_shape},
}};

/// CIF. More vectors or cells could not be told apart on a page.
inline constexpr FrameSize kLargestSample{352, 288};

/// One die of the featured point at work on one frame of its first clip.
struct SampleFrame {
    std::size_t point = 0;
    std::optional<std::uint64_t> die;  ///< Nothing for a design with no dies.
    int frame = 0;
    int qp = 0;
    int left = 0;  ///< Of the part of the frame that is kept.
    int top = 0;
    Plane luma;
    std::vector<PlacedVector> tested;
    std::vector<PlacedVector> baseline;
    std::optional<ErrorMap> map;
    SampleMasks masks;
    std::optional<Plane> output;  ///< These two in a study of templates.
    std::optional<Plane> ideal_output;

    /// With a blank `luma` for the part of such a frame that is kept.
    static SampleFrame in_middle_of(FrameSize size);
};

}  // namespace anamo
