#include <algorithm>
#include <array>

#include "adapters/samsung/samsung.hpp"

namespace d2m {
namespace {

constexpr Byte video_code = 0x04;
/// What the report of all picture values has, in its order. A spare byte follows.
constexpr std::array<Byte, 7> video_parts{0x24, 0x25, 0x26, 0x27, 0x28, 0x3E, 0x3F};
constexpr Byte any_error = 0x01;

/// The attribute that a request without data asks for, if the model reads it from a larger report.
const Attribute* find_reported_elsewhere(const SimulatedDisplay& display, ByteView body) {
    const Model& model = display.model();
    const auto write = display.find_write(&mdc_command, body);
    if (!write || model.writes[*write].location.code.size() != body.size()) {
        return nullptr;
    }
    const Attribute& attribute = model.attributes[model.writes[*write].attributes.front()];
    return attribute.read && attribute.is_written_alone ? &attribute : nullptr;
}

bool is_mdc_read(const SimulatedDisplay& display, ByteView body) {
    return display.find_read(&mdc_command, body) ||
           find_reported_elsewhere(display, body) != nullptr ||
           !display.find_write(&mdc_command, body);
}

/// The data of the answer, after the code and any subcommand.
std::expected<Bytes, Denial> read_mdc(const SimulatedDisplay& display, ByteView body,
                                      TimePoint now) {
    if (const auto read = display.find_read(&mdc_command, body)) {
        return display.read(*read, now);
    }
    const Attribute* attribute = find_reported_elsewhere(display, body);
    auto data = attribute != nullptr ? display.read(*attribute->read, now)
                                     : std::unexpected(Denial::unknown);
    if (data && data->size() >= attribute->encoding.end_byte()) {
        return to_bytes(
            ByteView{*data}.subspan(attribute->encoding.first_byte, attribute->encoding.width));
    }
    return std::unexpected(Denial::not_now);
}

std::expected<Bytes, Denial> read_video(const SimulatedDisplay& display, TimePoint now) {
    Bytes report;
    for (const Byte code : video_parts) {
        auto part = read_mdc(display, Bytes{code}, now);
        if (!part) {
            return part;
        }
        append(report, *part);
    }
    report.push_back(0);
    return report;
}

/// What an acknowledgement has after the request's own data.
std::expected<Bytes, Denial> carry_out_mdc(SimulatedDisplay& display, const Bytes& body,
                                           TimePoint now) {
    if (body == Bytes{video_code} && !display.find_read(&mdc_command, body)) {
        return read_video(display, now);
    }
    if (is_mdc_read(display, body)) {
        return read_mdc(display, body, now);
    }
    const WriteId write = display.find_write(&mdc_command, body).value();
    const std::size_t code_size = display.model().writes[write].location.code.size();
    const auto written = display.write(write, ByteView{body}.subspan(code_size), now);
    return written ? std::expected<Bytes, Denial>{} : std::unexpected(written.error());
}

}  // namespace

std::optional<Served> respond_to_mdc(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now) {
    const auto command = stream.next(mdc::parse_command);
    if (!command) {
        return std::nullopt;
    }
    const Bytes body = concatenate(Bytes{command->code}, command->data);
    const bool is_read = std::ranges::all_of(
        displays, [&](const SimulatedDisplay& display) { return is_mdc_read(display, body); });
    return serve({command->address, mdc::encode_command(*command), is_read}, mdc_adapter(),
                 displays, now, [&](SimulatedDisplay& display) {
                     const auto data = carry_out_mdc(display, body, now);
                     return mdc::encode_response(
                         {display.address, data.has_value(), command->code,
                          data ? concatenate(command->data, *data) : Bytes{any_error}});
                 });
}

}  // namespace d2m
