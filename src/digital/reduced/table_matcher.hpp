#pragma once
#include "digital/cost_table.hpp"
#include "digital/reduced/matcher.hpp"

namespace anamo::reduced {

/// A full search of masked samples, on an array with one processing element for each pixel of a macroblock.
class TableMatcher : public Matcher {
public:
    TableMatcher(const SearchSettings& settings, FrameSize padded)
        : settings_{settings}, padded_{padded}, table_{settings.criterion, settings.range} {}

    void start(const Search& search) override { search_ = search; }

    Candidate best(Square block, const VectorPrice& price, Activity& work) override {
        const std::int64_t candidates = table_.candidates(block);
        work.block_costs += candidates;
        work.pixel_operations += candidates * operations(block);
        slots_ += candidates * block.side * block.side;
        return table_.best(block, price);
    }

protected:
    /// For one candidate.
    virtual int operations(Square block) const = 0;

    /// Masking switches elements off, but the array still takes whole pixels and a cycle for each candidate.
    void load_whole_pixels(Square macroblock, const SampleMask& mask, Activity& work) {
        const int column = macroblock.x / 16;
        const int row = macroblock.y / 16;
        table_.fill(*search_.current, *search_.reference, column, row, &mask);
        work.memory_bits += window_bits(padded_, column, row, settings_.range);
        if (!search_.second_direction) work.memory_bits += kMacroblockBits;
        work.cycles += table_.candidates(macroblock);
    }

    const SearchSettings& settings() const { return settings_; }
    const Search& search() const { return search_; }
    FrameSize padded() const { return padded_; }
    CostTable& table() { return table_; }
    /// The pixel operations that the same search would have taken unmasked.
    std::int64_t slots() const { return slots_; }

private:
    SearchSettings settings_;
    FrameSize padded_;
    CostTable table_;
    Search search_;
    std::int64_t slots_ = 0;
};

inline const char* criterion_name(Criterion criterion) { return criterion == Criterion::sad ? "SAD" : "SSD"; }

}  // namespace anamo::reduced
