# One image for every service. From the project's root: docker build -f deploy/Dockerfile -t lastro .
FROM python:3.11-slim-bookworm AS build
# Qpid Proton, for queues, is built from its source.
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev libssl-dev pkg-config
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY protos protos
COPY libs libs
COPY services services
COPY benchmarks benchmarks
RUN python -m venv /opt/lastro \
    && /opt/lastro/bin/pip install --no-cache-dir --constraint constraints.txt '.[amqp,postgres]'

FROM python:3.11-slim-bookworm
# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --create-home lastro && install --directory --owner lastro /data
COPY --from=build /opt/lastro /opt/lastro
WORKDIR /home/lastro
COPY --chown=lastro examples examples
ENV PATH=/opt/lastro/bin:$PATH LASTRO_DATA=/data PYTHONUNBUFFERED=1
USER 10001
ENTRYPOINT ["lastro"]
CMD ["--help"]
