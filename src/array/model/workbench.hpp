#pragma once
#include <array>
#include <string>
#include <vector>

#include "array/model/datapath.hpp"
#include "spice/bench/diagnosis.hpp"
#include "spice/worker/deck_log.hpp"

namespace anamo {

/// The grey levels at which a cell's curve is listed.
inline constexpr std::array kShownCodes{0.0, 4.0, 16.0, 32.0, 64.0, 128.0, 192.0, 255.0};
inline constexpr std::size_t kMidGreyIndex = 5;

struct CellFault {
    std::string message;
    bool bad_input = false;  ///< An InputError, not a Failure.
};

/// One way in which the array uses a cell, with as much as could be measured.
struct CellUse {
    std::string name;
    Stage stage{};                         ///< For a part of a converter, only the bench's part is set.
    double top = 255;                      ///< The input for white, in codes.
    bool modelled = false;                 ///< Whether the stage has its DC model.
    std::vector<OperatingPoint> points{};  ///< In the order of their inputs.
    std::vector<double> point_codes{};     ///< Those inputs. Empty for a converter.
    Traces step{};                         ///< The output current against time; may be empty.
    std::vector<CellFault> faults{};
    std::vector<std::string> warnings{};
    std::vector<Deck> decks{};
};

/// What `anamo cell` finds out about one role at one condition.
struct CellExamination {
    Datapath path;  ///< Of its stages, only those that the role needs have models.
    std::vector<CellUse> uses{};
    std::vector<CellUse> converter_parts{};
    std::vector<CellFault> faults{};      ///< Those of all uses, and of the converter.
    std::vector<std::string> warnings{};  ///< Likewise, and of the cells around them.
};

struct ExaminationOptions {
    Time frame_time;
    bool step_responses = false;
    bool keep_decks = false;
};

/// "dac", "adc" and "minimum".
bool is_converter_role(const std::string& role);

/// Simulates the cells of one table under [cells], such as "mirror", in a connected datapath. Other cells are
/// simulated only as far as they load or drive these; where that fails, an ideal one stands in.
CellExamination examine_cell(Datapath path, const std::string& role, const ExaminationOptions& options);

}  // namespace anamo
