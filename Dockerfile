# For amd64, arm64 and armv7. It builds for the machine that it runs on, or for buildx's --platform.

FROM debian:trixie-slim AS build
WORKDIR /source
COPY deploy/packages.sh deploy/
RUN bash -ec 'source deploy/packages.sh; install_packages "${build_packages[@]}"'
COPY . .
RUN ./run build && strip build/display2mqtt build/display2mqtt-dashboard
# The packages of the libraries that they link to, whose names vary with the architecture.
RUN ldd build/display2mqtt build/display2mqtt-dashboard | grep -o '\s/[^ ]*' | xargs realpath | xargs dpkg-query --search \
    | grep -v '^diversion' | cut -d: -f1 | sort -u > /libraries

FROM debian:trixie-slim AS program
COPY --from=build /libraries /tmp/libraries
RUN apt-get update \
    && xargs -a /tmp/libraries apt-get install -y --no-install-recommends ca-certificates tzdata \
    && rm -rf /var/lib/apt/lists/* /tmp/libraries /etc/localtime
COPY --from=build /source/build/display2mqtt /usr/bin/
COPY --from=build /source/build/display2mqtt-dashboard /usr/libexec/display2mqtt/
RUN install -d -m 700 -o 65532 -g 65532 /var/lib/display2mqtt
ENTRYPOINT ["display2mqtt"]

# For the demo, and for a site that has no broker yet.
FROM program AS with-mosquitto
RUN apt-get update \
    && apt-get install -y --no-install-recommends mosquitto mosquitto-clients \
    && rm -rf /var/lib/apt/lists/*
USER 65532:65532
CMD ["demo", "--listen", "0.0.0.0:8080"]

FROM program
USER 65532:65532
HEALTHCHECK --interval=60s --timeout=20s --start-period=30s CMD ["display2mqtt", "health"]
CMD ["run"]
