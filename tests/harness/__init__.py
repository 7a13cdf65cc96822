"""Real parts for the tests that run the binary: Mosquitto, simulators, and an MQTT client."""
