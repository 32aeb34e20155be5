#pragma once
#include <cstdint>

#include "array/model/datapath.hpp"
#include "core/json.hpp"

namespace anamo {

/// The RMS error of a block's cost against the nominal array with ideal converters, without noise.
struct CostErrors {
    Current array;
    Current converters;
    Current both;
};

/// On one block of random texture for each die, matched one hop away with differences of 8 codes RMS. The
/// datapath has an A/D.
CostErrors cost_errors(const Datapath& path, std::uint64_t seed, int dies);

/// The pixels' D/A, the A/D and the running minimum, each of which the datapath must have. Their figures are
/// over one converter from each of `dies` dies.
Json describe_dac(const Datapath& path, std::uint64_t seed, int dies);
Json describe_adc(const Datapath& path, std::uint64_t seed, int dies);
Json describe_minimum(const Datapath& path, std::uint64_t seed, int dies);

}  // namespace anamo
