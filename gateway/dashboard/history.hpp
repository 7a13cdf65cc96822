#pragma once

#include <optional>
#include <vector>

#include "support/time.hpp"

namespace d2m {

/// A day of one display's temperatures in bounded memory. Each holds until the next.
class History {
public:
    struct Sample {
        TimePoint time;
        std::optional<float> degrees;  ///< Nothing while it is not known.
    };

    static constexpr std::size_t most_samples = 512;

    void add(std::optional<float> degrees, TimePoint now);
    [[nodiscard]] const std::vector<Sample>& samples() const { return samples_; }

private:
    std::vector<Sample> samples_;
};

}  // namespace d2m
