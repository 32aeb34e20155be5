#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "cli/one_clip.hpp"
#include "core/files.hpp"
#include "core/quantity.hpp"
#include "core/text.hpp"
#include "motion/vector_file.hpp"
#include "study/motion/coding_order.hpp"
#include "study/motion/pass.hpp"
#include "video/y4m_writer.hpp"

namespace anamo {
namespace {
/// In whole pixels.
int longest_component(const std::vector<MotionField>& fields) {
    int longest = 0;
    for (const MotionField& field : fields) {
        for (int row = 0; row < field.rows(); ++row) {
            for (int column = 0; column < field.columns(); ++column) {
                for (const BlockMotion& block : field.at(column, row)) {
                    longest =
                        std::max({longest, std::abs(block.vector.dx) / 4, std::abs(block.vector.dy) / 4});
                }
            }
        }
    }
    return longest;
}

bool has_vectors(const MotionField& field) {
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            if (!field.at(column, row).empty()) return true;
        }
    }
    return false;
}

void warn_if_short(const std::vector<MotionField>& fields, const std::string& file, Progress& progress) {
    const auto covered = std::max<std::ptrdiff_t>(
        fields.rend() - std::find_if(fields.rbegin(), fields.rend(), has_vectors), 1);
    if (covered >= std::ssize(fields)) return;
    progress.warn(
        fmt::format("{} has no vectors after frame {}, but the clip goes on to frame {}, so the "
                    "rest is coded without any; --set video.frames={} stops there",
                    file, covered - 1, fields.size() - 1, covered));
}

const char* codec_name(bool h264) { return h264 ? "H.264" : "MPEG-4 Part 2"; }

void warn_if_misnamed(const std::string& file, bool h264, Progress& progress) {
    const std::string extension = lower_case(std::filesystem::path{file}.extension().string());
    const auto among = [&](std::initializer_list<std::string_view> names) {
        return std::find(names.begin(), names.end(), extension) != names.end();
    };
    const auto warn = [&](const char* suggested, const std::string& cure) {
        progress.warn(fmt::format("the name {} suggests {}, but the file is a bare {} stream; name it *{}{}",
                                  file, suggested, codec_name(h264), h264 ? ".264" : ".m4v", cure));
    };
    if (h264 ? among({".m4v", ".mp4v", ".cmp"}) : among({".264", ".h264", ".avc", ".jsv", ".26l"})) {
        warn(codec_name(!h264), fmt::format(", or use --set encoder.codec={}", h264 ? "mpeg4" : "h264"));
    } else if (among({".mp4", ".mkv", ".mov", ".avi", ".webm", ".ts", ".mpg", ".mpeg", ".3gp", ".flv",
                      ".ivf"})) {
        warn("a container", ", and wrap it with `ffmpeg -i STREAM -c copy`");
    } else if (among({".265", ".h265", ".hevc", ".266", ".263", ".h263", ".m2v", ".av1", ".obu", ".y4m",
                      ".yuv"})) {
        warn("another format", "");
    }
}

Outcome describe(const CodedClip& coded, const Clip& clip, const std::string& file, bool h264) {
    const double rate = coded.bits_per_second(clip.frame_rate());
    Outcome outcome;
    outcome.json.set("bits", coded.bits).set("psnr_db", coded.psnr_db()).set("rate_bit_per_s", rate);
    outcome.json.set("payload_bits", coded.payload_bits).set("vector_bits", coded.vector_bits);
    outcome.json.set("overridden_vectors_percent", coded.overridden_percent());
    outcome.json.set("frames", coded.frames).set("qp", coded.qp).set("file", file);
    outcome.text = fmt::format(
        "Wrote {}: {} frames of {} at QP {}, as {}.\nBits       {} ({} payload, {} for vectors)\nRate       "
        "{}\n"
        "Luma PSNR  {:.3f} dB, the mean over frames\n",
        file, coded.frames, clip.name(), coded.qp, codec_name(h264), coded.bits, coded.payload_bits,
        coded.vector_bits, format_si(rate, "bit/s", 4), coded.psnr_db());
    if (const auto share = coded.overridden_percent())
        outcome.text += fmt::format("The encoder overrode {:.1f} % of the vectors.\n", *share);
    return outcome;
}

Outcome encode(const Arguments& arguments, Progress& progress) {
    arguments.refuse_overwriting({"--out", "--recon"}, {"CLIP", "--vectors", "--study"});
    const PointOnClip input = open_point_on_clip(arguments, arguments.settings(),
                                                 {"seed", "dies", "engine", "process.", "conditions.",
                                                  "cells.", "array.", "digital.", "baseline.", "spec."},
                                                 progress);
    const Clip& clip = input.clip;
    const int qp = input.point.encoder.qp.front();
    const std::string vector_file = arguments.text("--vectors");
    const std::vector<MotionField> fields = read_vector_file(vector_file, clip.size(), clip.frame_count());
    warn_if_short(fields, vector_file, progress);
    if (input.point.segmentation) {
        progress.warn(
            "[segmentation] is not applied, as a vector file does not say which blocks are still; the "
            "stream may so differ from the study's");
    }
    // Never less than the study's range, so that a die's vectors give the study's stream.
    const int range = std::max(input.point.search.range, longest_component(fields));

    WholeFile stream{arguments.text("--out")};
    std::optional<Y4mWriter> pictures;
    if (arguments.has("--recon")) pictures.emplace(arguments.text("--recon"), clip.size(), clip.frame_rate());
    const auto encoder = make_encoder(input.point.encoder, qp, {clip.size(), clip.frame_rate(), range});
    CodedClip total{.qp = qp};
    progress.stage("Frames", clip.frame_count());
    for (CodingOrder order{clip, input.point.encoder.tools()}; const auto next = order.next();
         progress.advance(1)) {
        if (next->defers_a_frame()) encoder->defer_frame();
        CodedFrame coded;
        try {
            coded = next->index == 0 ? encoder->encode_intra(*next->frame)
                                     : encoder->encode(*next->frame, fields[next->index]);
        } catch (const InputError& error) {
            throw InputError({vector_file}, error.what());
        }
        total.add(coded, clip.size());
        stream.write({reinterpret_cast<const char*>(coded.bytes.data()), coded.bytes.size()});
        if (!pictures || next->defers_a_frame()) continue;
        pictures->write(encoder->reconstruction());
        if (next->is_b()) pictures->write(*encoder->references().front());
    }
    if (pictures) pictures->commit();
    stream.commit();
    const bool h264 = input.point.encoder.tools().is_h264();
    warn_if_misnamed(arguments.text("--out"), h264, progress);
    return describe(total, clip, arguments.text("--out"), h264);
}
}  // namespace

Command encode_command() {
    return {
        "encode",
        "Encode a clip with given motion vectors",
        "anamo encode foreman_qcif.y4m --vectors vectors.csv --qp 7 -o foreman.m4v",
        {{"CLIP", "", "A video file, a folder or pattern of images, or \"synthetic\"",
          Parameter::Use::required},
         {"--vectors", "FILE", "The vector file, as `anamo estimate` writes it", Parameter::Use::required},
         {"--qp", "N", "The quantizer", Parameter::Use::required},
         {"-o,--out", "FILE", "The bitstream", Parameter::Use::required},
         {"--recon", "FILE", "Also write the decoded pictures, as Y4M"}},
        true,
        encode};
}

}  // namespace anamo
