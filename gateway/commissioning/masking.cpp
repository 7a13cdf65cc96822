#include "gateway/commissioning/masking.hpp"

#include <algorithm>

#include "gateway/simulator/simulated_line.hpp"
#include "gateway/tasks/findings.hpp"

namespace d2m {
namespace {

/// A shorter text would match other bytes by chance.
constexpr std::size_t shortest_secret = 4;

Bytes without_secrets(ByteView bytes, const std::vector<std::string>& secrets) {
    std::string text = text_of(bytes);
    for (const std::string& secret : secrets) {
        for (std::size_t at = text.find(secret); at != std::string::npos;
             at = text.find(secret, at + 1)) {
            text.replace(at, secret.size(), secret.size(), 'X');
        }
    }
    return bytes_of(text);
}

Bytes masked_data(const Model& model, ReadId read, ByteView data,
                  const std::vector<std::string>& secrets) {
    Bytes masked = without_secrets(data, secrets);
    for (const AttributeId id : model.reads[read].attributes) {
        const Encoding& encoding = model.attributes[id].encoding;
        const bool is_text = encoding.format == Format::text;
        const std::size_t width = std::max(encoding.width, encoding.max_width);
        const std::size_t end =
            width == 0 ? masked.size() : std::min(masked.size(), encoding.first_byte + width);
        for (std::size_t at = encoding.first_byte; at < end && is_private(model.attributes[id]);
             ++at) {
            const Byte mask = masked[at] > ' ' ? Byte{'X'} : masked[at];
            masked[at] = is_text ? mask : Byte{0};
        }
    }
    return masked;
}

/// Empty if the reply has nothing to mask.
Bytes masked_reply(const std::shared_ptr<const Model>& model, Address address, const Trial& trial,
                   const std::vector<std::string>& secrets) {
    SimulatedDisplay display{model, address};
    bool has_changed = false;
    for (const ReadId read : trial.block.reads()) {
        const ByteView data = data_of(*model, trial.block, read, **trial.reply);
        display.set_data(read, masked_data(*model, read, data, secrets));
        has_changed = has_changed || !std::ranges::equal(data, display.data_of(read));
    }
    Bytes reply;
    SimulatedLine line{{display}, {}};
    line.on_request = [&](const Served& served, TimePoint /*first_byte*/) { reply = served.reply; };
    line.receive(trial.sent, TimePoint{});
    return has_changed ? reply : Bytes{};
}

}  // namespace

std::optional<Reply> reply_in(const Model& model, Address address, const Block& block,
                              ByteView heard) {
    const Adapter& adapter = adapter_for(model);
    FrameStream stream;
    stream.feed(heard);
    Strays strays;
    return adapter.take_reply(adapter.read(address, location_of(model, block)), stream, strays);
}

std::vector<Trial> with_serial_numbers_masked(const std::shared_ptr<const Model>& model,
                                              Address address, std::vector<Trial> trials) {
    const auto private_in = [&](const Trial& trial) {
        std::vector<AttributeId> ids = attributes_in(*model, trial.block);
        std::erase_if(ids, [&](AttributeId id) { return !is_private(model->attributes[id]); });
        return ids;
    };
    std::vector<std::string> secrets;
    for (const Trial& trial : trials) {
        for (const AttributeId id : private_in(trial)) {
            if (std::string text = to_text(judge(*model, id, trial).value.value_or(""));
                text.size() >= shortest_secret) {
                secrets.push_back(std::move(text));
            }
        }
    }
    bool follows_private = false;
    for (Trial& trial : trials) {
        follows_private = follows_private || !private_in(trial).empty();
        if (Bytes masked =
                trial.has_data() ? masked_reply(model, address, trial, secrets) : Bytes{};
            !masked.empty()) {
            trial.heard = std::move(masked);
        } else if (!trial.reply && follows_private) {
            trial.heard.clear();  // A spoilt reply may hold a part of the number.
        }
        trial.heard = without_secrets(trial.heard, secrets);
        trial.reply =
            trial.reply ? reply_in(*model, address, trial.block, trial.heard) : std::nullopt;
    }
    return trials;
}

}  // namespace d2m
