#pragma once
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/spill_file.hpp"
#include "mc/measure.hpp"

namespace anamo {

/// One die's value of one measure on one clip, and how that value varies within the clip.
struct Reading {
    double value = 0;
    /// By how much each run of frames alone would move the value. They sum to zero. With none, the value does
    /// not depend on the footage; with one, the footage is too short to tell.
    std::vector<double> segments{};
    /// The same for parts of the picture, which meet other cells of the die. There may be none.
    std::vector<double> regions{};
};

/// Each part less the mean of all.
std::vector<double> deviations_of(std::vector<double> parts);

/// What one case gave.
struct Record {
    struct Entry {
        std::string measure;
        Reading reading;
    };
    std::vector<Entry> entries;
    std::string reason;  ///< Why a measure is missing that should not be.
    std::string detail;  ///< The experiment's own, such as R-D curves.

    void set(const Measure& measure, Reading reading);
    /// Null where it is missing.
    const Reading* find(const Measure& measure) const;
    std::optional<double> value(const Measure& measure) const;
};

/// One clip at one condition.
struct Site {
    std::size_t condition = 0;
    std::size_t clip = 0;
};

/// The records of one design, by site and die. They lie on disk, so that memory does not grow with the dies.
class Samples {
public:
    /// Without `dies` the design has none, and one record at each site.
    Samples(std::size_t conditions, std::size_t clips, std::optional<std::size_t> dies);

    std::size_t conditions() const { return conditions_; }
    std::size_t clips() const { return clips_; }
    std::size_t dies() const { return cells_.size() / (conditions_ * clips_); }
    bool drawn() const { return drawn_; }
    /// By condition, then by clip. Without a condition or a clip, all of them.
    std::vector<Site> sites(std::optional<std::size_t> condition = {},
                            std::optional<std::size_t> clip = {}) const;

    /// Threads may put different records at once.
    void put(Site site, std::size_t die, const Record& record);
    bool has(Site site, std::size_t die) const { return cells_[index(site, die)].head_bytes > 0; }
    /// Without its detail, which takes longer.
    Record readings(Site site, std::size_t die) const;
    std::string detail(Site site, std::size_t die) const;
    /// Drops the later dies.
    void keep(std::size_t dies);

private:
    struct Cell {
        std::int64_t offset = 0;
        std::uint32_t head_bytes = 0;
        std::uint32_t detail_bytes = 0;
    };

    std::size_t index(Site site, std::size_t die) const {
        return (die * conditions_ + site.condition) * clips_ + site.clip;
    }

    std::size_t conditions_;
    std::size_t clips_;
    bool drawn_;
    std::vector<Cell> cells_;
    std::shared_ptr<SpillFile> file_ = SpillFile::shared();
};

}  // namespace anamo
