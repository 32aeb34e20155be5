#include "study/results/hdf5_writer.hpp"

#include <H5Cpp.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <functional>
#include <map>
#include <type_traits>

#include "core/hash.hpp"
#include "study/results/summary_json.hpp"

namespace anamo {
namespace {
template <class T>
const H5::PredType& type_of() {
    if constexpr (std::is_same_v<T, std::uint8_t>) {
        return H5::PredType::NATIVE_UINT8;
    } else if constexpr (std::is_same_v<T, float>) {
        return H5::PredType::NATIVE_FLOAT;
    } else {
        static_assert(std::is_same_v<T, double> || std::is_same_v<T, std::int64_t>);
        return std::is_same_v<T, double> ? H5::PredType::NATIVE_DOUBLE : H5::PredType::NATIVE_INT64;
    }
}

/// HDF5 crashes at exit once it has failed to close a file. So its own file driver is made to tell us of a
/// failed write, and HDF5 of none.
class QuietDriver {
public:
    /// `file` is any that can be read.
    static void use(const H5::FileAccPropList& access, const std::filesystem::path& file) {
        static const hid_t driver = registered(file);
        if (H5Pset_driver(access.getId(), driver, nullptr) < 0)
            throw H5::Exception{"H5Pset_driver", "failed"};
        failed_ = false;
    }
    static bool failed() { return failed_; }

private:
    static hid_t registered(const std::filesystem::path& file) {
        const H5::FileAccPropList access;
        access.setSec2();
        H5FD_t* const sample = H5FDopen(file.c_str(), H5F_ACC_RDONLY, access.getId(), HADDR_UNDEF);
        if (sample == nullptr) throw H5::Exception{"H5FDopen", "failed"};
        static const H5FD_class_t plain = *sample->cls;
        H5FDclose(sample);
        H5FD_class_t quiet = plain;
        quiet.terminate = nullptr;
        quiet.write = [](auto... words) { return noted(plain.write(words...)); };
        quiet.truncate = [](auto... words) { return noted(plain.truncate(words...)); };
        return H5FDregister(&quiet);
    }
    static herr_t noted(herr_t status) {
        failed_ = failed_ || status < 0;
        return 0;
    }

    static inline thread_local bool failed_ = false;
};

H5::StrType text_type() {
    H5::StrType type{H5::PredType::C_S1, H5T_VARIABLE};
    type.setCset(H5T_CSET_UTF8);
    return type;
}

/// Without time stamps, equal results are equal files.
template <class Properties = H5::DSetCreatPropList>
Properties timeless() {
    Properties properties;
    H5Pset_obj_track_times(properties.getId(), false);
    return properties;
}

H5::Group make_group(const H5::Group& parent, const std::string& name) {
    const H5::PropList properties{H5P_GROUP_CREATE};
    H5Pset_obj_track_times(properties.getId(), false);
    H5Gclose(H5Gcreate2(parent.getId(), name.c_str(), H5P_DEFAULT, properties.getId(), H5P_DEFAULT));
    return parent.openGroup(name);
}

void set_attribute(const H5::Group& group, const std::string& name, const Json& value) {
    const auto write = [&](auto number) {
        const H5::PredType& type = type_of<decltype(number)>();
        group.createAttribute(name, type, H5::DataSpace{}).write(type, &number);
    };
    if (value.kind() == Json::Kind::text) {
        // The round trip replaces what is not UTF-8, as in a file's name.
        group.createAttribute(name, text_type(), H5::DataSpace{})
            .write(text_type(), Json::parse(value.dump()).text());
    } else if (value.kind() == Json::Kind::number) {
        write(value.number());
    } else if (!value.is_null()) {
        write(value.integer());
    }
}

void set_attributes(const H5::Group& group, const std::vector<Named<Json>>& attributes) {
    for (const Named<Json>& attribute : attributes) set_attribute(group, attribute.name, attribute.value);
}

void write_text(const H5::Group& group, const std::string& name, const std::string& text) {
    group.createDataSet(name, text_type(), H5::DataSpace{}, timeless()).write(text, text_type());
}

template <class T>
void write_array(const H5::Group& group, const std::string& name, const std::vector<T>& values,
                 const std::vector<hsize_t>& shape) {
    const H5::DataSpace space{static_cast<int>(shape.size()), shape.data()};
    group.createDataSet(name, type_of<T>(), space, timeless()).write(values.data(), type_of<T>());
}

/// The arrays by die of one rung at one site, which are written some dies at a time.
class DieArrays {
public:
    DieArrays(const H5::Group& group, std::size_t dies) : group_{group}, dies_{dies} {}

    /// Of the present die. Those dies that have no such figure get `otherwise`.
    void add(const std::string& name, double value, double otherwise = NAN) {
        append(name, {value}, {.fill = otherwise});
    }

    /// The same with a value for each QP.
    template <class Figure>
    void add_by_qp(const char* name, const std::vector<CodedClip>& coded, Figure figure) {
        std::vector<double> values;
        values.reserve(coded.size());
        for (const CodedClip& each : coded) values.push_back(static_cast<double>(std::invoke(figure, each)));
        append(name, values,
               {.qps = coded.size(),
                .whole = std::is_integral_v<std::decay_t<std::invoke_result_t<Figure, const CodedClip&>>>});
    }

    void next_die() {
        if (++die_ - first_ < kDiesAtOnce && die_ < dies_) return;
        for (auto& entry : arrays_) write_rows(entry.first, entry.second);
        first_ = die_;
    }

private:
    static constexpr std::size_t kDiesAtOnce = 256;

    struct Array {
        std::size_t qps = 0;  ///< Zero where a die has one value.
        bool whole = false;
        double fill = NAN;
        std::vector<double> rows{};  ///< From die `first_` on.
        std::optional<H5::DataSet> data{};

        std::size_t width() const { return std::max<std::size_t>(qps, 1); }
    };

    void append(const std::string& name, const std::vector<double>& values, const Array& kind) {
        Array& array = arrays_.try_emplace(name, kind).first->second;
        array.rows.resize((die_ - first_) * array.width(), array.fill);
        array.rows.insert(array.rows.end(), values.begin(), values.end());
    }

    void write_rows(const std::string& name, Array& array) const {
        const int rank = array.qps > 0 ? 2 : 1;
        if (!array.data) {
            const std::array<hsize_t, 2> shape{dies_, array.qps};
            H5::DSetCreatPropList properties = timeless();
            if (!array.whole) properties.setFillValue(type_of<double>(), &array.fill);
            array.data = group_.createDataSet(name, array.whole ? type_of<std::int64_t>() : type_of<double>(),
                                              H5::DataSpace{rank, shape.data()}, properties);
        }
        const std::array<hsize_t, 2> start{first_, 0};
        const std::array<hsize_t, 2> count{die_ - first_, array.qps};
        const H5::DataSpace place = array.data->getSpace();
        place.selectHyperslab(H5S_SELECT_SET, count.data(), start.data());
        array.rows.resize(count[0] * array.width(), array.fill);
        array.data->write(array.rows.data(), type_of<double>(), H5::DataSpace{rank, count.data()}, place);
        array.rows.clear();
    }

    const H5::Group& group_;
    std::size_t dies_;
    std::size_t first_ = 0;
    std::size_t die_ = 0;
    std::map<std::string, Array> arrays_;
};

void add_curves(DieArrays& arrays, const PassResult& pass, Frequency frame_rate) {
    if (pass.coded.empty()) return;
    arrays.add_by_qp("bits", pass.coded, &CodedClip::bits);
    arrays.add_by_qp("payload_bits", pass.coded, &CodedClip::payload_bits);
    arrays.add_by_qp("vector_bits", pass.coded, &CodedClip::vector_bits);
    arrays.add_by_qp("psnr_db", pass.coded, &CodedClip::psnr_db);
    arrays.add_by_qp("rate_bit_per_s", pass.coded,
                     [&](const CodedClip& coded) { return coded.bits_per_second(frame_rate); });
    if (find_figure(pass.segmentation, "shape_bit_per_s"))
        arrays.add_by_qp("object_psnr_db", pass.coded,
                         [](const CodedClip& coded) { return coded.object_psnr_db.value_or(NAN); });
}

void write_rung(const H5::Group& group, const PointResult& result, const RungResult& rung, Site site) {
    const PassResult first = rung.pass(site, 0);
    make_group(group, "activity");
    if (first.power) make_group(group, "stages_w");
    if (!first.segmentation.empty()) make_group(group, "segmentation");
    DieArrays arrays{group, rung.samples.dies()};
    for (std::size_t die = 0; die < rung.samples.dies(); ++die) {
        const Record record = rung.samples.readings(site, die);
        for (const Measure* measure : result.point->task().listed)
            arrays.add(std::string{measure->name}, record.value(*measure).value_or(NAN));
        const PassResult pass = rung.pass(site, die);
        add_curves(arrays, pass, result.clips[site.clip].frame_rate);
        for (const EngineFigure& figure : pass.activity) arrays.add("activity/" + figure.name, figure.value);
        for (const EngineFigure& figure : pass.segmentation)
            arrays.add("segmentation/" + figure.name, figure.value);
        const PowerBudget budget = pass.power.value_or(PowerBudget{});
        for (const StagePower& line : budget.stages) arrays.add("stages_w/" + line.stage, line.power.si, 0);
        if (budget.normalization) arrays.add("as_published_w", budget.normalization->as_published.si);
        if (const std::optional<PowerRange> range = budget.range(); range && budget.digital)
            arrays.add("high_power_w", range->high.si);
        arrays.next_die();
    }
}

void write_clip(const H5::Group& group, const PointResult& result, const PointSummary& summary,
                std::size_t clip) {
    const ClipFacts& facts = result.clips[clip];
    set_attributes(group, {{"name", facts.name},
                           {"sha256", facts.sha256},
                           {"synthetic", facts.synthetic},
                           {"width", facts.size.width},
                           {"height", facts.size.height},
                           {"frames", facts.frames},
                           {"frame_rate_hz", facts.frame_rate.si}});
    for (const RungResult& rung : result.ladder) {
        const H5::Group first = make_group(group, rung.name);
        write_rung(first, result, rung, {0, clip});
        for (std::size_t k = 1; k < rung.samples.conditions(); ++k) {
            const H5::Group other = make_group(first, "condition_" + std::to_string(k));
            const ConditionSummary& at = summary.conditions.at(k);
            set_attributes(other, {{"label", at.label},
                                   {"corner", at.corner},
                                   {"temperature_k", at.temperature.si},
                                   {"supply_v", at.supply.si}});
            write_rung(other, result, rung, {k, clip});
        }
    }
}

void write_point(const H5::Group& group, const PointResult& result, const PointSummary& summary) {
    set_attributes(group, {{"label", summary.label}, {"seed", result.point->seed}});
    result.error.empty() ? set_attribute(group, "rung", result.verdict().name)
                         : set_attribute(group, "error", result.error);
    if (result.analog) set_attribute(group, "model_hash", summary.model_hash);
    write_text(group, "settings", settings_json(summary.settings).dump());
    if (const auto* const motion = dynamic_cast<const MotionPoint*>(result.point.get())) {
        const std::vector<std::int64_t> qp{motion->encoder.qp.begin(), motion->encoder.qp.end()};
        write_array(group, "qp", qp, {qp.size()});
    }
    const H5::Group clips = make_group(group, "clips");
    for (std::size_t c = 0; c < result.clips.size(); ++c)
        write_clip(make_group(clips, std::to_string(c)), result, summary, c);
}

void write_vectors(const H5::Group& group, const char* name, const std::vector<PlacedVector>& vectors) {
    std::vector<double> table;
    for (const PlacedVector& v : vectors)
        table.insert(table.end(),
                     {1.0 * v.x, 1.0 * v.y, 1.0 * v.width, 1.0 * v.height, v.dx, v.dy, 1.0 * v.reference});
    write_array(group, name, table, {vectors.size(), 7});
}

void write_plane(const H5::Group& group, const char* name, const Plane& plane) {
    write_array(group, name, std::vector(plane.row(0), plane.row(plane.height())),
                {static_cast<hsize_t>(plane.height()), static_cast<hsize_t>(plane.width())});
}

void write_sample_frame(const H5::Group& group, const SampleFrame& sample) {
    set_attributes(group, {{"point", sample.point},
                           {"die", sample.die},
                           {"frame", sample.frame},
                           {"qp", sample.qp},
                           {"left", sample.left},
                           {"top", sample.top}});
    write_plane(group, "luma", sample.luma);
    if (sample.output) write_plane(group, "output", *sample.output);
    if (sample.ideal_output) write_plane(group, "ideal_output", *sample.ideal_output);
    for (const NamedMask& each : kSampleMasks) {
        if (const auto& mask = sample.masks.*each.mask) write_plane(group, each.name, to_plane(*mask));
    }
    write_vectors(group, "tested", sample.tested);
    write_vectors(group, "baseline", sample.baseline);
    if (!sample.map) return;

    const ErrorMap& map = *sample.map;
    const H5::Group cells = make_group(group, "map");
    set_attributes(cells, {{"dx", map.displacement.x},
                           {"dy", map.displacement.y},
                           {"hops", map.hops},
                           {"nominal_codes", map.nominal_codes},
                           {"step", map.step}});
    write_array(cells, "error_codes", map.error_codes,
                {static_cast<hsize_t>(map.rows()), static_cast<hsize_t>(map.columns)});
}

void write_study(const H5::Group& root, const StudyResult& study, const StudySource& source,
                 const Summary& summary) {
    set_attributes(root, {{"format", kResultsFormat},
                          {"seed", study.points.front().point->seed},
                          {"name", summary.name},
                          {"inputs_hash", summary.identity.inputs},
                          {"models_hash", summary.identity.models}});
    write_text(root, "study", source.text);
    write_text(root, "overrides", Json(summary.overrides).dump());
    write_text(root, "summary", summary_json(summary).dump());
    const H5::Group versions = make_group(root, "versions");
    for (const Named<std::string>& version : summary.versions)
        set_attribute(versions, version.name, version.value);
    const H5::Group points = make_group(root, "points");
    for (std::size_t p = 0; p < study.points.size(); ++p)
        write_point(make_group(points, std::to_string(p)), study.points[p], summary.points[p]);
}
}  // namespace

std::string checksum_block(const std::filesystem::path& file) {
    std::ifstream stream{file, std::ios::binary};
    stream.seekg(kChecksumBlockBytes);
    Sha256 hash;
    std::array<char, 1 << 16> chunk{};
    while (stream.read(chunk.data(), chunk.size()) || stream.gcount() > 0)
        hash.add({chunk.data(), static_cast<std::size_t>(stream.gcount())});
    std::string block = "anamo results; SHA-256 from byte 512 on: " + hash.finish() + "\n";
    block.resize(kChecksumBlockBytes);
    return block;
}

void write_results_h5(WholeFile& file, const StudyResult& study, const StudySource& source,
                      const Summary& summary, const std::optional<SampleFrame>& sample) {
    try {
        H5::Exception::dontPrint();
        const auto layout = timeless<H5::FileCreatPropList>();
        layout.setUserblock(kChecksumBlockBytes);
        const H5::FileAccPropList access;
        // From this version on, HDF5 checks its own structures before it follows them.
        access.setLibverBounds(H5F_LIBVER_V18, H5F_LIBVER_V18);
        H5Pset_file_locking(access.getId(), false, true);
        QuietDriver::use(access, file.draft());
        H5::H5File results{file.draft().string(), H5F_ACC_TRUNC, layout, access};
        write_study(results.openGroup("/"), study, source, summary);
        if (sample) write_sample_frame(make_group(results, "exhibit"), *sample);
        results.flush(H5F_SCOPE_GLOBAL);
        results.close();
        if (QuietDriver::failed()) throw H5::Exception{"write", "failed"};
    } catch (const H5::Exception& error) {
        throw Failure("cannot write results.h5, as the disk may be full: " + error.getFuncName() + ": " +
                      error.getDetailMsg());
    }
    file.write(checksum_block(file.draft()));
}

}  // namespace anamo
