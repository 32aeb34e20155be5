#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "digital/gates/characterize.hpp"

namespace anamo::gates {
namespace {
/// One column that is accessed, and one that is not, stand for all.
class BankBench {
public:
    BankBench(const LogicCells& cells, BankShape shape)
        : bench{cells},
          cells_{cells},
          shape_{shape},
          across_{shape.columns * kBitCellWidth * cells.process.min_length * cells.process.wire_capacitance},
          down_{shape.rows * kBitCellHeight * cells.process.min_length * cells.process.wire_capacitance} {
        add_decoder();
        add_line_driver("access", "enable", shape.columns / 16.0);
        add_line_driver("write", "writing", shape.word / 16.0);
        add_columns("used", shape.word, "writing");
        if (shape.word < shape.columns) add_columns("unused", shape.columns - shape.word, "0");
    }

    LogicBench bench;

private:
    void add_line_driver(const std::string& input, const std::string& line, double buffers) {
        bench.add(CellRole::buffer, {input, line}, std::max(buffers, 1.0));
        bench.load(line, across_);
    }

    /// An access raises one of each of two groups of predecoded lines, and the word line where they cross.
    void add_decoder() {
        const double rows_of_a_line = std::sqrt(shape_.rows);
        bench.add(CellRole::nand, {"access", "vdd", "groupb"}, 2);
        bench.add(CellRole::inverter, {"groupb", "group"}, rows_of_a_line / 2);
        bench.load("group", 2 * down_);
        bench.add(CellRole::nand, {"group", "0", "other_rows"}, 2 * (rows_of_a_line - 1));
        bench.add(CellRole::nand, {"group", "group", "rowb"});
        bench.add(CellRole::inverter, {"rowb", "row"});
        add_line_driver("row", "word", shape_.columns / 32.0);
    }

    void add_columns(const std::string& name, double count, const std::string& writing) {
        const std::string bl = name + "_bl";
        const std::string blb = name + "_blb";
        bench.add(CellRole::bit_cell, {"word", bl, blb}, count);
        bench.add(CellRole::bit_cell, {"clear", bl, blb}, count * (shape_.rows - 1));
        bench.add(CellRole::column, {bl, blb, "enable", writing, "data", name + "_qb"}, count);
        for (const std::string& line : {bl, blb}) bench.load(line, count * down_);
        bench.load(name + "_qb", count * cells_.input_wire());
        // A cell that starts balanced would stay so, and draw current. Switches write zeros to all at first.
        bench.add_lines(
            fmt::format("b{0} {0} 0 i=10*v(clear)*v({0})\nb{1} {1} vdd i=10*v(clear)*v({1},vdd)", bl, blb));
    }

    const LogicCells& cells_;
    BankShape shape_;
    Capacitance across_;  ///< Of a wire along a row.
    Capacitance down_;
};

/// With both bit lines high, as they rest.
Power bit_cell_leakage(const LogicCells& cells) {
    constexpr Time kStep{10e-3};
    constexpr Time kEdge{1e-6};
    LogicBench bench{cells};
    bench.add(CellRole::bit_cell, {"word", "bl", "vdd"});
    bench.drive("word", {kEdge, 10 * kEdge}, kEdge);
    bench.drive("bl", {20 * kEdge}, kEdge);
    bench.add_lines(".options abstol=1e-14");
    const Readings read = bench.readings("leakage", 2 * kStep, kStep / 4, {}, [&](const Waveforms& waves) {
        return Readings{
            {((waves.charge("vdd", kStep, 2 * kStep) + waves.charge("bl", kStep, 2 * kStep)) / kStep).si}};
    });
    return cells.condition.supply * Current{std::max(read[0][0], 0.0)};
}
}  // namespace

BankModel characterize_bank(const LogicCells& cells, InverterSpeed speed, BankShape shape) {
    // The cycles clear the bank, read a 0, write a 1 and read that. Each precharges the lines in its second
    // half.
    const Time cycle = (100 + 3 * shape.rows) * speed.fo4;
    const auto at = [&](double cycles) { return cycles * cycle; };
    BankBench bank{cells, shape};
    LogicBench& bench = bank.bench;
    bench.drive("access", {at(0.01), at(0.5), at(1.01), at(1.5), at(2.01), at(2.5), at(3.01), at(3.5)},
                speed.fo4);
    bench.drive("clear", {at(0.01), at(0.3)}, speed.fo4);
    bench.drive("data", {at(2.005)}, speed.fo4);
    bench.drive("write", {at(2.03), at(2.47)}, speed.fo4);
    const Readings read = bench.readings("bank", at(4), cycle / 20, {"used_qb"}, [&](const Waveforms& waves) {
        if (!waves.is_high("used_qb", at(1.49)) || waves.is_high("used_qb", at(3.49))) return Readings{};
        const auto energy = [&](double start) {
            return (cells.condition.supply * waves.charge("vdd", at(start), at(start + 1))).si;
        };
        const Time access = waves.last_crossing("used_qb", at(1), at(1.49)).value_or(at(1.49)) - at(1.01);
        return Readings{{(energy(1) + energy(3)) / 2, energy(2), 2 * access.si}};
    });
    if (read.empty())
        cells.refuse(CellRole::bit_cell,
                     "does not give back what its column wrote; check both and the supply");
    const auto count = [&](CellRole role) { return static_cast<int>(cells[role].transistors.size()); };
    const int row = count(CellRole::nand) + count(CellRole::inverter) + count(CellRole::buffer);
    return {.read = Energy{read[0][0]},
            .write = Energy{read[0][1]},
            .cycle = Time{read[0][2]},
            .leakage = shape.bits() * bit_cell_leakage(cells),
            .transistors = shape.rows * row + shape.columns * count(CellRole::column)};
}

}  // namespace anamo::gates
