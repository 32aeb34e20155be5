#pragma once
#include <memory>

#include "digital/engines.hpp"

namespace anamo {

/// Tries every displacement in range. With a vector cost it is closed-loop.
std::shared_ptr<const DigitalDesign> read_full_search(Settings& settings, const SearchSettings& search,
                                                      const std::string& table);

}  // namespace anamo
