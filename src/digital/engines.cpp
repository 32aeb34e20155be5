#include "digital/engines.hpp"

#include <fmt/core.h>

#include <array>

#include "digital/full_search.hpp"

namespace anamo {
namespace {
struct Engine {
    std::string_view name;
    std::shared_ptr<const DigitalDesign> (*read)(Settings&, const SearchSettings&, const std::string& table);
};

constexpr std::array kEngines{Engine{"full", read_full_search}};
}  // namespace

std::vector<std::string> digital_engine_names() {
    std::vector<std::string> names;
    names.reserve(kEngines.size());
    for (const Engine& engine : kEngines) names.emplace_back(engine.name);
    return names;
}

std::shared_ptr<const DigitalDesign> read_digital_design(Settings& settings, const std::string& engine,
                                                         const SearchSettings& search,
                                                         const std::string& table) {
    std::string known;
    for (const Engine& candidate : kEngines) {
        if (candidate.name == engine) return candidate.read(settings, search, table);
        known += fmt::format("{}\"{}\"", known.empty() ? "" : ", ", candidate.name);
    }
    throw InputError(fmt::format("there is no digital engine \"{}\"; choose from {}", engine, known));
}

}  // namespace anamo
