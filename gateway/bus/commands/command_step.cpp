#include "gateway/bus/commands/command_step.hpp"

#include <algorithm>
#include <cassert>
#include <deque>

#include "support/text.hpp"

namespace d2m {
namespace {

using Batch = std::vector<const QueuedWrite*>;

/// The writes of `first`'s command that go into the same location.
Batch batch_for(const Model& model, const CommandQueue& queue, const QueuedWrite& first) {
    const Attribute& attribute = model.attributes[first.attribute];
    Batch batch{&first};
    for (const QueuedWrite& other : queue.writes()) {
        const Attribute& sibling = model.attributes[other.attribute];
        if (&other != &first && other.command == first.command && other.stage == first.stage &&
            sibling.write == attribute.write && !attribute.is_action() && !sibling.is_action()) {
            batch.push_back(&other);
        }
    }
    return batch;
}

const Write& write_of(const Model& model, const Batch& batch) {
    return model.write_of(batch.front()->attribute);
}

const QueuedWrite* find_in(const Batch& batch, AttributeId attribute) {
    const auto found = std::ranges::find(batch, attribute, &QueuedWrite::attribute);
    return found == batch.end() ? nullptr : *found;
}

/// The read that holds the fields of a frame that the batch leaves alone, if there can be any.
std::optional<ReadId> read_for_other_fields(const Model& model, const Batch& batch) {
    for (const AttributeId id : write_of(model, batch).attributes) {
        const Attribute& attribute = model.attributes[id];
        if (attribute.read && (attribute.partial || find_in(batch, id) == nullptr)) {
            return attribute.read;
        }
    }
    return std::nullopt;
}

std::optional<ReadId> read_needed_first(const Model& model, const CommandQueue& queue,
                                        const Batch& batch) {
    for (const QueuedWrite* write : batch) {
        if (write->moves || (model.attributes[write->attribute].steps && write->steps_left == 0)) {
            return model.attributes[write->attribute].read;
        }
    }
    const auto read = read_for_other_fields(model, batch);
    return read && queue.report(*read) == nullptr ? read : std::nullopt;
}

double number_in_frame(const Attribute& field, ByteView data) {
    return std::get<double>(decode(field.encoding, data).value_or(0.0));
}

/// The most that a field may be, if it is more than the frame's other fields allow.
std::optional<double> exceeded_limit(const Model& model, const Attribute& field, ByteView data) {
    double most = 1;
    for (const AttributeId factor : field.at_most) {
        most *= number_in_frame(model.attributes[factor], data);
    }
    return !field.at_most.empty() && number_in_frame(field, data) > most ? std::optional{most}
                                                                         : std::nullopt;
}

/// Gives their defaults to the fields that nobody asked for, and that cannot stay as they are.
void mend_frame(const Model& model, const Batch& batch, Bytes& data) {
    for (const bool checks_limits : {false, true}) {
        for (const AttributeId id : write_of(model, batch).attributes) {
            const Attribute& field = model.attributes[id];
            if (field.fallback && find_in(batch, id) == nullptr &&
                (!decode(field.encoding, data) ||
                 (checks_limits && exceeded_limit(model, field, data)))) {
                encode(field.encoding, *field.fallback, data);
            }
        }
    }
}

/// As many bytes as the display reported, with the batch's values in their places.
Bytes frame_data(const Model& model, const CommandQueue& queue, const WriteHistory& history,
                 const Batch& batch) {
    const Write& write = write_of(model, batch);
    const auto read = read_for_other_fields(model, batch);
    Bytes data = read ? *queue.report(*read) : Bytes(write.location.size);
    if (!write.location.space->write_mirrors_report) {
        data.resize(write.location.size);
    }
    for (const QueuedWrite* queued : batch) {
        encode(history.codes.encoding_for(queued->attribute, queued->value, queued->refused_codes),
               queued->value, data);
    }
    mend_frame(model, batch, data);
    // No read tells what a write-only field holds: it gets its last value, or else a sibling's.
    for (const AttributeId id : write.attributes) {
        const Attribute& attribute = model.attributes[id];
        if (attribute.read || find_in(batch, id) != nullptr) {
            continue;
        }
        auto value =
            history.chosen.contains(id) ? std::optional{history.chosen.at(id)} : std::nullopt;
        if (!value && attribute.otherwise) {
            value = decode(model.attributes[*attribute.otherwise].encoding, data);
        }
        if (value) {
            encode(attribute.encoding, *value, data);
        }
    }
    return data;
}

/// Grows a run of registers by the writes of the same command on either side of it. Only writes
/// that are equal in the order of a command can share a frame, as a frame has no order.
std::deque<Batch> with_neighbours(const Model& model, const CommandQueue& queue,
                                  const Batch& batch) {
    constexpr std::size_t most_locations = 32;
    const QueuedWrite& first = *batch.front();
    const auto can_share = [&](const QueuedWrite& write) {
        return write.command == first.command && !write.goes_alone && !write.moves &&
               queue.order_of(write) == queue.order_of(first) &&
               !model.attributes[write.attribute].is_action() &&
               !read_for_other_fields(model, Batch{&write});
    };
    const auto location = [&](const Batch& part) -> const Location& {
        return write_of(model, part).location;
    };
    std::deque<Batch> run{batch};
    for (std::size_t size = 0;
         can_share(first) && size != run.size() && run.size() < most_locations;) {
        size = run.size();
        for (const QueuedWrite& write : queue.writes()) {
            if (!can_share(write)) {
                continue;
            }
            const Batch neighbour{&write};
            if (adjoins(location(run.back()), location(neighbour))) {
                run.push_back(neighbour);
            } else if (adjoins(location(neighbour), location(run.front()))) {
                run.push_front(neighbour);
            }
        }
    }
    return run;
}

void add_tickets(Job& job, const Batch& batch) {
    for (const QueuedWrite* write : batch) {
        job.tickets.push_back(write->ticket);
    }
}

}  // namespace

Job next_step(const Model& model, Address address, const CommandQueue& queue,
              const WriteHistory& history) {
    assert(!queue.writes().empty());
    const QueuedWrite& first = queue.writes().front();
    const Attribute& attribute = model.attributes[first.attribute];
    const Batch batch = batch_for(model, queue, first);
    const bool confirms = first.stage == QueuedWrite::Stage::unconfirmed;
    if (const auto read = confirms ? attribute.read : read_needed_first(model, queue, batch)) {
        Job job{.purpose = confirms ? Purpose::confirm : Purpose::read_first,
                .request = adapter_for(model).read(address, model.reads[*read].location),
                .block = Block::of(*read)};
        add_tickets(job, batch);
        return job;
    }

    if (attribute.steps) {
        return {.purpose = Purpose::write,
                .request = adapter_for(model).write(
                    address, write_of(model, batch).location,
                    first.steps_left > 0 ? attribute.steps->up : attribute.steps->down),
                .tickets = {first.ticket},
                .is_step = true,
                .can_be_repeated = false};
    }
    const std::deque<Batch> run = with_neighbours(model, queue, batch);
    Job job{.purpose = Purpose::write,
            .spans_locations = run.size() > 1,
            .can_be_repeated = !attribute.is_action()};
    Bytes data;
    for (const Batch& part : run) {
        append(data, frame_data(model, queue, history, part));
        add_tickets(job, part);
    }
    job.request =
        adapter_for(model).write(address, write_of(model, run.front()).location, std::move(data));
    return job;
}

std::optional<std::string> objection_to(const Model& model, const Write& write, ByteView data) {
    for (const AttributeId id : write.attributes) {
        const Attribute& field = model.attributes[id];
        if (const auto most = exceeded_limit(model, field, data)) {
            const auto names = names_of(
                field.at_most, [&](AttributeId factor) { return model.attributes[factor].name(); });
            return fmt::format(
                "{} would be {}, but {} would allow at most {}; set them together in one command",
                field.name(), format_number(number_in_frame(field, data)), join(names, " times "),
                format_number(*most));
        }
    }
    return std::nullopt;
}

}  // namespace d2m
