#include "adapters/hdmi/conversation.hpp"
#include "adapters/hdmi/hdmi.hpp"
#include "protocols/ddc_ci.hpp"
#include "protocols/edid.hpp"

namespace d2m {
namespace {

using hdmi::Record;

/// Each further try waits twice as long for its reply.
constexpr std::chrono::milliseconds first_wait = 50ms;
constexpr unsigned most_tries = 4;
constexpr std::size_t longest_capabilities = 2048;

constexpr Byte power_on = 1;
/// The ways to be off that a monitor can come back from, the shallowest first.
constexpr std::array<Byte, 3> off_states{2, 3, 4};

/// Why the last try brought no reply.
enum class Lack : std::uint8_t { unacknowledged, garbled, zeros, busy };

std::size_t scaled(std::size_t value, std::size_t from, std::size_t to) {
    return ((value * to) + (from / 2)) / from;
}

class DdcConversation final : public Conversation {
    using Outcome = std::expected<Bytes, Lack>;
    using OnFeature = std::function<void(const std::expected<ddc::Feature, Lack>&)>;

    /// A request that has a reply.
    struct Query {
        Bytes data;
        Byte reply_size = 0;
        std::function<bool(ByteView)> is_answered_by;
        std::function<void(const Outcome&)> next;
    };
    /// What a percentage came to on the monitor's own scale.
    struct Level {
        std::size_t percent = 0;
        std::size_t value = 0;
    };

    [[nodiscard]] DdcForm form() const { return static_cast<DdcForm>(request().code[0]); }
    [[nodiscard]] Byte code() const { return request().code[1]; }

    void begin() override {
        if (request().kind == HdmiRequest::Kind::raw) {
            send_raw();
        } else if (form() == DdcForm::edid) {
            read_identity();
        } else if (request().kind == HdmiRequest::Kind::write) {
            get(code(), [this](const auto& present) { write(present); });
        } else if (form() == DdcForm::hours && !major_version_) {
            get(ddc::vcp_version, [this](const auto& version) {
                if (version || version.error() >= Lack::zeros) {
                    major_version_ = version && version->is_supported ? version->value / 0x100 : 2;
                    read();
                } else {
                    give_reason(version.error());
                }
            });
        } else {
            read();
        }
    }

    static Outcome outcome_of(const Query& query, const Record& result) {
        if (result.kind != Record::Kind::done) {
            return std::unexpected(Lack::unacknowledged);
        }
        const auto data = ddc::decode_reply(result.data);
        if (data && data->empty()) {
            return std::unexpected(Lack::busy);
        }
        if (data && query.is_answered_by(*data)) {
            return *data;
        }
        const bool is_blank = std::ranges::all_of(result.data, [](Byte byte) { return byte == 0; });
        return std::unexpected(is_blank ? Lack::zeros : Lack::garbled);
    }

    void send(const Query& query, unsigned tries = 0) {
        const Record record{.kind = Record::Kind::transfer,
                            .data = ddc::encode_request(query.data),
                            .expected = query.reply_size,
                            .wait = first_wait * (1U << tries)};
        ask(record, [this, query, tries](const Record& result) {
            const Outcome outcome = outcome_of(query, result);
            has_answered_ = has_answered_ || outcome;
            if (outcome || tries + 1 == most_tries) {
                query.next(outcome);
            } else {
                send(query, tries + 1);
            }
        });
    }

    void get(Byte feature_code, const OnFeature& next) {
        const auto is_answer = [feature_code](ByteView data) {
            const auto feature = ddc::feature_in(data);
            return feature && feature->code == feature_code;
        };
        send({{ddc::get_vcp, feature_code},
              ddc::vcp_reply_size,
              is_answer,
              [next](const Outcome& outcome) {
                  if (!outcome) {
                      next(std::unexpected(outcome.error()));
                      return;
                  }
                  ddc::Feature feature = *ddc::feature_in(*outcome);
                  // This is how some monitors say that they lack a function.
                  feature.is_supported =
                      feature.is_supported && (feature.maximum > 0 || feature.value > 0);
                  next(feature);
              }});
    }

    /// Ends the request, unless the feature is there to be used.
    bool is_usable(const std::expected<ddc::Feature, Lack>& feature) {
        if (!feature) {
            give_reason(feature.error());
            return false;
        }
        if (!feature->is_supported || (form() == DdcForm::percent && feature->maximum == 0)) {
            reply(refuse(Refusal::Kind::lasting, "it does not support this over DDC/CI"));
            return false;
        }
        return true;
    }

    void give_reason(Lack lack) {
        if (lack == Lack::busy || (lack == Lack::zeros && has_answered_)) {
            reply(
                refuse(Refusal::Kind::not_now, "it is busy, or does not support this over DDC/CI"));
            return;
        }
        ask({.kind = Record::Kind::read_edid}, [this, lack](const Record& result) {
            if (result.kind != Record::Kind::done) {
                fail_unplugged();
            } else if (lack == Lack::garbled) {
                fail(
                    "The monitor gives no valid DDC/CI reply; switch on DDC/CI in its menu, and "
                    "try another cable, without a switch or an adapter in between");
            } else {
                fail(
                    "The monitor is plugged in, but does not answer DDC/CI; switch on DDC/CI in "
                    "its menu, and switch off its deep sleep. A television may have only CEC");
            }
        });
    }

    void fail_unplugged() {
        fail(
            "No monitor is on this cable; check the socket, the cable and the monitor's mains "
            "power");
    }

    void read() {
        get(code(), [this](const auto& feature) {
            if (is_usable(feature)) {
                reply(data_for(*feature));
            }
        });
    }

    [[nodiscard]] Bytes data_for(const ddc::Feature& feature) const {
        if (form() == DdcForm::code) {
            return {low_byte(feature.value)};
        }
        if (form() == DdcForm::hours) {
            return concatenate(Bytes{major_version_ >= 3 ? low_byte(feature.maximum) : Byte{0}},
                               to_big_endian(feature.value, 2));
        }
        if (form() == DdcForm::number) {
            return to_big_endian(feature.value, 2);
        }
        // On a coarse scale, the value stands for several percentages. The one that was set is
        // kept.
        const auto level = levels_.find(code());
        const bool is_as_set = level != levels_.end() && level->second.value == feature.value;
        return to_big_endian(
            is_as_set ? level->second.percent
                      : std::min<std::size_t>(scaled(feature.value, feature.maximum, 100), 0xFFFF),
            2);
    }

    /// Settings may be kept in memory that wears out, so a write that changes nothing is skipped.
    void write(const std::expected<ddc::Feature, Lack>& present) {
        std::size_t value = from_big_endian(request().data);
        if (code() == ddc::vcp_power) {
            write_power(low_byte(value), present);
            return;
        }
        if (!is_usable(present)) {
            return;
        }
        if (form() == DdcForm::percent) {
            const std::size_t percent = value;
            value = scaled(std::min<std::size_t>(percent, 100), 100, present->maximum);
            levels_[code()] = {percent, value};
        }
        if (value == (form() == DdcForm::code ? low_byte(present->value) : present->value)) {
            reply(arrived());
        } else {
            set(value);
        }
    }

    /// A monitor that is asleep may take power on although it answers nothing.
    void write_power(Byte wanted, const std::expected<ddc::Feature, Lack>& present) {
        if (present && !is_usable(present)) {
            return;
        }
        if (present && (low_byte(present->value) == power_on) == (wanted == power_on)) {
            reply(arrived());
        } else if (wanted != off_states.front() || !present) {
            set(wanted);
        } else if (power_states_) {
            switch_off(*power_states_);
        } else {
            read_capabilities("");
        }
    }

    void read_capabilities(const std::string& so_far) {
        const Bytes offset = to_big_endian(so_far.size(), 2);
        const Bytes start = concatenate(Bytes{ddc::capabilities_reply}, offset);
        send({concatenate(Bytes{ddc::get_capabilities}, offset), ddc::capabilities_reply_size,
              [start](ByteView data) { return starts_with(data, start); },
              [this, so_far, start](const Outcome& piece) {
                  if (!piece) {
                      switch_off({});
                  } else if (piece->size() > start.size() && so_far.size() < longest_capabilities) {
                      read_capabilities(so_far + text_of(*piece).substr(start.size()));
                  } else {
                      power_states_ = ddc::parse_capabilities(so_far)[ddc::vcp_power];
                      switch_off(*power_states_);
                  }
              }});
    }

    /// The deeper a monitor sleeps, the likelier it is to stop listening.
    void switch_off(ByteView listed) {
        const auto* state = std::ranges::find_first_of(off_states, listed);
        set(state != off_states.end() ? *state : off_states.front());
    }

    void set(std::size_t value) {
        const Bytes data = concatenate(Bytes{ddc::set_vcp, code()}, to_big_endian(value, 2));
        ask({.kind = Record::Kind::transfer, .data = ddc::encode_request(data)},
            [this](const Record& result) {
                if (result.kind == Record::Kind::done) {
                    reply(arrived());
                } else {
                    give_reason(Lack::unacknowledged);
                }
            });
    }

    void read_identity() {
        ask({.kind = Record::Kind::read_edid}, [this](const Record& result) {
            const auto identity = edid::parse(result.data);
            if (!identity) {
                reply(refuse(Refusal::Kind::not_now, "it gives no valid EDID"));
                return;
            }
            const std::string text =
                std::array{identity->maker, identity->model, identity->serial_number}.at(code());
            reply(text.empty() ? refuse(Refusal::Kind::lasting, "its EDID does not have that")
                               : bytes_of(text));
        });
    }

    void send_raw() {
        const Bytes& data = request().data;
        if (data[0] == ddc::set_vcp) {
            ask({.kind = Record::Kind::transfer, .data = ddc::encode_request(data)},
                [this](const Record& result) {
                    if (result.kind == Record::Kind::done) {
                        reply(Bytes{});
                    } else {
                        give_reason(Lack::unacknowledged);
                    }
                });
            return;
        }
        send({data, data[0] == ddc::get_vcp ? ddc::vcp_reply_size : ddc::capabilities_reply_size,
              [](ByteView /*data*/) { return true; },
              [this](const Outcome& outcome) {
                  if (outcome) {
                      reply(*outcome);
                  } else {
                      give_reason(outcome.error());
                  }
              }});
    }

    void forget() override {
        has_answered_ = false;
        major_version_.reset();
        power_states_.reset();
    }

    bool has_answered_ = false;
    std::optional<int> major_version_;
    std::optional<Bytes> power_states_;  ///< Those that its capabilities list.
    std::map<Byte, Level> levels_;
};

}  // namespace

std::unique_ptr<Layer> make_ddc_conversation() {
    return std::make_unique<DdcConversation>();
}

}  // namespace d2m
