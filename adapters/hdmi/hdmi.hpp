#pragma once

#include "adapters/protocol.hpp"

/// HDMI-CEC and DDC/CI. With both, one read or write can take several messages. So their adapter
/// only hands each request to a `Conversation`, which is the top layer of the port's connection.
namespace d2m {

/// The code of a location is the opcode. The report of `give_power_status` has a second byte, with
/// the input that was last announced.
extern const Space cec_message;
inline constexpr Byte cec_own_input = 0xF0;
inline constexpr Byte cec_unknown_input = 0xFF;

/// The code of a location is one of these, and then the VCP code or the `EdidField`.
extern const Space ddc_feature;
enum class DdcForm : std::uint8_t {
    code,     ///< The value's low byte.
    number,   ///< Both of its bytes.
    percent,  ///< Two bytes, with the value as a part of the maximum.
    hours,    ///< Three bytes.
    edid,
};
enum class EdidField : std::uint8_t { maker, model, serial_number };

/// Goes along with each request for its location.
struct Quirks : Detail {
    Bytes bytes;
};

const Adapter& hdmi_adapter();
Locations load_cec_locations(TableReader& entry, const Meaning& meaning, const Model& model);
Locations load_ddc_locations(TableReader& entry, const Meaning& meaning, const Model& model);
std::unique_ptr<Layer> make_cec_conversation();
std::unique_ptr<Layer> make_ddc_conversation();

std::optional<Served> respond_to_cec(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now);
std::optional<Served> respond_to_ddc(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now);
Bytes notify_by_cec(const SimulatedDisplay& display, ReadId read);

}  // namespace d2m
