#pragma once
#include "digital/engines.hpp"

/// Engines that match whole pixels, and differ in which candidates they try and on what hardware. Each has a
/// function that makes its design and, if it has keys, one that only reads and checks [digital.ENGINE].
namespace anamo::searches {

using ReadDesign = std::shared_ptr<const DigitalDesign>(Settings& settings, const SearchSettings& search,
                                                        const std::string& table);
using CheckKeys = void(Settings& settings);

/// Koskinen, section 2.2.4.
ReadDesign read_tss, read_diamond, read_mvfast;
CheckKeys check_tss, check_mvfast;

/// Koskinen, section 5.5.
ReadDesign read_hop;
CheckKeys check_hop;

/// Li and Leong.
ReadDesign read_vbs;
CheckKeys check_vbs;

/// Chen et al.
ReadDesign read_fss;
CheckKeys check_fss;

}  // namespace anamo::searches
