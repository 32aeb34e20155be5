#pragma once
#include <filesystem>
#include <string>
#include <vector>

// Where anamo's own files are, in a build tree or installed. All are found from the folder of the program,
// so an installation may be moved.
namespace anamo {

std::string program_version();

/// The folder that holds `anamo`: the running program's, unless use_installation() has named another.
std::filesystem::path program_directory();

/// For a user's program, which may be anywhere. An installation of another version is a Failure.
void use_installation(const std::filesystem::path& program_folder);

/// The folder that holds the shipped netlists/, experiments/ and templates/.
std::filesystem::path data_directory();

/// The names of the files in a folder of data_directory() that end in `extension`, sorted and without it.
std::vector<std::string> shipped_names(const std::filesystem::path& folder, const std::string& extension);

/// anamo-spice, the program in which ngspice runs.
std::filesystem::path worker_program();

}  // namespace anamo
