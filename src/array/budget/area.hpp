#pragma once
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

/// Every transistor of a pixel, of its block's second average and of the converters, each once.
std::vector<TransistorSize> list_transistors(const Datapath& path);

/// Of a pixel's gates, resistors and capacitors, with its share of what its block has once. Ideal cells have
/// none.
Area gate_area(const Datapath& path);

Length cell_pitch(const Datapath& path);
/// Of a cell of the frame store, laid out. Zero without one.
Area store_cell_area(const Datapath& path);

/// An array that takes the frame in sections, in units of a pixel that matches.
class SectionedArea {
public:
    explicit SectionedArea(const Datapath& path);
    double operator()(FrameSize frame) const;

private:
    Architecture architecture_;
    int range_;
    double overlap_cell_;
    double store_cell_;
};

}  // namespace anamo
