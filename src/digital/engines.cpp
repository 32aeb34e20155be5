#include "digital/engines.hpp"

#include <fmt/core.h>

#include "core/spelling.hpp"
#include "digital/readers.hpp"

namespace anamo {
namespace {
using Engine = DigitalEngineReader;

std::vector<Engine>& engines() {
    static std::vector<Engine> all{
        Engine{"full", read_full_search},
        Engine{"tss", searches::read_tss, searches::check_tss},
        Engine{"diamond", searches::read_diamond},
        Engine{"mvfast", searches::read_mvfast},
        Engine{"hop", searches::read_hop, searches::check_hop},
        Engine{"vbs", searches::read_vbs, searches::check_vbs},
        Engine{"fss", searches::read_fss, searches::check_fss},
        Engine{"subsample", reduced::read_subsample, reduced::check_subsample},
        Engine{"csa", reduced::read_csa, reduced::check_csa},
        Engine{"abme", reduced::read_abme, reduced::check_abme},
        Engine{"bbme", reduced::read_bbme, reduced::check_bbme},
        Engine{"ibs", reduced::read_ibs, reduced::check_ibs},
        Engine{"truncate", reduced::read_truncate, reduced::check_truncate},
    };
    return all;
}
}  // namespace

void add_digital_engine(DigitalEngineReader engine) { engines().push_back(std::move(engine)); }

std::vector<std::string> digital_engine_names() {
    std::vector<std::string> names;
    names.reserve(engines().size());
    for (const Engine& engine : engines()) names.emplace_back(engine.name);
    return names;
}

std::shared_ptr<const DigitalDesign> read_digital_design(Settings& settings, const std::string& engine,
                                                         const SearchSettings& search,
                                                         const std::string& table) {
    for (const Engine& any : engines()) {
        const Settings::Unused unused{settings, any.name == engine ? "" : "the engine is not " + any.name};
        if (any.check_keys != nullptr) any.check_keys(settings);
    }
    if (search.block != 8 && search.block != 16) settings.refuse(table + ".block", "must be 8 or 16");
    if (search.all_partitions && engine != "full") {
        settings.refuse(table + ".all_partitions",
                        fmt::format("is for engine \"full\"; \"{}\" has block sizes of its own", engine));
    }
    for (const Engine& candidate : engines()) {
        if (candidate.name == engine) return candidate.read(settings, search, table);
    }
    throw InputError(fmt::format("there is no digital engine \"{}\"; choose from {}", engine,
                                 join(digital_engine_names())));
}

}  // namespace anamo
