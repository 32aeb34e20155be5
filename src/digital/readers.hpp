#pragma once
// Each engine has a function that makes its design and, if it has keys, one that only reads and checks
// [digital.ENGINE].
#include "digital/engines.hpp"

namespace anamo {

using ReadDesign = std::shared_ptr<const DigitalDesign>(Settings& settings, const SearchSettings& search,
                                                        const std::string& table);
using CheckKeys = void(Settings& settings);

ReadDesign read_full_search;

/// Engines that match whole pixels, and differ in which candidates they try and on what hardware.
namespace searches {
/// Koskinen, sections 2.2.4 and 5.5.
ReadDesign read_tss, read_diamond, read_mvfast, read_hop;
CheckKeys check_tss, check_hop;

/// Li and Leong.
ReadDesign read_vbs;
CheckKeys check_vbs;

/// Chen et al.
ReadDesign read_fss;
CheckKeys check_fss;
}  // namespace searches

/// Engines that save power by matching fewer pixels, or fewer bits of each.
namespace reduced {
/// Cheng and Dung: a regular mask, and the same with the macroblock's edge pixels added.
ReadDesign read_subsample, read_csa;
CheckKeys check_subsample, check_csa;

/// Wang, chapter 3: a pyramid of one-bit images.
ReadDesign read_abme, read_bbme;
CheckKeys check_abme, check_bbme;

/// Wang, chapter 4: full search of filtered bit planes, or of the pixels' own high bits.
ReadDesign read_ibs, read_truncate;
CheckKeys check_ibs, check_truncate;
}  // namespace reduced

}  // namespace anamo
