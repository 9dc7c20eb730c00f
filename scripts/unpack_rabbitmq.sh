#!/usr/bin/env bash
# Unpacks Debian's RabbitMQ and its Erlang into a folder, for the tests. Installing them would start a system service.
set -euo pipefail
target=$(realpath -m "$1")
downloads=$(mktemp -d)
trap 'rm -rf "$downloads"' EXIT
cd "$downloads"

apt-cache depends --recurse --important rabbitmq-server | grep -E '^(erlang|rabbitmq)-' | grep -v hipe |
  xargs apt-get download -qq -o APT::Sandbox::User="$(id -un)"
for package in *.deb; do dpkg --extract "$package" root; done
sed -i "s,=/usr/lib/erlang,=$target/usr/lib/erlang," root/usr/lib/erlang/bin/erl
mkdir -p "$(dirname "$target")"
mv -T root "$target"
