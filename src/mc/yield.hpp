#pragma once
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "mc/footage.hpp"
#include "mc/spec.hpp"

namespace anamo {

/// A study never stops with fewer dies, so that its means and spreads say something.
inline constexpr std::size_t kLeastDiesToStop = 20;

/// A share of the dies, from 0 to 1, and how it stands against the target.
struct Share {
    enum class Verdict { met, missed, unsettled };

    double value = NAN;
    Interval ci95{NAN, NAN};
    std::optional<double> target;

    Verdict verdict() const;
    /// "met", "missed" or "unsettled"
    std::string verdict_text() const;
};

/// The dies that pass on this very footage.
struct Yield : Share {
    struct Failures {
        std::string limit;  ///< A key of [spec].
        std::size_t dies = 0;
    };

    std::size_t passed = 0;
    std::string method;
    std::vector<Failures> failed_by_limit;
};

/// The chips whose own expected figures pass, on footage of the same kinds.
struct ChipYield : Share {
    /// What leaves it open against the target. Without one, the footage counts if it leaves a fifth of the
    /// chips in doubt.
    bool lacks_footage = false;
    bool lacks_dies = false;
    /// The clip that leaves most in doubt, and about how many times as long it must be. Nothing where no
    /// length is known to do.
    std::size_t doubtful_clip = 0;
    std::optional<double> footage_factor;
};

/// Judges a design's dies on some of its sites. It takes them in the order of their numbers.
class YieldTally {
public:
    /// The samples and the spec must outlive it.
    YieldTally(const Samples& samples, std::vector<Site> sites, const Spec& spec);

    std::size_t dies() const { return passes_.size(); }
    void add_next_die();
    /// All that the samples have.
    YieldTally& add_all_dies();

    /// By die, on this very footage.
    const std::vector<bool>& passes() const { return passes_; }
    Yield yield() const;
    ChipYield chip_yield() const;

private:
    /// One limit at one site.
    struct Check {
        Limit limit;
        std::size_t clip;
        DieSeries series{1};
    };

    /// The interval of a share of these dies, by the method that the spec calls for.
    Interval interval(const std::vector<bool>& passes) const;

    const Samples& samples_;
    std::vector<Site> sites_;
    const Spec& spec_;
    std::vector<Check> checks_;  ///< By site, then by limit.
    std::vector<bool> passes_;
    std::map<std::string, std::size_t> failures_;
};

/// Ends a study of dies once its chip yield is settled against the target. Dies may finish in any order, in
/// this run or an earlier one; the rule sees them in the order of their numbers alone.
class StoppingRule {
public:
    StoppingRule(const Samples& samples, const Spec& spec)
        : tally_{samples, samples.sites(), spec}, sites_{samples.sites().size()}, finished_(samples.dies()) {}

    /// The dies from this one on are not needed.
    std::size_t needed() const { return finished_.size(); }
    /// One more of the die's records is in the samples.
    void note(std::size_t die);

private:
    YieldTally tally_;
    std::size_t sites_;
    std::vector<std::uint32_t> finished_;  ///< Sites, by die.
    std::size_t next_look_ = kLeastDiesToStop;
};

}  // namespace anamo
