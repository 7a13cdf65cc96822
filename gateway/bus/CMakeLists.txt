add_layer(bus
  SOURCES
    block.cpp bus.cpp command_queue.cpp command_step.cpp display.cpp display_outcomes.cpp exchange.cpp late_replies.cpp
    poll_load.cpp poll_plan.cpp presence.cpp rate_limiter.cpp readings.cpp scheduler.cpp
    settings.cpp
  USES adapters)
