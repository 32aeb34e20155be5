#pragma once
#include <optional>
#include <string>

#include "array/segmentation/segmenter.hpp"
#include "core/settings.hpp"
#include "study/plan/shape.hpp"

namespace anamo {

/// What a frame is compared with, to find what moves (Koskinen, §4.4).
enum class MaskReference {
    intra_frame,    ///< I-ref
    earlier_frame,  ///< P-ref
};

/// The program of §3.3 that makes the mask.
enum class MotionDetector { remarkable_features, motion_detection };

/// What becomes of a block in which nothing moves.
enum class StillBlocks {
    skip,         ///< No search and no residual, as in the thesis.
    zero_vector,  ///< No search; the encoder decides the rest.
    search,       ///< Nothing.
};

enum class PartitionMethod {
    none,
    thresholds,  ///< Method 1, §5.2.1
    edges,       ///< Method 2, §5.2.2
};

/// The [segmentation] keys.
struct GuideSettings {
    MotionDetector detector = MotionDetector::remarkable_features;
    MaskReference reference = MaskReference::earlier_frame;
    int distance = 1;              ///< Frames back, for P-ref.
    std::optional<int> threshold;  ///< In grey levels. Nothing: from each clip's noise.
    StillBlocks still = StillBlocks::skip;
    PartitionMethod partitions = PartitionMethod::none;
    std::optional<ShapeSettings> shape;  ///< If set, the coded shape guides in place of the motion mask.

    /// "P-ref mask, still blocks skipped, partition method 2"
    std::string description() const;
};

/// A CNN beside the engine, and what it tells it.
struct Segmentation {
    GuideSettings settings;
    CnnDesign cnn;
    std::string fingerprint;  ///< Of all that shapes the masks of an ideal CNN.
};

/// Nothing, and no key read, unless a key of [segmentation] is set. Nothing either with mask = "none".
std::optional<Segmentation> read_segmentation(Settings& settings);

}  // namespace anamo
