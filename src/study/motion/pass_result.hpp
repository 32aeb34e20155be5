#pragma once
#include <optional>
#include <span>
#include <vector>

#include "codec/encoder.hpp"
#include "motion/activity_figures.hpp"
#include "video/rate_distortion.hpp"

namespace anamo {

/// A clip's totals at one QP.
struct CodedClip {
    int qp = 0;
    int frames = 0;
    std::int64_t bits = 0;
    std::int64_t payload_bits = 0;
    std::int64_t vector_bits = 0;
    std::int64_t vectors_given = 0;
    std::int64_t vectors_overridden = 0;
    double psnr_db_sum = 0;
    std::optional<double> object_psnr_db{};  ///< Inside a coded shape: the mean over the frames with one.

    void add(const CodedFrame& frame, FrameSize size);
    /// Nothing where no vectors were given.
    std::optional<double> overridden_percent() const {
        if (vectors_given == 0) return std::nullopt;
        return 100 * static_cast<double>(vectors_overridden) / static_cast<double>(vectors_given);
    }
    /// Luma, the mean over frames.
    double psnr_db() const { return psnr_db_sum / frames; }
    double bits_per_second(Frequency frame_rate) const {
        return static_cast<double>(bits) * frame_rate.si / frames;
    }
    double payload_bits_per_second(Frequency frame_rate) const {
        return static_cast<double>(payload_bits) * frame_rate.si / frames;
    }
};

struct PassResult {
    std::vector<CodedClip> coded;  ///< One for each QP.
    std::optional<PowerBudget> power;
    ActivityFigures activity{};  ///< The mean over QPs, where they matter.
    BlockTally blocks{};         ///< As coded, over all QPs.
    /// What a guided pass has measured of its masks. Each goes by its name into every results file.
    ActivityFigures segmentation{};

    RdCurve curve(Frequency frame_rate) const;
};

/// Stage by stage the mean, with the highest peak current and the lowest frame rate. Nothing for none.
std::optional<PowerBudget> mean_power(std::span<const PowerBudget> budgets);

}  // namespace anamo
