add_layer(simulator
  SOURCES gap_checker.cpp simulated_line.cpp simulator_port.cpp
  USES adapters loop)
