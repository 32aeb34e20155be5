#include "codec/mpeg4/coefficients.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "codec/mpeg4/code_tables.hpp"

namespace anamo::mpeg4 {
namespace {

using Order = std::array<int, 64>;

constexpr Order kAlternateHorizontal{0,  1,  2,  3,  8,  9,  16, 17, 10, 11, 4,  5,  6,  7,  15, 14,
                                     13, 12, 19, 18, 24, 25, 32, 33, 26, 27, 20, 21, 22, 23, 28, 29,
                                     30, 31, 34, 35, 40, 41, 48, 49, 42, 43, 36, 37, 38, 39, 44, 45,
                                     46, 47, 50, 51, 56, 57, 58, 59, 52, 53, 54, 55, 60, 61, 62, 63};

Order zigzag_order() {
    Order order{};
    int position = 0;
    for (int diagonal = 0; diagonal < 15; ++diagonal) {
        for (int step = 0; step <= diagonal; ++step) {
            const int u = diagonal % 2 == 0 ? step : diagonal - step;
            const int v = diagonal - u;
            if (u < 8 && v < 8) order[position++] = 8 * v + u;
        }
    }
    return order;
}

Order transposed(Order order) {
    for (int& place : order) place = place % 8 * 8 + place / 8;
    return order;
}

/// One of the standard's tables, by run and level.
class RunTable {
public:
    explicit RunTable(std::string_view text) {
        for (std::size_t start = 0; start < text.size();) {
            const std::size_t end = std::min(text.find(',', start), text.size());
            runs_.push_back(parse_codes<kMostLevels>(text.substr(start, end - start)));
            start = end + 2;
        }
    }

    /// Of length 0 where no code is shorter than the third escape.
    Code shortest(int run, int level) const {
        if (has(run, level)) return at(run, level);
        int listed_levels = 0;
        while (has(run, listed_levels + 1)) ++listed_levels;
        int listed_runs = 0;
        while (has(listed_runs, level)) ++listed_runs;

        Code best;
        if (has(run, level - listed_levels))
            best = kEscape.then({0b0, 1}).then(at(run, level - listed_levels));
        if (has(run - listed_runs, level)) {
            const Code second = kEscape.then({0b10, 2}).then(at(run - listed_runs, level));
            if (best.length == 0 || second.length < best.length) best = second;
        }
        return best;
    }

private:
    static constexpr int kMostLevels = 27;

    Code at(int run, int level) const { return runs_[run][level - 1]; }
    bool has(int run, int level) const {
        return run < std::ssize(runs_) && level <= kMostLevels && at(run, level).length > 0;
    }

    std::vector<std::array<Code, kMostLevels>> runs_;
};

}  // namespace

Scan::Scan(const std::array<int, 64>& order) {
    for (int position = 0; position < 64; ++position) {
        const int u = order[position] % 8;
        const int v = order[position] / 8;
        offsets_[position] = static_cast<std::uint8_t>(16 * u + v);
        for (int occupied = 0; occupied < 256; ++occupied) {
            if ((occupied >> u & 1) != 0) positions_[v][occupied] |= std::uint64_t{1} << position;
        }
    }
}

const Scan& Scan::zigzag() {
    static const Scan scan{zigzag_order()};
    return scan;
}

const Scan& Scan::alternate_horizontal() {
    static const Scan scan{kAlternateHorizontal};
    return scan;
}

const Scan& Scan::alternate_vertical() {
    static const Scan scan{transposed(kAlternateHorizontal)};
    return scan;
}

CoefficientCoder::CoefficientCoder(bool intra) : first_position_{intra ? 1 : 0} {
    const RunTable inner{intra ? kIntraCoefficients : kInterCoefficients};
    const RunTable final{intra ? kLastIntraCoefficients : kLastInterCoefficients};
    for (const bool last : {false, true}) {
        for (int run = 0; run < 64; ++run) {
            for (int level = 1; level <= kLevels; ++level) {
                const Code found = (last ? final : inner).shortest(run, level);
                entries_[index(last, run, level)] =
                    found.length == 0 ? kFullEscapeBits : found.bits << 9 | (found.length + 1);
                lengths_[index(last, run, level)] =
                    static_cast<std::uint8_t>(entries_[index(last, run, level)]);
            }
        }
    }
    for (int level = -2048; level < 2048; ++level)
        rows_[2048 + level] = static_cast<std::uint16_t>(index(false, 0, level));
}

const CoefficientCoder& CoefficientCoder::intra() {
    static const CoefficientCoder coder{true};
    return coder;
}

const CoefficientCoder& CoefficientCoder::inter() {
    static const CoefficientCoder coder{false};
    return coder;
}

inline int CoefficientCoder::index(bool last, int run, int level) {
    return std::min(std::abs(level), kLevels) * 128 + (last ? 64 : 0) + run;
}

inline Code CoefficientCoder::code(bool last, int run, int level) const {
    const std::uint32_t entry = entries_[index(last, run, level)];
    if (entry != kFullEscapeBits) [[likely]] {
        return {entry >> 8 | (level < 0 ? 1U : 0U), static_cast<int>(entry & 0xff)};
    }
    constexpr Code kMarker{1, 1};
    return kEscape.then({0b11, 2})
        .then({last ? 1U : 0U, 1})
        .then({static_cast<std::uint32_t>(run), 6})
        .then(kMarker)
        .then({static_cast<std::uint32_t>(level) & 0xfff, 12})
        .then(kMarker);
}

int CoefficientCoder::bits(const ScannedBlock& block) const {
    if (block.positions == 0) return 0;
    const std::uint16_t* const rows = &rows_[2048];
    std::ptrdiff_t before = first_position_ - 1;
    std::ptrdiff_t event = 0;
    int sum = 0;
    for (std::uint64_t left = block.positions; left != 0; left &= left - 1) {
        const std::ptrdiff_t position = static_cast<unsigned>(std::countr_zero(left));
        event = rows[block.levels[block.scan->offset(position)]] + position - before - 1;
        sum += lengths_[event];
        before = position;
    }
    return sum - lengths_[event] + lengths_[event + index(true, 0, 0)];
}

void CoefficientCoder::write(const ScannedBlock& block, BitWriter& out) const {
    int expected = first_position_;
    for (std::uint64_t left = block.positions; left != 0;) {
        const int position = std::countr_zero(left);
        left &= left - 1;
        out.put(code(left == 0, position - expected, block.levels[block.scan->offset(position)]));
        expected = position + 1;
    }
}

}  // namespace anamo::mpeg4
