#include "study/plan/request.hpp"

#include <algorithm>

namespace anamo {
namespace {
/// JSON text must be UTF-8, and a path need not be: such a one is kept as its bytes.
Json exact(const std::string& text) {
    if (Json::parse(Json{text}.dump()).text() == text) return text;
    return std::vector<unsigned char>{text.begin(), text.end()};
}

std::string exact_text(const Json& json) {
    std::string text = json.text();
    for (const Json& byte : json.items()) text += static_cast<char>(byte.integer());
    return text;
}

Json exact_list(const std::vector<std::string>& texts) {
    Json list = Json::array();
    for (const std::string& text : texts) list.push(exact(text));
    return list;
}

std::vector<std::string> exact_texts(const Json& list) {
    std::vector<std::string> texts(list.items().size());
    std::transform(list.items().begin(), list.items().end(), texts.begin(), exact_text);
    return texts;
}
}  // namespace

std::vector<std::string> StudyRequest::overrides() const {
    std::vector<std::string> flags;
    flags.reserve(assignments.size() + clips.size());
    for (const std::string& assignment : assignments) flags.push_back("--set " + assignment);
    for (const std::string& clip : clips) flags.push_back("--clip " + clip);
    return flags;
}

Settings StudyRequest::settings() const {
    Settings result = Settings::from_text(text, file);
    for (const std::string& assignment : assignments) result.set(assignment);
    if (!clips.empty()) result.set_texts("video.clips", clips, "--clip");
    return result;
}

Json StudyRequest::json() const {
    Json json;
    json.set("working_folder", exact(working_folder.string())).set("file", exact(file.string()));
    return json.set("text", text).set("set", exact_list(assignments)).set("clips", exact_list(clips));
}

StudyRequest StudyRequest::from_json(const Json& json) {
    return {exact_text(json["working_folder"]), exact_text(json["file"]), json["text"].text(),
            exact_texts(json["set"]), exact_texts(json["clips"])};
}

}  // namespace anamo
