// A vector holds one row of one block (128 bits) or of both blocks of a strip (256 bits).
#include "codec/mpeg4/kernels.hpp"

// Vectors of unknown size cannot be kept in arrays; the others would add build time but no speed.
#define HWY_DISABLED_TARGETS \
    (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3_DL)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/mpeg4/vector_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace anamo::mpeg4::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
const Kernels* kernel_table() { return &plain_kernels(); }
#else
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Shorts = hn::CappedTag<std::int16_t, 16>;
constexpr Shorts kShorts;
constexpr hn::RebindToUnsigned<Shorts> kUnsigned;
constexpr hn::Repartition<std::int32_t, Shorts> kInts;
constexpr hn::Repartition<std::int64_t, Shorts> kLongs;
constexpr hn::Rebind<std::uint8_t, Shorts> kPixels;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kShorts));
constexpr int kParts = 16 / kLanes;

using Row = hn::Vec<Shorts>;
using Sums = hn::Vec<decltype(kInts)>;
using Pixels = hn::Vec<decltype(kPixels)>;
struct Rows {
    Row at[8];
};

HWY_INLINE Row splat(int value) { return hn::Set(kShorts, static_cast<std::int16_t>(value)); }
HWY_INLINE Row widen(Pixels pixels) { return hn::PromoteTo(kShorts, pixels); }
HWY_INLINE Row load(const PixelStrip& strip, int y, int part) {
    return widen(hn::Load(kPixels, strip.row(y) + part * kLanes));
}

/// a[2i] b[2i] + a[2i+1] b[2i+1]
HWY_INLINE Sums pair_products(Row a, Row b) {
    Sums odd = hn::Zero(kInts);
    const Sums even = hn::ReorderWidenMulAccumulate(kInts, a, b, hn::Zero(kInts), odd);
    return hn::RearrangeToOddPlusEven(even, odd);
}

/// Every lane gets the sum over its own block.
HWY_INLINE Sums block_totals(Sums sums) {
    sums = hn::Add(sums, hn::Shuffle1032(sums));
    return hn::Add(sums, hn::Shuffle2301(sums));
}
HWY_INLINE int total(Sums sums) { return hn::GetLane(hn::SumOfLanes(kInts, sums)); }

/// Two rows, interleaved for pair_products().
struct RowPair {
    Row low;
    Row high;
};
/// A row in 32 bits.
struct WideRow {
    Sums low;
    Sums high;
};

HWY_INLINE RowPair pair(Row a, Row b) {
    return {hn::InterleaveLower(kShorts, a, b), hn::InterleaveUpper(kShorts, a, b)};
}
HWY_INLINE WideRow weigh(const RowPair& rows, int first, int second) {
    const Row weights = hn::BitCast(kShorts, hn::Set(kInts, second * 65536 + (first & 0xffff)));
    return {pair_products(rows.low, weights), pair_products(rows.high, weights)};
}
HWY_INLINE WideRow plus(const WideRow& a, const WideRow& b) {
    return {hn::Add(a.low, b.low), hn::Add(a.high, b.high)};
}
HWY_INLINE WideRow minus(const WideRow& a, const WideRow& b) {
    return {hn::Sub(a.low, b.low), hn::Sub(a.high, b.high)};
}
HWY_INLINE WideRow wide_splat(int value) { return {hn::Set(kInts, value), hn::Set(kInts, value)}; }
template <int Shift>
HWY_INLINE Row narrow(const WideRow& row) {
    return hn::ReorderDemote2To(kShorts, hn::ShiftRight<Shift>(row.low), hn::ShiftRight<Shift>(row.high));
}

template <class Tag>
HWY_INLINE void interleave(Tag tag, Row a, Row b, Row& low, Row& high) {
    low = hn::BitCast(kShorts, hn::InterleaveLower(tag, hn::BitCast(tag, a), hn::BitCast(tag, b)));
    high = hn::BitCast(kShorts, hn::InterleaveUpper(tag, hn::BitCast(tag, a), hn::BitCast(tag, b)));
}

HWY_INLINE void transpose(Rows& rows) {
    Rows twos;
    Rows fours;
    for (int i = 0; i < 8; i += 2)
        interleave(kShorts, rows.at[i], rows.at[i + 1], twos.at[i], twos.at[i + 1]);
    for (int i = 0; i < 8; i += 4) {
        interleave(kInts, twos.at[i], twos.at[i + 2], fours.at[i], fours.at[i + 1]);
        interleave(kInts, twos.at[i + 1], twos.at[i + 3], fours.at[i + 2], fours.at[i + 3]);
    }
    for (int i = 0; i < 4; ++i)
        interleave(kLongs, fours.at[i], fours.at[i + 4], rows.at[2 * i], rows.at[2 * i + 1]);
}

template <int Shift>
HWY_INLINE void forward_pass(Rows& rows) {
    Row* r = rows.at;
    const Row outer = hn::Add(r[0], r[7]);
    const Row second = hn::Add(r[1], r[6]);
    const Row third = hn::Add(r[2], r[5]);
    const Row inner = hn::Add(r[3], r[4]);
    const RowPair sums = pair(hn::Add(outer, inner), hn::Add(second, third));
    const RowPair differences = pair(hn::Sub(outer, inner), hn::Sub(second, third));
    const RowPair odd_outer = pair(hn::Sub(r[0], r[7]), hn::Sub(r[1], r[6]));
    const RowPair odd_inner = pair(hn::Sub(r[2], r[5]), hn::Sub(r[3], r[4]));
    HWY_UNROLL(8)
    for (int k = 0; k < 8; ++k) {
        const RowPair& first = k % 2 == 1 ? odd_outer : k % 4 == 0 ? sums : differences;
        WideRow sum = weigh(first, dct_weight(kForwardCosines, k, 0), dct_weight(kForwardCosines, k, 1));
        if (k % 2 == 1) {
            sum = plus(
                sum, weigh(odd_inner, dct_weight(kForwardCosines, k, 2), dct_weight(kForwardCosines, k, 3)));
        }
        r[k] = narrow<Shift>(plus(sum, wide_splat(1 << (Shift - 1))));
    }
}

/// What frequencies `a` and `b`, paired in `rows`, add to sample `n`.
HWY_INLINE WideRow inverse_term(const RowPair& rows, int a, int b, int n) {
    return weigh(rows, dct_weight(kInverseCosines, a, n), dct_weight(kInverseCosines, b, n));
}

template <int Shift>
HWY_INLINE void inverse_pass(Rows& rows, int bias) {
    Row* r = rows.at;
    const RowPair rows04 = pair(r[0], r[4]);
    const RowPair rows26 = pair(r[2], r[6]);
    const RowPair rows13 = pair(r[1], r[3]);
    const RowPair rows57 = pair(r[5], r[7]);
    HWY_UNROLL(4)
    for (int n = 0; n < 4; ++n) {
        const WideRow even =
            plus(plus(inverse_term(rows04, 0, 4, n), wide_splat(bias)), inverse_term(rows26, 2, 6, n));
        const WideRow odd = plus(inverse_term(rows13, 1, 3, n), inverse_term(rows57, 5, 7, n));
        r[n] = narrow<Shift>(plus(even, odd));
        r[7 - n] = narrow<Shift>(minus(even, odd));
    }
}

/// Eight pixels at `left`, and if the vector has room, eight at `right`.
HWY_INLINE Pixels load_pixels(const std::uint8_t* left, [[maybe_unused]] const std::uint8_t* right) {
#if HWY_MAX_BYTES > 16
    constexpr hn::Half<decltype(kPixels)> kEight;
    constexpr hn::Repartition<std::uint64_t, decltype(kPixels)> kWords;
    std::uint64_t second = 0;
    hwy::CopyBytes<8>(right, &second);
    const Pixels first = hn::ZeroExtendVector(kPixels, hn::LoadU(kEight, left));
    return hn::BitCast(kPixels,
                       hn::InterleaveLower(kWords, hn::BitCast(kWords, first), hn::Set(kWords, second)));
#else
    return hn::LoadU(kPixels, left);
#endif
}

void fetch(const BlockSource& left, const BlockSource& right, int rounding, PixelStrip& out) {
    for (int part = 0; part < kParts; ++part) {
        const BlockSource a = part == 0 ? left : right;
        const BlockSource b = kParts == 1 ? right : a;
        std::uint8_t* to = out.row(0) + part * kLanes;
        if ((a.half_x | a.half_y | b.half_x | b.half_y) == 0) {
            for (int y = 0; y < 8; ++y) {
                hn::Store(load_pixels(a.corner + y * a.stride, b.corner + y * b.stride), kPixels,
                          to + 16 * y);
            }
            continue;
        }
        for (int y = 0; y < 8; ++y) {
            Row sum = splat(2 - rounding);
            for (int down = 0; down < 2; ++down) {
                const std::uint8_t* row_a = a.corner + (y + down * a.half_y) * a.stride;
                const std::uint8_t* row_b = b.corner + (y + down * b.half_y) * b.stride;
                sum = hn::Add(sum, hn::Add(widen(load_pixels(row_a, row_b)),
                                           widen(load_pixels(row_a + a.half_x, row_b + b.half_x))));
            }
            hn::Store(hn::DemoteTo(kPixels, hn::ShiftRight<2>(sum)), kPixels, to + 16 * y);
        }
    }
}

/// Returns the squares, partly summed.
HWY_INLINE Sums subtract(const PixelStrip& a, const PixelStrip& b, int part, Rows& difference) {
    Sums squares = hn::Zero(kInts);
    for (int y = 0; y < 8; ++y) {
        difference.at[y] = hn::Sub(load(a, y, part), load(b, y, part));
        squares = hn::Add(squares, pair_products(difference.at[y], difference.at[y]));
    }
    return squares;
}

int squared_error(const PixelStrip& a, const PixelStrip& b) {
    Sums squares = hn::Zero(kInts);
    Rows difference;
    for (int part = 0; part < kParts; ++part) squares = hn::Add(squares, subtract(a, b, part, difference));
    return total(squares);
}

HWY_INLINE Row with_sign_of(Row magnitude, Row sign) {
    const Row negative = hn::BroadcastSignBit(sign);
    return hn::Sub(hn::Xor(magnitude, negative), negative);
}

/// Returns the squared errors, partly summed.
HWY_INLINE Sums quantize_rows(const Rows& rows, const Quantizer& quantizer, int part, QuantizedStrip& out) {
    const auto dead_zone = hn::BitCast(kUnsigned, splat(quantizer.dead_zone));
    const auto reciprocal = hn::BitCast(kUnsigned, splat(quantizer.reciprocal));
    const Row most = splat(quantizer.most);
    const Row step = splat(quantizer.step);
    const Row offset = splat(quantizer.offset);
    Sums errors = hn::Zero(kInts);
    Row occupied = hn::Zero(kShorts);
    HWY_UNROLL(8)
    for (int u = 7; u >= 0; --u) {
        const Row size = hn::Abs(rows.at[u]);
        const auto twos = hn::ShiftRight<4>(hn::SaturatedSub(hn::BitCast(kUnsigned, size), dead_zone));
        const Row level = hn::Min(hn::BitCast(kShorts, hn::MulHigh(hn::Add(twos, twos), reciprocal)), most);
        const Row coded = hn::VecFromMask(kShorts, hn::Gt(level, hn::Zero(kShorts)));
        const Row value = hn::Add(hn::Mul(level, step), hn::And(coded, offset));
        const Row error = hn::Sub(size, hn::ShiftLeft<3>(value));
        errors = hn::Add(errors, pair_products(error, error));
        occupied = hn::Sub(hn::Add(occupied, occupied), coded);
        hn::Store(with_sign_of(level, rows.at[u]), kShorts, out.levels.row(u) + part * kLanes);
        hn::Store(with_sign_of(value, rows.at[u]), kShorts, out.values.row(u) + part * kLanes);
    }
    hn::Store(hn::BitCast(kUnsigned, occupied), kUnsigned, out.occupied.data() + part * kLanes);
    return errors;
}

void quantize(const PixelStrip& source, const PixelStrip& prediction, const Quantizer& quantizer,
              QuantizedStrip& out) {
    Rows parts[kParts];
    Sums energy = hn::Zero(kInts);
    Sums loudest = hn::Zero(kInts);
    for (int part = 0; part < kParts; ++part) {
        const Sums squares = subtract(source, prediction, part, parts[part]);
        energy = hn::Add(energy, squares);
        loudest = hn::Max(loudest, block_totals(squares));
    }
    out.empty = true;
    out.error = kErrorScale * total(energy);
    if (hn::AllTrue(kInts, hn::Lt(loudest, hn::Set(kInts, quantizer.quiet_energy)))) return;

    Row largest = hn::Zero(kShorts);
    for (Rows& rows : parts) {
        forward_pass<kForwardColumnShift>(rows);
        transpose(rows);
        forward_pass<kForwardRowShift>(rows);
        for (const Row& row : rows.at) largest = hn::Max(largest, hn::Abs(row));
    }
    if (hn::AllTrue(kShorts, hn::Lt(largest, splat(quantizer.least_coded)))) return;

    HWY_ALIGN std::int16_t first_row[16];
    Sums errors = hn::Zero(kInts);
    for (int part = 0; part < kParts; ++part) {
        hn::Store(parts[part].at[0], kShorts, first_row + part * kLanes);
        errors = hn::Add(errors, quantize_rows(parts[part], quantizer, part, out));
    }
    out.dc = {first_row[0], first_row[8]};
    out.error = total(errors);
    out.empty = false;
}

void reconstruct(const CoefficientStrip& values, const PixelStrip& prediction, PixelStrip& out) {
    for (int part = 0; part < kParts; ++part) {
        Rows rows;
        for (int u = 0; u < 8; ++u) rows.at[u] = hn::Load(kShorts, values.row(u) + part * kLanes);
        Row detail = rows.at[1];
        for (int u = 2; u < 8; ++u) detail = hn::Or(detail, rows.at[u]);
        const auto is_flat = hn::Eq(detail, hn::Zero(kShorts));
        const Row flat = hn::ShiftLeft<3>(rows.at[0]);

        inverse_pass<kInverseRowShift>(rows, 1 << (kInverseRowShift - 1));
        for (Row& row : rows.at) row = hn::IfThenElse(is_flat, flat, row);
        transpose(rows);
        inverse_pass<kInverseColumnShift>(rows, kInverseColumnBias);
        for (int y = 0; y < 8; ++y) {
            const Row sum = hn::Add(rows.at[y], load(prediction, y, part));
            hn::Store(hn::DemoteTo(kPixels, sum), kPixels, out.row(y) + part * kLanes);
        }
    }
}

}  // namespace

const Kernels* kernel_table() {
    static constexpr Kernels kTable{fetch, squared_error, quantize, reconstruct};
    return &kTable;
}
#endif

}  // namespace anamo::mpeg4::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo::mpeg4 {
HWY_EXPORT(kernel_table);
const Kernels& vector_kernels() { return *HWY_DYNAMIC_DISPATCH(kernel_table)(); }
}  // namespace anamo::mpeg4
#endif
