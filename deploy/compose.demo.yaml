# No hardware needed: docker compose -f deploy/compose.demo.yaml up, then http://127.0.0.1:8080
services:
  demo:
    build: { context: .., target: with-mosquitto }
    ports: ["127.0.0.1:8080:8080"]
