#include <unistd.h>

#include <csignal>
#include <iostream>

#include "cli/program.hpp"

int main(int argc, char** argv) {
    // A limit on file size is then a write error like any other, which leaves no partial file.
    std::signal(SIGXFSZ, SIG_IGN);
    return anamo::run_program({argv + 1, argv + argc}, std::cout, std::cerr, isatty(STDERR_FILENO) != 0);
}
