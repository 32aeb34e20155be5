#pragma once
#include <filesystem>

// Where anamo's own files are, in a build tree or installed. All are found from the folder of the program,
// so an installation may be moved.
namespace anamo {

/// The folder that holds `anamo`: the running program's, unless use_installation() has named another.
std::filesystem::path program_directory();

/// For a user's program, which may be anywhere. An installation of another version is a Failure.
void use_installation(const std::filesystem::path& program_folder);

/// The folder that holds the shipped netlists/, experiments/ and templates/.
std::filesystem::path data_directory();

/// anamo-spice, the program in which ngspice runs.
std::filesystem::path worker_program();

}  // namespace anamo
