#pragma once

#include <expected>
#include <optional>
#include <string>
#include <string_view>

#include "gateway/mqtt/mqtt_config.hpp"
#include "support/time.hpp"

/// The outline of MQTT's packets, from the OASIS standards 3.1.1 and 5.0:
///
///     type and flags (1) | length of the body, seven bits to a byte (1 to 4) | body
///
/// Only the packets that begin and end a connection are written and read here. The codec does the
/// rest.
namespace d2m {

enum class PacketType : std::uint8_t {
    connect = 1,
    connack = 2,
    publish = 3,
    puback = 4,
    suback = 9,
    unsuback = 11,
    pingreq = 12,
    pingresp = 13,
    disconnect = 14
};

struct Packet {
    std::uint8_t first = 0;
    std::string body;

    /// A packet with no flags and no body.
    static Packet bare(PacketType type);

    [[nodiscard]] PacketType type() const { return static_cast<PacketType>(first >> 4U); }
    [[nodiscard]] bool is_publish_at_qos_0() const { return (first & 0xF6U) == 0x30; }
    [[nodiscard]] std::string bytes() const;
};

/// Cuts a stream into packets, in bounded memory. A PUBLISH whose body is longer than `longest`
/// comes out at that length, with its topic intact and a payload that means nothing.
class PacketReader {
public:
    /// `longest` has room for the longest topic, which is 64 KiB.
    explicit PacketReader(std::size_t longest) : longest_(longest) {}

    /// Takes bytes from the front of `input` until a packet is complete, or the input is used up.
    std::expected<std::optional<Packet>, std::string> take(std::string_view& input);

private:
    std::size_t longest_;
    std::string header_;
    std::optional<std::size_t> left_;  ///< Of the body, once the header is complete.
    Packet packet_;
    bool is_cut_ = false;
};

/// CONNECT, for a clean session. Nothing if the user name or the password is too long for it.
std::optional<Packet> connect_packet(const MqttConfig& config,
                                     const std::optional<Message>& last_will);

/// What a CONNACK or a DISCONNECT says.
struct BrokerWord {
    int code = 0;
    std::string text;          ///< The broker's own words, if any.
    std::string other_server;  ///< Where it would have us go instead.
    BrokerLimits limits;
    std::optional<Duration> keepalive;
};

/// Nothing if the packet is malformed.
std::optional<BrokerWord> read_broker_word(const Packet& packet);

}  // namespace d2m
