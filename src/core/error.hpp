#pragma once
#include <stdexcept>
#include <string>

namespace anamo {

/// Where the user wrote something. A line or column of 0 is unknown; `file` may also be a flag.
struct Place {
    std::string file;
    int line = 0;
    int column = 0;

    /// "study.toml:14:9"
    std::string text() const;
};

/// The user's input is at fault. Exit status 2.
class InputError : public std::runtime_error {
public:
    explicit InputError(const std::string& message) : std::runtime_error(message) {}
    InputError(const Place& place, const std::string& message);
};

/// The input was good, but the work could not be done. Exit status 1.
class Failure : public std::runtime_error {
public:
    explicit Failure(const std::string& message) : std::runtime_error(message) {}
};

}  // namespace anamo
