add_layer(schedule
  SOURCES calendar.cpp keeper.cpp schedules.cpp
  USES config)
