add_layer(protocols
  SOURCES
    bytes.cpp line_format.cpp modbus_rtu.cpp modbus_tcp.cpp nec.cpp nec_optional.cpp
    samsung_mdc.cpp sicp.cpp sized_sicp.cpp telnet.cpp)
