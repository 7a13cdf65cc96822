#include "gateway/bus/port/trace.hpp"

#include "support/text.hpp"

namespace d2m {
namespace {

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
    if (outcome.was_unclear) {
        return "neither agreed nor refused";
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

}  // namespace

std::string describe_request(const Job& job, const Display& display, bool is_broadcast) {
    return fmt::format("-> {}  ({}: {})", show_frame(job.request.frame, *display.settings().model),
                       is_broadcast ? "all" : display.settings().key, describe_job(job, display));
}

std::string describe_reply(const Job& job, const Outcome& outcome, ByteView heard,
                           const DisplaySettings& display) {
    return fmt::format("<- {}  ({}: {})",
                       heard.empty() ? "nothing" : show_frame(heard, *display.model), display.key,
                       describe_outcome(job, outcome, *display.model));
}

std::string describe_notification(const Notification& notification,
                                  const DisplaySettings& display) {
    const Block block = Block::of(notification.read);
    return fmt::format("<- a notification  ({}: {})", display.key,
                       notification.data
                           ? describe_report(*display.model, block, *notification.data)
                           : describe_block(*display.model, block) + " changed");
}

std::string describe_stray_bytes(ByteView bytes, const Model& model) {
    return fmt::format("<- {}  (unasked, discarded)", show_frame(bytes, model));
}

std::string show_frame(ByteView frame, const Model& model) {
    return adapter_for(model).show(frame);
}

}  // namespace d2m
