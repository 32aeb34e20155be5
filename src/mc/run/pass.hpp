#pragma once
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "array/analog.hpp"
#include "codec/encoder.hpp"
#include "digital/engines.hpp"
#include "motion/activity_figures.hpp"
#include "video/clip.hpp"
#include "video/rate_distortion.hpp"

namespace anamo {

/// Makes the estimators for one pass. Exactly one of the two functions is set.
struct MotionSource {
    SearchSettings search;
    std::function<std::unique_ptr<OpenLoopEstimator>(FrameSize)> open_loop;
    std::function<std::unique_ptr<ClosedLoopEstimator>(FrameSize)> closed_loop;

    /// Whether the vectors depend on the QP.
    bool needs_encoder() const { return closed_loop || search.reference == Reference::reconstructed; }
};

MotionSource motion_source(const std::shared_ptr<const DigitalDesign>& design);
MotionSource motion_source(const AnalogArray& array, const SearchSettings& search, Realism realism,
                           DieId die);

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
};

struct PassResult {
    std::vector<CodedClip> coded;  ///< One for each QP.
    std::optional<PowerBudget> power;
    ActivityFigures activity{};  ///< The mean over QPs, where they matter.

    RdCurve curve(Frequency frame_rate) const;
};

struct PassHooks {
    /// Each field in coding order: one a frame, or one a frame and QP where the source needs the encoder.
    std::function<void(int frame, const MotionField& field)> field;
    /// Once for each frame, when it is coded at every QP.
    std::function<void()> frame_done;
};

/// Takes one clip through an estimator and an encoder for each QP, on this thread, holding one batch of
/// frames at a time. With no QPs, a source that does not need the encoder only estimates.
PassResult run_pass(const Clip& clip, const MotionSource& source, const EncoderSettings& encoder,
                    const PassHooks& hooks = {});

/// Stage by stage the mean, with the highest peak current and the lowest frame rate. Nothing for none.
std::optional<PowerBudget> mean_power(std::span<const PowerBudget> budgets);

}  // namespace anamo
