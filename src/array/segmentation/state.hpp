#pragma once
#include <map>
#include <memory>

#include "array/cnn/circuit.hpp"
#include "array/segmentation/segmenter.hpp"

namespace anamo {

struct CnnSettings {
    bool filter = true;
    int edge_threshold = 24;  ///< In grey levels between the pixels on either side.
    std::map<std::string, CnnProgram> programs;
    bool segments = true;  ///< Otherwise the programs are a user's choice, by number.
};

struct CnnDesign::State {
    CnnSettings segmentation;
    Process process;
    std::vector<Condition> conditions;
    SignalRange signal;
    CellPair mirrors;
    double layout_factor = 1;

    /// At the first condition, with the outputs that segmentation needs. Runs ngspice.
    CnnCircuit circuit() const;
};

struct CnnArray::State {
    CnnSettings segmentation;
    std::shared_ptr<const CnnCircuit> circuit;  ///< Null where the cells are textbook ones.
    Time step_time;
    CnnFacts facts;
};

}  // namespace anamo
