#include <fmt/core.h>

#include "adapters/hdmi/hdmi.hpp"
#include "protocols/ddc_ci.hpp"
#include "protocols/edid.hpp"
#include "protocols/hdmi_record.hpp"

namespace d2m {
namespace {

using hdmi::Record;

constexpr std::uint16_t mccs_version = 0x0300;

DdcForm form_of(const Location& location) {
    return static_cast<DdcForm>(location.code[0]);
}

/// The position among the model's reads or writes.
template <typename Entry>
std::optional<std::size_t> find_feature(const std::vector<Entry>& entries, Byte code) {
    const auto found = std::ranges::find_if(entries, [&](const Entry& entry) {
        return form_of(entry.location) != DdcForm::edid && entry.location.code[1] == code;
    });
    return found != entries.end() ? std::optional{static_cast<std::size_t>(found - entries.begin())}
                                  : std::nullopt;
}

Bytes report_feature(const SimulatedDisplay& display, Byte code, TimePoint now) {
    if (code == ddc::vcp_version) {
        return ddc::data_of({.code = code, .value = mccs_version});
    }
    const auto read = find_feature(display.model().reads, code);
    const auto data = read ? display.read(*read, now) : std::unexpected(Denial::unknown);
    if (!data) {
        return data.error() == Denial::not_now ? Bytes{} : ddc::data_of({code, false});
    }
    const std::uint32_t value = from_big_endian(*data);
    const DdcForm form = form_of(display.model().reads[*read].location);
    const std::uint32_t highest = form == DdcForm::percent ? 100 : 0xFF;
    return ddc::data_of(
        {.code = code,
         .maximum = static_cast<std::uint16_t>(form == DdcForm::hours ? value >> 16U : highest),
         .value = static_cast<std::uint16_t>(value)});
}

std::string capabilities_of(const Model& model) {
    std::string features;
    for (const Read& read : model.reads) {
        if (form_of(read.location) == DdcForm::edid) {
            continue;
        }
        Bytes values;
        for (const Option& option :
             model.attributes[read.attributes.front()].write_encoding().options) {
            values.push_back(low_byte(option.codes.front()));
        }
        features += fmt::format("{:02X}{} ", read.location.code[1],
                                values.empty() ? "" : "(" + to_hex(values) + ")");
    }
    return fmt::format("(prot(monitor)type(lcd)cmds(01 02 03 E3 F3)vcp({}DF)mccs_ver(3.0))",
                       features);
}

Bytes edid_of(const SimulatedDisplay& display) {
    const auto text = [&](EdidField field) {
        const auto read = display.find_read(
            &ddc_feature, Bytes{std::to_underlying(DdcForm::edid), std::to_underlying(field)});
        return read ? text_of(display.data_of(*read)) : "";
    };
    return edid::encode(
        {text(EdidField::maker), text(EdidField::model), text(EdidField::serial_number)});
}

/// The data of the reply.
Bytes carry_out_ddc(SimulatedDisplay& display, ByteView data, TimePoint now) {
    const Model& model = display.model();
    if (data.size() == 2 && data[0] == ddc::get_vcp) {
        return report_feature(display, data[1], now);
    }
    if (data.size() == 3 && data[0] == ddc::get_capabilities) {
        const std::string text = capabilities_of(model);
        const std::size_t offset =
            std::min<std::size_t>(from_big_endian(data.last(2)), text.size());
        return concatenate(Bytes{ddc::capabilities_reply, data[1], data[2]},
                           bytes_of(text.substr(offset, ddc::longest_piece)));
    }
    if (const auto write = data.size() == 4 && data[0] == ddc::set_vcp
                               ? find_feature(model.writes, data[1])
                               : std::nullopt) {
        // Nothing tells the host whether this has worked.
        static_cast<void>(
            display.write(*write, data.last(model.writes[*write].location.size), now));
    }
    return {};
}

}  // namespace

std::optional<Served> respond_to_ddc(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now) {
    const auto record = stream.next(hdmi::parse);
    if (!record) {
        return std::nullopt;
    }
    SimulatedDisplay& display = displays.front();
    const Bytes data = ddc::decode_request(record->data).value_or(Bytes{});
    const bool is_edid = record->kind == Record::Kind::read_edid;
    Record result{.kind = Record::Kind::done, .tag = record->tag};
    if (is_edid ? display.behaviour.unplugged : !display.hears(display.address, now)) {
        result.kind = Record::Kind::unacknowledged;
    } else if (is_edid) {
        result.data = edid_of(display);
    } else {
        result.data = ddc::encode_reply(carry_out_ddc(display, data, now));
        result.data.resize(record->expected);
    }
    return Served{.address = display.address,
                  .request = hdmi::encode(*record),
                  .is_read = !starts_with(data, Bytes{ddc::set_vcp}),
                  .reply = hdmi::encode(result)};
}

}  // namespace d2m
