#include "adapters/binary/replies.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace d2m {
namespace {

/// Noise has a given run of three bytes in it once in 16 MB.
constexpr std::size_t bits_unlike_noise = 24;
/// With fewer, a run of zeros in the awaited reply could pass for a whole other one.
constexpr std::size_t bits_unlike_data = 16;

}  // namespace

/// Of the forms that fit, the one with the most fixed bits. Among equals, it is the first.
struct ReplyParser::Best {
    const FrameForms* list = nullptr;
    std::size_t index = 0;
    std::size_t bits = 0;
    Found<FrameContent> found;
    NoFrame otherwise = NoFrame::invalid;
};

ReplyParser::ReplyParser(const Request& request)
    : request_(&request),
      command_(&binary_command_of(request.location)),
      sent_(command_->content_for(request.address, request.data)),
      data_size_(command_->is_read ? command_->data_size() : sent_.data.size()) {}

bool ReplyParser::is_tiny(const FrameForm* form) const {
    return form->layout.checked_bits(sent_.command.size()) < bits_unlike_noise;
}

bool ReplyParser::has_tiny_form() const {
    const auto is_tiny = [&](const FrameForm* form) { return this->is_tiny(form); };
    return std::ranges::any_of(command_->answers, is_tiny) ||
           std::ranges::any_of(command_->format->refusal_forms, is_tiny);
}

void ReplyParser::try_forms(const FrameForms& forms, ByteView bytes, Best& best) const {
    for (std::size_t index = 0; index < forms.size(); ++index) {
        const Layout& layout = forms[index]->layout;
        auto parsed = command_->format->escapes.match(
            layout, bytes, {.command = sent_.command, .data_size = data_size_});
        if (!parsed) {
            // The data of a tiny reply may have another one in it.
            if (parsed.error() != NoFrame::invalid && best.otherwise != NoFrame::begun) {
                best.otherwise = is_tiny(forms[index]) ? NoFrame::begun : NoFrame::incomplete;
            }
            continue;
        }
        const bool is_empty_report = &forms == &command_->answers && command_->is_read &&
                                     !request_->is_raw && parsed->frame.data.empty();
        const std::size_t bits = layout.fixed_bits(sent_.command.size());
        if (!is_empty_report && (best.list == nullptr || bits > best.bits)) {
            best = {&forms, index, bits, std::move(*parsed)};
        }
    }
}

std::optional<Reply> ReplyParser::meaning_of(const FrameContent& content) const {
    if (request_->is_raw) {
        return content.data;
    }
    if (command_->is_read) {
        return command_->parse_report(content.data);
    }
    if (starts_with(content.data, sent_.data) || !command_->steps.empty()) {
        return Bytes{};
    }
    return command_->is_readable ? std::optional{refuse(Refusal::Kind::unclear, "")} : std::nullopt;
}

/// A well-formed reply to another request is taken whole, so that no part of it can mislead.
Parsed<BinaryReply> ReplyParser::parse_other(ByteView bytes) const {
    const BinaryFormat& format = *command_->format;
    NoFrame otherwise = NoFrame::invalid;
    for (const FrameForms* forms : {&format.reports, &format.acknowledgements}) {
        for (const FrameForm* form : *forms) {
            if (form->layout.checked_bits(0) < bits_unlike_data ||
                !form->layout.shows_data_size()) {
                continue;
            }
            const auto parsed = format.escapes.match(
                form->layout, bytes, {.command = sent_.command, .takes_any_command = true});
            if (parsed) {
                return Found<BinaryReply>{{}, parsed->size};
            }
            if (parsed.error() != NoFrame::invalid) {
                otherwise = NoFrame::incomplete;
            }
        }
    }
    return std::unexpected(otherwise);
}

Parsed<BinaryReply> ReplyParser::operator()(ByteView bytes) const {
    const BinaryFormat& format = *command_->format;
    Best best;
    try_forms(format.refusal_forms, bytes, best);
    try_forms(command_->answers, bytes, best);
    try_forms(format.ignored, bytes, best);
    if (command_->is_read && format.sends_done_before_report) {
        try_forms(format.acknowledgements, bytes, best);
    }
    if (best.list == nullptr) {
        return best.otherwise == NoFrame::invalid ? parse_other(bytes)
                                                  : std::unexpected(best.otherwise);
    }
    const FrameContent& content = best.found.frame;
    BinaryReply reply{.address = content.address.value_or(request_->address)};
    if (best.list == &format.refusal_forms) {
        const Refusal& refusal = format.refusals[best.index].refusal;
        reply.reply = refuse(refusal.kind, fmt::format("{} ({})", refusal.reason,
                                                       to_hex(bytes.first(best.found.size))));
    } else if (best.list != &command_->answers) {
        reply.is_ignored = true;
    } else if (command_->answers[best.index]->layout.find(FramePiece::Type::data) == nullptr) {
        reply.reply = request_->is_raw ? content.data : Bytes{};
    } else {
        reply.reply = meaning_of(content);
    }
    return Found<BinaryReply>{std::move(reply), best.found.size};
}

}  // namespace d2m
