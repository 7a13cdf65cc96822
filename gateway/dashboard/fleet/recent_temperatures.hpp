#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "support/time.hpp"

namespace d2m::dashboard {

/// A day of one display's temperatures in 2 KiB. Each holds until the next.
class RecentTemperatures {
public:
    class Sample {
    public:
        Sample(TimePoint time, std::optional<float> degrees);

        [[nodiscard]] TimePoint time() const { return TimePoint{std::chrono::seconds{second_}}; }
        /// Nothing while it is not known.
        [[nodiscard]] std::optional<float> degrees() const;

    private:
        std::int32_t second_;
        float degrees_;
    };

    static constexpr std::size_t most_samples = 256;

    void add(std::optional<float> degrees, TimePoint now);
    [[nodiscard]] const std::vector<Sample>& samples() const { return samples_; }

private:
    void thin_out();

    std::vector<Sample> samples_;
};

}  // namespace d2m::dashboard
