#pragma once
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "motion/estimator.hpp"
#include "motion/search.hpp"

namespace anamo {

class PriceList;
/// Null takes the published estimates.
using Prices = std::shared_ptr<const PriceList>;

/// A digital motion estimator with all its settings. It is immutable: threads share it, and each makes
/// estimators of its own.
class DigitalDesign {
public:
    virtual ~DigitalDesign() = default;

    /// For tables: "full search, SAD, 8x8, range 7, vector cost".
    virtual std::string description() const = 0;
    virtual const SearchSettings& search() const = 0;

    /// Every design leaves a guide's still blocks unsearched, but only some can search a guide's
    /// partitionings. Empty if this one can; otherwise a sentence for the user that says why not, and what
    /// would.
    virtual std::string why_not_given_partitions() const {
        return description() +
               " cannot search given partitions; with H.264, engines full, tss, diamond, mvfast and hop can";
    }

    /// Says which of the two functions below makes this design's estimators; the other is a Failure.
    virtual bool closed_loop() const = 0;
    /// The caller puts the frame that search().reference names into each FramePair.
    virtual std::unique_ptr<OpenLoopEstimator> make_open_loop(FrameSize size,
                                                              const Prices& prices = {}) const = 0;
    virtual std::unique_ptr<ClosedLoopEstimator> make_closed_loop(FrameSize size,
                                                                  const Prices& prices = {}) const = 0;
};

struct DigitalEngineReader {
    std::string name;
    std::function<std::shared_ptr<const DigitalDesign>(Settings&, const SearchSettings&,
                                                       const std::string& table)>
        read;
    /// Reads [digital.NAME], if the engine has keys. It runs whichever engine is chosen, since a study that
    /// sweeps `engine` sets the keys of several, so it must not judge them against the search or the codec.
    std::function<void(Settings&)> check_keys{};
};

/// For a user's engine, with a new name. No study may be running.
void add_digital_engine(DigitalEngineReader engine);

/// What `engine` and `baseline.engine` may be, besides the analog array.
std::vector<std::string> digital_engine_names();

/// Reads the engine's own keys, from [digital]. `search` came from `table` ("search" or "baseline"); a search
/// that the engine cannot serve is refused at that table's key.
std::shared_ptr<const DigitalDesign> read_digital_design(Settings& settings, const std::string& engine,
                                                         const SearchSettings& search,
                                                         const std::string& table = "search");

/// The top rung of the loss ladder, closed-loop: full search of the reconstructed frames with SAD and a
/// vector cost, with every partition and the finest vectors that the codec has.
std::shared_ptr<const DigitalDesign> read_full_encoder_design(Settings& settings, int range,
                                                              const CodecTools& codec = {});

}  // namespace anamo
