#include "gateway/bus/port/trace.hpp"

#include "support/text.hpp"

namespace d2m {

std::string show_frame(ByteView frame, const Model& model) {
    return adapter_for(model).speaks_text() ? printable(text_of(frame)) : to_hex(frame);
}

std::string describe_job(const Job& job, const Display& display) {
    const Model& model = *display.settings().model;
    if (job.purpose == Purpose::question) {
        return fmt::format("ask monitor ID {}", job.request.address);
    }
    if (job.purpose == Purpose::echo_check) {
        return "see whether the line echoes";
    }
    if (job.purpose != Purpose::write) {
        return (job.request.is_read ? "read " : "select ") + describe_block(model, job.block);
    }
    std::vector<std::string> parts;
    for (const auto& [attribute, value] : display.queue().values_of(job.tickets)) {
        parts.push_back(fmt::format("{}={}", model.attributes[attribute].name(), to_text(value)));
    }
    return "write " + join(parts);
}

std::string describe_outcome(const Job& job, const Outcome& outcome, const Model& model) {
    if (outcome.kind == Outcome::Kind::doubtful) {
        return "a reply amid noise";
    }
    if (outcome.kind != Outcome::Kind::replied) {
        return outcome.kind == Outcome::Kind::sent ? "no reply needed" : "no valid reply";
    }
    if (!outcome.reply) {
        return "refused: " + outcome.reply.error().reason;
    }
    if (job.purpose == Purpose::question) {
        return "a reply";
    }
    return job.request.is_read ? describe_report(model, job.block, *outcome.reply) : "acknowledged";
}

std::string describe_notification(const Notification& notification, const Model& model) {
    const Block block = Block::of(notification.read);
    if (!notification.data) {
        return describe_block(model, block) + " changed";
    }
    return describe_report(model, block, *notification.data);
}

}  // namespace d2m
