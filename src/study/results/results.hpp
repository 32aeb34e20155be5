#pragma once
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "study/motion/pass.hpp"
#include "study/papers/published.hpp"
#include "study/plan/study.hpp"

namespace anamo {

/// The version of summary.json, dies.csv and results.h5. docs/architecture.md says how it is changed.
inline constexpr int kResultsFormat = 1;

/// One pass over one clip, set against the baseline's.
struct Sample {
    PassResult pass;
    std::optional<double> bd_rate_percent;
    std::optional<double> bd_psnr_db;
    std::optional<double> overlap_percent;             ///< Of the two curves' PSNR ranges.
    std::optional<double> equal_qp_psnr_db;            ///< The thesis's measures: means over the QPs.
    std::optional<double> equal_qp_bits_percent;       ///< In payload bits.
    std::optional<double> changed_vectors_percent;     ///< Against the last rung with no circuit.
    std::optional<double> overridden_vectors_percent;  ///< By the encoder, over all QPs.
    std::optional<double> power_w;
    std::optional<Area> area;  ///< Of an array of the clip's size.
    std::string reason;        ///< Why BD-rate or BD-PSNR is undefined.

    std::optional<Frequency> max_frame_rate() const {
        return pass.power ? pass.power->max_frame_rate : std::nullopt;
    }
    /// The keys of the limits that it misses. An undefined BD-rate or BD-PSNR misses its limit; power, area
    /// and frame rate are judged where the design has a model of them.
    std::vector<std::string> missed(const SpecLimits& limits) const;
    bool meets(const SpecLimits& limits) const { return missed(limits).empty(); }
};

/// Fills in all but the area and the share of changed vectors.
Sample score(PassResult pass, const PassResult& baseline, Frequency frame_rate);

/// A figure that every results file gives for every sample, under the same name.
struct Metric {
    const char* name;
    std::optional<double> Sample::*value;
    const char* why_missing;  ///< Where the sample has no reason of its own.
};
inline constexpr std::array<Metric, 8> kMetrics{{
    {"bd_rate_percent", &Sample::bd_rate_percent, nullptr},
    {"bd_psnr_db", &Sample::bd_psnr_db, nullptr},
    {"power_w", &Sample::power_w, "the design has no power model"},
    {"equal_qp_psnr_db", &Sample::equal_qp_psnr_db, nullptr},
    {"equal_qp_bits_percent", &Sample::equal_qp_bits_percent, "the baseline has no payload bits"},
    {"changed_vectors_percent", &Sample::changed_vectors_percent,
     "only a circuit is set against the ideal array"},
    {"overridden_vectors_percent", &Sample::overridden_vectors_percent, "no vectors were given"},
    {"overlap_percent", &Sample::overlap_percent, nullptr},
}};

inline constexpr std::array kRungNames{"full_encoder", "baseline", "plain_sad", "engine", "ideal_array",
                                       "ideal_cnn",    "nominal",  "mismatch",  "full"};

/// One step of the loss ladder.
struct Rung {
    std::string name;  ///< One of kRungNames.
    std::string title;
    std::string description;
    bool drawn = false;  ///< Its samples are dies; otherwise there is one.
    /// By condition and clip, then by die: clip c at condition k is at k x clips + c. A rung with no circuit
    /// in it has one condition.
    std::vector<std::vector<Sample>> samples;

    std::size_t dies() const { return samples.front().size(); }
};

struct ClipFacts {
    std::string name;  ///< Unique within its point.
    std::string sha256;
    bool synthetic = false;
    FrameSize size;
    int frames = 0;
    Frequency frame_rate;
};

struct PointResult {
    MotionPoint point;
    std::vector<ClipFacts> clips;
    std::optional<AnalogFacts> analog;  ///< Of the array and the CNN, where the ladder has a circuit's rungs.
    std::vector<Rung> ladder;
    Json sensitivity{};  ///< Null unless the study asks for it.

    const Rung& baseline() const { return ladder[1]; }
    /// The rung that the yield and the verdict use.
    const Rung& verdict() const { return ladder.back(); }
};

/// What tells one study from another.
struct StudyIdentity {
    std::string inputs;  ///< A hash of the clips and of every setting but `dies`.
    std::string models;  ///< A hash of the cell models; empty until they are known.
};

/// What the user gave, word for word.
struct StudySource {
    std::string name;
    std::string text;
    std::vector<std::string> overrides;
    std::vector<PublishedFigure> published{};
};

struct StudyResult {
    StudyIdentity identity;
    std::vector<PointResult> points;
    std::vector<std::string> warnings;
};

}  // namespace anamo
