#pragma once
#include <functional>
#include <memory>
#include <optional>

#include "array/analog.hpp"
#include "codec/intra_cost_cache.hpp"
#include "digital/hybrid.hpp"
#include "study/motion/frame_guider.hpp"
#include "study/motion/pass_result.hpp"
#include "video/clip.hpp"

namespace anamo {

/// Makes the estimators for one pass. Exactly one of the two functions is set.
struct MotionSource {
    SearchSettings search;
    std::function<std::unique_ptr<OpenLoopEstimator>(FrameSize)> open_loop;
    std::function<std::unique_ptr<ClosedLoopEstimator>(FrameSize)> closed_loop;
    std::optional<Guidance> guidance{};
    std::function<Sensor(FrameSize)> sensor{};  ///< Before the array and the CNN, if there is one.

    /// Whether the vectors depend on the QP.
    bool needs_encoder() const { return closed_loop || search.reference == Reference::reconstructed; }
};

MotionSource motion_source(const std::shared_ptr<const DigitalDesign>& design, const Prices& prices = {});
MotionSource motion_source(const AnalogArray& array, const SearchSettings& search, Realism realism,
                           DieId die);
/// `coarse` is open-loop.
MotionSource refined(MotionSource coarse, const Refinement& refinement, const Prices& prices = {});

struct PassHooks {
    /// Each field in coding order: one a frame, or one a frame and QP where the source needs the encoder.
    std::function<void(int frame, const MotionField& field)> field;
    /// Once for each frame, when it is coded at every QP.
    std::function<void()> frame_done;
    /// Once for each predicted frame of a guided pass, before it is searched.
    std::function<void(int frame, const FrameMasks& masks)> masks{};
    /// Asks for PassResult::segment_power, which cuts batches short at the segments' ends.
    bool meters_segments = false;
    /// Makes the encoders faster if many passes over this clip, and over no other, share it.
    IntraCostCache* intra_costs = nullptr;
};

/// Takes one clip through an estimator and an encoder for each QP, on this thread, holding one batch of
/// frames at a time. With no QPs, a source that does not need the encoder only estimates.
PassResult run_pass(const Clip& clip, const MotionSource& source, const EncoderSettings& encoder,
                    const PassHooks& hooks = {});

/// How many pairs a pass hands an open-loop estimator. Several batches let a die's cells stay in the cache.
int pairs_at_once(FrameSize size);

}  // namespace anamo
