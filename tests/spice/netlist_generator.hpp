#pragma once
#include <cstdint>
#include <string>

namespace anamo::test {

/// The model files that a generated netlist is written for.
enum class ModelStyle { metres, microns, shrunk };

/// BSIM3 cards n3 and p3, and a binned BSIM4 in the wrapper nfet, which reads the switch `slow`.
std::string generated_models(ModelStyle style);

/// A subcircuit "cell in out vdd vss" over a random hierarchy with one operating point, and a global node
/// gn that needs a bias. It draws on few names,
/// so that parameters, functions, models, subcircuits and nodes hide each other.
std::string generated_netlist(std::uint64_t seed, ModelStyle style);

}  // namespace anamo::test
