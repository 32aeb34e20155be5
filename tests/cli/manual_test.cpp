#include "cli/manual/manual.hpp"

#include <algorithm>

#include "core/installation.hpp"
#include "support/catch.hpp"
#include "workspace.hpp"

using namespace anamo;
using test::Workspace;

TEST_CASE("the man page and docs/commands.md have every command and option", "[manual]") {
    std::string page = man_page(all_commands());
    std::erase(page, '\\');
    const auto checkout = std::filesystem::canonical(data_directory() / "netlists").parent_path();
    const std::string reference = read_text_file(checkout / "docs/commands.md");
    const auto section = [](const std::string& text, const std::string& mark, const std::string& name) {
        const std::size_t start = std::min(text.find(mark + name + "\n"), text.size());
        return text.substr(start, text.find(mark, start + 1) - start);
    };
    const std::string shared = reference.substr(0, reference.find("\n## "));
    for (const Command& command : all_commands()) {
        INFO(command.name);
        for (const Parameter& parameter : command.all_parameters()) {
            CHECK_THAT(section(page, "\n.SS &", command.name), Says(parameter.last_name()));
            CHECK_THAT(shared + section(reference, "\n## ", command.name), Says(parameter.last_name()));
        }
    }
}

TEST_CASE_METHOD(Workspace, "bash completes commands, options, names and files", "[manual]") {
    folder.write("completion", bash_completion(all_commands()));
    folder.write("my folder/file", "");
    folder.write("complete", R"(. ./completion; COMP_WORDS=(anamo "$@"); COMP_CWORD=$#; _anamo
                                printf '%s\n' "${COMPREPLY[@]}" | sort | paste -sd, >offers)");
    const auto offers = [&](const std::string& words) {
        REQUIRE(shell("bash ./complete " + words) == 0);
        return read_text_file(at("offers"));
    };
    CHECK(offers("r") == "report,run\n");
    CHECK(offers("run --s") == "--set,--shard,--study\n");
    CHECK(offers("run my") == "my folder,my study.toml\n");
    CHECK(offers("run -o my") == "my folder\n");
    CHECK(offers("run --out = my") == "my folder\n");
    CHECK(offers("run --jobs ''") == "\n");
    CHECK(offers("run --set search.ra") == "search.range=\n");
    CHECK(offers("init quick") == "quick-start\n");
    CHECK(offers("cell m") == "memory,minimum,mirror\n");
    CHECK(offers("estimate --engine d") == "diamond\n");
}
