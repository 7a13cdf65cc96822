#include "gateway/commissioning/replay.hpp"

#include <algorithm>

#include "gateway/commissioning/masking.hpp"

namespace d2m {
namespace {

/// A recorded exchange, and what the display held when it was true.
struct Cue {
    Recording::Entry entry;
    std::vector<std::pair<ReadId, Bytes>> holds_while;
};

void take_over(SimulatedDisplay& display, const Block& block, const Reply& reply) {
    const Model& model = display.model();
    if (reply) {
        for (const ReadId read : block.reads()) {
            display.set_data(read, to_bytes(data_of(model, block, read, *reply)));
        }
        return;
    }
    const bool is_lacking = block.is_single() && reply.error().kind == Refusal::Kind::lasting &&
                            model.reads[block.first].location.selector.empty();
    if (!is_lacking) {
        return;
    }
    for (const AttributeId id : attributes_in(model, block)) {
        display.behaviour.refuses.insert(model.attributes[id].name());
    }
}

}  // namespace

std::optional<Block> block_of_request(const Model& model, Address address, ByteView frame) {
    for (ReadId first = 0; first < model.reads.size(); ++first) {
        for (Block block = Block::of(first);
             location_of(model, block).size <= most_block_bytes || block.is_single();
             ++block.last) {
            if (std::ranges::equal(
                    adapter_for(model).read(address, location_of(model, block)).frame, frame)) {
                return block;
            }
            if (block.last + 1 == model.reads.size() ||
                !adjoins(model.reads[block.last].location, model.reads[block.last + 1].location)) {
                break;
            }
        }
    }
    return std::nullopt;
}

void replay_on(SimulatedLine& line, const Recording& recording) {
    SimulatedDisplay& display = line.displays().front();
    const Model& model = display.model();
    std::vector<Cue> cues;
    for (const Recording::Entry& entry : recording.entries) {
        Cue& cue = cues.emplace_back(Cue{entry, {{model.lead_read, {}}}});
        const auto block = block_of_request(model, display.address, entry.sent);
        if (!block) {
            continue;
        }
        if (const auto reply = reply_in(model, display.address, *block, entry.received)) {
            take_over(display, *block, *reply);
        }
        for (const ReadId read : block->reads()) {
            cue.holds_while.emplace_back(read, Bytes{});
        }
    }
    for (Cue& cue : cues) {
        for (auto& [read, data] : cue.holds_while) {
            data = display.data_of(read);
        }
    }
    line.tamper = [&line, &display, cues = std::move(cues)](const Served& served,
                                                            std::vector<Burst>& bursts) {
        // Of two tries the second counts. A request may start with a terminator that is not served.
        const auto cue = std::find_if(cues.rbegin(), cues.rend(), [&](const Cue& each) {
            return text_of(each.entry.sent).ends_with(text_of(served.request));
        });
        if (cue == cues.rend() || display.behaviour.unplugged || !served.is_read ||
            std::ranges::any_of(cue->holds_while, [&](const auto& held) {
                return display.data_of(held.first) != held.second;
            })) {
            return;
        }
        const Bytes& received = cue->entry.received;
        bursts.assign(
            received.empty() ? 0 : 1,
            {std::max<Duration>(
                 cue->entry.delay - line.settings().format.wire_time(received.size()), 1ms),
             received});
    };
}

}  // namespace d2m
