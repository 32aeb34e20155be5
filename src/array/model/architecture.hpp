#pragma once
// What sets one array apart from another, whatever their cells. The defaults are Koskinen's.
#include <optional>
#include <string>
#include <vector>

#include "array/model/routes.hpp"
#include "core/settings.hpp"
#include "motion/search.hpp"
#include "video/frame.hpp"

namespace anamo {

enum class ScheduleKind { all, listed, coarse_to_fine, predicted };

struct Architecture {
    ScheduleKind schedule = ScheduleKind::all;
    std::vector<Offset> listed;  ///< The zero candidate first.
    int candidate_count = 0;     ///< The most in a frame, of a schedule that follows the clip.
    /// A block is done once its zero candidate, or any, costs less than this difference in each pixel would.
    std::optional<double> skip_codes;
    std::optional<double> stop_codes;

    /// The pixels that are matched at a time. 0 is all of the frame's.
    int rows = 0;
    int columns = 0;

    bool held_planes = false;
    bool exact_window = false;  ///< It is the 8x8 block, and not 9x9.
    bool copier_hops = false;

    bool in_sections() const { return rows > 0 || columns > 0; }
    bool ends_early() const { return skip_codes || stop_codes; }
    bool follows_clip() const { return schedule >= ScheduleKind::coarse_to_fine; }
    /// Whether digital logic steers the search.
    bool has_controller() const { return follows_clip() || ends_early(); }
    /// Of all that changes an ideal array's vectors.
    std::string fingerprint() const;
};

Architecture read_architecture(Settings& settings, const SearchSettings& search);

/// The candidate of a coarse pass that stands for this one.
Offset coarse_candidate(Offset displacement, int range);

/// All that the array may ever try, in the order in which it does.
std::vector<Route> routes_for(const Architecture& architecture, int range, RouteStyle style);

/// A part of the frame that the array takes at one time.
struct Section {
    PixelBox box;
    Offset origin;  ///< Where in the frame the die's cell (0, 0) then lies.
};

/// How an array covers a frame.
struct Floorplan {
    Floorplan(const Architecture& architecture, int range, FrameSize size);

    /// That of the block whose top left pixel is `corner`.
    const Section& section_at(Offset corner) const;
    /// With that many more cells in each direction in which the frame is split.
    FrameSize with_margin(FrameSize size, int more) const {
        return {size.width + (section.width < frame.width ? more : 0),
                size.height + (section.height < frame.height ? more : 0)};
    }

    FrameSize frame;                ///< Padded.
    FrameSize section;              ///< The largest.
    FrameSize cells;                ///< Those that match, and the overlap, whose cells only hand pixels on.
    FrameSize drawn;                ///< The same with margins of whole blocks, as a die numbers its cells.
    std::vector<Section> sections;  ///< In raster order.
};

}  // namespace anamo
