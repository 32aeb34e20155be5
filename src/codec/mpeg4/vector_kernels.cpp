// A vector holds one row of one block (128 bits), of a strip (256 bits) or of all luma blocks (512 bits).
#include <bit>
#include <type_traits>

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

/// The tag of a vector's bits in other lanes.
template <class Lane, class V>
using As = hn::Repartition<Lane, hn::DFromV<V> >;
template <class V>
using SumsOf = hn::Vec<hn::Repartition<std::int32_t, hn::DFromV<V> > >;
template <class V>
constexpr int kBlocksIn = static_cast<int>(hn::MaxLanes(hn::DFromV<V>{})) / 8;

using Row = hn::Vec<hn::CappedTag<std::int16_t, 16> >;
using LumaRow = hn::Vec<hn::CappedTag<std::int16_t, 32> >;
constexpr hn::DFromV<Row> kShorts;
constexpr hn::Rebind<std::uint8_t, hn::DFromV<Row> > kPixels;
using Pixels = hn::Vec<decltype(kPixels)>;
constexpr int kLanes = 8 * kBlocksIn<Row>;
constexpr int kParts = 16 / kLanes;

template <class V>
struct Rows {
    V at[8];
};
/// A row in 32 bits, or two rows that are interleaved for pair_products().
template <class V>
struct Halves {
    V low;
    V high;
};

template <class V = Row>
HWY_INLINE V splat(int value) {
    return hn::Set(hn::DFromV<V>{}, static_cast<std::int16_t>(value));
}
HWY_INLINE Row widen(Pixels pixels) { return hn::PromoteTo(kShorts, pixels); }

/// a[2i] b[2i] + a[2i+1] b[2i+1]
template <class V>
HWY_INLINE SumsOf<V> pair_products(V a, V b) {
    constexpr As<std::int32_t, V> kInts;
    SumsOf<V> odd = hn::Zero(kInts);
    const SumsOf<V> even = hn::ReorderWidenMulAccumulate(kInts, a, b, hn::Zero(kInts), odd);
    return hn::RearrangeToOddPlusEven(even, odd);
}

/// Interleaves lanes of the given width, within each block.
template <class Lane = std::int16_t, class V>
HWY_INLINE Halves<V> interleave(V a, V b) {
    constexpr As<Lane, V> kTag;
    return {
        hn::BitCast(hn::DFromV<V>{}, hn::InterleaveLower(kTag, hn::BitCast(kTag, a), hn::BitCast(kTag, b))),
        hn::BitCast(hn::DFromV<V>{}, hn::InterleaveUpper(kTag, hn::BitCast(kTag, a), hn::BitCast(kTag, b)))};
}

template <class V>
HWY_INLINE Halves<SumsOf<V> > weigh(const Halves<V>& pairs, int first, int second) {
    const V weights =
        hn::BitCast(hn::DFromV<V>{}, hn::Set(As<std::int32_t, V>{}, second * 65536 + (first & 0xffff)));
    return {pair_products(pairs.low, weights), pair_products(pairs.high, weights)};
}
template <class V>
HWY_INLINE Halves<V> plus(const Halves<V>& a, const Halves<V>& b) {
    return {hn::Add(a.low, b.low), hn::Add(a.high, b.high)};
}
template <class V>
HWY_INLINE Halves<V> plus(const Halves<V>& a, int bias) {
    return plus(a, {hn::Set(hn::DFromV<V>{}, bias), hn::Set(hn::DFromV<V>{}, bias)});
}
template <class V>
HWY_INLINE Halves<V> minus(const Halves<V>& a, const Halves<V>& b) {
    return {hn::Sub(a.low, b.low), hn::Sub(a.high, b.high)};
}
template <int Shift, class Sums>
HWY_INLINE auto narrow(const Halves<Sums>& row) {
    return hn::ReorderDemote2To(As<std::int16_t, Sums>{}, hn::ShiftRight<Shift>(row.low),
                                hn::ShiftRight<Shift>(row.high));
}

/// Transposes each block's 4x4 lanes of 32 bits.
template <class V>
HWY_INLINE std::array<V, 4> transpose_pairs(V a, V b, V c, V d) {
    const Halves<V> upper = interleave<std::int32_t>(a, b);
    const Halves<V> lower = interleave<std::int32_t>(c, d);
    const Halves<V> left = interleave<std::int64_t>(upper.low, lower.low);
    const Halves<V> right = interleave<std::int64_t>(upper.high, lower.high);
    return {left.low, left.high, right.low, right.high};
}

HWY_INLINE void transpose(Rows<Row>& rows) {
    Halves<Row> twos[4];
    for (int i = 0; i < 4; ++i) twos[i] = interleave(rows.at[2 * i], rows.at[2 * i + 1]);
    const auto left = transpose_pairs(twos[0].low, twos[1].low, twos[2].low, twos[3].low);
    const auto right = transpose_pairs(twos[0].high, twos[1].high, twos[2].high, twos[3].high);
    rows = {{left[0], left[1], left[2], left[3], right[0], right[1], right[2], right[3]}};
}

/// The columns of a block as the forward transform holds them. Its second pass then finds the pairs that it
/// adds and weighs side by side, and needs no shuffles of 16 bits.
constexpr std::array<std::uint8_t, 8> kColumnOrder{0, 1, 7, 6, 3, 2, 4, 5};

/// For two strips, picks each block's pixels from a copy of its strip's row, and widens them.
alignas(64) constexpr auto kWidening = [] {
    std::array<std::uint8_t, 64> bytes{};
    for (int i = 0; i < 32; ++i) {
        bytes[2 * i] = static_cast<std::uint8_t>(i / 8 % 2 * 8 + kColumnOrder[i % 8]);
        bytes[2 * i + 1] = 0x80;
    }
    return bytes;
}();

/// Row `y` of the blocks from `first` on, in kColumnOrder.
template <class V>
HWY_INLINE V load_row(const MacroblockView& pixels, int first, int y) {
    constexpr As<std::uint8_t, V> kBytes;
    const auto copies_of = [&](int strip) HWY_ATTR {
        if constexpr (kBlocksIn<V> == 1) {
            return hn::LoadU(kBytes, pixels[strip].row(y));
        } else {
            return hn::LoadDup128(kBytes, pixels[strip].row(y));
        }
    };
    auto copies = copies_of(first / 2);
    if constexpr (kBlocksIn<V> == 4) copies = hn::IfThenElse(hn::FirstN(kBytes, 32), copies, copies_of(1));
    return hn::BitCast(hn::DFromV<V>{},
                       hn::TableLookupBytesOr0(copies, hn::Load(kBytes, &kWidening[first % 2 * 16])));
}

/// Returns the squares, partly summed.
template <class V>
HWY_INLINE SumsOf<V> subtract(const MacroblockView& a, const MacroblockView& b, int first,
                              Rows<V>& difference) {
    SumsOf<V> squares = hn::Zero(As<std::int32_t, V>{});
    HWY_UNROLL(8)
    for (int y = 0; y < 8; ++y) {
        difference.at[y] = hn::Sub(load_row<V>(a, first, y), load_row<V>(b, first, y));
        squares = hn::Add(squares, pair_products(difference.at[y], difference.at[y]));
    }
    return squares;
}

constexpr int forward_weight(int frequency, int position) {
    return dct_weight(kForwardCosines, frequency, position);
}

template <class V>
HWY_INLINE void transform_columns(Rows<V>& rows) {
    V* r = rows.at;
    const V outer = hn::Add(r[0], r[7]);
    const V second = hn::Add(r[1], r[6]);
    const V third = hn::Add(r[2], r[5]);
    const V inner = hn::Add(r[3], r[4]);
    const Halves<V> differences = interleave(hn::Sub(outer, inner), hn::Sub(second, third));
    const Halves<V> odd_outer = interleave(hn::Sub(r[0], r[7]), hn::Sub(r[1], r[6]));
    const Halves<V> odd_inner = interleave(hn::Sub(r[2], r[5]), hn::Sub(r[3], r[4]));
    HWY_UNROLL(8)
    for (int k = 0; k < 8; ++k) {
        if (k % 4 == 0) {
            // With a single weight, a rounding product of 16 bits gives the same.
            const V ends = hn::Add(outer, inner);
            const V middle = hn::Add(second, third);
            const V sum = k == 0 ? hn::Add(ends, middle) : hn::Sub(ends, middle);
            r[k] = hn::MulFixedPoint15(hn::ShiftLeft<15 - kForwardColumnShift>(sum),
                                       splat<V>(forward_weight(k, 0)));
            continue;
        }
        auto sum = weigh(k % 2 == 1 ? odd_outer : differences, forward_weight(k, 0), forward_weight(k, 1));
        if (k % 2 == 1) sum = plus(sum, weigh(odd_inner, forward_weight(k, 2), forward_weight(k, 3)));
        r[k] = narrow<kForwardColumnShift>(plus(sum, 1 << (kForwardColumnShift - 1)));
    }
}

/// Also transposes. Even rows go to the low halves, and odd rows to the high.
template <class V>
HWY_INLINE void transform_rows(Rows<V>& rows) {
    V* r = rows.at;
    const auto even_rows = transpose_pairs(r[0], r[2], r[4], r[6]);
    const auto odd_rows = transpose_pairs(r[1], r[3], r[5], r[7]);
    const Halves<V> columns01{even_rows[0], odd_rows[0]};
    const Halves<V> columns76{even_rows[1], odd_rows[1]};
    const Halves<V> columns32{even_rows[2], odd_rows[2]};
    const Halves<V> columns45{even_rows[3], odd_rows[3]};
    const Halves<V> sums = plus(plus(columns01, columns76), plus(columns32, columns45));
    const Halves<V> differences = minus(plus(columns01, columns76), plus(columns32, columns45));
    const Halves<V> odd_outer = minus(columns01, columns76);
    const Halves<V> odd_inner = minus(columns32, columns45);
    // Doubled weights leave each result in the upper half of its sum.
    static_assert(kForwardRowShift == 15);
    HWY_UNROLL(8)
    for (int k = 0; k < 8; ++k) {
        const Halves<V>& first = k % 2 == 1 ? odd_outer : k % 4 == 0 ? sums : differences;
        auto sum = weigh(first, 2 * forward_weight(k, 0), 2 * forward_weight(k, 1));
        if (k % 2 == 1) sum = plus(sum, weigh(odd_inner, 2 * forward_weight(k, 3), 2 * forward_weight(k, 2)));
        sum = plus(sum, 1 << 15);
        r[k] = hn::OddEven(hn::BitCast(hn::DFromV<V>{}, sum.high),
                           hn::BitCast(hn::DFromV<V>{}, hn::ShiftRight<16>(sum.low)));
    }
}

/// Stores the lanes of the blocks from `first` on. `place` gives a strip's first lane.
template <class V, class Place>
HWY_INLINE void store_blocks(V lanes, int first, QuantizedMacroblock& out, Place place) {
    using Lane = std::remove_pointer_t<decltype(place(out[0]))>;
    constexpr As<Lane, V> kTag;
    if constexpr (hn::MaxLanes(kTag) * sizeof(Lane) == 64) {
        constexpr hn::Half<decltype(kTag)> kHalf;
        hn::Store(hn::LowerHalf(kHalf, hn::BitCast(kTag, lanes)), kHalf, place(out[0]));
        hn::Store(hn::UpperHalf(kHalf, hn::BitCast(kTag, lanes)), kHalf, place(out[1]));
    } else {
        hn::Store(hn::BitCast(kTag, lanes), kTag, place(out[first / 2]) + first % 2 * 16 / sizeof(Lane));
    }
}

/// Each argument holds four parts of each block's figure.
template <class Sums>
HWY_INLINE void store_figures(Sums energy, Sums error, Sums least_bits, Sums dc, int first,
                              QuantizedMacroblock& out) {
    const auto fold = [](const Halves<Sums>& halves) HWY_ATTR { return hn::Add(halves.low, halves.high); };
    const Sums figures = fold(interleave<std::int64_t>(fold(interleave<std::int32_t>(energy, error)),
                                                       fold(interleave<std::int32_t>(least_bits, dc))));
    alignas(16) static constexpr std::int32_t kOfLast[4]{0, 0, kLeastBitsOfLast, 0};
    const Sums last = hn::IfThenElseZero(hn::Gt(figures, hn::Zero(hn::DFromV<Sums>{})),
                                         hn::LoadDup128(hn::DFromV<Sums>{}, kOfLast));
    store_blocks(hn::Add(figures, last), first, out,
                 [](QuantizedStrip& strip) { return reinterpret_cast<int*>(strip.blocks.data()); });
}

alignas(16) constexpr std::int16_t kDcOnly[8]{1};

/// `magnitude` is 0 where `sign` is.
template <class V>
HWY_INLINE V with_sign_of(V magnitude, V sign) {
#if HWY_TARGET == HWY_AVX2
    return V{_mm256_sign_epi16(magnitude.raw, sign.raw)};
#else
    return hn::IfThenElse(hn::Lt(sign, hn::Zero(hn::DFromV<V>{})), hn::Neg(magnitude), magnitude);
#endif
}

/// `Early` where level 1 starts before the rule gives it.
template <bool Early, class V>
HWY_INLINE void quantize_coefficients(const Rows<V>& rows, SumsOf<V> energy, const Quantizer& quantizer,
                                      int first, QuantizedMacroblock& out) {
    constexpr hn::DFromV<V> kTag;
    constexpr As<std::uint16_t, V> kUnsigned;
    const V dead_zone = splat<V>(quantizer.dead_zone);
    const auto reciprocal = hn::BitCast(kUnsigned, splat<V>(quantizer.reciprocal));
    const int shift = quantizer.shift;
    const V most = splat<V>(quantizer.most);
    const V step = splat<V>(8 * quantizer.step);
    const V offset = splat<V>(8 * quantizer.offset);
    const V bits_table =
        hn::BitCast(kTag, hn::Set(As<std::uint64_t, V>{}, std::bit_cast<std::uint64_t>(kLeastBitsOfLevel)));
    SumsOf<V> errors = hn::Zero(As<std::int32_t, V>{});
    auto occupied = hn::Zero(kUnsigned);
    V bits = hn::Zero(kTag);
    HWY_UNROLL(8)
    for (int u = 0; u < 8; ++u) {
        const V size = hn::Abs(rows.at[u]);
        auto beyond = hn::SaturatedSub(hn::BitCast(kUnsigned, size), hn::BitCast(kUnsigned, dead_zone));
        if constexpr (Early) {
            beyond =
                hn::BitCast(kUnsigned, hn::IfThenElseZero(hn::Gt(size, splat<V>(quantizer.threshold - 1)),
                                                          hn::Max(hn::Sub(size, dead_zone), step)));
        }
        const V level =
            hn::Min(hn::BitCast(kTag, hn::ShiftRightSame(hn::MulHigh(beyond, reciprocal), shift)), most);
        // The offset is under one step, so the lesser of the two is the offset, or 0 for level 0.
        const V steps = hn::Mul(level, step);
        const V error = hn::Sub(hn::Sub(size, steps), hn::Min(steps, offset));
        errors = hn::Add(errors, pair_products(error, error));
        // Averaging with all ones or none shifts that bit in from the top.
        const auto has_level = hn::VecFromMask(kTag, hn::Gt(level, hn::Zero(kTag)));
        occupied = hn::AverageRound(occupied, hn::BitCast(kUnsigned, has_level));
        bits = hn::Add(
            bits, hn::TableLookupBytes(bits_table, hn::Min(level, splat<V>(kLeastBitsOfLevel.size() - 1))));
        store_blocks(with_sign_of(level, rows.at[u]), first, out,
                     [u](QuantizedStrip& strip) { return strip.levels.row(u); });
    }
    store_blocks(hn::ShiftRight<8>(occupied), first, out,
                 [](QuantizedStrip& strip) { return strip.occupied.data(); });
    store_figures(energy, errors, pair_products(bits, splat<V>(1)),
                  pair_products(rows.at[0], hn::LoadDup128(kTag, kDcOnly)), first, out);
}

/// The blocks from `first` on: a strip, or as many as a vector holds.
template <class V>
HWY_INLINE void quantize_blocks(const MacroblockPixels& source, const MacroblockView& prediction,
                                const Quantizer& quantizer, int first, QuantizedMacroblock& out) {
    constexpr As<std::int32_t, V> kInts;
    const SumsOf<V> zero = hn::Zero(kInts);
    Rows<V> parts[kParts];
    SumsOf<V> energy[kParts];
    SumsOf<V> loudest = zero;
    for (int part = 0; part < kParts; ++part) {
        energy[part] = subtract(view_of(source), prediction, first + part, parts[part]);
        const SumsOf<V> halves = hn::Add(energy[part], hn::Shuffle1032(energy[part]));
        loudest = hn::Max(loudest, hn::Add(halves, hn::Shuffle2301(halves)));
    }
    const bool quiet = hn::AllTrue(kInts, hn::Lt(loudest, hn::Set(kInts, quantizer.quiet_energy)));
    for (int part = 0; part < kParts; ++part) {
        if (quiet) {
            store_figures(energy[part], zero, zero, zero, first + part, out);
            continue;
        }
        transform_columns(parts[part]);
        transform_rows(parts[part]);
        // Asking first whether there are levels at all loses more to wrong guesses than it saves.
        if (quantizer.threshold < 8 * quantizer.step + quantizer.dead_zone) [[unlikely]] {
            quantize_coefficients<true>(parts[part], energy[part], quantizer, first + part, out);
        } else {
            quantize_coefficients<false>(parts[part], energy[part], quantizer, first + part, out);
        }
    }
}

void quantize_luma(const MacroblockPixels& source, const MacroblockView& prediction,
                   const Quantizer& quantizer, QuantizedMacroblock& out) {
    quantize_blocks<LumaRow>(source, prediction, quantizer, 0, out);
    if constexpr (kBlocksIn<LumaRow> < 4) quantize_blocks<LumaRow>(source, prediction, quantizer, 2, out);
}

void quantize_chroma(const MacroblockPixels& source, const MacroblockView& prediction,
                     const Quantizer& quantizer, QuantizedMacroblock& out) {
    quantize_blocks<Row>(source, prediction, quantizer, 4, out);
}

int squared_error(const MacroblockPixels& source, const MacroblockView& prediction) {
    constexpr As<std::int32_t, Row> kInts;
    SumsOf<Row> squares = hn::Zero(kInts);
    HWY_UNROLL(6)
    for (int block = 0; block < 6; block += kBlocksIn<Row>) {
        for (int y = 0; y < 8; ++y) {
            const Row difference =
                hn::Sub(widen(hn::LoadU(kPixels, source[block / 2].row(y) + block % 2 * 8)),
                        widen(hn::LoadU(kPixels, prediction[block / 2].row(y) + block % 2 * 8)));
            squares = hn::Add(squares, pair_products(difference, difference));
        }
    }
    return hn::GetLane(hn::SumOfLanes(kInts, squares));
}

/// What frequencies `a` and `b`, paired in `rows`, add to sample `n`.
HWY_INLINE Halves<SumsOf<Row> > inverse_term(const Halves<Row>& rows, int a, int b, int n) {
    return weigh(rows, dct_weight(kInverseCosines, a, n), dct_weight(kInverseCosines, b, n));
}

template <int Shift>
HWY_INLINE void inverse_pass(Rows<Row>& rows, int bias) {
    Row* r = rows.at;
    const Halves<Row> rows04 = interleave(r[0], r[4]);
    const Halves<Row> rows26 = interleave(r[2], r[6]);
    const Halves<Row> rows13 = interleave(r[1], r[3]);
    const Halves<Row> rows57 = interleave(r[5], r[7]);
    HWY_UNROLL(4)
    for (int n = 0; n < 4; ++n) {
        const auto even = plus(plus(inverse_term(rows04, 0, 4, n), bias), inverse_term(rows26, 2, 6, n));
        const auto odd = plus(inverse_term(rows13, 1, 3, n), inverse_term(rows57, 5, 7, n));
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

/// Where a vector's pixels come from, row after row.
struct TwoBlocks {
    BlockSource a;
    BlockSource b;

    HWY_INLINE Pixels here() const { return load_pixels(a.corner, b.corner); }
    HWY_INLINE Pixels beside() const { return load_pixels(a.corner + a.half_x, b.corner + b.half_x); }
    HWY_INLINE void step(int rows_a, int rows_b) {
        a.corner += rows_a * a.stride;
        b.corner += rows_b * b.stride;
    }
};
/// Two blocks that lie side by side, with one vector, take half the loads.
struct AdjacentBlocks : TwoBlocks {
    HWY_INLINE Pixels here() const { return hn::LoadU(kPixels, a.corner); }
    HWY_INLINE Pixels beside() const { return hn::LoadU(kPixels, a.corner + a.half_x); }
};

template <class Blocks>
HWY_NOINLINE void interpolate(const BlockSource& left, const BlockSource& right, int rounding,
                              std::uint8_t* to) {
    Blocks from{TwoBlocks{left, right}};
    const auto looks_down =
        hn::Gt(hn::IfThenElse(hn::FirstN(kShorts, 8), splat(left.half_y), splat(right.half_y)), splat(0));
    Row above = hn::Add(widen(from.here()), widen(from.beside()));
    HWY_UNROLL(8)
    for (int y = 0; y < 8; ++y) {
        y < 7 ? from.step(1, 1) : from.step(from.a.half_y, from.b.half_y);
        const Row below = hn::Add(widen(from.here()), widen(from.beside()));
        const Row sum =
            hn::Add(hn::Add(above, splat(2 - rounding)), hn::IfThenElse(looks_down, below, above));
        hn::Store(hn::DemoteTo(kPixels, hn::ShiftRight<2>(sum)), kPixels, to + 16 * y);
        above = below;
    }
}

void fetch(const BlockSource& left, const BlockSource& right, int rounding, PixelStrip& out) {
    for (int part = 0; part < kParts; ++part) {
        const BlockSource& a = part == 0 ? left : right;
        const BlockSource& b = kParts == 1 ? right : a;
        std::uint8_t* to = out.row(0) + part * kLanes;
        if ((a.half_x | a.half_y | b.half_x | b.half_y) == 0) {
            const TwoBlocks from{a, b};
            for (int y = 0; y < 8; ++y)
                hn::Store(load_pixels(from.a.corner + y * from.a.stride, from.b.corner + y * from.b.stride),
                          kPixels, to + 16 * y);
        } else if (a.corner + 8 == b.corner && a.stride == b.stride && a.half_x == b.half_x &&
                   a.half_y == b.half_y) {
            interpolate<AdjacentBlocks>(a, b, rounding, to);
        } else {
            interpolate<TwoBlocks>(a, b, rounding, to);
        }
    }
}

/// Eight lanes at `left`, and if the vector has room, eight at `right`.
HWY_INLINE Row load_levels(const std::int16_t* left, [[maybe_unused]] const std::int16_t* right) {
#if HWY_MAX_BYTES > 16
    constexpr hn::Half<hn::DFromV<Row> > kEight;
    return hn::Combine(kShorts, hn::Load(kEight, right), hn::Load(kEight, left));
#else
    return hn::Load(kShorts, left);
#endif
}

HWY_INLINE void store_pixels(Pixels pixels, std::uint8_t* left, [[maybe_unused]] std::uint8_t* right) {
#if HWY_MAX_BYTES > 16
    constexpr hn::Half<decltype(kPixels)> kEight;
    hn::StoreU(hn::LowerHalf(kEight, pixels), kEight, left);
    hn::StoreU(hn::UpperHalf(kEight, pixels), kEight, right);
#else
    hn::StoreU(pixels, kPixels, left);
#endif
}

HWY_INLINE Rows<Row> dequantize(const CodedBlock& a, const CodedBlock& b, const Quantizer& quantizer,
                                int dc_step) {
    const Row step = splat(quantizer.step);
    const Row offset = splat(quantizer.offset);
    Rows<Row> values;
    HWY_UNROLL(8)
    for (int u = 0; u < 8; ++u) {
        const Row levels = load_levels(a.levels + 16 * u, b.levels + 16 * u);
        values.at[u] =
            hn::Add(hn::Mul(levels, step), hn::Clamp(hn::Mul(levels, step), hn::Neg(offset), offset));
        if (u > 0 || dc_step == 0) continue;
        const auto is_dc = hn::Gt(hn::LoadDup128(kShorts, kDcOnly), splat(0));
        values.at[u] = hn::IfThenElse(is_dc, hn::Mul(levels, splat(dc_step)), values.at[u]);
    }
    return values;
}

void reconstruct(const CodedBlock& first, const CodedBlock& second, const Quantizer& quantizer, int dc_step) {
    for (int part = 0; part < kParts; ++part) {
        const CodedBlock a = part == 0 ? first : second;
        const CodedBlock b = kParts == 1 ? second : a;
        Rows<Row> rows = dequantize(a, b, quantizer, dc_step);
        Row detail = rows.at[1];
        for (int u = 2; u < 8; ++u) detail = hn::Or(detail, rows.at[u]);
        const auto is_flat = hn::Eq(detail, hn::Zero(kShorts));
        const Row flat = hn::ShiftLeft<3>(rows.at[0]);

        inverse_pass<kInverseRowShift>(rows, 1 << (kInverseRowShift - 1));
        for (Row& row : rows.at) row = hn::IfThenElse(is_flat, flat, row);
        transpose(rows);
        inverse_pass<kInverseColumnShift>(rows, kInverseColumnBias);
        for (int y = 0; y < 8; ++y) {
            const Pixels predicted = load_pixels(a.prediction.corner + y * a.prediction.stride,
                                                 b.prediction.corner + y * b.prediction.stride);
            store_pixels(hn::DemoteTo(kPixels, hn::Add(rows.at[y], widen(predicted))),
                         a.target.corner + y * a.target.stride, b.target.corner + y * b.target.stride);
        }
    }
}

}  // namespace

const Kernels* kernel_table() {
    static constexpr Kernels kTable{fetch, squared_error, quantize_luma, quantize_chroma, reconstruct};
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
