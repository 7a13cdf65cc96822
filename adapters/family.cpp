#include "adapters/family.hpp"

#include <algorithm>
#include <tuple>

#include "support/text.hpp"

namespace d2m {
namespace {

Request probe_of(const Model& model, Address address) {
    return adapter_for(model).read(address, model.reads[model.lead_read].location);
}

/// Among equals the model with more attributes is ahead, which puts a user's own before its base.
auto particularity(const std::shared_ptr<const Model>& model) {
    return std::tuple{!model->signature.contains.empty(), model->signature.attribute.has_value(),
                      model->attributes.size()};
}

bool bears_out(const Signature& signature, const std::optional<Value>& value) {
    return value && (signature.contains.empty() ||
                     std::ranges::any_of(signature.contains, [&](const std::string& part) {
                         return to_lower(to_text(*value)).contains(part);
                     }));
}

}  // namespace

Request Family::probe(Address address) const {
    return probe_of(*plainest(), address);
}

bool Family::has_address(int address) const {
    return std::ranges::any_of(models,
                               [&](const auto& model) { return model->addresses.has(address); });
}

std::vector<Family> families_of(std::vector<std::shared_ptr<const Model>> models) {
    std::ranges::stable_sort(models, std::greater{}, particularity);
    std::vector<Family> families;
    for (auto& model : models) {
        const auto family = std::ranges::find_if(families, [&](const Family& other) {
            return other.plainest()->line == model->line &&
                   other.probe(1).frame == probe_of(*model, 1).frame;
        });
        (family != families.end() ? *family : families.emplace_back())
            .models.push_back(std::move(model));
    }
    std::ranges::sort(families, {}, [](const Family& family) {
        const Model& model = *family.plainest();
        return std::tuple{model.line.baud, adapter_for(model).speaks_text(), model.name};
    });
    return families;
}

std::shared_ptr<const Model> identify(
    const Family& family, Address address, bool is_alone,
    const std::function<std::optional<Value>(const Model&, const Attribute&)>& read) {
    std::shared_ptr<const Model> plainest;
    for (const auto& model : family.models) {
        if (!model->addresses.has(address) || (!is_alone && model->must_be_alone())) {
            continue;
        }
        const Signature& signature = model->signature;
        const auto gives_it_away = [&](AttributeId id) {
            const Attribute& attribute = model->attributes[id];
            const Model& base = *family.plainest();
            const auto same = base.find(attribute.name());
            return same && base.attributes[*same].read && read(*model, attribute) &&
                   !read(base, base.attributes[*same]);
        };
        if (!signature.attribute ||
            bears_out(signature, read(*model, model->attributes[*signature.attribute])) ||
            std::ranges::any_of(signature.telltales, gives_it_away)) {
            return model;
        }
        plainest = model;
    }
    return plainest ? plainest : family.plainest();
}

}  // namespace d2m
