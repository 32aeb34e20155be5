#pragma once
#include <filesystem>
#include <optional>
#include <string>

#include "core/files.hpp"
#include "study/results/sample_frame.hpp"
#include "study/results/summarize.hpp"

namespace anamo {

/// Writes results.h5 into a file that nothing has been written to. HDF5 takes no lock.
void write_results_h5(WholeFile& file, const StudyResult& study, const StudySource& source,
                      const Summary& summary, const std::optional<SampleFrame>& sample = {});

/// The file starts with this many bytes that HDF5 passes over, its user block.
inline constexpr std::size_t kChecksumBlockBytes = 512;

/// What that block must hold: a line with the SHA-256 of all that follows it, and then zeros.
std::string checksum_block(const std::filesystem::path& file);

}  // namespace anamo
