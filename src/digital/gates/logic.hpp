#pragma once
// Gates, what they compute, and the arithmetic that is wired from them.
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace anamo::gates {

enum class GateKind { inverter, buffer, nand, nor, exclusive_or, adder, flip_flop };
inline constexpr std::size_t kGateKinds = 7;

constexpr int inputs_of(GateKind kind) {
    return kind <= GateKind::buffer ? 1 : kind == GateKind::adder ? 3 : 2;
}
constexpr int outputs_of(GateKind kind) { return kind == GateKind::adder ? 2 : 1; }

/// A bit for each input, and above them one for each output. An adder's outputs are the sum and the carry,
/// and a flip-flop's inputs the data and the clock.
using GateState = unsigned;
inline constexpr GateState kGateStates = 32;

/// With all inputs low, and a flip-flop cleared.
GateState resting_state(GateKind kind);
/// A bit for each input of a gate.
using InputSet = unsigned;
inline constexpr InputSet kInputSets = 8;
GateState after_toggling(GateKind kind, GateState state, InputSet toggled);

using Net = int;
/// The least bit first.
using Word = std::vector<Net>;

struct Gate {
    GateKind kind;
    std::array<Net, 3> inputs;
    std::array<Net, 2> outputs;
};

/// Gates stand in an order in which each follows those that drive it, flip-flops aside.
class GateNetlist {
public:
    static constexpr Net kClock = 0;
    static constexpr Net kLow = 1;
    static constexpr Net kHigh = 2;

    const std::vector<Gate>& gates() const { return gates_; }
    const std::vector<Word>& ports() const { return ports_; }
    int net_count() const { return nets_; }
    Word result;

    Word port(int bits);
    /// For the outputs of a register that feeds its own inputs.
    Word undriven(int bits);

    Net gate(GateKind kind, Net a, Net b = kLow);
    Net inverse(Net a) { return gate(GateKind::inverter, a); }
    Net both(Net a, Net b) { return inverse(gate(GateKind::nand, a, b)); }
    Word inverse(Word word);

    /// Eight flip-flops share a clock buffer. `outputs` are undriven, or else made here.
    Word registered(const Word& word, Word outputs = {});

    /// Element i holds the bits of weight 2^i.
    using Columns = std::vector<std::vector<Net>>;
    static void add_to(Columns& columns, const Word& word, int shift = 0);
    /// Their sum, cut or filled to that many bits.
    Word sum(Columns columns, int bits);
    Word sum(const Word& a, const Word& b, int bits, Net carry = kLow);

private:
    /// The sum and the carry of two or three bits.
    std::array<Net, 2> add_bits(const std::vector<Net>& bits, bool needs_carry);

    std::vector<Gate> gates_;
    std::vector<Word> ports_;
    int nets_ = 3;
    int flip_flops_ = 0;
    Net buffered_clock_ = kClock;
};

}  // namespace anamo::gates
