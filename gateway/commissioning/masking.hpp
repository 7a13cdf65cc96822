#pragma once

#include "gateway/tasks/verification.hpp"

namespace d2m {

/// The trials with X in place of each character of a serial number, wherever it appears. A reply
/// that changes is framed anew, so that its checksum still holds.
std::vector<Trial> with_serial_numbers_masked(const std::shared_ptr<const Model>& model,
                                              Address address, std::vector<Trial> trials);

/// What a read's request makes of the bytes that followed it.
std::optional<Reply> reply_in(const Model& model, Address address, const Block& block,
                              ByteView heard);

}  // namespace d2m
