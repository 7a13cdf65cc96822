add_layer(simulator
  SOURCES
    gap_checker.cpp modbus_responder.cpp nec_responder.cpp sicp_responder.cpp simulated_display.cpp
    simulated_line.cpp simulator_port.cpp
  USES adapters loop)
