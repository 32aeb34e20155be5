#pragma once
#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "codec/encoder.hpp"

struct AVCodecContext;

namespace anamo::test {

/// FFmpeg's decoder, bit-exact and at its strictest. Any warning of its fails the test.
class ReferenceDecoder {
public:
    explicit ReferenceDecoder(const std::string& codec = "mpeg4");
    ~ReferenceDecoder();
    ReferenceDecoder(const ReferenceDecoder&) = delete;
    ReferenceDecoder& operator=(const ReferenceDecoder&) = delete;

    Frame decode(std::span<const std::uint8_t> bytes);
    /// For a stream with B frames: the frames that these bytes release, in display order. No bytes end it.
    std::vector<Frame> feed(std::span<const std::uint8_t> bytes);
    double frame_rate() const;
    int profile() const;
    int level() const;

private:
    AVCodecContext* context_;
};

/// The time in seconds that FFmpeg's parser reads from each frame's header.
std::vector<double> parsed_times(const std::vector<std::vector<std::uint8_t>>& frames);

/// Empty where the visible samples are equal.
std::string first_difference(const Frame& a, const Frame& b);

/// An encoder each of whose frames must decode to its reconstruction.
class CheckedEncoder {
public:
    CheckedEncoder(ModeRule modes, int qp, FrameSize size, int range = 7);
    CheckedEncoder(const EncoderSettings& settings, int qp, FrameSize size, int range = 7);

    CodedFrame intra(const Frame& frame) { return check(frame, encoder_->encode_intra(frame)); }
    CodedFrame predicted(const Frame& frame, const MotionField& field, const Guide* guide = nullptr) {
        return check(frame, encoder_->encode(frame, field, guide));
    }
    CodedFrame searched(const Frame& frame, const Frame& previous, ClosedLoopEstimator& estimator,
                        MotionField* chosen = nullptr, const Guide* guide = nullptr) {
        return check(frame, encoder_->encode(frame, previous, estimator, chosen, guide));
    }
    CodedFrame searched(const Frame& frame, std::span<const Frame* const> originals,
                        ClosedLoopEstimator& estimator, MotionField* chosen = nullptr) {
        return check(frame, encoder_->encode(frame, originals, estimator, chosen));
    }
    const Frame& reconstruction() const { return encoder_->reconstruction(); }
    const ReferenceDecoder& decoder() const { return decoder_; }

private:
    CodedFrame check(const Frame& frame, const CodedFrame& coded);

    std::unique_ptr<Encoder> encoder_;
    ReferenceDecoder decoder_;
    bool shows_even_sizes_;
};

class Dice {
public:
    explicit Dice(unsigned seed) : engine_{seed} {}
    int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }

private:
    std::mt19937 engine_;
};

Frame flat_frame(FrameSize size, int value);
/// Patches that are flat, sloped, noisy, or only black and white.
Frame patchwork(FrameSize size, Dice& dice);
/// Gentle slopes with small steps between blocks, which the deblocking filter acts on at this QP.
Frame terraces(FrameSize size, int qp, Dice& dice);

Partitioning one_vector(MotionVector vector);
Partitioning four_vectors(const std::array<MotionVector, 4>& vectors);
MotionField uniform_field(FrameSize size, const Partitioning& blocks);
/// Intra, still, one-vector and four-vector macroblocks, in half pixels within [-range, range).
MotionField random_field(FrameSize size, int range, Dice& dice);

/// Makes the same offers for every macroblock, and keeps what it was told about the last.
class FixedOffers final : public ClosedLoopEstimator {
public:
    explicit FixedOffers(std::vector<Partitioning> offers) : offers_{std::move(offers)} {}
    void search(const MacroblockQuery& query, std::vector<Partitioning>& offers) override {
        offers = offers_;
        lambda = query.lambda;
        guide = query.guide;
        predictor = query.coding.predictor({}, {});
        originals.assign(query.originals.begin(), query.originals.end());
        reconstructions.clear();
        for (const Frame* frame : query.reconstructions) reconstructions.push_back(*frame);
    }
    Activity activity() const override { return {}; }
    std::optional<PowerBudget> power(Frequency /*frame_rate*/) const override { return std::nullopt; }

    double lambda = 0;
    const MacroblockGuide* guide = nullptr;
    MotionVector predictor;
    std::vector<const Frame*> originals;
    std::vector<Frame> reconstructions;

private:
    std::vector<Partitioning> offers_;
};

inline std::vector<std::uint8_t> bytes_of(const CodedFrame& coded) {
    return {coded.bytes.begin(), coded.bytes.end()};
}

}  // namespace anamo::test
