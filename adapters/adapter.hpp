#pragma once

#include <optional>
#include <string>

#include "adapters/model/model.hpp"
#include "protocols/frame_stream.hpp"

namespace d2m {

/// What to expect in answer to a request.
enum class Answer : std::uint8_t {
    due,
    optional,  ///< Some displays send one and some do not.
    hoped,     ///< The same, but without one only a read can confirm the write.
    none,
};

struct Request {
    Address address = 0;
    Location location;
    bool is_read = false;
    bool is_raw = false;  ///< The user wrote `data`, and any frame from any display answers it.
    Bytes data;           ///< Of a write.

    Bytes frame;
    Answer answer = Answer::due;
    std::size_t reply_size = 0;  ///< On the wire, as far as the model knows it.
    /// Replies often do not say exactly what they answer. Requests of one non-zero class would
    /// accept each other's replies.
    std::size_t reply_class = 0;

    // The ways in which a reply can mislead. Each is a property of its own, and `Doubts` weighs
    // them.
    /// The reply repeats the request, so an echo of the request could pass for it.
    bool reply_is_like_echo = false;
    /// The reply has no end mark and a checksum of one byte, so whatever follows a reply that was
    /// cut short completes it one time in 256.
    bool has_weak_check = false;
    /// The reply is a line, which has no checksum.
    bool is_text = false;
    bool lacks_checksum = false;   ///< The reply is binary, and a wrong bit would not show.
    bool is_anonymous = false;     ///< Another reply, or a damaged one, could pass for its own.
    bool resembles_noise = false;  ///< The reply is so short that noise can pass for it.

    /// Nothing can come back, so nothing is waited for. Such a read has no frame. It stands in for
    /// the check on a display that cannot be asked anything, and succeeds while the port is open.
    bool is_one_way = false;
    /// A layer carries it out. That replies in time or not at all, and is quick to find that the
    /// display is not there.
    bool is_delegated = false;
    Duration timeout{};  ///< If the display may need longer for this than for other requests.
    /// Must be acknowledged first, with no other request between the two.
    std::shared_ptr<const Request> prelude;
    Duration pause_after_prelude{};  ///< If its acknowledgement may come twice.

    /// Whether late replies and copies need special care.
    [[nodiscard]] bool is_easily_mistaken() const { return is_text || is_anonymous; }
};

/// Frames that arrived in place of the reply, because they were late, doubled or misaddressed.
struct Strays {
    std::size_t count = 0;
    bool has_garbled_line = false;
    std::optional<Address> other_sender;  ///< Of one that was right in all but its monitor ID.
};

/// A refusal, classed by what to do about it.
struct Refusal {
    enum class Kind : std::uint8_t {
        lasting,  ///< The display lacks the function or dislikes the value: report it, ask rarely.
        not_now,  ///< It may depend on the display's state: ask again when that changes.
        try_again,  ///< The display was busy, or the request was damaged on its way.
        unreached,  ///< A converter says that the display is silent, so this is no answer at all.
        unclear,    ///< It answers a write, but neither agrees nor refuses. Only a read can tell.
    };
    Kind kind = Kind::lasting;
    std::string reason;
};

/// The data of a read, nothing for an acknowledgement, or a refusal.
using Reply = std::expected<Bytes, Refusal>;

/// Turns reads and writes of locations into one protocol's frames, and its frames into replies.
class Adapter {
public:
    Adapter() = default;
    Adapter(const Adapter&) = delete;
    Adapter& operator=(const Adapter&) = delete;
    virtual ~Adapter() = default;

    [[nodiscard]] Request read(Address address, const Location& location) const;
    [[nodiscard]] Request write(Address address, const Location& location, Bytes data) const;
    /// Frames whatever a user has typed, in the way of the model that `like` is from. It counts as
    /// a read, which keeps the longer gap. The error says what such a request consists of.
    [[nodiscard]] std::expected<Request, std::string> raw(Address address, const Location& like,
                                                          Bytes body) const;

    /// Takes frames from the stream until one answers the request. The others go to `strays`.
    [[nodiscard]] virtual std::optional<Reply> take_reply(const Request& request,
                                                          FrameStream& stream,
                                                          Strays& strays) const = 0;
    /// The silence that the protocol itself needs between two frames, whatever the model.
    [[nodiscard]] virtual Duration least_gap(const LineFormat& /*format*/) const { return 0s; }
    /// Whether people would type and read its frames as text, rather than in hex.
    [[nodiscard]] virtual bool speaks_text() const { return false; }
    /// A frame of either direction, for people.
    [[nodiscard]] virtual std::string show(ByteView frame) const;

protected:
    /// Fills in the frame and what to expect in answer.
    virtual void frame(Request& request) const = 0;
    /// The same for a raw request, if its data makes one.
    virtual std::expected<void, std::string> frame_raw(Request& request) const = 0;

    /// The loop of `take_reply`. `match` gives a frame's meaning if it answers the request.
    template <typename Parse, typename Match>
    static std::optional<Reply> take_matching(const Request& request, FrameStream& stream,
                                              Strays& strays, Parse parse, Match match) {
        while (const auto frame = stream.next(parse)) {
            auto reply = match(request, *frame);
            if (reply && (frame->address == request.address || request.is_raw)) {
                return reply;
            }
            ++strays.count;
            if (reply) {
                strays.other_sender = frame->address;
            }
        }
        return std::nullopt;
    }
};

inline Reply refuse(Refusal::Kind kind, std::string reason) {
    return std::unexpected(Refusal{kind, std::move(reason)});
}

const Adapter& adapter_for(const Model& model);
/// A write to every display on the line, for a model that has such an address.
Request broadcast_request(const Model& model, const Location& location, Bytes data);
/// As `Adapter::raw`, but no reply is due from the broadcast address.
std::expected<Request, std::string> raw_request(const Model& model, Address address, Bytes body);

}  // namespace d2m
