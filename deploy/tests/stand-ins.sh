#!/usr/bin/env bash
# Makes base images with which the Dockerfile wraps a binary that is already built. Nothing is pulled.
#
#   stand-ins.sh SHOPFARM NAME    makes NAME-builder and NAME-runtime
set -euo pipefail

shopfarm=$1 name=$2
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
mkdir -m 1777 "$root/tmp"

# add PROGRAM PLACE: copies a program, and the libraries that it needs.
add() {
    install -D "$1" "$root$2"
    ldd "$1" | grep -o '/[^ ]*' | xargs cp --dereference --parents --target-directory "$root"
}

import() {
    tar -C "$root" --owner 0 --group 0 -c "${@:2}" . |
        docker import --change 'ENV PATH=/usr/local/bin:/bin' --change "LABEL stand-in=$name" \
            - "$name-$1" >/dev/null
}

for program in sh install rm; do add "$(type -P $program)" /bin/$program; done
add "$shopfarm" /built/bin/shopfarm
# The binary is already where the Dockerfile has cargo put it.
add "$(type -P true)" /bin/cargo

import builder
import runtime --exclude ./built --exclude ./bin/cargo
