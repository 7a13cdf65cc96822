#pragma once

#include <memory>
#include <string>
#include <utility>

#include "protocols/bytes.hpp"

namespace d2m {

struct Location;

/// What a protocol keeps of a model file for its own use.
struct Detail {
    Detail() = default;
    Detail(const Detail&) = default;
    Detail(Detail&&) = default;
    Detail& operator=(const Detail&) = default;
    Detail& operator=(Detail&&) = default;
    virtual ~Detail() = default;
};

/// One kind of location, such as Modbus's registers or NEC's parameters. Each protocol defines its
/// own, and the rest of the gateway goes only by these traits.
struct Space {
    /// For people. By default they give the code and the data in hex.
    std::string (*describe)(const Location&) = nullptr;
    std::string (*describe_data)(const Location&, ByteView) = nullptr;
    /// If the data is slots: the bytes that the display has sent for the one at `first_byte`.
    Bytes (*bytes_of_code)(const Location&, std::size_t first_byte, ByteView) = nullptr;
    std::size_t word_size = 1;  ///< Data comes in multiples of this many bytes.
    /// Numbered words. One request can cover several, and they can be read in standby.
    bool is_memory = false;
    bool is_command = false;  ///< A request needs no data, so it can be an action all by itself.
    /// Displays differ in how long a report is, and want the matching write to be just as long.
    bool write_mirrors_report = false;
    bool is_acknowledged = true;  ///< If not, only reading a value back can confirm a write.
    bool is_addressed = true;     ///< If not, the display must be alone on its port.
};

/// What one request reads or writes: a run of registers, a parameter, or a command.
struct Location {
    const Space* space = nullptr;
    Bytes code;  ///< The register's or parameter's number, or the command and its fixed arguments.
    std::size_t size = 0;  ///< Bytes of data, as far as the model knows them.
    Bytes suffix;          ///< Fixed bytes that follow the data.
    Bytes selector;        ///< Of a read: a parameter and its value, to write first.
    std::shared_ptr<const Detail> detail;
};

/// Whether `second` starts where `first` ends, so that one request can cover both.
bool adjoins(const Location& first, const Location& second);
/// "register 0F", "VCP 00-10", "A1 00"
std::string describe_location(const Location& location);
/// What a read has brought, as the display sent it.
std::string describe_data(const Location& location, ByteView data);
/// Where a read's selector is written, and what.
std::pair<Location, Bytes> selection_for(const Location& read);

}  // namespace d2m
