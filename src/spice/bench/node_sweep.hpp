#pragma once
#include <fmt/core.h>

#include <numbers>
#include <string>

#include "spice/bench/bench.hpp"

namespace anamo {

/// Sweeps the input over unevenly spaced nodes: ngspice steps u from 0 to 1, and a source bends it.
class NodeSweep {
public:
    static constexpr int kFitPoints = 33;

    NodeSweep(const Lab& lab, const Bench& bench)
        : input_{bench.input},
          near_zero_{bench.part.spec.role == CellRole::absolute || bench.part.spec.role == CellRole::squarer},
          circuit_{bench.circuit(lab, source(lab, bench))} {
        circuit_.add_lines("vu u 0 0\n");
    }

    const Circuit& circuit() const { return circuit_; }
    Nodes nodes(int count) const {
        return (near_zero_ ? Nodes::for_winners : Nodes::even)(input_.low, input_.high, count);
    }
    static DcSweep sweep(int count) { return {"vu", 0, 1, count}; }

private:
    std::string source(const Lab& lab, const Bench& bench) const {
        const Current first = bench.input_current(lab, input_.low);
        const Current last = bench.input_current(lab, input_.high);
        const std::string bend =
            near_zero_ ? "v(u)*v(u)" : fmt::format("(1-cos({}*v(u)))/2", std::numbers::pi);
        return fmt::format("bin {{}} i=({})+({})*{}", first.si, (last - first).si, bend);
    }

    InputRange input_;
    bool near_zero_;
    Circuit circuit_;
};

}  // namespace anamo
