#include "array/model/characterize.hpp"
#include "core/parallel.hpp"
#include "spice/bench/die_response.hpp"

namespace anamo {

void characterize_die_responses(Datapath& path) {
    if (!path.lab.process.die_spread.any()) return;
    const std::vector<Voltage> moves = rectifier_voltage_moves(path.lab, path.match[0].front().bench.part);
    const auto characterize = [&](auto& chains, bool ends_at_rectifier) {
        for_each_item_in_parallel(chains, [&](Chain& chain) {
            for (Stage& stage : chain) {
                if (stage.bench.part.ideal()) continue;
                stage.curve.die_terms = characterize_die_response(
                    path.lab, stage.bench, moves, ends_at_rectifier && !stage.bench.load.next);
            }
        });
    };
    characterize(path.slots, true);
    characterize(path.match, false);
    characterize(path.groups, false);
}

}  // namespace anamo
