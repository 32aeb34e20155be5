#include "codec/mpeg4/encoder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "codec/mpeg4/headers.hpp"
#include "codec/mpeg4/inter.hpp"
#include "codec/mpeg4/intra.hpp"
#include "video/rate_distortion.hpp"

namespace anamo::mpeg4 {
namespace {

/// Six blocks of 64 escapes of 30 bits, with a header and vectors.
constexpr std::size_t kMostMacroblockBytes = 1500;

class SimpleProfileEncoder final : public Encoder {
public:
    SimpleProfileEncoder(ModeRule modes, int qp, const StreamFormat& format)
        : headers_{format},
          modes_{modes},
          columns_{format.size.padded().width / 16},
          rows_{format.size.padded().height / 16},
          range_f_code_{f_code_for_range(format.vector_range)},
          inter_{kernels_, qp},
          vector_coder_{columns_},
          shown_{format.size},
          next_{format.size},
          intra_{kernels_, qp, columns_} {
        vop_.qp = qp;
    }

    CodedFrame encode_intra(const Frame& frame) override {
        check_size(frame);
        return code_vop(frame, true, range_f_code_, [this](MacroblockPosition position) {
            intra_.try_macroblock(source_, position, kNoLimit);
            count(intra_.commit(position, out_, next_));
        });
    }

    CodedFrame encode(const Frame& frame, const MotionField& field) override {
        check_size(frame);
        if (field.columns() != columns_ || field.rows() != rows_) {
            throw Failure("the motion field and the stream differ in size");
        }
        int f_code = range_f_code_;
        for (int row = 0; row < rows_; ++row) {
            for (int column = 0; column < columns_; ++column) {
                f_code = std::max(
                    f_code, check_codable(field.at(column, row), kLargestFCode, vop_.index, {column, row}));
            }
        }
        return code_vop(frame, false, f_code, [&](MacroblockPosition position) {
            vector_coder_.begin(position);
            code_predicted(position, {&field.at(position.column, position.row), 1});
        });
    }

    CodedFrame encode(const Frame& frame, std::span<const Frame* const> originals,
                      ClosedLoopEstimator& estimator, MotionField* chosen) override {
        check_size(frame);
        check_size(*originals.front());
        if (chosen != nullptr && (chosen->columns() != columns_ || chosen->rows() != rows_)) {
            *chosen = MotionField{frame.visible};
        }
        const std::array reconstructions{&reconstruction()};
        return code_vop(frame, false, range_f_code_, [&](MacroblockPosition position) {
            vector_coder_.begin(position);
            estimator.search({position.column, position.row, frame, originals.first(1), reconstructions,
                              lambda(vop_.qp), vector_coder_},
                             offers_);
            if (offers_.empty()) throw Failure("the estimator made no offer for a macroblock");
            const std::span offers{offers_.data(), modes_ == ModeRule::rd ? offers_.size() : 1};
            for (const Partitioning& offer : offers)
                check_codable(offer, range_f_code_, vop_.index, position);
            if (chosen != nullptr) chosen->at(position.column, position.row) = offers.front();
            code_predicted(position, offers);
        });
    }

    const Frame& reconstruction() const override { return shown_; }

private:
    void check_size(const Frame& frame) const {
        if (frame.visible != shown_.visible) throw Failure("a frame and its stream differ in size");
    }

    template <class CodeMacroblock>
    CodedFrame code_vop(const Frame& frame, bool intra, int f_code, CodeMacroblock code_macroblock) {
        if (!intra && vop_.index == 0) throw Failure("a stream must begin with an intra frame");
        vop_.intra = intra;
        vop_.f_code = f_code;
        coded_ = {};
        out_.clear();
        headers_.begin_vop(vop_, out_);
        vector_coder_.set_f_code(f_code);
        intra_.begin_vop(intra);
        for (int row = 0; row < rows_; ++row) {
            for (int column = 0; column < columns_; ++column) {
                out_.make_room(kMostMacroblockBytes);
                prefetch_next_row(frame, {column, row});
                read_macroblock(kernels_, frame, {column, row}, source_);
                code_macroblock(MacroblockPosition{column, row});
            }
        }
        HeaderWriter::end_vop(out_);

        std::swap(shown_, next_);
        ++vop_.index;
        // Rounding alternates, so that half-pixel prediction does not drift towards white.
        vop_.rounding = intra ? 1 : 1 - vop_.rounding;
        coded_.bits = out_.bit_count();
        coded_.bytes = out_.bytes();
        coded_.luma_squared_error = luma_squared_error(frame, shown_);
        return coded_;
    }

    void code_predicted(MacroblockPosition position, std::span<const Partitioning> offers) {
        const InterContext context{source_, position, {&shown_, vop_.rounding}, vector_coder_};
        const Partitioning& given = offers.front();
        const InterMacroblock* inter =
            modes_ == ModeRule::rd ? choose_cheapest(context, offers) : take_as_given(context, given);
        if (inter != nullptr) {
            count(inter_.write(*inter, vector_coder_, out_));
            inter_.reconstruct(*inter, position, next_);
        } else {
            count(intra_.commit(position, out_, next_));
        }
        vector_coder_.commit(inter != nullptr ? inter->vectors : MacroblockVectors{});

        if (given.empty()) return;
        const MacroblockVectors vectors = half_pixel_vectors(given);
        coded_.vectors_given += 4;
        for (int block = 0; block < 4; ++block) {
            coded_.vectors_overridden += inter == nullptr || inter->vectors[block] != vectors[block] ? 1 : 0;
        }
    }

    /// Null stands for the intra macroblock, which is then prepared.
    const InterMacroblock* take_as_given(const InterContext& context, const Partitioning& given) {
        if (given.empty()) {
            intra_.try_macroblock(source_, context.position, kNoLimit);
            return nullptr;
        }
        inter_.prepare(context, half_pixel_vectors(given), trials_[0]);
        return trials_.data();
    }

    /// Null as above. Of equal costs the earlier wins: skip, the offers, their single vectors, intra.
    const InterMacroblock* choose_cheapest(const InterContext& context,
                                           std::span<const Partitioning> offers) {
        InterMacroblock* best = &trials_[0];
        InterMacroblock* spare = &trials_[1];
        Cost least = inter_.try_skip(context, *best);
        tried_.clear();
        const auto consider = [&](const MacroblockVectors& vectors) {
            if (std::find(tried_.begin(), tried_.end(), vectors) != tried_.end()) return;
            tried_.push_back(vectors);
            if (const auto cost = inter_.try_vectors(context, vectors, least, *spare)) {
                least = *cost;
                std::swap(best, spare);
            }
        };
        for (const Partitioning& offer : offers) {
            if (!offer.empty()) consider(half_pixel_vectors(offer));
        }
        for (const Partitioning& offer : offers) {
            if (offer.size() < 4) continue;
            for (const HalfPixels vector : half_pixel_vectors(offer)) consider(repeated(vector));
        }
        return intra_.try_macroblock(source_, context.position, least) ? nullptr : best;
    }

    void count(Payload payload) {
        coded_.vector_bits += payload.vector_bits;
        coded_.payload_bits += payload.vector_bits + payload.coefficient_bits;
    }

    HeaderWriter headers_;  // First, as it refuses sizes that should not be allocated.
    const Kernels& kernels_ = vector_kernels();
    ModeRule modes_;
    int columns_;
    int rows_;
    int range_f_code_;
    InterCoder inter_;
    VectorCoder vector_coder_;
    Frame shown_;
    Frame next_;
    VopHeader vop_;
    BitWriter out_;
    CodedFrame coded_;
    std::vector<Partitioning> offers_;
    std::vector<MacroblockVectors> tried_;
    IntraCoder intra_;
    MacroblockPixels source_{};
    std::array<InterMacroblock, 2> trials_{};
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(ModeRule modes, int qp, const StreamFormat& format) {
    if (qp < kLeastQp || qp > kMostQp) {
        throw InputError(fmt::format("MPEG-4 has no QP {}; use {} to {}", qp, kLeastQp, kMostQp));
    }
    return std::make_unique<SimpleProfileEncoder>(modes, qp, format);
}

}  // namespace anamo::mpeg4
