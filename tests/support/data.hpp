#pragma once
// Clips and PDKs that are no part of the project. Only a case that is tagged [data] may read them.
#include <filesystem>
#include <string>

#include "support/catch.hpp"

namespace anamo::test {

/// A file or folder under $ANAMO_DATA (video/..., pdk/...). Fails the case if it is not there, or if the case
/// lacks the tag.
std::filesystem::path data_path(const std::string& relative);

/// Whether the running case is tagged [data].
bool case_uses_data();

}  // namespace anamo::test

/// Two cases with one body, of which the second is tagged [data]. The body asks case_uses_data().
#define TEST_CASE_ALSO_ON_DATA(name, tags) \
    ANAMO_TWO_CASES(INTERNAL_CATCH_UNIQUE_NAME(shared_body_), name, tags)
#define ANAMO_TWO_CASES(body, name, tags)                           \
    static void body();                                             \
    TEST_CASE(name, tags) { body(); }                               \
    TEST_CASE(name " (on outside data)", tags "[data]") { body(); } \
    static void body()
