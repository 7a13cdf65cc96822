#include "adapters/binary/binary.hpp"
#include "adapters/hdmi/hdmi.hpp"
#include "adapters/modbus/modbus.hpp"
#include "adapters/nec/nec.hpp"
#include "adapters/protocol.hpp"
#include "adapters/samsung/samsung.hpp"
#include "adapters/sicp/sicp.hpp"
#include "adapters/text/text.hpp"

namespace d2m {

std::span<const Protocol> protocols() {
    using enum SicpDialect;
    static const std::vector<Protocol> table{
        {.name = "modbus_rtu",
         .adapter = &modbus_adapter(),
         .load_locations = load_modbus_locations,
         .location_keys = {"register"},
         .addresses = {.highest = 247, .broadcast = 0},
         .responders = {respond_to_modbus},
         .is_modbus = true},
        {.name = "sicp",
         .adapter = &sicp_adapter(marked),
         .load_locations = load_sicp_locations,
         .location_keys = {"get", "set"},
         .addresses = {.highest = 255, .broadcast = 0},
         .responders = {respond_to_sicp<marked>}},
        {.name = "nec",
         .adapter = &nec_adapter(),
         .load_locations = load_nec_locations,
         .location_keys = {"vcp", "optional", "get", "set"},
         .addresses = {.highest = 100, .broadcast = 0},
         .responders = {respond_to_nec, respond_to_nec_optional}},
        {.name = "sized_sicp",
         .adapter = &sicp_adapter(sized),
         .load_locations = load_sicp_locations,
         .location_keys = {"get", "set"},
         .addresses = {.highest = 255, .broadcast = 0},
         .responders = {respond_to_sicp<sized>},
         .has_start_marker = false},
        {.name = "sized_sicp_no_group",
         .adapter = &sicp_adapter(sized_without_group),
         .load_locations = load_sicp_locations,
         .location_keys = {"get", "set"},
         .addresses = {.highest = 255, .broadcast = 0},
         .responders = {respond_to_sicp<sized_without_group>},
         .has_start_marker = false},
        {.name = "samsung_mdc",
         .adapter = &mdc_adapter(),
         .load_locations = load_mdc_locations,
         .location_keys = {"command", "get", "set"},
         .addresses = {.lowest = 0, .highest = 255, .broadcast = mdc::broadcast_address},
         .responders = {respond_to_mdc},
         .obstacles = {mdc_secured_protocol},
         .optional_login = &secured_mdc()},
        {.name = "text",
         .adapter = &text_adapter(),
         .load_locations = load_text_locations,
         .location_keys = {"command", "get", "set"},
         .addresses = {.highest = 9999},
         .responders = {respond_to_text},
         .load_detail = load_dialect,
         .make_listener = make_line_listener,
         .notify = notify_in_text},
        {.name = "binary",
         .adapter = &binary_adapter(),
         .load_locations = load_binary_locations,
         .location_keys = {"command", "get", "set"},
         .addresses = {.highest = 9999},
         .responders = {respond_to_binary},
         .load_detail = load_binary_format,
         .complete = complete_binary_model},
        {.name = "cec",
         .adapter = &hdmi_adapter(),
         .load_locations = load_cec_locations,
         .location_keys = {"get", "set"},
         .responders = {respond_to_cec},
         .notify = notify_by_cec,
         .wire = HdmiWire::cec,
         .make_layer = make_cec_conversation},
        {.name = "ddc_ci",
         .adapter = &hdmi_adapter(),
         .load_locations = load_ddc_locations,
         .location_keys = {"vcp", "edid"},
         .responders = {respond_to_ddc},
         .wire = HdmiWire::i2c,
         .make_layer = make_ddc_conversation},
    };
    return table;
}

}  // namespace d2m
