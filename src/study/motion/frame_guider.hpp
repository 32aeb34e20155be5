#pragma once
#include <optional>
#include <vector>

#include "array/budget/gating.hpp"
#include "study/motion/coding_order.hpp"
#include "study/motion/mask_maker.hpp"
#include "study/motion/pass_result.hpp"
#include "study/motion/shape_meter.hpp"
#include "video/clip.hpp"

namespace anamo {

/// Which CNN guides a pass, and how.
struct Guidance {
    GuideSettings settings;
    CnnArray cnn;
    Realism realism = Realism::ideal;
    DieId die;
    bool gates_array = false;  ///< The engine is a gated analog array, which itself knows of no guide.
};

/// What the CNN makes of one frame. Images have the padded size.
struct FrameMasks {
    std::vector<BinaryImage> images;  ///< As MaskMaker gives them.
    Guide guide;
    std::optional<ObjectShape> shape{};

    const BinaryImage& motion() const { return images.front(); }
};

/// Makes the masks and guides of one pass, and keeps count of them.
class FrameGuider {
public:
    /// `first` is the clip's I frame.
    FrameGuider(const Guidance& guidance, const SearchSettings& search, const Clip& clip,
                const IndexedFrame& first);

    /// For each further frame, in order.
    FrameMasks next(const IndexedFrame& frame);

    /// Whether the encoder follows the guides too, or only the search.
    bool binds_encoder() const { return settings_.still != StillBlocks::zero_vector; }
    /// Gives the analog array's still blocks the zero vector. A digital engine has done so itself.
    void gate(MotionField& field, const Guide& guide) const;

    /// For a frame that has a shape, once it is coded at QP number `q`.
    void add_texture(std::size_t q, const ObjectShape& shape, const Frame& original, const Frame& decoded);

    /// Over the frames so far: gates the engine's power, and adds the templates'.
    void add_power(PassResult& result) const;
    /// After the last frame: that, and the figures.
    void finish(PassResult& result) const;

private:
    Guide guide_from(const FrameMasks& masks) const;
    void gate_power(PassResult& result) const;
    void add_template_power(PassResult& result) const;

    GuideSettings settings_;
    SearchSettings search_;
    Frequency frame_rate_;
    int threshold_;
    MaskMaker maker_;
    std::optional<MaskMaker> textbook_;  ///< To count a circuit's wrong pixels against.
    std::optional<Gating> gating_;
    std::optional<ShapeMeter> shape_;

    std::int64_t frames_ = 0;
    std::int64_t pixels_ = 0;
    std::int64_t moving_pixels_ = 0;
    std::int64_t wrong_pixels_ = 0;
    BlockTally blocks_;
};

}  // namespace anamo
