#include "codec/mpeg4/encoder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bitset>
#include <utility>

#include "codec/directions.hpp"
#include "codec/mpeg4/bidirectional.hpp"
#include "codec/mpeg4/headers.hpp"
#include "codec/mpeg4/intra.hpp"

namespace anamo::mpeg4 {
namespace {

/// Six blocks of 64 escapes of 30 bits, with a header and vectors.
constexpr std::size_t kMostMacroblockBytes = 1500;

class VopEncoder final : public Encoder {
public:
    VopEncoder(const EncoderSettings& settings, int qp, const StreamFormat& format,
               const EncoderShortcuts& shortcuts)
        : headers_{format, settings.b_frames > 0},
          modes_{settings.modes},
          columns_{format.size.padded().width / 16},
          rows_{format.size.padded().height / 16},
          range_f_code_{f_code_for_range(format.vector_range)},
          inter_{kernels_, qp, settings.dead_zone},
          vector_coder_{columns_},
          later_{format.size},
          earlier_{format.size},
          between_{settings.b_frames > 0 ? format.size : FrameSize{}},
          anchor_macroblocks_(settings.b_frames > 0 ? columns_ * rows_ : 0),
          out_{!shortcuts.counts_only},
          intra_costs_{modes_ == ModeRule::rd ? shortcuts.intra_costs : nullptr},
          intra_{kernels_, qp, columns_},
          bidirectional_{kernels_, inter_, vector_coder_, qp} {
        vop_.qp = qp;
    }

    void defer_frame() override {
        if (anchor_macroblocks_.empty() || frames_ == 0 || phase_ != Phase::in_order) {
            throw Failure("a B frame must lie between two anchors, in a stream made for B frames");
        }
        phase_ = Phase::anchor_ahead;
    }

    CodedFrame encode_intra(const Frame& frame) override {
        check_size(frame);
        if (phase_ == Phase::b_frame) throw Failure("a B frame cannot be intra");
        return code_vop(frame, VopType::intra, range_f_code_, [this](MacroblockPosition position) {
            intra_.try_macroblock(source_, position, kNoLimit);
            count(intra_.commit(position, out_, earlier_));
            note_for_b_frame(position, {});
        });
    }

    CodedFrame encode(const Frame& frame, const MotionField& field, const Guide* guide) override {
        check_guide(guide);
        check_size(frame);
        check_grid(field, columns_, rows_);
        const VectorLimits limits{next_index(), kLargestFCode, earlier_offset(), phase_ == Phase::b_frame};
        int f_code = range_f_code_;
        for (int row = 0; row < rows_; ++row) {
            for (int column = 0; column < columns_; ++column)
                f_code = std::max(f_code, check_codable(field.at(column, row), limits, {column, row}));
        }
        if (phase_ == Phase::b_frame) return code_b_vop(frame, field, f_code);
        return code_vop(frame, VopType::predicted, f_code, [&](MacroblockPosition position) {
            vector_coder_.begin(position);
            const Partitioning& given = field.at(position.column, position.row);
            if (guide == nullptr) return code_predicted(position, {&given, 1});
            offers_.assign(1, given);
            hold(position, *guide, offers_);
            code_predicted(position, offers_);
        });
    }

    CodedFrame encode(const Frame& frame, std::span<const Frame* const> originals,
                      ClosedLoopEstimator& estimator, MotionField* chosen, const Guide* guide) override {
        check_guide(guide);
        check_size(frame);
        for (const Frame* original : originals) check_size(*original);
        if (originals.size() < references().size()) throw Failure("the search lacks a reference's original");
        if (phase_ == Phase::b_frame) {
            const MotionField field = search_both_ways(frame, originals, estimator);
            if (chosen != nullptr) *chosen = field;
            return encode(frame, field, nullptr);
        }
        if (chosen != nullptr && (chosen->columns() != columns_ || chosen->rows() != rows_)) {
            *chosen = MotionField{frame.visible};
        }
        return code_vop(frame, VopType::predicted, range_f_code_, [&](MacroblockPosition position) {
            vector_coder_.begin(position);
            ask(estimator, {position.column, position.row, frame, originals.first(1), references(),
                            lambda(vop_.qp), vector_coder_, guide_at(guide, position)});
            const std::span offers{offers_.data(), modes_ == ModeRule::rd ? offers_.size() : 1};
            for (const Partitioning& offer : offers)
                check_codable(offer, {vop_.index, range_f_code_}, position);
            if (guide != nullptr) hold(position, *guide, offers);
            if (chosen != nullptr)
                set_reference(chosen->at(position.column, position.row) = offers.front(), earlier_offset());
            code_predicted(position, offers);
        });
    }

    const Frame& reconstruction() const override {
        return vop_.type == VopType::bidirectional ? between_ : later_;
    }
    std::span<const Frame* const> references() const override {
        return std::span{anchors_}.last(phase_ == Phase::b_frame ? 2 : 1);
    }

private:
    /// What the next frame is.
    enum class Phase : std::uint8_t { in_order, anchor_ahead, b_frame };

    std::int64_t next_index() const {
        return frames_ + (phase_ == Phase::anchor_ahead ? 1 : phase_ == Phase::b_frame ? -1 : 0);
    }
    int earlier_offset() const { return phase_ == Phase::anchor_ahead ? -2 : -1; }

    void check_size(const Frame& frame) const {
        if (frame.visible != later_.visible) throw Failure("a frame and its stream differ in size");
    }

    void check_guide(const Guide* guide) const {
        if (guide == nullptr) return;
        if (!anchor_macroblocks_.empty()) throw Failure("a stream with B frames takes no guide");
        check_grid(*guide, columns_, rows_);
    }

    /// Applies the guide's still 8x8 blocks to the offers and to the pixels that are to be coded: the
    /// reference's own leave no residual.
    void hold(MacroblockPosition position, const Guide& guide, std::span<Partitioning> offers) {
        std::uint16_t cells = 0;
        for (int block = 0; block < 4; ++block) {
            const BlockMotion square = block_at(block % 2 * 8, block / 2 * 8, 8, 8);
            if (!guide.at(position.column, position.row).is_still(square)) continue;
            still_.set(block);
            cells |= MacroblockGuide::cells(square);
            for (int y = 0; y < 8; ++y) {
                std::copy_n(
                    later_.luma.row(16 * position.row + square.y + y) + 16 * position.column + square.x, 8,
                    source_[block / 2].row(y) + square.x);
            }
        }
        for (Partitioning& offer : offers) hold_still(offer, cells);
    }

    void ask(ClosedLoopEstimator& estimator, const MacroblockQuery& query) {
        estimator.search(query, offers_);
        if (offers_.empty()) throw Failure("the estimator made no offer for a macroblock");
    }

    /// The estimator sees a whole frame against one anchor, then against the other.
    MotionField search_both_ways(const Frame& frame, std::span<const Frame* const> originals,
                                 ClosedLoopEstimator& estimator) {
        MotionField field{frame.visible};
        vector_coder_.set_f_code(range_f_code_);
        RowPredictor coding{vector_coder_};
        for (int side = 0; side < 2; ++side) {
            for (int i = 0; i < columns_ * rows_; ++i) {
                const int column = i % columns_;
                if (column == 0) coding.last = {};
                ask(estimator, {column, i / columns_, frame, originals.subspan(side, 1),
                                references().subspan(side, 1), lambda(vop_.qp), coding});
                // A B-VOP has one vector a direction, so such an offer comes first.
                const auto whole = std::ranges::find(offers_, 1U, &Partitioning::size);
                Partitioning& offer = whole != offers_.end() ? *whole : offers_.front();
                if (!offer.empty()) coding.last = offer.front().vector;
                set_reference(offer, 2 * side - 1);
                add_direction(field.at(column, i / columns_), offer);
            }
        }
        return field;
    }

    CodedFrame code_b_vop(const Frame& frame, const MotionField& field, int f_code) {
        return code_vop(frame, VopType::bidirectional, f_code, [&](MacroblockPosition position) {
            const Partitioning& given = field.at(position.column, position.row);
            const BidirectionalCoder::Result result =
                bidirectional_.code({source_, position, anchors_,
                                     anchor_macroblocks_[position.row * columns_ + position.column], given},
                                    modes_ == ModeRule::rd, out_, between_);
            count(result.payload);
            coded_.vectors_given += given.empty() ? 0 : 4;
            coded_.vectors_overridden += result.vectors_overridden;
        });
    }

    template <class CodeMacroblock>
    CodedFrame code_vop(const Frame& frame, VopType type, int f_code, CodeMacroblock code_macroblock) {
        if (type != VopType::intra && frames_ == 0) throw Failure("a stream must begin with an intra frame");
        vop_.index = next_index();
        vop_.earlier_anchor = std::max<std::int64_t>(vop_.index + earlier_offset(), 0);
        vop_.type = type;
        vop_.f_code = f_code;
        coded_ = {};
        out_.clear();
        headers_.begin_vop(vop_, out_);
        vector_coder_.set_f_code(f_code);
        const bool shares_costs = intra_costs_ != nullptr && type == VopType::predicted;
        intra_.begin_vop(type == VopType::intra,
                         shares_costs ? intra_costs_->frame(vop_.qp, vop_.index, columns_ * rows_)
                                      : std::span<IntraCostCache::Entry>{});
        coded_.rows.reserve(rows_);
        for (int row = 0; row < rows_; ++row) {
            const std::int64_t bits = out_.bit_count();
            const int overridden = coded_.vectors_overridden;
            for (int column = 0; column < columns_; ++column) {
                out_.make_room(kMostMacroblockBytes);
                prefetch_next_row(frame, {column, row});
                read_macroblock(kernels_, frame, {column, row}, source_);
                still_.reset();
                code_macroblock(MacroblockPosition{column, row});
            }
            coded_.rows.push_back({.bits = out_.bit_count() - bits,
                                   .vectors_overridden = coded_.vectors_overridden - overridden});
        }
        HeaderWriter::end_vop(out_);

        ++frames_;
        phase_ = phase_ == Phase::anchor_ahead ? Phase::b_frame : Phase::in_order;
        if (type != VopType::bidirectional) {
            std::swap(earlier_, later_);
            // Rounding alternates, so that half-pixel prediction does not drift towards white.
            vop_.rounding = type == VopType::intra ? 1 : 1 - vop_.rounding;
        }
        coded_.bits = out_.bit_count();
        coded_.bytes = out_.bytes();
        coded_.measure_error(frame, reconstruction());
        return std::move(coded_);
    }

    /// Null stands for an intra macroblock.
    void note_for_b_frame(MacroblockPosition position, const InterMacroblock* inter) {
        if (phase_ != Phase::anchor_ahead) return;
        anchor_macroblocks_[position.row * columns_ + position.column] =
            inter == nullptr ? AnchorMacroblock{} : AnchorMacroblock{inter->vectors, inter->is_skipped()};
    }

    void code_predicted(MacroblockPosition position, std::span<const Partitioning> offers) {
        const InterContext context{source_, position, {&later_, vop_.rounding}, vector_coder_};
        const Partitioning& given = offers.front();
        const InterMacroblock* inter = still_.all()             ? &inter_.choose(context, {}).macroblock
                                       : modes_ == ModeRule::rd ? choose_cheapest(context, offers)
                                                                : take_as_given(context, given);
        if (inter != nullptr) {
            count(inter_.write(*inter, vector_coder_, out_));
            inter_.reconstruct(*inter, position, earlier_);
        } else {
            count(intra_.commit(position, out_, earlier_));
        }
        vector_coder_.commit(inter != nullptr ? inter->vectors : MacroblockVectors{});
        note_for_b_frame(position, inter);
        tally(inter);

        if (given.empty()) return;
        const MacroblockVectors vectors = half_pixel_vectors(given);
        coded_.vectors_given += 4;
        int kept = 0;
        if (inter != nullptr) {
            for (int block = 0; block < 4; ++block)
                kept += static_cast<int>(inter->vectors[block] == vectors[block]);
        }
        coded_.vectors_overridden += 4 - kept;
    }

    void tally(const InterMacroblock* inter) {
        constexpr std::size_t kWhole = 0;
        constexpr std::size_t kQuarter = 3;
        static_assert(kBlockSizes[kWhole] == FrameSize{16, 16} && kBlockSizes[kQuarter] == FrameSize{8, 8});
        BlockTally& counts = coded_.blocks;
        if (inter == nullptr) {
            ++counts.intra_macroblocks;
            return;
        }
        const auto single = static_cast<int>(is_single(inter->vectors));
        counts.blocks[kWhole] += single;
        counts.blocks[kQuarter] += 4 * (1 - single);
        counts.still[kWhole] += static_cast<int>(inter->is_skipped());
        if (still_.any() && single == 0) counts.still[kQuarter] += static_cast<std::int64_t>(still_.count());
    }

    /// Null stands for the intra macroblock, which is then prepared.
    const InterMacroblock* take_as_given(const InterContext& context, const Partitioning& given) {
        if (given.empty()) {
            intra_.try_macroblock(source_, context.position, kNoLimit);
            return nullptr;
        }
        return &inter_.prepare(context, half_pixel_vectors(given));
    }

    /// Null as above. Of equal costs the earlier wins: skip, the offers, their single vectors, intra.
    const InterMacroblock* choose_cheapest(const InterContext& context,
                                           std::span<const Partitioning> offers) {
        offered_.clear();
        for (const Partitioning& offer : offers) {
            if (!offer.empty()) offered_.push_back(half_pixel_vectors(offer));
        }
        const InterCoder::Choice best = inter_.choose(context, offered_, still_);
        if (still_.none() && intra_.try_macroblock(source_, context.position, best.cost)) return nullptr;
        return &best.macroblock;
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
    Frame later_;    ///< The last anchor.
    Frame earlier_;  ///< The one before, until the next anchor is coded into it.
    Frame between_;
    BidirectionalCoder::Anchors anchors_{&earlier_, &later_};
    std::vector<AnchorMacroblock> anchor_macroblocks_;
    std::int64_t frames_ = 0;
    Phase phase_ = Phase::in_order;
    VopHeader vop_;
    BitWriter out_;
    IntraCostCache* intra_costs_;
    CodedFrame coded_;
    std::vector<Partitioning> offers_;
    std::vector<MacroblockVectors> offered_;
    IntraCoder intra_;
    BidirectionalCoder bidirectional_;
    MacroblockPixels source_{};
    std::bitset<4> still_;  ///< Of this macroblock's luma blocks.
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSettings& settings, int qp, const StreamFormat& format,
                                      const EncoderShortcuts& shortcuts) {
    if (qp < kLeastQp || qp > kMostQp) {
        throw InputError(fmt::format("MPEG-4 has no QP {}; use {} to {}", qp, kLeastQp, kMostQp));
    }
    if (settings.references != 1 || settings.b_frames < 0 || settings.b_frames > 1) {
        throw InputError("the MPEG-4 encoder takes 1 reference, and 0 or 1 B frames");
    }
    return std::make_unique<VopEncoder>(settings, qp, format, shortcuts);
}

}  // namespace anamo::mpeg4
