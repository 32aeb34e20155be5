#include "array/converters/settings.hpp"

namespace anamo {

ConverterSettings read_converter_settings(Settings& settings, const SearchSettings& search,
                                          const std::array<CellSpec, 2>& memories) {
    ConverterSettings converters;
    converters.current_dac = settings.choice("array.input", "sensor", {"sensor", "dac"}) == "dac";
    converters.reference_dac = converters.current_dac || search.reference == Reference::reconstructed;
    const std::string readout = settings.choice("array.readout", "ideal", {"ideal", "adc", "minimum"});
    if (readout != "ideal") converters.readout = readout == "adc" ? ReadoutKind::adc : ReadoutKind::minimum;
    const auto unless = [](bool used, const char* why) { return std::string{used ? "" : why}; };

    converters.samples_cost = settings.flag("array.sample_cost", false);
    if (converters.samples_cost && readout == "ideal")
        settings.refuse("array.sample_cost",
                        "needs array.readout = \"minimum\" or \"adc\": an ideal readout takes no time");

    const bool ideal = settings.flag("cells.ideal", false);
    const CellDefaults binary{ideal ? "ideal" : "binary"};
    {
        const Settings::Unused unused{settings,
                                      unless(converters.reference_dac, "the design has no D/A converter")};
        converters.dac = read_cell_spec(settings, {"cells.dac"}, CellRole::dac, Polarity::p, binary);
    }
    for (const Polarity polarity : {Polarity::n, Polarity::p}) {
        const auto index = static_cast<std::size_t>(polarity);
        {
            const Settings::Unused unused{settings, unless(readout == "adc", "array.readout is not \"adc\"")};
            converters.adc[index] =
                read_cell_spec(settings, {"cells.adc", "cells.dac"}, CellRole::dac, polarity, binary);
        }
        {
            const Settings::Unused unused{settings,
                                          unless(converters.samples_cost, "array.sample_cost is false")};
            converters.sample[index] = read_cell_spec(settings, {"cells.sample"}, CellRole::memory, polarity,
                                                      {ideal ? "ideal" : "dummy"});
        }
        const Settings::Unused unused{settings,
                                      unless(readout == "minimum", "array.readout is not \"minimum\"")};

        const CellDefaults like_pixels{ideal ? "ideal" : "dummy", memories[index].parameters};
        const char* own = polarity == Polarity::n ? "cells.memory.n" : "cells.memory.p";
        converters.minimum[index] = read_cell_spec(settings, {"cells.minimum", own, "cells.memory"},
                                                   CellRole::memory, polarity, like_pixels);
    }
    const Settings::Unused unused{settings, unless(readout != "ideal", "array.readout is \"ideal\"")};
    const Current range = settings.quantity("array.readout_range", Current{}, Current{1e-8}, Current{1e-3});
    if (range > Current{}) converters.readout_range = range;
    const bool ideal_readout =
        (converters.readout == ReadoutKind::minimum ? converters.minimum : converters.adc)[0].ideal();
    converters.comparator = read_cell_spec(settings, {"cells.comparator"}, CellRole::comparator, Polarity::n,
                                           {ideal_readout ? "ideal" : "inverter"});
    if (converters.comparator.gain_sigma > 0)
        settings.refuse("cells.comparator.gain_sigma", "means nothing for a comparator; remove it");
    return converters;
}

}  // namespace anamo
