#pragma once
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "api/cell_point.hpp"

// What `anamo cell` writes with --out and --keep.
namespace anamo {

/// Each returns the names of the files that it has written.
std::vector<std::string> write_cell_tables(const std::filesystem::path& folder,
                                           std::span<const CellPoint> points);
std::vector<std::string> write_cell_plots(const std::filesystem::path& folder,
                                          std::span<const CellPoint> points);

std::vector<std::string> write_cell_decks(const std::filesystem::path& folder,
                                          std::span<const CellPoint> points);

}  // namespace anamo
