#include <algorithm>

#include <fmt/core.h>

#include "adapters/binary/binary.hpp"
#include "adapters/binary/replies.hpp"

namespace d2m {
namespace {

std::size_t size_of_reply(const BinaryCommand& command, FrameContent content) {
    const BinaryFormat& format = *command.format;
    if (command.answers.empty()) {
        return 0;
    }
    std::size_t size = 0;
    if (command.is_read && format.sends_done_before_report && !format.acknowledgements.empty()) {
        size = format.acknowledgements.front()->layout.render(content).size();
    }
    if (command.is_read) {
        const bool has_text =
            std::ranges::count(command.fields, DataField::Type::text, &DataField::type) > 0;
        content.data.resize(command.data_size() + (has_text ? DataField::text_size / 2 : 0));
    }
    return size + command.answers.front()->layout.render(content).size();
}

/// Says how far the replies to a request can be trusted.
void describe_replies(Request& request, const BinaryCommand& command, const Bytes& code) {
    std::string telling;
    for (const std::size_t index : command.format->telling_bytes) {
        telling += static_cast<char>(code[index]);
    }
    request.reply_class = 1 + (std::hash<std::string>{}(telling) / 2);
    for (const FrameForm* form : command.answers) {
        const Layout& layout = form->layout;
        const std::size_t checksum_bits = layout.checked_bits(0) - layout.fixed_bits(0);
        request.has_weak_check = request.has_weak_check || checksum_bits < 16;
        request.lacks_checksum = request.lacks_checksum || checksum_bits == 0;
        request.is_anonymous = request.is_anonymous || request.lacks_checksum ||
                               layout.fixed_bits(code.size()) == layout.fixed_bits(0);
    }
    const ReplyParser parser{request};
    request.resembles_noise = parser.has_tiny_form();
    const auto echo = parser(request.frame);
    request.reply_is_like_echo = !request.is_read && echo && echo->frame.reply &&
                                 *echo->frame.reply && echo->size == request.frame.size();
}

/// A user's bytes are a known command and its data, or else a command of the usual size.
HeardRequest compose_request(const BinaryFormat& format, Address address, ByteView body) {
    const KnownRequest* best = nullptr;
    const auto rank = [&](const KnownRequest* known) {
        return std::pair{known->code.size(), known->command->is_read};
    };
    for (const KnownRequest& known : format.requests) {
        const bool fits = starts_with(body, known.code) &&
                          (!known.command->is_read || body.size() == known.code.size());
        if (fits && (best == nullptr || rank(&known) > rank(best))) {
            best = &known;
        }
    }
    const std::size_t size =
        std::min(body.size(), (best != nullptr ? *best : format.requests.front()).code.size());
    HeardRequest request{best,
                         size == body.size() ? format.read : format.write,
                         {address, to_bytes(body.first(size)), to_bytes(body.subspan(size))}};
    if (best != nullptr) {
        request.form = best->command->request;
    }
    request.frame = format.escapes.render(request.form->layout, request.content);
    return request;
}

class BinaryAdapter final : public Adapter {
    void frame(Request& request) const override {
        const BinaryCommand& command = binary_command_of(request.location);
        const BinaryFormat& format = *command.format;
        if (command.request == nullptr) {
            request.is_one_way = true;
            return;
        }
        const FrameContent content = command.content_for(request.address, request.data);
        request.frame = format.escapes.render(command.request->layout, content);
        request.reply_size = size_of_reply(command, content);
        request.timeout = command.timeout;
        if (!request.is_read) {
            request.answer = answer_to_write(!command.answers.empty(), command.is_readable,
                                             format.may_skip_done);
            request.is_one_way = command.answers.empty() && format.refusals.empty();
        }
        describe_replies(request, command, content.command);
    }

    /// A whole frame goes out as it is.
    std::expected<void, std::string> frame_raw(Request& request) const override {
        const BinaryFormat& format = *binary_command_of(request.location).format;
        if (request.data.empty() || request.data.size() > longest_data) {
            return std::unexpected("a command and its data in hex, or a whole frame");
        }
        const auto whole = parse_binary_request(format, request.data);
        const HeardRequest heard = whole && whole->size == request.data.size()
                                       ? whole->frame
                                       : compose_request(format, request.address, request.data);
        BinaryCommand command{};
        if (heard.known != nullptr) {
            command = *heard.known->command;
        } else {
            command.format = &format;
            command.is_read = heard.form == format.read && heard.content.data.empty();
            command.answers = command.is_read ? format.reports : format.acknowledgements;
            if (format.read == format.write || !format.sends_done_before_report) {
                const FrameForms& others =
                    command.is_read ? format.acknowledgements : format.reports;
                command.answers.insert(command.answers.end(), others.begin(), others.end());
            }
        }
        command.code = heard.content.command;
        command.value_in_code.reset();
        command.steps.clear();
        request.data.clear();
        request.frame = heard.frame;
        request.answer = command.answers.empty() ? Answer::optional : Answer::due;
        request.location.detail = std::make_shared<BinaryCommand>(std::move(command));
        return {};
    }

    std::optional<Reply> take_reply(const Request& request, FrameStream& stream,
                                    Strays& strays) const override {
        const ReplyParser parser{request};
        while (auto frame = stream.next(parser)) {
            if (frame->reply && (frame->address == request.address || request.is_raw)) {
                return std::move(frame->reply);
            }
            strays.count += frame->is_ignored ? 0U : 1U;
            if (frame->reply) {
                strays.other_sender = frame->address;
            }
        }
        return std::nullopt;
    }
};

}  // namespace

const Adapter& binary_adapter() {
    static const BinaryAdapter adapter;
    return adapter;
}

}  // namespace d2m
