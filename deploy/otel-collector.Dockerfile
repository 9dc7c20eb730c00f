# The collector's own image holds nothing that a health check could run, so this adds a statically linked wget.
FROM busybox:1.37.0-musl AS busybox

FROM otel/opentelemetry-collector-contrib:0.149.0
COPY --from=busybox /bin/wget /bin/wget
COPY --chown=10001 deploy/otel-collector.yaml /etc/otelcol-contrib/config.yaml
USER 10001
