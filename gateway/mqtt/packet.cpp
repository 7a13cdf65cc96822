#include "gateway/mqtt/packet.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

/// Reads fields from the front. Past the end, each is empty or 0 and `has_failed` is set.
class Fields {
public:
    explicit Fields(std::string_view bytes) : rest_(bytes) {}

    std::string_view bytes(std::size_t count) {
        has_failed_ = has_failed_ || count > rest_.size();
        const std::string_view taken = rest_.substr(0, count);
        rest_.remove_prefix(taken.size());
        return taken;
    }

    std::size_t number(std::size_t width) {
        std::size_t value = 0;
        for (const char byte : bytes(width)) {
            value = (value << 8U) | static_cast<std::uint8_t>(byte);
        }
        return value;
    }

    std::size_t length() {
        std::size_t value = 0;
        for (unsigned shift = 0; shift < 28; shift += 7) {
            const std::size_t byte = number(1);
            value |= (byte & 0x7FU) << shift;
            if (byte < 0x80) {
                return value;
            }
        }
        has_failed_ = true;
        return 0;
    }

    std::string_view text() { return bytes(number(2)); }

    [[nodiscard]] std::size_t left() const { return rest_.size(); }
    [[nodiscard]] bool has_failed() const { return has_failed_; }

private:
    std::string_view rest_;
    bool has_failed_ = false;
};

/// Returns false for a property that neither CONNACK nor DISCONNECT can have.
bool read_property(Fields& fields, BrokerWord& word) {
    BrokerLimits& limits = word.limits;
    switch (fields.length()) {
        case 0x13:
            word.keepalive = std::chrono::seconds{fields.number(2)};
            return true;
        case 0x1C:
            word.other_server = fields.text();
            return true;
        case 0x1F:
            word.text = fields.text();
            return true;
        case 0x21:
            limits.in_flight = fields.number(2);
            return limits.in_flight > 0;
        case 0x24:
            limits.delivery.qos = fields.number(1) == 0 ? 0 : 1;
            return true;
        case 0x25:
            limits.delivery.retain = fields.number(1) != 0;
            return true;
        case 0x27:
            limits.packet_size = fields.number(4);
            return limits.packet_size > 0;
        case 0x28:
            limits.has_wildcards = fields.number(1) != 0;
            return true;
        // The rest are about features that the gateway does not use.
        case 0x29:
        case 0x2A:
            fields.bytes(1);
            return true;
        case 0x22:
            fields.bytes(2);
            return true;
        case 0x11:
            fields.bytes(4);
            return true;
        case 0x26:
            fields.text();
            [[fallthrough]];
        case 0x12:
        case 0x15:
        case 0x16:
        case 0x1A:
            fields.text();
            return true;
        default:
            return false;
    }
}

/// MQTT 5 has properties between the topic and the payload, and they may have been cut too. With
/// their length set to 0, the packet is well-formed in either version.
void mend_cut_publish(Packet& packet) {
    Fields fields{packet.body};
    fields.text();
    fields.bytes(packet.is_publish_at_qos_0() ? 0 : 2);
    if (fields.left() > 0) {
        packet.body[packet.body.size() - fields.left()] = 0;
    }
}

}  // namespace

Packet Packet::bare(PacketType type) {
    return {static_cast<std::uint8_t>(std::to_underlying(type) << 4U)};
}

std::string Packet::bytes() const {
    std::string all{static_cast<char>(first)};
    std::size_t length = body.size();
    for (; length >= 0x80; length >>= 7U) {
        all += static_cast<char>(length | 0x80U);
    }
    all += static_cast<char>(length);
    return all + body;
}

std::expected<std::optional<Packet>, std::string> PacketReader::take(std::string_view& input) {
    for (; !left_ && !input.empty(); input.remove_prefix(1)) {
        header_ += input.front();
        Fields fields{header_};
        packet_.first = static_cast<std::uint8_t>(fields.number(1));
        if (const std::size_t length = fields.length(); !fields.has_failed()) {
            left_ = length;
            is_cut_ = length > longest_;
        } else if (header_.size() == 5) {
            return std::unexpected("a packet's length is malformed");
        }
    }
    if (!left_) {
        return std::nullopt;
    }
    if (is_cut_ && packet_.type() != PacketType::publish) {
        return std::unexpected("a packet is too long");
    }
    const std::string_view part = input.substr(0, *left_);
    packet_.body += part.substr(0, longest_ - packet_.body.size());
    input.remove_prefix(part.size());
    *left_ -= part.size();
    if (*left_ > 0) {
        return std::nullopt;
    }
    if (is_cut_) {
        mend_cut_publish(packet_);
    }
    header_.clear();
    left_.reset();
    return std::exchange(packet_, {});
}

std::optional<Packet> connect_packet(const MqttConfig& config,
                                     const std::optional<Message>& last_will) {
    const auto two_bytes = [](std::size_t number) {
        return std::string{static_cast<char>(number >> 8U), static_cast<char>(number)};
    };
    const auto field = [&](const std::string& text) { return two_bytes(text.size()) + text; };
    if (std::max(config.username.value_or("").size(), config.password.value_or("").size()) >
        0xFFFF) {
        return std::nullopt;
    }
    const std::string no_properties(config.version_5 ? 1 : 0, '\0');
    unsigned flags = 0x02;
    std::string payload = field(config.client_id);
    if (last_will) {
        flags |= 0x04U | (last_will->qos > 0 ? 0x08U : 0U) | (last_will->retained ? 0x20U : 0U);
        payload += no_properties + field(last_will->topic) + field(last_will->payload);
    }
    if (config.username) {
        flags |= 0x80U;
        payload += field(*config.username);
    }
    if (config.password) {
        flags |= 0x40U;
        payload += field(*config.password);
    }
    return Packet{Packet::bare(PacketType::connect).first,
                  field("MQTT") + (config.version_5 ? '\5' : '\4') + static_cast<char>(flags) +
                      two_bytes(static_cast<std::size_t>(config.keepalive / 1s)) + no_properties +
                      payload};
}

std::optional<BrokerWord> read_broker_word(const Packet& packet) {
    Fields fields{packet.body};
    BrokerWord word;
    const bool is_connack = packet.type() == PacketType::connack;
    if (is_connack || fields.left() > 0) {
        fields.bytes(is_connack ? 1 : 0);  // Whether it has kept a session
        word.code = static_cast<int>(fields.number(1));
    }
    Fields properties{fields.left() > 0 ? fields.bytes(fields.length()) : ""};
    while (properties.left() > 0) {
        if (!read_property(properties, word)) {
            return std::nullopt;
        }
    }
    return fields.has_failed() || properties.has_failed() ? std::nullopt : std::optional{word};
}

}  // namespace d2m
