#pragma once
#include <array>
#include <optional>
#include <string_view>

namespace anamo {

/// What a paper says of its chip, and we do not model.
struct QuotedChip {
    std::string_view engine;
    std::optional<double> gates;
    std::optional<double> utilization_percent;
};

// Wang, Tables 3.11 and 4.11 (Ou et al. for full search, Chen et al. for fss); Cheng and Dung, Table 4.
inline constexpr std::array kQuotedChips{
    QuotedChip{"full", 597e3, 100}, QuotedChip{"subsample", 222'908, {}}, QuotedChip{"csa", 240'029, {}},
    QuotedChip{"abme", 68.5e3, {}}, QuotedChip{"bbme", 62.6e3, 80.5},     QuotedChip{"ibs", 217e3, 100},
    QuotedChip{"fss", 131.2e3, {}},
};

}  // namespace anamo
