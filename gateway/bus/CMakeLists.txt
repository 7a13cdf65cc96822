add_layer(bus
  SOURCES
    availability.cpp block.cpp bus.cpp command_queue.cpp command_step.cpp commander.cpp display.cpp
    exchange.cpp late_replies.cpp offline_reason.cpp pacing.cpp poll_load.cpp poll_plan.cpp
    poller.cpp port_state.cpp power_state.cpp presence.cpp rate_limiter.cpp readings.cpp
    scheduler.cpp settings.cpp trace.cpp waker.cpp
  USES link)
