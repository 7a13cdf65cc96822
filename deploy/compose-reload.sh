#!/bin/sh
# For `docker compose exec SERVICE reload`. After any signal from `docker compose kill`, Docker
# takes the container for stopped by hand, and restarts it neither after a crash nor at boot.
exec setpriv --reuid 65532 sh -c 'kill -HUP 1'
