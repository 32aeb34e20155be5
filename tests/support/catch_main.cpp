#define CATCH_CONFIG_RUNNER
#include <cstdlib>
#include <iostream>

#include "support/data.hpp"

namespace anamo::test {
namespace {

#if CATCH_VERSION_MAJOR < 3
using Listener = Catch::TestEventListenerBase;
#else
using Listener = Catch::EventListenerBase;
#endif

bool running_case_is_tagged = false;

struct DataTagListener : Listener {
    using Listener::Listener;

    void testCaseStarting(const Catch::TestCaseInfo& info) override {
        Listener::testCaseStarting(info);
        running_case_is_tagged = info.tagsAsString().find("[data]") != std::string::npos;
    }
};

std::filesystem::path data_folder() {
    const char* folder = std::getenv("ANAMO_DATA");
    return folder == nullptr ? "" : folder;
}

}  // namespace

CATCH_REGISTER_LISTENER(DataTagListener)

bool case_uses_data() { return running_case_is_tagged; }

std::filesystem::path data_path(const std::string& relative) {
    if (!case_uses_data()) FAIL("this case asks for " << relative << ", so it must be tagged [data]");
    if (data_folder().empty()) FAIL("this case needs ANAMO_DATA; leave out such cases with ~[data]");
    std::filesystem::path path = std::filesystem::absolute(data_folder() / relative);
    if (!std::filesystem::exists(path)) FAIL("ANAMO_DATA is set, but there is no " << path.string());
    return path;
}

}  // namespace anamo::test

int main(int argc, char** argv) {
    Catch::Session session;
    if (const int status = session.applyCommandLine(argc, argv); status != 0) return status;
    std::vector<std::string>& chosen = session.configData().testsOrTags;
    if (chosen.empty() && anamo::test::data_folder().empty()) {
        std::cerr << "ANAMO_DATA is not set, so any case that is tagged [data] is left out.\n";
        chosen.emplace_back("~[data]~[.]");
    }
    return session.run();
}
