#include "digital/gates/logic.hpp"

#include <algorithm>
#include <bit>

namespace anamo::gates {
namespace {
/// Of a gate that holds nothing.
unsigned combinational_outputs(GateKind kind, unsigned inputs) {
    const auto ones = static_cast<unsigned>(std::popcount(inputs));
    switch (kind) {
        case GateKind::inverter:
        case GateKind::nor:
            return ones == 0 ? 1 : 0;
        case GateKind::nand:
            return ones < 2 ? 1 : 0;
        case GateKind::exclusive_or:
            return ones % 2;
        default:
            return ones;
    }
}
}  // namespace

GateState resting_state(GateKind kind) { return combinational_outputs(kind, 0) << inputs_of(kind); }

GateState after_toggling(GateKind kind, GateState state, InputSet toggled) {
    state ^= toggled;
    const unsigned inputs = state & ((1U << inputs_of(kind)) - 1);
    if (kind != GateKind::flip_flop) return inputs | combinational_outputs(kind, inputs) << inputs_of(kind);
    const bool clock_rose = (toggled & inputs & 2U) != 0;
    return clock_rose ? inputs | (inputs & 1U) << 2 : state;
}

Word GateNetlist::undriven(int bits) {
    Word word(bits);
    for (Net& net : word) net = nets_++;
    return word;
}

Word GateNetlist::port(int bits) { return ports_.emplace_back(undriven(bits)); }

Net GateNetlist::gate(GateKind kind, Net a, Net b) {
    gates_.push_back({kind, {a, b, kLow}, {nets_, kLow}});
    return nets_++;
}

Word GateNetlist::inverse(Word word) {
    for (Net& net : word) net = inverse(net);
    return word;
}

Word GateNetlist::registered(const Word& word, Word outputs) {
    if (outputs.empty()) outputs = undriven(static_cast<int>(word.size()));
    for (std::size_t bit = 0; bit < word.size(); ++bit) {
        if (flip_flops_++ % 8 == 0) buffered_clock_ = gate(GateKind::buffer, kClock);
        gates_.push_back({GateKind::flip_flop, {word[bit], buffered_clock_, kLow}, {outputs[bit], kLow}});
    }
    return outputs;
}

void GateNetlist::add_to(Columns& columns, const Word& word, int shift) {
    columns.resize(std::max(columns.size(), word.size() + shift));
    for (std::size_t bit = 0; bit < word.size(); ++bit) {
        if (word[bit] != kLow) columns[bit + shift].push_back(word[bit]);
    }
}

std::array<Net, 2> GateNetlist::add_bits(const std::vector<Net>& bits, bool needs_carry) {
    if (bits.size() == 2)
        return {gate(GateKind::exclusive_or, bits[0], bits[1]), needs_carry ? both(bits[0], bits[1]) : kLow};
    const Word outputs = undriven(2);
    gates_.push_back({GateKind::adder, {bits[0], bits[1], bits[2]}, {outputs[0], outputs[1]}});
    return gates_.back().outputs;
}

Word GateNetlist::sum(Columns columns, int bits) {
    columns.resize(bits + 1);
    Word total;
    for (int bit = 0; bit < bits; ++bit) {
        std::vector<Net>& column = columns[bit];
        // The earliest bits go first, which makes a tree.
        while (column.size() > 1) {
            const auto taken = column.begin() + std::min<std::ptrdiff_t>(3, std::ssize(column));
            const std::array<Net, 2> added = add_bits({column.begin(), taken}, bit + 1 < bits);
            column.erase(column.begin(), taken);
            column.push_back(added[0]);
            columns[bit + 1].push_back(added[1]);
        }
        total.push_back(column.empty() ? kLow : column.front());
    }
    return total;
}

Word GateNetlist::sum(const Word& a, const Word& b, int bits, Net carry) {
    Columns columns;
    for (const Word& word : {a, b, Word{carry}}) add_to(columns, word);
    return sum(std::move(columns), bits);
}

}  // namespace anamo::gates
