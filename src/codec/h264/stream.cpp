#include "codec/h264/stream.hpp"

#include <algorithm>

#include "codec/h264/pixels/deblocking.hpp"
#include "codec/h264/syntax/golomb.hpp"
#include "codec/h264/syntax/macroblock_layer.hpp"

namespace anamo::h264 {
namespace {
constexpr int kMostMacroblockBits = 3200;
/// What a macroblock may take before it is found too long: 384 escapes of 28 bits, with all else.
constexpr std::size_t kMostTrialBytes = 2000;
}  // namespace

Stream::Stream(const Kernels& kernels, const EncoderSettings& settings, int qp, const StreamFormat& format)
    : headers_{settings, qp, format},
      kernels_{kernels},
      qp_{qp},
      deblocking_{settings.deblocking},
      columns_{format.size.padded().width / 16},
      frames_(settings.references + 1, Frame{format.size}),
      current_{&frames_.back()},
      macroblocks_(format.size.padded().pixels() / 256) {
    for (int i = 0; i < settings.references; ++i) earlier_.push_back(&frames_[i]);
}

References Stream::references() const {
    return {earlier_.data(), std::min(earlier_.size(), static_cast<std::size_t>(index_))};
}

void Stream::begin_frame(bool intra) {
    surroundings_.references = intra ? 0 : static_cast<int>(references().size());
    surroundings_.move(macroblocks_.data(), columns_, {});
    headers_.begin_slice(index_, surroundings_.references, out_);
    skipped_ = 0;
    payload_ = {};
}

bool Stream::add(const Macroblock& macroblock) {
    if (macroblock.kind == Kind::skip) {
        ++skipped_;
    } else {
        out_.make_room(kMostTrialBytes);
        const BitWriter::Mark before = out_.mark();
        if (surroundings_.references > 0) out_.put(golomb(skipped_));
        const std::int64_t start = out_.bit_count();
        const Payload payload = write_layer(macroblock, surroundings_, out_);
        if (out_.bit_count() - start > kMostMacroblockBits) {
            out_.rewind(before);
            return false;
        }
        skipped_ = 0;
        payload_.vector_bits += payload.vector_bits;
        payload_.coefficient_bits += payload.coefficient_bits;
    }
    const auto [column, row] = surroundings_.position;
    write_macroblock(macroblock.pixels, {column, row}, *current_);
    macroblocks_[row * columns_ + column] = static_cast<const Summary&>(macroblock);
    surroundings_.move(
        macroblocks_.data(), columns_,
        column + 1 < columns_ ? MacroblockPosition{column + 1, row} : MacroblockPosition{0, row + 1});
    return true;
}

CodedFrame Stream::end_frame() {
    out_.make_room(8);
    if (skipped_ > 0) out_.put(golomb(skipped_));
    headers_.end_slice(index_++, out_, bytes_);
    if (deblocking_) deblock(kernels_, macroblocks_, qp_, *current_);
    std::swap(current_, earlier_.back());
    std::rotate(earlier_.begin(), earlier_.end() - 1, earlier_.end());
    return {.bits = 8 * std::ssize(bytes_),
            .payload_bits = payload_.vector_bits + payload_.coefficient_bits,
            .vector_bits = payload_.vector_bits,
            .blocks = {},
            .bytes = bytes_};
}

}  // namespace anamo::h264
