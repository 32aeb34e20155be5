#pragma once
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "array/error_map.hpp"
#include "core/json.hpp"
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
struct ExhibitMasks {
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
    std::optional<BinaryImage> ExhibitMasks::*mask;
};
inline constexpr std::array<NamedMask, 7> kExhibitMasks{{
    {"motion", &ExhibitMasks::motion},
    {"edges", &ExhibitMasks::edges},
    {"ideal_motion", &ExhibitMasks::ideal_motion},
    {"ideal_edges", &ExhibitMasks::ideal_edges},
    {"still", &ExhibitMasks::still},
    {"smoothed_shape", &ExhibitMasks::smoothed_shape},
    {"coded_shape", &ExhibitMasks::coded_shape},
}};

/// One die of the featured point at work on one frame of its first clip.
struct Exhibit {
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
    ExhibitMasks masks;
};

/// The point that the report shows in detail: the array before any digital engine, and then the first with
/// the highest yield or, where nothing passes, the least BD-rate.
std::size_t featured_point(const Json& summary);

struct StudyResult;

/// Replays the die with the median BD-rate on the first frames, and keeps the one that moves most.
Exhibit make_exhibit(const StudyResult& study, const Json& summary);

}  // namespace anamo
