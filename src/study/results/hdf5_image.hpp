#pragma once
#include <string>

#include "core/json.hpp"
#include "study/results/exhibit.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// The bytes of results.h5. The file is built in memory, so HDF5 takes no lock and meets no full disk.
std::string hdf5_image(const StudyResult& study, const StudySource& source, const Json& summary,
                       const std::optional<Exhibit>& exhibit = {});

}  // namespace anamo
