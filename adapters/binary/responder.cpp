#include "adapters/binary/binary.hpp"

namespace d2m {
namespace {

Bytes render_first(const BinaryFormat& format, const FrameForms& forms,
                   const FrameContent& content) {
    return forms.empty() ? Bytes{} : format.escapes.render(forms.front()->layout, content);
}

std::expected<Bytes, Denial> carry_out_binary(SimulatedDisplay& display,
                                              const HeardRequest& request, TimePoint now) {
    if (request.known == nullptr) {
        return std::unexpected(Denial::unknown);
    }
    const BinaryCommand& command = *request.known->command;
    const BinaryFormat& format = *command.format;
    FrameContent content = request.content;
    content.address = display.address;
    if (command.is_read) {
        const auto slots = display.read(request.known->id, now);
        if (!slots) {
            return slots;
        }
        const Bytes done = format.sends_done_before_report
                               ? render_first(format, format.acknowledgements, content)
                               : Bytes{};
        content.data = command.spell_report(*slots);
        return concatenate(done, render_first(format, command.answers, content));
    }
    if (!request.slots) {
        return std::unexpected(Denial::bad_value);
    }
    const WriteId id = request.known->id;
    const auto written = command.steps.empty()
                             ? display.write(id, *request.slots, now)
                             : display.step(id, *request.slots == step_slots().up, now);
    if (!written) {
        return std::unexpected(written.error());
    }
    return render_first(format, command.answers, content);
}

/// Displays that share a line may have variants of one model, so each reads the frame for itself.
Bytes answer_binary(SimulatedDisplay& display, const Bytes& frame, TimePoint now) {
    const BinaryFormat& format = binary_format_of(display.model());
    const auto parsed = parse_binary_request(format, frame);
    if (!parsed) {
        return {};
    }
    const auto reply = carry_out_binary(display, parsed->frame, now);
    const auto refusal = reply ? std::nullopt : refusal_for(format.refusals, reply.error());
    if (!refusal) {
        return reply.value_or(Bytes{});
    }
    return format.escapes.render(format.refusal_forms[*refusal]->layout,
                                 {display.address, parsed->frame.content.command});
}

}  // namespace

std::optional<Served> respond_to_binary(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                        TimePoint now) {
    const BinaryFormat& format = binary_format_of(displays.front().model());
    const auto request =
        stream.next([&](ByteView bytes) { return parse_binary_request(format, bytes); });
    if (!request) {
        return std::nullopt;
    }
    const BinaryCommand* command = request->known != nullptr ? request->known->command : nullptr;
    return serve({.address = request->content.address.value_or(displays.front().address),
                  .request = request->frame,
                  .is_read = command == nullptr || command->is_read,
                  .reply_is_due = command != nullptr && !command->answers.empty()},
                 binary_adapter(), displays, now, [&](SimulatedDisplay& display) {
                     return answer_binary(display, request->frame, now);
                 });
}

}  // namespace d2m
