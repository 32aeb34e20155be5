#include <cstdlib>

#include "support/catch.hpp"
#include "workspace.hpp"

using namespace anamo;
using namespace anamo::test;

TEST_CASE("results are the same bytes in a locale with decimal commas", "[environment][slow]") {
    const Workspace space;
    // Latin-1 has the same numbers as UTF-8, and takes a tenth of the time to build.
    REQUIRE(space.shell("mkdir locales C de_DE && localedef -i de_DE -f ISO-8859-1 locales/de_DE") == 0);
    REQUIRE(space.shell("test \"$(LOCPATH=$PWD/locales LC_ALL=de_DE locale decimal_point)\" = ,") == 0);
    // glibc loses its copy of LOCPATH.
    space.folder.write("known-leaks", "leak:__argz_add_sep\n");
    space.folder.write("each.sh", R"(set -e
        export LSAN_OPTIONS="suppressions='$PWD/known-leaks'"
        export LOCPATH=$PWD/locales LC_ALL=$1 LANG=$1 ANAMO_CACHE=cache
        cd "$1"
        "$anamo" run "../my study.toml" --out results >run.txt
        "$anamo" cell mirror --json >cell.json
        rm -r results/state)");
    REQUIRE(space.shell("sh each.sh C 2>errors && sh each.sh de_DE 2>errors") == 0);
    CHECK(space.shell("ls C/cache/cells/* C/results/report-plots/*.svg >listed && diff -rq C de_DE") == 0);
}

TEST_CASE("start-up files and control blocks of ngspice never run", "[environment]") {
    const Workspace space;
    const std::string command = "echo ran > " + space.at("mark") + "\n";
    for (const std::string folder : {"", "home/", "cells/"}) {
        for (const char* name : {".spiceinit", "spice.rc", "spinit"})
            space.folder.write(folder + name, command);
    }
    space.folder.write(
        "cells/own.sp",
        "title\n.control\n" + command + ".endc\n*#" + command +
            ".subckt own in out\nm1 in in 0 0 nch w=2u l=2u\nm2 out in 0 0 nch w=2u l=2u\n.ends\n");
    const std::string environment =
        "HOME=$PWD/home SPICE_SCRIPTS=$PWD/home SPICE_USERINIT_DIR=$PWD/home ANAMO_CACHE=cache ";

    CHECK(space.shell(environment +
                      "\"$anamo\" cell mirror --set cells.mirror.n.circuit=cells/own.sp >out 2>&1") == 0);
    CHECK(!std::filesystem::exists(space.at("mark")));
    space.shell(environment + "ngspice -b cells/own.sp >out 2>&1");
    CHECK(std::filesystem::exists(space.at("mark")));
}

TEST_CASE("an N mirror that is given for both polarities is named as the cause", "[environment]") {
    const Workspace space;
    space.folder.write(
        "n-only.sp", ".subckt own in out\nm1 in in 0 0 nch w=2u l=2u\nm2 out in 0 0 nch w=2u l=2u\n.ends\n");
    CHECK(space.shell("\"$anamo\" cell mirror --set cells.mirror.circuit=n-only.sp >out 2>&1") == 2);
    CHECK_THAT(read_text_file(space.at("out")), Says("n-only.sp") && Says("an N and a P circuit"));
}
