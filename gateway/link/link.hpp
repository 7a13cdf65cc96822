#pragma once

#include "adapters/listener.hpp"
#include "gateway/link/closing_habit.hpp"
#include "gateway/link/echo_filter.hpp"
#include "gateway/link/late_reply_finder.hpp"
#include "gateway/link/login_watch.hpp"
#include "gateway/link/server_talk.hpp"
#include "gateway/link/symptoms.hpp"
#include "gateway/settings/settings.hpp"
#include "protocols/layer_stack.hpp"

namespace d2m {

/// A display that has sent a reply twice is expected to do so again for this long.
inline constexpr Duration wait_for_more_copies = 10min;

/// Everything between a port and the displays' own frames: its layers, a login, an
/// adapter's echo, notifications, and a LAN port's habit of closing. Since all bytes pass through
/// it, it also gathers the evidence of why a display does not answer. It does no I/O and reads no
/// clock.
class Link {
public:
    struct Input {
        Bytes data;                        ///< What the displays have sent, or noise on their line.
        Bytes answer;                      ///< To send at once.
        std::optional<Address> late_from;  ///< A display whose reply has come after its timeout.
        std::vector<Notification> notifications;
        bool has_news = false;  ///< See `Layer::Passed`.
        bool asks_for_time = false;
        bool has_surplus = false;  ///< A line has come that no request was waiting for.
        std::optional<Setback> setback;
        bool has_learnt = false;  ///< The connection was of use even if it ends now.
    };

    using MakeLayer = std::unique_ptr<Layer> (*)();

    /// `make_layer` is for a protocol that has a layer of its own.
    Link(PortKind kind, LineFormat format, LoginWatch login = {},
         std::unique_ptr<Listener> listener = nullptr, MakeLayer make_layer = nullptr)
        : kind_(kind),
          format_(format),
          login_(std::move(login)),
          listener_(std::move(listener)),
          make_layer_(make_layer) {}

    /// For a port whose displays have changed. `keeps_request` if one is still awaiting its reply.
    void replace_participants(std::vector<Participant> displays, bool keeps_request);

    /// Returns what to send at once.
    Bytes opened(TimePoint now);
    Input closed_by_other_end(TimePoint now);
    /// When to call `login_timed_out`.
    [[nodiscard]] TimePoint login_deadline() const { return login_.deadline(); }
    Input login_timed_out(TimePoint now);

    /// The first moment at which the connection can take a request.
    [[nodiscard]] TimePoint ready_at(bool can_be_repeated) const;
    /// Whether any read has to go first, to show if the line echoes.
    [[nodiscard]] bool needs_read_before(const Request& request) const {
        return echo_.needs_read_before(request);
    }
    /// Returns the bytes for the port.
    Bytes send(const Request& request, TimePoint now);
    Input receive(ByteView bytes, TimePoint now);

    /// One of these two ends each request that is due a reply.
    void replied(const Adapter& adapter, const Request& request, TimePoint now);
    /// `seen` is what the exchange made of the bytes that it was given.
    void unanswered(const Adapter& adapter, const Request& request, Symptom seen, TimePoint now);
    /// Whether a late reply or a copy is to be expected, which could run into the awaited one.
    [[nodiscard]] bool expects_stray_replies(TimePoint now) const {
        return now < stray_replies_until_;
    }

    [[nodiscard]] Symptom symptom_of(Address address) const { return symptoms_.of(address); }
    /// Why the other end may have closed the connection without passing on a reply.
    [[nodiscard]] Symptom symptom_of_closing();
    /// Whether the other end speaks Telnet, and the port's URL does not say so.
    [[nodiscard]] bool meets_unexpected_telnet() const {
        return kind_ == PortKind::tcp && talk_.speaks_telnet();
    }
    [[nodiscard]] bool closes_after_reply() const { return habit_.closes_after_reply(); }

private:
    [[nodiscard]] LayerStack make_layers() const;
    Bytes wrap(Bytes bytes);
    [[nodiscard]] Symptom refine(Symptom seen);

    PortKind kind_;
    LineFormat format_;
    LoginWatch login_;
    std::unique_ptr<Listener> listener_;
    MakeLayer make_layer_;
    LayerStack layers_;
    TimePoint opened_ = long_ago;
    TimePoint sent_ = long_ago;
    TimePoint stray_replies_until_ = long_ago;
    Bytes recent_;  ///< The data since the request, or since a late reply to another.

    bool has_echoed_ = false;  ///< In another form than the filter knows.
    EchoFilter echo_;
    ClosingHabit habit_;
    ServerTalk talk_;
    LateReplyFinder late_replies_;
    Symptoms symptoms_;
};

}  // namespace d2m
