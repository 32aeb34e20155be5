#pragma once
// The benches of the gates and of a bank of memory. A cell that does not work is an InputError.
#include "digital/gates/events.hpp"
#include "digital/gates/testbench.hpp"

namespace anamo::gates {

struct InverterSpeed {
    Time fo4;
    Capacitance input;
};
/// Nothing if a chain of inverters passes no pulse of half a microsecond.
std::optional<InverterSpeed> inverter_speed(const LogicCells& cells);

/// Runs ngspice on the caller's oneTBB arena.
GateTables characterize_gates(const LogicCells& cells, InverterSpeed speed);

struct BankShape {
    int rows = 64;
    int columns = 64;
    int word = 64;  ///< The other columns are read and not used.

    int bits() const { return rows * columns; }
};

/// A bit cell's sides, in feature sizes. They are assumed.
inline constexpr double kBitCellWidth = 12;
inline constexpr double kBitCellHeight = 10;

struct BankModel {
    Energy read;  ///< Of a word, half of whose bits are ones.
    Energy write;
    Time cycle;
    Power leakage;        ///< Of all its bit cells.
    int transistors = 0;  ///< Of its decoder and columns.
};

BankModel characterize_bank(const LogicCells& cells, InverterSpeed speed, BankShape shape = {});

}  // namespace anamo::gates
