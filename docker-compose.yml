# Lastro with a container for each service: docker compose up --build --wait. See docs/operations.md.
name: lastro

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local # it rotates, and the gateway writes a line for each message

x-checked: &checked
  interval: 30s # each check of a service starts a Python
  timeout: 10s
  retries: 3
  start_period: 2m
  start_interval: 2s

x-needs: &needs
  postgres: {condition: service_healthy}
  otel-collector: {condition: service_healthy}

x-lastro: &lastro
  <<: *confined
  build:
    context: .
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  # A published port reaches only a listener on the container's own address, hence --host and --insecure.
  entrypoint: >-
    lastro serve --host 0.0.0.0 --insecure
    ${LASTRO_DATE:+--date=${LASTRO_DATE:-}} ${LASTRO_WORLD:+--world=/world.toml}
  environment:
    LASTRO_ALLOWED_HOSTS: gateway,console
    LASTRO_ALLOW_FAULTS: "${LASTRO_ALLOW_FAULTS:-false}"
    LASTRO_ALLOW_RESET: "${LASTRO_ALLOW_RESET:-false}"
    LASTRO_CODES: ${LASTRO_CODES:-official}
    LASTRO_DATABASE_URL: postgresql://lastro:${LASTRO_DATABASE_PASSWORD:-lastro}@postgres:5432/lastro
    LASTRO_LOG_LEVEL: ${LASTRO_LOG_LEVEL:-info}
    LASTRO_PEERS: >-
      gateway=gateway:7401 contracts=contracts:7402 liquidation=liquidation:7403 position=position:7404
      rde=rde:7405 selic=selic:7406 guarantees=guarantees:7407 console=console:7409
    LASTRO_QUEUES: "${LASTRO_QUEUES:-}"
    LASTRO_RSFN_CERTS: "${LASTRO_RSFN_CERTS:+/rsfn}"
    OTEL_EXPORTER_OTLP_ENDPOINT: http://otel-collector:4317
    no_grpc_proxy: otel-collector # Docker hands its own proxy settings to every container
  volumes:
    - {type: volume, source: data, target: /data}
    - {type: bind, source: "${LASTRO_WORLD:-/dev/null}", target: /world.toml, read_only: true}
    - {type: bind, source: "${LASTRO_RSFN_CERTS:-/dev/null}", target: /rsfn, read_only: true}
  # rde starts first and writes the world and the first day to the shared volume, where the others read them.
  depends_on:
    <<: *needs
    rde: {condition: service_healthy}

services:
  gateway:
    <<: *lastro
    command: [gateway]
    ports: ["127.0.0.1:7400:7400", "127.0.0.1:7401:7401"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, lastro.probe, gateway]
    depends_on:
      <<: *needs
      contracts: {condition: service_healthy}
      liquidation: {condition: service_healthy}
      position: {condition: service_healthy}
      rde: {condition: service_healthy}
      selic: {condition: service_healthy}
      guarantees: {condition: service_healthy}
      console: {condition: service_started}

  contracts:
    <<: *lastro
    command: [contracts]
    ports: ["127.0.0.1:7402:7402"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, lastro.probe, contracts]

  liquidation:
    <<: *lastro
    command: [liquidation]
    ports: ["127.0.0.1:7403:7403"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, lastro.probe, liquidation]

  position:
    <<: *lastro
    command: [position]
    ports: ["127.0.0.1:7404:7404"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, lastro.probe, position]

  rde:
    <<: *lastro
    command: [rde]
    ports: ["127.0.0.1:7405:7405"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, lastro.probe, rde]
    depends_on: *needs

  selic:
    <<: *lastro
    command: [selic]
    ports: ["127.0.0.1:7406:7406"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, lastro.probe, selic]

  guarantees:
    <<: *lastro
    command: [guarantees]
    ports: ["127.0.0.1:7407:7407"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, lastro.probe, guarantees]

  console:
    <<: *lastro
    command: [console]
    ports: ["127.0.0.1:7408:7408", "127.0.0.1:7409:7409"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, lastro.probe, console]

  postgres:
    <<: *confined
    image: postgres:17-alpine
    user: postgres
    environment:
      POSTGRES_USER: lastro
      POSTGRES_PASSWORD: ${LASTRO_DATABASE_PASSWORD:-lastro}
      POSTGRES_DB: lastro
    volumes:
      - {type: volume, source: postgres, target: /var/lib/postgresql/data}
    healthcheck:
      <<: *checked
      # Over TCP, since the server that sets up a new volume answers on the socket and then stops.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lastro]

  # Only with --profile queues. The gateway does not wait for it, and connects once it is up.
  broker:
    <<: *confined
    profiles: [queues]
    image: rabbitmq:3.13-alpine
    user: rabbitmq
    hostname: broker # its data is kept under its name
    command: [sh, -c, "rabbitmq-plugins enable --offline rabbitmq_amqp1_0 && exec rabbitmq-server"]
    environment:
      RABBITMQ_DEFAULT_USER: lastro
      RABBITMQ_DEFAULT_PASS: ${LASTRO_BROKER_PASSWORD:-lastro}
    ports: ["127.0.0.1:5672:5672"]
    volumes:
      - {type: volume, source: broker, target: /var/lib/rabbitmq}
    healthcheck:
      <<: *checked
      test: [CMD, rabbitmq-diagnostics, --quiet, check_port_connectivity]

  otel-collector:
    <<: *confined
    build:
      context: .
      dockerfile: deploy/otel-collector.Dockerfile
    environment:
      NO_PROXY: jaeger,console
    ports: ["127.0.0.1:4317:4317", "127.0.0.1:4318:4318", "127.0.0.1:8889:8889"]
    healthcheck:
      <<: *checked
      test: [CMD, /bin/wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:13133/"]
    depends_on:
      jaeger: {condition: service_started}

  jaeger:
    <<: *confined
    image: jaegertracing/jaeger:2.16.0
    user: "10001"
    ports: ["127.0.0.1:16686:16686"]
    healthcheck:
      <<: *checked
      test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:13133/status"]

volumes:
  broker:
  data:
  postgres:
