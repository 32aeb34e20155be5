// A vector holds one row of a strip (256 bits) or of half of it (128 bits), as 16-bit numbers.
#include <cstring>

#include "codec/h264/pixels/kernels.hpp"

// Vectors of unknown size cannot be kept in arrays; the others would add build time but no speed.
#define HWY_DISABLED_TARGETS \
    (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3 | HWY_AVX3_DL)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/h264/pixels/vector_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace anamo::h264::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
const Kernels* kernel_table() { return &plain_kernels(); }
#else
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Shorts = hn::CappedTag<std::int16_t, 16>;
constexpr Shorts kShorts;
constexpr hn::Repartition<std::uint32_t, Shorts> kPairs;
constexpr hn::Repartition<std::uint64_t, Shorts> kFours;
constexpr hn::Rebind<std::uint8_t, Shorts> kPixels;
constexpr hn::Full64<std::uint8_t> kRun;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kShorts));

using Row = hn::Vec<Shorts>;
using Mask = hn::Mask<Shorts>;

HWY_INLINE Row splat(int value) { return hn::Set(kShorts, static_cast<std::int16_t>(value)); }
HWY_INLINE Row load(const std::uint8_t* pixels) { return hn::PromoteTo(kShorts, hn::LoadU(kPixels, pixels)); }
HWY_INLINE Row load(const StripTable& table, int at) { return hn::LoadU(kShorts, table.data() + at); }

/// Interleaves units of `Tag`'s size: the lower ones into `a`, the upper into `b`.
template <class Tag>
HWY_INLINE void zip(Tag tag, Row& a, Row& b) {
    const auto first = hn::BitCast(tag, a);
    const auto second = hn::BitCast(tag, b);
    a = hn::BitCast(kShorts, hn::InterleaveLower(tag, first, second));
    b = hn::BitCast(kShorts, hn::InterleaveUpper(tag, first, second));
}

struct Rows {
    Row a, b, c, d;
};

/// Of each 4x4 block by itself.
HWY_INLINE Rows transposed(Rows in) {
    zip(kShorts, in.a, in.b);
    zip(kShorts, in.c, in.d);
    zip(kPairs, in.a, in.c);
    zip(kPairs, in.b, in.d);
    zip(kFours, in.a, in.b);
    zip(kFours, in.c, in.d);
    return in;
}

HWY_INLINE Rows difference(const std::uint8_t* a, const std::uint8_t* b) {
    return {load(a) - load(b), load(a + 16) - load(b + 16), load(a + 32) - load(b + 32),
            load(a + 48) - load(b + 48)};
}

HWY_INLINE Rows forward(const Rows& in) {
    const Row outer = in.a + in.d;
    const Row inner = in.b + in.c;
    const Row outer_slope = in.a - in.d;
    const Row inner_slope = in.b - in.c;
    return {outer + inner, outer_slope + outer_slope + inner_slope, outer - inner,
            outer_slope - inner_slope - inner_slope};
}

/// A sum that saturates on the way leaves an output saturated, so checking those is enough.
HWY_INLINE Rows inverse(const Rows& in, Row& least, Row& most) {
    const Row sum = hn::SaturatedAdd(in.a, in.c);
    const Row gap = hn::SaturatedSub(in.a, in.c);
    const Row outer = hn::SaturatedAdd(in.b, hn::ShiftRight<1>(in.d));
    const Row inner = hn::SaturatedSub(hn::ShiftRight<1>(in.b), in.d);
    const Rows out{hn::SaturatedAdd(sum, outer), hn::SaturatedAdd(gap, inner), hn::SaturatedSub(gap, inner),
                   hn::SaturatedSub(sum, outer)};
    least = hn::Min(least, hn::Min(hn::Min(out.a, out.b), hn::Min(out.c, out.d)));
    most = hn::Max(most, hn::Max(hn::Max(out.a, out.b), hn::Max(out.c, out.d)));
    return out;
}

HWY_INLINE Rows hadamard(const Rows& in) {
    const Rows half{in.a + in.b, in.a - in.b, in.c + in.d, in.c - in.d};
    return {half.a + half.c, half.a - half.c, half.b + half.d, half.b - half.d};
}

/// Each block's first lane gets the sum of its four, modulo 65536.
HWY_INLINE Row block_sums(Row row) {
    row = row + hn::BitCast(kShorts, hn::ShiftRight<32>(hn::BitCast(kFours, row)));
    return row + hn::BitCast(kShorts, hn::ShiftRight<16>(hn::BitCast(kFours, row)));
}

template <class T>
HWY_INLINE void store_first_lanes(Row row, T* out) {
    alignas(32) std::int16_t lanes[kLanes];
    hn::Store(row, kShorts, lanes);
    for (int block = 0; block < kLanes / 4; ++block) out[block] = static_cast<T>(lanes[4 * block]);
}

constexpr StripTable kScanBits = [] {
    StripTable bits{};
    for (int i = 0; i < kStripSamples; ++i)
        bits[kZigzag[i / 4] + i % 4 * 4] = static_cast<std::int16_t>(1 << i / 4);
    return bits;
}();

/// Gives the scan bits of the levels that are not 0.
HWY_INLINE Row quantize_row(Row coefficients, const Quantizer& quantizer, int at, StripLevels& out) {
    const Row magnitude =
        hn::MulHigh(hn::Abs(coefficients) + load(quantizer.bias, at), load(quantizer.factor, at));
    const Row sign = hn::ShiftRight<15>(coefficients);
    hn::StoreU(hn::Xor(magnitude, sign) - sign, kShorts, out.levels.data() + at);
    return hn::IfThenElseZero(magnitude > hn::Zero(kShorts), load(kScanBits, at));
}

void quantize(const std::uint8_t* source, const std::uint8_t* prediction, const Quantizer& quantizer,
              StripLevels& out) {
    for (int x = 0; x < 16; x += kLanes) {
        const Rows rows = forward(transposed(forward(difference(source + x, prediction + x))));
        const Row bits =
            quantize_row(rows.a, quantizer, x, out) + quantize_row(rows.b, quantizer, x + 16, out) +
            quantize_row(rows.c, quantizer, x + 32, out) + quantize_row(rows.d, quantizer, x + 48, out);
        store_first_lanes(block_sums(bits), &out.positions[x / 4]);
        store_first_lanes(rows.a, &out.dc[x / 4]);
    }
}

HWY_INLINE void add_residual(Row residual, std::uint8_t* pixels) {
    hn::StoreU(hn::DemoteTo(kPixels, load(pixels) + hn::ShiftRight<6>(residual + splat(32))), kPixels,
               pixels);
}

HWY_INLINE Row scaled(const StripTable& levels, const Quantizer& quantizer, int at) {
    return load(levels, at) * load(quantizer.scale, at);
}

bool reconstruct(const StripTable& levels, const Quantizer& quantizer, std::uint8_t* pixels) {
    Row least = hn::Zero(kShorts);
    Row most = hn::Zero(kShorts);
    for (int x = 0; x < 16; x += kLanes) {
        const Rows values{scaled(levels, quantizer, x), scaled(levels, quantizer, x + 16),
                          scaled(levels, quantizer, x + 32), scaled(levels, quantizer, x + 48)};
        const Rows residual = inverse(transposed(inverse(values, least, most)), least, most);
        add_residual(residual.a, pixels + x);
        add_residual(residual.b, pixels + x + 16);
        add_residual(residual.c, pixels + x + 32);
        add_residual(residual.d, pixels + x + 48);
    }
    return hn::AllFalse(kShorts,
                        hn::Or(least<splat(-kLargestTransformValue), most> splat(kLargestTransformValue)));
}

std::array<int, 4> hadamard_costs(const std::uint8_t* a, const std::uint8_t* b) {
    std::array<int, 4> costs{};
    for (int x = 0; x < 16; x += kLanes) {
        const Rows rows = hadamard(transposed(hadamard(difference(a + x, b + x))));
        const Row sums = block_sums(hn::Abs(rows.a) + hn::Abs(rows.b) + hn::Abs(rows.c) + hn::Abs(rows.d));
        store_first_lanes(hn::ShiftRight<1>(sums), &costs[x / 4]);
    }
    return costs;
}

/// Eight samples from each of the runs that a vector holds.
template <class Tag>
HWY_INLINE Row load_runs(Tag tag, std::uint8_t* const* runs, std::ptrdiff_t at) {
    if constexpr (hn::MaxLanes(Tag{}) == 8) {
        return hn::PromoteTo(kShorts, hn::LoadU(tag, runs[0] + at));
    } else {
        return hn::PromoteTo(kShorts,
                             hn::Combine(tag, hn::LoadU(kRun, runs[1] + at), hn::LoadU(kRun, runs[0] + at)));
    }
}

template <class Tag>
HWY_INLINE void store_runs(Tag tag, Row row, std::uint8_t* const* runs, std::ptrdiff_t at) {
    const auto pixels = hn::DemoteTo(tag, row);
    if constexpr (hn::MaxLanes(Tag{}) == 8) {
        hn::StoreU(pixels, tag, runs[0] + at);
    } else {
        hn::StoreU(hn::LowerHalf(pixels), kRun, runs[0] + at);
        hn::StoreU(hn::UpperHalf(hn::Half<Tag>{}, pixels), kRun, runs[1] + at);
    }
}

/// Of each 8x8 block by itself.
HWY_INLINE void transpose(Row (&rows)[8]) {
    for (const int i : {0, 2, 4, 6}) zip(kShorts, rows[i], rows[i + 1]);
    for (const int i : {0, 1, 4, 5}) zip(kPairs, rows[i], rows[i + 2]);
    for (const int i : {0, 1, 2, 3}) zip(kFours, rows[i], rows[i + 4]);
    std::swap(rows[1], rows[4]);
    std::swap(rows[3], rows[6]);
}

HWY_INLINE Mask within(Row a, Row b, int limit) { return hn::Abs(a - b) < splat(limit); }
HWY_INLINE Row limited(Row value, Row most) { return hn::Min(hn::Max(value, hn::Neg(most)), most); }

/// One side of an edge. Both sets of rows run from the edge outwards.
template <bool kChroma>
HWY_INLINE Rows filter_strongly(const Rows& near, const Rows& far, Mask active, const Edge& edge) {
    Rows out = near;
    out.a = hn::IfThenElse(active, hn::ShiftRight<2>(near.b + near.b + near.a + far.b + splat(2)), near.a);
    if constexpr (kChroma) return out;
    const Mask smooth = hn::And(
        active, hn::And(within(near.c, near.a, edge.beta), within(near.a, far.a, (edge.alpha >> 2) + 2)));
    const Row middle = near.b + near.a + far.a + splat(2);
    const Row outer = near.d + near.c + splat(1);
    out.a = hn::IfThenElse(smooth, hn::ShiftRight<3>(near.c + middle + middle + far.b), out.a);
    out.b = hn::IfThenElse(smooth, hn::ShiftRight<2>(near.c + middle), near.b);
    out.c = hn::IfThenElse(smooth, hn::ShiftRight<3>(outer + outer + near.c + middle), near.c);
    return out;
}

/// Corrects a luma side's second sample, and gives -1 where it did.
HWY_INLINE Row filter_second(Rows& side, Row mean, Row clip, Mask active, int beta) {
    const Mask smooth = hn::And(active, within(side.c, side.a, beta));
    side.b = side.b + hn::IfThenElseZero(smooth, limited(hn::ShiftRight<1>(side.c + mean) - side.b, clip));
    return hn::VecFromMask(kShorts, smooth);
}

template <bool kChroma>
HWY_INLINE void filter_normally(Rows& p, Rows& q, Row clip, Mask active, int beta) {
    const Row wanted = hn::ShiftRight<3>(hn::ShiftLeft<2>(q.a - p.a) + p.b - q.b + splat(4));
    Row most = clip + splat(1);
    if constexpr (!kChroma) {
        const Row mean = hn::ShiftRight<1>(p.a + q.a + splat(1));
        most = clip - filter_second(p, mean, clip, active, beta) - filter_second(q, mean, clip, active, beta);
    }
    const Row step = hn::IfThenElseZero(active, limited(wanted, most));
    p.a = p.a + step;
    q.a = q.a - step;
}

/// For each lane, the two bytes of its element of Edge::clip.
template <bool kChroma>
constexpr std::array<std::int16_t, 16> kClipBytes = [] {
    std::array<std::int16_t, 16> bytes{};
    for (int i = 0; i < 16; ++i)
        bytes[i] = static_cast<std::int16_t>(0x0100 + 0x0202 * (kChroma ? i % 8 / 2 : i / 4));
    return bytes;
}();

template <bool kChroma, bool kHorizontal>
void filter(const Edge& edge) {
    const std::ptrdiff_t stride = edge.stride;
    std::uint64_t clips = 0;
    std::memcpy(&clips, edge.clip.data(), sizeof clips);
    const auto line = [stride](int i) { return kHorizontal ? (i - 4) * stride : i * stride - 4; };
    for (int lane = 0; lane < 16; lane += kLanes) {
        std::uint8_t* const runs[2] = {edge.runs[lane / 8], edge.runs[1]};
        Row rows[8];
        for (int i = 0; i < 8; ++i) rows[i] = load_runs(kPixels, runs, line(i));
        if constexpr (!kHorizontal) transpose(rows);
        Rows p{rows[3], rows[2], rows[1], rows[0]};
        Rows q{rows[4], rows[5], rows[6], rows[7]};
        const Row clip = hn::TableLookupBytes(hn::BitCast(kShorts, hn::Set(kFours, clips)),
                                              hn::LoadU(kShorts, kClipBytes<kChroma>.data() + lane));
        const Mask active = hn::And(hn::And(clip > splat(-1), within(p.a, q.a, edge.alpha)),
                                    hn::And(within(p.b, p.a, edge.beta), within(q.b, q.a, edge.beta)));
        if (edge.strong) {
            const Rows new_p = filter_strongly<kChroma>(p, q, active, edge);
            q = filter_strongly<kChroma>(q, p, active, edge);
            p = new_p;
        } else {
            filter_normally<kChroma>(p, q, clip, active, edge.beta);
        }
        Row out[8] = {p.d, p.c, p.b, p.a, q.a, q.b, q.c, q.d};
        if constexpr (!kHorizontal) transpose(out);
        constexpr int kUnchanged = !kHorizontal ? 0 : kChroma ? 3 : 1;
        for (int i = kUnchanged; i < 8 - kUnchanged; ++i) store_runs(kPixels, out[i], runs, line(i));
    }
}

}  // namespace

const Kernels* kernel_table() {
    static constexpr Kernels kTable{
        quantize,
        reconstruct,
        hadamard_costs,
        {{{filter<false, false>, filter<false, true>}, {filter<true, false>, filter<true, true>}}}};
    return &kTable;
}
#endif

}  // namespace anamo::h264::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo::h264 {
HWY_EXPORT(kernel_table);
const Kernels& vector_kernels() { return *HWY_DYNAMIC_DISPATCH(kernel_table)(); }
}  // namespace anamo::h264
#endif
