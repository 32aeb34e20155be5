#pragma once
#include <filesystem>
#include <string>
#include <vector>

#include "spice/worker/simulation.hpp"

namespace anamo::test {

/// Only a [data] case may ask for a PDK.
Process shipped_process(const std::string& name);
Process generic_process();
/// generic025, or for a [data] case the PDKs.
std::vector<Process> available_processes();

/// `keys` are TOML lines of the cell's table.
CellSpec spec_of(CellRole role, Polarity polarity, const std::string& circuit, const std::string& keys = "");

/// An N mirror from this text, in a file own.sp.
FlatCell own_cell(const std::string& netlist, const std::string& keys = "",
                  const Process& process = generic_process());

/// Instance "cell" between the nodes in and out.
Circuit circuit_around(const FlatCell& cell, const Process& process, const std::string& lines,
                       const std::string& corner = "tt");

/// Runs a deck in the ngspice program, and returns the last number of each line of values that it prints.
std::vector<double> plain_ngspice(const std::string& deck);

}  // namespace anamo::test
