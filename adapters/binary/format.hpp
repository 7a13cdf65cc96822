#pragma once

#include <deque>
#include <map>

#include "adapters/binary/data_field.hpp"
#include "adapters/binary/escapes.hpp"
#include "adapters/templates/templates.hpp"

namespace d2m {

/// A template for a whole frame, and where the file has it.
struct FrameForm {
    Source source;
    Layout layout;
};
using FrameForms = std::vector<const FrameForm*>;

struct BinaryCommand;

/// A request by which the simulator can recognise a read or a write.
struct KnownRequest {
    const BinaryCommand* command = nullptr;
    std::size_t id = 0;  ///< Of the read or the write.
    Bytes code;
    std::size_t data_size = 0;
};

/// A model file's [binary] table: what all its commands have in common. See templates/slots.hpp for
/// what the rest of the gateway gets to see of their data.
struct BinaryFormat final : Detail {
    /// Every template of the file, its attributes' too. The other members point into this.
    std::deque<FrameForm> forms;
    Templates templates;
    const FrameForm* read = nullptr;
    const FrameForm* write = nullptr;
    FrameForms reports;
    FrameForms acknowledgements;
    FrameForms ignored;
    std::vector<RefusalSource> refusals;
    FrameForms refusal_forms;  ///< One for each of the refusals.
    Escapes escapes;
    bool sends_done_before_report = false;
    bool may_skip_done = false;

    Words words;
    /// By the code of their location, so that attributes can share one.
    std::map<Bytes, std::shared_ptr<BinaryCommand>> reads;
    std::map<Bytes, std::shared_ptr<BinaryCommand>> writes;

    // These are worked out once all the attributes are known.
    std::vector<KnownRequest> requests;
    std::vector<std::size_t> telling_bytes;  ///< The bytes of a command that every reply repeats.

    /// For a template that has passed `check_frame_template`.
    const FrameForm* form_of(const Source& source);
    FrameForms forms_of(const Sources& sources);
};

/// All that is needed to make one request and to understand its answers.
struct BinaryCommand final : Detail {
    const BinaryFormat* format = nullptr;
    bool is_read = false;
    Bytes code;
    std::optional<DataField> value_in_code;  ///< In place of `code`, as for set = "02 {}".
    const FrameForm* request = nullptr;      ///< Null for a model that cannot be asked anything.
    FrameForms answers;  ///< Reports for a read, and acknowledgements for a write.
    std::vector<DataField> fields;
    std::vector<Bytes> steps;  ///< The data for up and down, for a value that is stepped.
    bool is_readable = false;  ///< For a write: a read can confirm it.
    Duration timeout{};

    /// What a request has in the places of {command} and {data}.
    [[nodiscard]] FrameContent content_for(Address address, ByteView slots) const;
    [[nodiscard]] std::size_t slots_size() const;
    /// How much data its fields need at least.
    [[nodiscard]] std::size_t data_size() const;
    /// The slots of a report, and behind them the data itself.
    [[nodiscard]] Bytes parse_report(ByteView data) const;
    /// The reverse. What no slot has a value for stays as it came, or else is zero.
    [[nodiscard]] Bytes spell_report(ByteView slots) const;
};

std::optional<std::string> check_frame_template(std::string_view text);
std::optional<std::string> check_data_template(std::string_view text);
const BinaryCommand& binary_command_of(const Location& location);
const BinaryFormat& binary_format_of(const Model& model);
/// Reports a template that leaves a byte open, and so cannot be sent.
void check_request_template(TableReader& table, const FrameForm& form);

}  // namespace d2m
