#include "digital/gates/units.hpp"

#include <utility>

namespace anamo::gates {
namespace {
using Columns = GateNetlist::Columns;
constexpr Net kOne = GateNetlist::kHigh;

Word slice(const Word& word, int first, int bits) {
    return {word.begin() + first, word.begin() + first + bits};
}

Word joined(Word low, const Word& high) {
    low.insert(low.end(), high.begin(), high.end());
    return low;
}

class UnitBuilder : public GateNetlist {
public:
    void sad(int bits) {
        Columns columns;
        for (const Distance& lane : distances(bits)) {
            add_to(columns, lane.word);
            add_to(columns, {lane.carry});
        }
        accumulate(sum(columns, bits + 2), registered(port(1)), bits + 8);
    }

    void ssd(int bits) {
        Columns columns;
        for (const Distance& lane : distances(bits)) {
            // The register keeps glitches out of the squarer.
            const Word x = registered(sum(lane.word, {}, bits, lane.carry));
            for (int i = 0; i < bits; ++i) {
                add_to(columns, {x[i]}, 2 * i);
                for (int j = 0; j < i; ++j) add_to(columns, {both(x[i], x[j])}, i + j + 1);
            }
        }
        accumulate(sum(columns, 2 * bits + 2), registered(registered(port(1))), 2 * bits + 8);
    }

    void xor_count() {
        const Word current = registered(port(16));
        const Word reference = registered(port(16));
        Columns columns;
        for (int i = 0; i < 16; ++i)
            add_to(columns, {gate(GateKind::exclusive_or, current[i], reference[i])});
        accumulate(sum(columns, 5), registered(port(1)), 12);
    }

    void minimum() {
        const Word offered = port(24);
        const Word best = undriven(24);
        const Net better = exceeds(slice(best, 0, 16), slice(offered, 0, 16));
        const Net taken = gate(GateKind::nand, inverse(better), port(1)[0]);
        const Net take = gate(GateKind::buffer, taken);
        const Net keep = gate(GateKind::buffer, inverse(taken));
        Word next;
        for (int i = 0; i < 24; ++i) {
            const Net fresh = gate(GateKind::nand, offered[i], take);
            next.push_back(gate(GateKind::nand, fresh, gate(GateKind::nand, best[i], keep)));
        }
        result = registered(next, best);
    }

    void sum_of_costs() {
        const Word both_costs = port(32);
        result = registered(sum(slice(both_costs, 0, 16), slice(both_costs, 16, 16), 16));
    }

    void bilinear() {
        const Word pixels = registered(port(16));
        const Word upper = slice(pixels, 0, 8);
        const Word down = sum(upper, slice(pixels, 8, 8), 9, kOne);
        const Word across = sum(upper, registered(upper), 9, kOne);
        const Word diagonal = sum(down, registered(down), 10);
        result = registered(joined(joined(slice(across, 1, 8), slice(down, 1, 8)), slice(diagonal, 2, 8)));
    }

    /// H.264's taps are 1, -5, 20, 20, -5 and 1, over 32.
    void six_tap() {
        std::array<Word, 6> taps{registered(port(8))};
        for (std::size_t i = 1; i < taps.size(); ++i) taps[i] = registered(taps[i - 1]);
        const Word middle = sum(taps[2], taps[3], 9);
        const Word negated = inverse(sum(taps[1], taps[4], 9));  // 511 less the sum.
        Columns columns;
        add_to(columns, sum(taps[0], taps[5], 9));
        for (const int shift : {0, 2}) {
            add_to(columns, negated, shift);
            add_to(columns, middle, shift + 2);
        }
        constexpr unsigned kRoundingLessBias = (1U << 15) + 16 - 5 * 511;
        for (int bit = 0; bit < 15; ++bit) {
            if ((kRoundingLessBias >> bit & 1U) != 0) add_to(columns, {kOne}, bit);
        }
        const Word total = sum(columns, 15);
        const Net negative = gate(GateKind::buffer, total[14]);
        const Net too_large = gate(GateKind::buffer, total[13]);
        Word clipped = slice(total, 5, 8);
        for (Net& bit : clipped) bit = gate(GateKind::nor, negative, gate(GateKind::nor, too_large, bit));
        result = registered(clipped);
    }

    void mean() {
        const Word samples = port(16);
        result = registered(slice(sum(slice(samples, 0, 8), slice(samples, 8, 8), 9, kOne), 1, 8));
    }

    /// Half of lambda x the two Exp-Golomb codes, each of which takes 1 + twice its difference's bits.
    void vector_cost() {
        const Word vector = port(16);
        const Word predictor = port(16);
        const Word lambda = port(8);
        Columns lengths{{kOne}};
        for (const int first : {0, 8}) {
            const Distance apart = distance(slice(vector, first, 8), slice(predictor, first, 8));
            const Word bits = sum(apart.word, {}, 8, apart.carry);
            Net reached = bits.back();
            lengths[0].push_back(reached);
            for (int bit = 6; bit >= 0; --bit) {
                reached = inverse(gate(GateKind::nor, reached, bits[bit]));
                lengths[0].push_back(reached);
            }
        }
        const Word length = sum(lengths, 5);
        Columns products;
        for (int i = 0; i < 5; ++i) {
            for (int j = 0; j < 8; ++j) add_to(products, {both(length[i], lambda[j])}, i + j);
        }
        result = registered(sum(products, 13));
    }

    void address() {
        const Word offset = registered(port(8));
        accumulate({kOne}, registered(port(1)), 12);
        result = registered(sum(result, offset, 12));
    }

    /// Whether a pixel is brighter than the mean of its neighbours.
    void binarize() {
        const Word pixels = registered(port(40));
        Columns around;
        for (int i = 1; i <= 4; ++i) add_to(around, slice(pixels, 8 * i, 8));
        result = registered({exceeds(slice(pixels, 0, 8), slice(sum(around, 10), 2, 8))});
    }

    void shift() { result = registered(port(8)); }

private:
    /// |a - b| is the word plus the carry, which a later adder takes in.
    struct Distance {
        Word word;
        Net carry;
    };

    Distance distance(const Word& a, const Word& b) {
        const auto bits = static_cast<int>(a.size());
        const Word less_one = sum(a, inverse(b), bits + 1);
        const Net negative = gate(GateKind::buffer, inverse(less_one.back()));
        Word word = slice(less_one, 0, bits);
        for (Net& bit : word) bit = gate(GateKind::exclusive_or, bit, negative);
        return {word, less_one.back()};
    }

    std::vector<Distance> distances(int bits) {
        const Word current = registered(port(4 * bits));
        const Word reference = registered(port(4 * bits));
        std::vector<Distance> lanes;
        for (int first = 0; first < 4 * bits; first += bits)
            lanes.push_back(distance(slice(current, first, bits), slice(reference, first, bits)));
        return lanes;
    }

    Net exceeds(const Word& a, const Word& b) {
        return sum(a, inverse(b), static_cast<int>(a.size()) + 1).back();
    }

    void accumulate(const Word& term, const Word& goes_on, int bits) {
        const Net keep = gate(GateKind::buffer, goes_on.front());
        const Word total = undriven(bits);
        Word kept = total;
        for (Net& bit : kept) bit = both(bit, keep);
        result = registered(sum(kept, term, bits), total);
    }
};
}  // namespace

GateNetlist build_unit(const UnitSpec& unit) {
    UnitBuilder builder;
    switch (unit.kind) {
        case UnitKind::sad:
            builder.sad(unit.bits);
            break;
        case UnitKind::ssd:
            builder.ssd(unit.bits);
            break;
        case UnitKind::xor_count:
            builder.xor_count();
            break;
        case UnitKind::minimum:
            builder.minimum();
            break;
        case UnitKind::sum:
            builder.sum_of_costs();
            break;
        case UnitKind::bilinear:
            builder.bilinear();
            break;
        case UnitKind::six_tap:
            builder.six_tap();
            break;
        case UnitKind::mean:
            builder.mean();
            break;
        case UnitKind::vector_cost:
            builder.vector_cost();
            break;
        case UnitKind::address:
            builder.address();
            break;
        case UnitKind::binarize:
            builder.binarize();
            break;
        case UnitKind::shift:
            builder.shift();
            break;
    }
    return std::move(static_cast<GateNetlist&>(builder));
}

}  // namespace anamo::gates
