#include <fmt/core.h>

#include "adapters/hdmi/cec_device.hpp"
#include "adapters/hdmi/conversation.hpp"
#include "adapters/hdmi/hdmi.hpp"

namespace d2m {
namespace {

using hdmi::Record;

/// The standard's limit, and how long a key's refusal is waited for.
constexpr std::chrono::milliseconds wait_for_reply = 1000ms;
constexpr std::chrono::milliseconds wait_for_refusal = 400ms;
/// How often a television that is otherwise left alone is asked, once it may be starting.
constexpr int looks_after_hint = 6;
constexpr int looks_after_power_on = 60;

constexpr const char* names_of_cec = "Anynet+, SimpLink, Bravia Sync, EasyLink or Viera Link";

Record transmission_of(const cec::Message& message) {
    return {.kind = Record::Kind::transmit, .data = cec::encode(message)};
}

Reply refusal_by(const cec::Message& abort) {
    const Byte reason = abort.operands[1];
    if (reason == cec::unknown_opcode || reason == cec::bad_operand) {
        return refuse(Refusal::Kind::lasting, "it does not support this over CEC");
    }
    return refuse(Refusal::Kind::not_now,
                  fmt::format("it cannot do that now (CEC reason {})", reason));
}

/// What televisions say when they start.
bool hints_at_waking(Byte opcode) {
    return opcode == cec::report_physical_address || opcode == cec::request_active_source ||
           opcode == cec::vendor || opcode == cec::vendor_command_with_id;
}

bool means_off(cec::Power power) {
    return power == cec::Power::standby || power == cec::Power::stopping;
}

class CecConversation final : public Conversation {
    /// Gets the reply or the refusal, if one came.
    using OnArrival = std::function<void(const std::optional<cec::Message>&)>;

    void begin() override {
        const auto& [kind, code, data] = request();
        if (kind == HdmiRequest::Kind::raw) {
            send_raw();
        } else if (code[0] == cec::give_power_status) {
            read_power();
        } else if (kind == HdmiRequest::Kind::read) {
            read_text();
        } else if (code[0] == cec::image_view_on) {
            write_power();
        } else if (code[0] == cec::active_source) {
            if_on([this] { write_source(); });
        } else {
            if_on([this] { press_key(); });
        }
    }

    void send(const cec::Message& message, std::chrono::milliseconds wait, OnArrival on_arrival) {
        Record record = transmission_of(message);
        record.expected = cec::reply_to(message.opcode);
        record.wait = wait;
        ask(std::move(record), [this, on_arrival = std::move(on_arrival)](const Record& result) {
            if (result.kind == Record::Kind::done) {
                on_arrival(cec::decode(result.data));
            } else if (result.kind == Record::Kind::no_hot_plug) {
                ping();
            } else {
                fail_unheard();
            }
        });
    }

    /// A television that acknowledges without hot-plug is in standby.
    void ping() {
        ask({.kind = Record::Kind::transmit, .data = {cec::playback * 16U}}, [this](const Record&
                                                                                        result) {
            if (result.kind == Record::Kind::no_hot_plug) {
                fail(
                    "No display is plugged in, or it drops hot-plug in standby, where this CEC "
                    "adapter cannot reach it; check the cable, and switch off its deep standby");
            } else if (result.kind != Record::Kind::done) {
                fail_unheard();
            } else if (request().code == Bytes{cec::give_power_status}) {
                report(cec::Power::standby);
            } else if (request().code == Bytes{cec::image_view_on}) {
                reply(arrived());
            } else {
                reply(refuse(Refusal::Kind::not_now, "it is in standby"));
            }
        });
    }

    void fail_unheard() {
        if (device_.has_hot_plug()) {
            fail(
                fmt::format("The display is plugged in, but takes no CEC message; switch on CEC in "
                            "its menu, where it may be called {}",
                            names_of_cec));
        } else {
            fail(fmt::format(
                "No display with CEC is on this cable; check the socket, the cable and the "
                "display's mains power, and switch on CEC in its menu, where it may be called {}",
                names_of_cec));
        }
    }

    /// `on_reply` gets a report or a refusal.
    void ask_for_power(std::function<void(const cec::Message&)> on_reply) {
        send({.opcode = cec::give_power_status}, wait_for_reply,
             [this, on_reply = std::move(on_reply)](const std::optional<cec::Message>& answer) {
                 if (answer && (answer->opcode == cec::power_status ||
                                answer->opcode == cec::feature_abort)) {
                     on_reply(*answer);
                 } else {
                     fail(
                         fmt::format("The display takes CEC messages, but does not answer them; "
                                     "switch on CEC in its menu, where it may be called {}",
                                     names_of_cec));
                 }
             });
    }

    [[nodiscard]] bool is_left_alone() const {
        const ByteView brands = request().data;
        for (std::size_t at = 0; !vendor_.empty() && at < brands.size(); at += vendor_.size()) {
            if (starts_with(brands.subspan(at), vendor_)) {
                return power_ == cec::Power::standby && looks_left_ == 0;
            }
        }
        return false;
    }

    void read_power() {
        if (is_left_alone()) {
            // A reply needs a turn of the port, which here sends nothing.
            ask({.kind = Record::Kind::transmit}, [this](const Record& /*result*/) {
                if (is_left_alone()) {
                    report(cec::Power::standby);
                } else {
                    read_power();
                }
            });
            return;
        }
        ask_for_power([this](const cec::Message& answer) {
            if (answer.opcode == cec::feature_abort) {
                reply(refusal_by(answer));
                return;
            }
            report(static_cast<cec::Power>(answer.operands[0]));
            // The bus asks a television in standby for nothing else, but its brand matters there.
            if (power_ == cec::Power::standby && vendor_.empty() && !has_asked_for_vendor_ &&
                !request().data.empty()) {
                has_asked_for_vendor_ = true;
                tell(transmission_of({.opcode = cec::give_vendor}));
            }
        });
    }

    void take_power(cec::Power power) {
        const bool was_on = power_ && !means_off(*power_);
        // One that is starting may announce its input before it admits to being on.
        if (means_off(power) && (was_on || looks_left_ == 0)) {
            device_.forget_input();
        }
        if (!means_off(power) && !was_on) {
            device_.wake();
        }
        power_ = power;
        looks_left_ = means_off(power) ? std::max(looks_left_ - 1, 0) : 0;
        looks_since_hint_ = std::min(looks_since_hint_ + 1, 2);
    }

    void report(cec::Power power) {
        take_power(power);
        // Where a player takes all messages for itself, we would miss the next change of input.
        const bool is_deaf = is_shared_ && !has_heard_others_;
        reply(Bytes{std::to_underlying(power),
                    means_off(power) || is_deaf ? cec_unknown_input : device_.input()});
    }

    void read_text() {
        send({.opcode = request().code[0]}, wait_for_reply,
             [this](const std::optional<cec::Message>& answer) {
                 if (answer && answer->opcode == cec::feature_abort) {
                     reply(refusal_by(*answer));
                 } else if (!answer || answer->operands.empty()) {
                     reply(refuse(Refusal::Kind::not_now, "it gives no answer to that"));
                 } else if (answer->opcode == cec::vendor) {
                     take_vendor(*answer);
                     reply(bytes_of(cec::vendor_name(vendor_)));
                 } else {
                     reply(answer->operands);
                 }
             });
    }

    void take_vendor(const cec::Message& message) {
        vendor_ = to_bytes(ByteView{message.operands}.first(3));
    }

    void write_power() {
        const bool is_off = means_off(static_cast<cec::Power>(request().data[0]));
        looks_left_ = is_off ? 0 : looks_after_power_on;
        send({.opcode = is_off ? cec::go_to_standby : cec::image_view_on}, 0ms,
             [this](const auto& /*answer*/) { reply(arrived()); });
    }

    /// In standby, a television acknowledges keys and drops them, and may wake for an input.
    void if_on(std::function<void()> go_on) {
        ask_for_power([this, go_on = std::move(go_on)](const cec::Message& answer) {
            if (answer.opcode != cec::power_status) {
                go_on();
                device_.forget_input();  // It may be in standby after all.
                return;
            }
            const auto power = static_cast<cec::Power>(answer.operands[0]);
            take_power(power);
            if (power == cec::Power::on) {
                go_on();
            } else {
                reply(refuse(Refusal::Kind::not_now,
                             means_off(power) ? "it is in standby" : "it is still starting"));
            }
        });
    }

    /// Nobody acknowledges a broadcast, so it goes twice.
    void write_source() {
        const cec::Message claim = device_.switch_to(request().data[0]);
        tell(transmission_of(claim));
        send(claim, wait_for_refusal, [this](const auto& /*answer*/) { reply(arrived()); });
    }

    void press_key() {
        send({.opcode = cec::key_pressed, .operands = request().data}, wait_for_refusal,
             [this](const std::optional<cec::Message>& answer) {
                 reply(answer && answer->opcode == cec::feature_abort ? refusal_by(*answer)
                                                                      : Bytes{});
             });
        tell(transmission_of({.opcode = cec::key_released}));
    }

    void send_raw() {
        const Bytes& message = request().data;
        const bool has_opcode = message.size() > 1;
        const Record record{.kind = Record::Kind::transmit,
                            .data = message,
                            .expected = has_opcode ? cec::reply_to(message[1]) : Byte{0},
                            .wait = has_opcode ? wait_for_reply : 0ms};
        ask(record, [this](const Record& result) {
            const auto answer = cec::decode(result.data);
            if (result.kind != Record::Kind::done) {
                fail_unheard();
            } else {
                reply(answer && answer->opcode == cec::feature_abort ? refusal_by(*answer)
                                                                     : result.data);
            }
        });
    }

    void observe(const Record& record) override {
        if (record.is_shared != is_shared_) {
            is_shared_ = record.is_shared;
            has_heard_others_ = false;
        }
        if (device_.plugged_into(record.physical_address) && record.kind == Record::Kind::state &&
            power_) {
            announce_news();
            looks_left_ = std::max(looks_left_, device_.has_hot_plug() ? looks_after_hint : 0);
        }
        if (const auto message =
                record.kind == Record::Kind::heard ? cec::decode(record.data) : std::nullopt) {
            hear(*message);
        }
    }

    void hear(const cec::Message& message) {
        has_heard_others_ = true;
        const Byte input = device_.input();
        if (const auto answer = device_.hear(message); answer && !is_shared_) {
            tell(transmission_of(*answer));
        }
        if (message.opcode == cec::go_to_standby) {
            announce_news();
        } else if (device_.input() != input ||
                   (message.sender == cec::television && is_hint(message))) {
            take_hint();
        }
        if (message.sender == cec::television && message.opcode == cec::vendor) {
            take_vendor(message);
        }
    }

    /// A television that answers each request with such a message must not be asked without pause.
    [[nodiscard]] bool is_hint(const cec::Message& message) const {
        if (message.opcode == cec::power_status) {
            return static_cast<cec::Power>(message.operands[0]) != power_ && looks_since_hint_ > 0;
        }
        const bool was_asked_for =
            message.opcode == cec::vendor && has_asked_for_vendor_ && vendor_.empty();
        return power_ != cec::Power::on && looks_since_hint_ > 1 && !was_asked_for &&
               (hints_at_waking(message.opcode) || cec::route_in(message));
    }

    void take_hint() {
        looks_left_ = std::max(looks_left_, looks_after_hint);
        looks_since_hint_ = 0;
        announce_news();
    }

    void forget() override {
        device_.forget_input();
        power_.reset();
        has_asked_for_vendor_ = false;
    }

    CecDevice device_;
    std::optional<cec::Power> power_;  ///< As last reported.
    Bytes vendor_;
    bool has_asked_for_vendor_ = false;
    bool is_shared_ = false;
    bool has_heard_others_ = false;
    int looks_left_ = 0;
    int looks_since_hint_ = 2;
};

}  // namespace

std::unique_ptr<Layer> make_cec_conversation() {
    return std::make_unique<CecConversation>();
}

}  // namespace d2m
