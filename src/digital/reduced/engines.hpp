#pragma once
#include "digital/engines.hpp"

/// Each engine has a function that makes its design, and one that only reads and checks [digital.ENGINE].
namespace anamo::reduced {

using ReadDesign = std::shared_ptr<const DigitalDesign>(Settings& settings, const SearchSettings& search,
                                                        const std::string& table);
using CheckKeys = void(Settings& settings);

/// Cheng and Dung: a regular mask, and the same with the macroblock's edge pixels added.
ReadDesign read_subsample, read_csa;
CheckKeys check_subsample, check_csa;

/// Wang, chapter 3: a pyramid of one-bit images.
ReadDesign read_abme, read_bbme;
CheckKeys check_abme, check_bbme;

/// Wang, chapter 4: full search of filtered bit planes, or of the pixels' own high bits.
ReadDesign read_ibs, read_truncate;
CheckKeys check_ibs, check_truncate;

}  // namespace anamo::reduced
