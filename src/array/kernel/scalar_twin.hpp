#pragma once
#include <map>
#include <optional>

#include "array/model/datapath.hpp"
#include "core/random.hpp"
#include "motion/estimator.hpp"

namespace anamo {

/// The kernel's plain twin. It follows each pixel along its route and through every stage in double
/// precision, with no shared planes and no fused curves.
class ScalarTwin {
public:
    /// Without an id, the nominal circuit.
    ScalarTwin(const Datapath& path, std::optional<DieId> id) : path_{path}, id_{id}, dac_id_{id} {}

    /// The nominal circuit from ngspice's dense tables instead of the fits. It has no holds.
    static ScalarTwin from_tables(const Datapath& path);

    /// Takes the D/As from another die, or the nominal ones, to tell their error from the array's.
    void use_dacs_of(std::optional<DieId> id);

    /// In codes above the pedestal, for the block whose top left pixel is `corner`.
    double cost(const FramePair& pair, Offset corner, const Route& route);
    /// Lays the array over that block's section of a frame, as cost() does.
    void turn_to(FrameSize size, Offset corner);
    /// What the memory for that pixel is given, in codes: through its D/A, if it is `converted`.
    double input(const Frame& frame, Offset at, bool converted);

private:
    double window_cost(const FramePair& pair, Offset corner, const Route& route);
    double through(const Chain& chain, Offset cell, double x);
    const Polynomial& curve_in(const Stage& stage, Offset at);

    const Datapath& path_;
    std::optional<DieId> id_;
    std::optional<DieId> dac_id_;
    std::map<int, std::vector<DacWeights>> dacs_;  ///< By row.
    Offset origin_;
    DiePlane plane_;
    DiePlane store_plane_;
    bool tables_ = false;
    std::map<std::pair<const Stage*, Offset>, Polynomial> curves_;
};

}  // namespace anamo
