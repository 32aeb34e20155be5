// anamo-manual MAN_PAGE COMPLETION: a step of the build, which writes these two files.
#include <exception>
#include <iostream>

#include "cli/manual/manual.hpp"
#include "core/files.hpp"

int main(int argc, char** argv) try {
    if (argc != 3) return 2;
    anamo::write_whole_file(argv[1], anamo::man_page(anamo::all_commands()));
    anamo::write_whole_file(argv[2], anamo::bash_completion(anamo::all_commands()));
    return 0;
} catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
}
