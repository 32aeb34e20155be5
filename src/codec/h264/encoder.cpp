#include "codec/h264/encoder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "codec/h264/inter.hpp"
#include "codec/h264/stream.hpp"

namespace anamo::h264 {
namespace {

class BaselineEncoder final : public Encoder {
public:
    BaselineEncoder(const EncoderSettings& settings, int qp, const StreamFormat& format)
        : stream_{kernels_, settings, qp, format},
          modes_{settings.modes},
          intra_kinds_{settings.intra_4x4, settings.intra_16x16},
          columns_{format.size.padded().width / 16},
          rows_{format.size.padded().height / 16},
          lagrangian_{qp},
          residual_{kernels_, qp} {
        raw_.kind = Kind::raw;
        raw_.motion = Motion::uniform({}, Motion::kIntra);
        raw_.counts.fill(16);
    }

    void defer_frame() override { throw Failure("H.264 Baseline has no B frames"); }

    CodedFrame encode_intra(const Frame& frame) override {
        return code_frame(frame, true,
                          [this](MacroblockPosition) { add(intra_.best(task_, stream_.current(), {})); });
    }

    CodedFrame encode(const Frame& frame, const MotionField& field, const Guide* guide) override {
        if (guide != nullptr) check_grid(*guide, columns_, rows_);
        check_grid(field, columns_, rows_);
        return code_frame(frame, false, [&](MacroblockPosition position) {
            const Partitioning& blocks = field.at(position.column, position.row);
            hold(guide_at(guide, position));
            if (blocks.empty() && still_ == 0) return code_predicted({}, false);
            const Motion motion = checked(blocks);
            code_predicted({&motion, 1}, true);
        });
    }

    CodedFrame encode(const Frame& frame, std::span<const Frame* const> originals,
                      ClosedLoopEstimator& estimator, MotionField* chosen, const Guide* guide) override {
        if (guide != nullptr) check_grid(*guide, columns_, rows_);
        for (const Frame* original : originals) check_size(*original);
        if (chosen != nullptr && (chosen->columns() != columns_ || chosen->rows() != rows_)) {
            *chosen = MotionField{frame.visible};
        }
        const std::size_t count = std::min(originals.size(), stream_.references().size());
        return code_frame(frame, false, [&](MacroblockPosition position) {
            hold(guide_at(guide, position));
            estimator.search({position.column, position.row, frame, originals.first(count),
                              stream_.references().first(count), lagrangian_.lambda, stream_.surroundings(),
                              guide_at(guide, position)},
                             offers_);
            if (offers_.empty()) throw Failure("the estimator made no offer for a macroblock");
            motions_.clear();
            for (const Partitioning& offer : offers_) {
                if (!offer.empty() || still_ != 0) motions_.push_back(checked(offer));
            }
            const bool given = !offers_.front().empty() || still_ != 0;
            if (given)
                motions_.insert(motions_.begin(),
                                inter_.choose_partitions(task_, stream_.references(), motions_));
            if (chosen != nullptr)
                chosen->at(position.column, position.row) =
                    given ? to_partitioning(motions_.front()) : Partitioning{};
            code_predicted(motions_, given);
        });
    }

    const Frame& reconstruction() const override { return stream_.latest(); }
    References references() const override { return stream_.references(); }

private:
    void check_size(const Frame& frame) const {
        if (frame.visible != reconstruction().visible) throw Failure("a frame and its stream differ in size");
    }

    /// Gives the still cells the reference's own pixels, which leave no residual.
    void hold(const MacroblockGuide* guide) {
        still_ = guide == nullptr ? 0 : guide->still;
        const auto [column, row] = stream_.surroundings().position;
        for (unsigned rest = still_; rest != 0; rest &= rest - 1) {
            const int x = std::countr_zero(rest) % 4 * 4;
            const int top = std::countr_zero(rest) / 4 * 4;
            for (int y = top; y < top + 4; ++y)
                std::copy_n(stream_.latest().luma.row(16 * row + y) + 16 * column + x, 4, source_.row(y) + x);
        }
    }

    /// With the still cells held. Only where there are some may `blocks` be empty.
    Motion checked(const Partitioning& blocks) const {
        const Surroundings& around = stream_.surroundings();
        Motion motion = blocks.empty()
                            ? Motion{}
                            : to_motion(blocks, around.references, stream_.index(), around.position);
        motion.hold(still_);
        return motion;
    }

    template <class CodeMacroblock>
    CodedFrame code_frame(const Frame& frame, bool intra, CodeMacroblock code_macroblock) {
        check_size(frame);
        if (!intra && stream_.index() == 0) throw Failure("a stream must begin with an intra frame");
        vectors_given_ = vectors_overridden_ = 0;
        blocks_ = {};
        stream_.begin_frame(intra);
        std::vector<CodedRow> rows(rows_);
        for (int row = 0; row < rows_; ++row) {
            const std::int64_t bits = stream_.bits_so_far();
            const int overridden = vectors_overridden_;
            for (int column = 0; column < columns_; ++column) {
                prefetch_next_row(frame, {column, row});
                read_macroblock(frame, {column, row}, source_);
                code_macroblock(MacroblockPosition{column, row});
            }
            rows[row] = {.bits = stream_.bits_so_far() - bits,
                         .vectors_overridden = vectors_overridden_ - overridden};
        }
        CodedFrame coded = stream_.end_frame();
        coded.rows = std::move(rows);
        coded.measure_error(frame, reconstruction());
        coded.vectors_given = vectors_given_;
        coded.vectors_overridden = vectors_overridden_;
        coded.blocks = blocks_;
        return coded;
    }

    /// If `given`, the first offer holds the vectors as given. Otherwise intra was asked for.
    void code_predicted(std::span<const Motion> offers, bool given) {
        const Macroblock* choice = nullptr;
        if (still_ == MacroblockGuide::kAllCells) {
            choice = &inter_.repeat(task_, stream_.references());
        } else if (modes_ == ModeRule::rd) {
            Rival rival;
            const Macroblock& inter = inter_.cheapest(task_, stream_.references(), offers, still_, rival);
            if (!given) rival.rough_cost = kNoLimit;
            if (still_ == 0) choice = intra_.best(task_, stream_.current(), rival, intra_kinds_);
            if (choice == nullptr) choice = &inter;
        } else if (given) {
            choice = inter_.as_given(task_, stream_.references(), offers.front());
        } else {
            choice = intra_.best(task_, stream_.current(), {}, intra_kinds_);
        }
        const Macroblock& added = add(choice);
        tally(added);
        const Motion& coded = added.motion;
        if (!given) return;
        vectors_given_ += 4;
        if (modes_ == ModeRule::given && coded.references[0] != Motion::kIntra) return;
        for (int quarter = 0; quarter < 4; ++quarter)
            vectors_overridden_ += coded.same_quarter(offers.front(), quarter) ? 0 : 1;
    }

    void tally(const Macroblock& macroblock) {
        if (macroblock.is_intra()) {
            ++blocks_.intra_macroblocks;
            return;
        }
        for (const Part part : macroblock.layout.parts()) {
            const BlockMotion block = part.block();
            blocks_.add(block,
                        macroblock.kind == Kind::skip || (MacroblockGuide::cells(block) & ~still_) == 0);
        }
    }

    /// What cannot be coded, or is too long, is sent as raw samples.
    const Macroblock& add(const Macroblock* macroblock) {
        if (macroblock != nullptr && stream_.add(*macroblock)) return *macroblock;
        raw_.pixels = source_;
        if (!stream_.add(raw_)) throw Failure("a raw macroblock was too long");
        return raw_;
    }

    const Kernels& kernels_ = vector_kernels();
    Stream stream_;
    ModeRule modes_;
    IntraKinds intra_kinds_;  ///< In predicted frames.
    int columns_;
    int rows_;
    int vectors_given_ = 0;
    int vectors_overridden_ = 0;
    BlockTally blocks_;
    std::uint16_t still_ = 0;  ///< This macroblock's cells, as the guide has them.
    Lagrangian lagrangian_;
    std::vector<Partitioning> offers_;
    std::vector<Motion> motions_;
    ResidualCoder residual_;
    IntraCoder intra_{kernels_, residual_, lagrangian_};
    InterCoder inter_{kernels_, residual_, lagrangian_};
    Macroblock raw_;
    Pixels source_{};
    Task task_{source_, stream_.surroundings()};
};

}  // namespace

std::unique_ptr<Encoder> make_encoder(const EncoderSettings& settings, int qp, const StreamFormat& format) {
    if (qp < kLeastQp || qp > kMostQp) {
        throw InputError(fmt::format("H.264 has no QP {}; use {} to {}", qp, kLeastQp, kMostQp));
    }
    if (settings.references < 1 || settings.references > 2 || settings.b_frames != 0) {
        throw InputError("the H.264 encoder takes 1 or 2 references, and no B frames");
    }
    return std::make_unique<BaselineEncoder>(settings, qp, format);
}

}  // namespace anamo::h264
