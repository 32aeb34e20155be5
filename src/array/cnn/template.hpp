#pragma once
// Templates as their files give them; docs/cnn.md has the keys.
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "array/model/routes.hpp"

namespace anamo {

enum class CnnModel { continuous, full_range, high_gain, discrete };
enum class CnnBorder { fixed, zero_flux, periodic };
enum class CnnStart { input, marker, zero, black, white };

/// Which transistors make the weights: the CNN's own, or the motion array's shift or averaging outputs.
enum class CnnMirrors { own, shift, average };

/// The longest connection.
inline constexpr int kCnnReach = 3;

/// A sum must pass this to turn a cell on, so that rounding cannot decide a tie.
inline constexpr double kCnnTie = 1e-9;

/// A weight that is not zero.
struct Tap {
    Offset from;  ///< The sending cell, from the receiving one.
    double weight = 0;
};

struct CnnTemplate {
    CnnModel model = CnnModel::continuous;
    int neighbourhood = 1;
    std::vector<Tap> a;
    std::vector<Tap> b;
    double z = 0;
    CnnBorder border = CnnBorder::zero_flux;
    double border_value = 0;
    CnnStart start = CnnStart::input;
    std::optional<double> duration;  ///< In time constants or steps. Without it, until the cells settle.
    CnnMirrors mirrors = CnnMirrors::own;

    bool binary_output() const { return model == CnnModel::high_gain || model == CnnModel::discrete; }
};

/// One file: templates that run in turn, each on the output of the last.
struct CnnProgram {
    std::string name;
    std::vector<CnnTemplate> steps;
    bool repeat = false;  ///< Until a whole round changes nothing.

    /// Whether all steps are of the high-gain model.
    bool binary() const;
    bool takes_marker() const;
    bool uses_motion_array() const;
    /// Every number that shapes its output.
    std::string fingerprint() const;
};

CnnProgram read_program(const std::filesystem::path& file);
CnnProgram shipped_program(const std::string& name);
/// A shipped name, or else a file.
CnnProgram find_program(const std::string& name_or_file);

/// Sorted.
std::vector<std::string> shipped_program_names();

}  // namespace anamo
