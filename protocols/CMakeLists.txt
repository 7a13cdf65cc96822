add_layer(protocols
  SOURCES
    bytes.cpp modbus_rtu.cpp nec.cpp nec_optional.cpp sicp.cpp sized_sicp.cpp)
