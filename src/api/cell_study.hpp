#pragma once
#include <string>
#include <vector>

#include "api/cell_point.hpp"
#include "mc/observer.hpp"
#include "study/plan/study.hpp"

// Characterizes one cell at each point and condition of a study, for `anamo cell` and for Python.
namespace anamo {

std::vector<std::string> cell_roles();

/// The designs of a study that differ in what bears on a cell. Every key has been read and checked.
struct CellStudy {
    CellStudy(const Settings& settings, std::string cell_role);

    /// A cell that fails is not thrown: its point has the faults.
    std::vector<CellPoint> examine(ExaminationOptions options, RunObserver& observer) const;

    std::string role;
    std::vector<std::string> warnings;  ///< Of other cells, for which an ideal one stands in.
    std::vector<MotionPoint> designs;
};

/// Each message once, with the figures of the first point that has it.
std::vector<std::string> cell_warnings(const std::vector<CellPoint>& points);
std::vector<std::string> cell_errors(const std::vector<CellPoint>& points);

/// Null if no cell fails.
const CellFault* first_cell_fault(const std::vector<CellPoint>& points);

/// What `anamo cell --json` prints, less the names of files.
Json cell_study_json(const std::vector<CellPoint>& points, const std::vector<std::string>& warnings);

}  // namespace anamo
