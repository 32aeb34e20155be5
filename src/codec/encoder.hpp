#pragma once
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "codec/intra_cost_cache.hpp"
#include "core/settings.hpp"
#include "motion/block_tally.hpp"
#include "motion/estimator.hpp"
#include "motion/search.hpp"

namespace anamo {

enum class ModeRule {
    rd,     ///< Least distortion + lambda x bits among skip, intra, the vectors, and each of them alone.
    given,  ///< The vectors as they come.
};

struct EncoderSettings {
    std::string codec = "mpeg4";
    std::vector<int> qp{3, 7, 11, 16, 21, 26};
    ModeRule modes = ModeRule::rd;
    int references = 1;      ///< H.264 only: 1 or 2.
    bool deblocking = true;  ///< H.264 only.
    int b_frames = 0;        ///< MPEG-4 only: 0 or 1.
    bool intra_4x4 = true;   ///< H.264 only: whether predicted frames may use it.
    bool intra_16x16 = true;
    bool dead_zone = true;  ///< MPEG-4 only.
    bool operator==(const EncoderSettings&) const = default;

    CodecTools tools() const { return {codec, references, b_frames}; }
};

/// Reads the [encoder] keys.
EncoderSettings read_encoder_settings(Settings& settings);

struct StreamFormat {
    FrameSize size;
    Frequency frame_rate;
    int vector_range;  ///< The longest vector component to expect, in whole pixels, before refinement.
};

/// Savings that change no figure and no reconstruction. Only the MPEG-4 encoder makes them.
struct EncoderShortcuts {
    bool counts_only = false;  ///< CodedFrame::bytes may then be empty.
    /// Must outlive the encoder, and serve only encoders that are given the same clip from its first frame
    /// on.
    IntraCostCache* intra_costs = nullptr;
};

/// One row of macroblocks' part in a frame.
struct CodedRow {
    std::int64_t bits = 0;  ///< Of its macroblocks.
    std::int64_t luma_squared_error = 0;
    int vectors_overridden = 0;
};

/// What coding one frame cost and gave.
struct CodedFrame {
    std::int64_t bits = 0;          ///< All of the stream, headers and stuffing too.
    std::int64_t payload_bits = 0;  ///< As the thesis counts them.
    std::int64_t vector_bits = 0;
    std::uint64_t luma_squared_error = 0;  ///< Over the visible area.
    int vectors_given = 0;                 ///< Counted per 8x8 block.
    int vectors_overridden = 0;
    BlockTally blocks;  ///< Of a P frame, as coded. Still are the codec's skips and the guide's blocks.
    std::span<const std::uint8_t> bytes;  ///< Valid until the next frame is coded.
    std::vector<CodedRow> rows{};

    /// Sets the squared errors, once the rows are there.
    void measure_error(const Frame& original, const Frame& decoded);
};

/// Codes frames at one QP, in coding order. It never searches: vectors come from outside.
/// A guide's still blocks are coded as still, whatever the vectors and the mode rule. A stream with B frames
/// takes no guide.
class Encoder {
public:
    virtual ~Encoder() = default;
    /// Makes the clip's next frame a B frame: the frame after it is coded first, and refers to offset -2.
    virtual void defer_frame() = 0;
    virtual CodedFrame encode_intra(const Frame& frame) = 0;
    virtual CodedFrame encode(const Frame& frame, const MotionField& field, const Guide* guide = nullptr) = 0;
    /// `originals` are those of references(). `chosen`, if given, receives each
    /// macroblock's vectors as given: the estimator's first offer, or with H.264 the best by Koskinen's
    /// Eq. 5.1.
    virtual CodedFrame encode(const Frame& frame, std::span<const Frame* const> originals,
                              ClosedLoopEstimator& estimator, MotionField* chosen,
                              const Guide* guide = nullptr) = 0;
    CodedFrame encode(const Frame& frame, const Frame& previous_original, ClosedLoopEstimator& estimator,
                      MotionField* chosen, const Guide* guide = nullptr) {
        const Frame* const original = &previous_original;
        return encode(frame, {&original, 1}, estimator, chosen, guide);
    }
    /// The last frame, as a decoder shows it.
    virtual const Frame& reconstruction() const = 0;
    /// What the next frame may be predicted from: earlier frames, the latest first, or for a B frame the one
    /// before and the one after.
    virtual std::span<const Frame* const> references() const = 0;
};

std::unique_ptr<Encoder> make_encoder(const EncoderSettings& settings, int qp, const StreamFormat& format,
                                      const EncoderShortcuts& shortcuts = {});

}  // namespace anamo
