#include "adapters/loading/catalogue.hpp"

#include <set>

#include "adapters/family.hpp"
#include "adapters/protocol.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

/// Every option, or both ends of the range.
Lines values_to_try(const Attribute& attribute) {
    Lines values;
    for (const Option& option : attribute.encoding.options) {
        values.push_back(option.name);
    }
    if (const auto& range = attribute.encoding.range) {
        values = {format_number(range->lowest), format_number(range->highest)};
    }
    return values;
}

void check_write(Rig& rig, const Attribute& attribute, const std::string& value) {
    const std::string assignment = fmt::format("{}={}", attribute.name(), value);
    rig.order(1, assignment);
    rig.run_until_results(1);
    CHECK(rig.results == Lines{fmt::format("d1 {} ok", assignment)});
    CHECK(rig.actual(1, attribute.name()) == value);
    if (attribute.name() == "power") {
        rig.order(1, "power=ON");
        rig.run_until_results(2);
    }
    rig.settle(8s);
}

void check_read(Rig& rig, const Attribute& attribute, const std::string& value) {
    rig.change(1, fmt::format("{}={}", attribute.name(), value));
    if (attribute.read == rig.display(1).model().lead_read &&
        !rig.display(1).model().has_serial_port()) {
        rig.port.line.announce(rig.display(1), 0, rig.now);
        rig.run_for(1s);
    }
    rig.order(1, attribute.name() + "?");
    rig.run_until([&] { return rig.state(1).open_reads() == 0; });
    CHECK(rig.known(1, attribute.name()) == value);
    rig.change(1, attribute.name() == "power_mode" ? "power_mode=on" : "power=ON");
}

/// Sets the switch that an attribute needs, and leaves it the widest choice of values.
void make_room_for(Rig& rig, const Model& model, const Attribute& attribute) {
    SimulatedDisplay& display = rig.display(1);
    if (const auto& condition = attribute.only_while) {
        display.set(condition->attribute, condition->value);
    }
    for (AttributeId id = 0; id < model.attributes.size(); ++id) {
        for (const AttributeId factor : model.attributes[id].at_most) {
            display.set(id, model.attributes[id].encoding.range->lowest);
            display.set(factor, model.attributes[factor].encoding.range->highest);
        }
    }
}

TEST_CASE("every option and each end of every range goes through the simulator and comes back") {
    Lines counts;
    for (const std::string& name : Catalogue{}.names()) {
        const auto model = model_named(name);
        BusSettings settings = config_with(alone(*model, "warm_up = '0s'")).ports.at(0).bus;
        settings.polls = false;
        settings.displays[0].offered.assign(model->attributes.size(), true);
        Rig rig{settings};
        int written = 0;
        int read = 0;
        for (const Attribute& attribute : model->attributes) {
            INFO(name << " " << attribute.name());
            CHECK(find_meaning(attribute.name()) != nullptr);
            make_room_for(rig, *model, attribute);
            Lines values = values_to_try(attribute);
            if (values.empty()) {
                values.push_back(rig.actual(1, attribute.name()));
            }
            for (const std::string& value : values) {
                INFO(value);
                REQUIRE(value != "unknown");
                if (attribute.write) {
                    check_write(rig, attribute, value);
                    ++written;
                }
                if (attribute.read) {
                    check_read(rig, attribute, value);
                    ++read;
                }
            }
        }
        counts.push_back(fmt::format("{}: {} attributes, {} writes, {} reads", name,
                                     model->attributes.size(), written, read));
    }
    CHECK(counts == Lines{"agneovo-pn-55d3: 35 attributes, 113 writes, 90 reads",
                          "agneovo-po-55: 55 attributes, 121 writes, 129 reads",
                          "agneovo-po-55-basic: 21 attributes, 42 writes, 43 reads",
                          "benq-projector: 14 attributes, 82 writes, 74 reads",
                          "ddc-ci: 10 attributes, 18 writes, 22 reads",
                          "epson-projector: 19 attributes, 57 writes, 62 reads",
                          "hdmi-cec: 6 attributes, 40 writes, 14 reads",
                          "hitachi-projector: 13 attributes, 19 writes, 33 reads",
                          "iiyama-prolite: 28 attributes, 106 writes, 88 reads",
                          "jvc-projector: 8 attributes, 14 writes, 14 reads",
                          "lg-signage: 28 attributes, 120 writes, 84 reads",
                          "lg-tv: 15 attributes, 105 writes, 58 reads",
                          "nec-lcd8205: 65 attributes, 142 writes, 150 reads",
                          "nec-lcd8205-basic: 26 attributes, 53 writes, 60 reads",
                          "nec-multisync: 16 attributes, 25 writes, 33 reads",
                          "nec-multisync-legacy: 16 attributes, 26 writes, 34 reads",
                          "nec-projector: 10 attributes, 16 writes, 22 reads",
                          "panasonic-display: 15 attributes, 47 writes, 50 reads",
                          "philips-bdm4065uc: 12 attributes, 26 writes, 29 reads",
                          "philips-sicp: 30 attributes, 104 writes, 114 reads",
                          "philips-sicp-no-group: 29 attributes, 102 writes, 112 reads",
                          "philips-sicp-zero-bezel: 30 attributes, 104 writes, 114 reads",
                          "pjlink: 20 attributes, 218 writes, 242 reads",
                          "samsung-mdc: 38 attributes, 178 writes, 162 reads",
                          "sharp-pn: 19 attributes, 44 writes, 49 reads",
                          "sharp-pn-l: 9 attributes, 23 writes, 28 reads",
                          "sony-bravia: 6 attributes, 61 writes, 19 reads",
                          "sony-bravia-serial: 9 attributes, 26 writes, 25 reads",
                          "sony-projector: 12 attributes, 10 writes, 25 reads",
                          "sony-projector-serial: 12 attributes, 10 writes, 25 reads",
                          "viewsonic-lfd: 24 attributes, 59 writes, 58 reads"});
}

TEST_CASE("every attribute of the schema is on some model") {
    std::set<std::string> unused;
    for (const Meaning& meaning : schema()) {
        unused.insert(meaning.name);
    }
    for (const std::string& name : Catalogue{}.names()) {
        for (const std::string& attribute : model_named(name)->attribute_names()) {
            unused.erase(attribute);
        }
    }
    CHECK(unused.empty());
}

TEST_CASE("no request of a scan is a write to any model, at any monitor ID") {
    auto models = all_models();
    std::erase_if(models, [](const auto& model) { return model->protocol->wire.has_value(); });
    Lines writes;
    int reads = 0;
    for (const auto& listener : models) {
        SimulatedLine line{{{listener, 1}}, {}};
        const auto count = [&](const Served& served, TimePoint /*first_byte*/) {
            if (served.is_read) {
                ++reads;
            } else {
                writes.push_back(listener->name + ": " + to_hex(served.request));
            }
        };
        line.on_request = count;
        TimePoint now{};
        for (const auto& model : models) {
            const Family family{{model}};
            for (int id = model->addresses.lowest; id <= model->addresses.highest; ++id) {
                const auto address = static_cast<Address>(id);
                // So that a listener also hears requests run together, up to a long scan's last ID.
                if (id > 100) {
                    line = SimulatedLine{{{listener, 1}}, {}};
                    line.on_request = count;
                }
                line.receive(family.probe(address).frame, now += 5s);
                if (const auto& signature = model->signature.attribute) {
                    line.receive(adapter_for(*model)
                                     .read(address, model->read_of(*signature).location)
                                     .frame,
                                 now += 5s);
                }
            }
        }
    }
    CHECK(writes.empty());
    CHECK(reads > 1000);
}

}  // namespace
}  // namespace d2m::test
