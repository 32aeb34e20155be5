#pragma once
#include <Random123/philox.h>

#include <array>
#include <boost/random/normal_distribution.hpp>
#include <cstdint>
#include <limits>

namespace anamo {

/// One simulated chip of a study.
struct DieId {
    std::uint64_t seed = 0;
    std::uint64_t number = 0;
};

/// A counter-based stream: its numbers depend on its address alone, never on what else was drawn.
class RandomStream {
public:
    using result_type = std::uint64_t;

    /// `purpose` is a name_hash(); `a` and `b` say where or when.
    RandomStream(DieId die, std::uint64_t purpose, std::uint64_t a = 0, std::uint64_t b = 0)
        : key_{{die.seed, die.number}}, counter_{{0, purpose, a, b}} {}

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

    result_type operator()() {
        if (used_ == 4) {
            block_ = r123::Philox4x64{}(counter_, key_);
            ++counter_.v[0];
            used_ = 0;
        }
        return block_.v[used_++];
    }

    double normal() { return boost::random::normal_distribution<double>{}(*this); }

    /// In [0, 1).
    double uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }

private:
    r123::Philox4x64::key_type key_;
    r123::Philox4x64::ctr_type counter_;
    r123::Philox4x64::ctr_type block_{};
    unsigned used_ = 4;
};

}  // namespace anamo
