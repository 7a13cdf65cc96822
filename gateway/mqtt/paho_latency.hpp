#pragma once

namespace d2m {

/// Takes two delays out of Paho's C library, which has an option for neither and does not show its
/// socket. Call it from Paho's receiving thread, each time that a connection has been made.
///
/// - It leaves Nagle's algorithm on, so the second of two messages can wait 40 ms.
/// - After each idle second it sleeps for 100 ms without watching the socket, so one command in
///   eleven would be late. That sleep is made to end when something arrives.
void hasten_paho(int broker_port);

}  // namespace d2m
