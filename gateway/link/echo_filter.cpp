#include "gateway/link/echo_filter.hpp"

namespace d2m {
namespace {

/// Noise can damage an echo beyond recognition, but hardly this often in a row.
constexpr int noisy_replies_as_proof = 3;

}  // namespace

bool EchoFilter::needs_read_before(const Request& request) const {
    return request.reply_is_like_echo && request.answer != Answer::none && line_ == Line::unknown &&
           reads_since_write_ < noisy_replies_as_proof;
}

void EchoFilter::sent(const Request& request) {
    is_ambiguous_ = request.reply_is_like_echo;
    is_text_ = request.is_text;
    is_garbled_ = false;
    reads_since_write_ =
        is_ambiguous_ ? 0 : std::min(reads_since_write_ + 1, noisy_replies_as_proof);
    frame_ = request.frame;
    reply_size_ = request.reply_size;
    matched_.clear();
    heard_ = 0;
    has_echoed_ = false;
}

Bytes EchoFilter::filter(ByteView bytes) {
    Bytes passed;
    passed.reserve(bytes.size());
    for (const Byte byte : bytes) {
        ++heard_;
        is_garbled_ = is_garbled_ || (is_text_ && byte > '~');
        if (has_echoed_ || frame_.empty() || (is_ambiguous_ && line_ == Line::clean)) {
            passed.push_back(byte);
            continue;
        }
        // Without an echo, the end of a reply must not be held back for looking like the start of
        // one. So only a line that is known to echo gets the benefit of the doubt after noise.
        const bool holds_back =
            line_ == Line::echoes || (line_ == Line::unknown && heard_ == matched_.size() + 1);
        matched_.push_back(byte);
        ByteView rest = matched_;
        while (!starts_with(frame_, rest)) {
            rest = rest.subspan(1);
        }
        const auto stray_count = std::ssize(matched_) - std::ssize(rest);
        if (!holds_back) {
            passed.push_back(byte);
        } else if (stray_count > 0) {
            passed.insert(passed.end(), matched_.begin(),
                          line_ == Line::echoes ? matched_.begin() + stray_count : matched_.end());
        }
        matched_.erase(matched_.begin(), matched_.begin() + stray_count);
        has_echoed_ = matched_.size() == frame_.size();
    }
    if (has_echoed_ && !is_ambiguous_) {
        line_ = Line::echoes;
        replies_without_echo_ = 0;
    }
    return passed;
}

void EchoFilter::replied() {
    if (has_echoed_ || is_ambiguous_ || is_garbled_) {
        return;
    }
    const bool had_room_for_echo = heard_ >= frame_.size() + reply_size_;
    replies_without_echo_ = std::min(replies_without_echo_ + 1, noisy_replies_as_proof);
    if ((line_ == Line::unknown && !had_room_for_echo) ||
        replies_without_echo_ == noisy_replies_as_proof) {
        line_ = Line::clean;
    }
}

void EchoFilter::timed_out() {
    if (line_ == Line::unknown && heard_ == 0) {
        line_ = Line::clean;
    }
}

}  // namespace d2m
