#include "study/results/versions.hpp"

#include <boost/version.hpp>

#include "core/installation.hpp"

extern "C" {
#include <libavutil/avutil.h>
}

namespace anamo {

Json versions() {
    Json result;
    result.set("anamo", program_version()).set("compiler", __VERSION__);
    result.set("ffmpeg", av_version_info()).set("boost", BOOST_LIB_VERSION);
    return result;
}

}  // namespace anamo
