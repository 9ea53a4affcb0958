#!/usr/bin/env bash
# Builds the whole Dockerfile from source and solves a problem in the image, with nothing pulled.
# Debian's base system stands in for the runtime image; the same with gcc, this machine's Rust and
# the locked crates stands in for the builder. Needs root and debootstrap.
# shellcheck source=deploy/tests/docker.sh
source "$(dirname "$0")/docker.sh" /dev/null

root=$scratch/root
import() {
    tar -C "$root" --format posix -c . | docker import --change "LABEL stand-in=$name" "${@:2}" - "$1"
}
copy_in() { cp --archive --parents --target-directory "$root" "$@"; }

step "the runtime image"
quietly debootstrap --variant minbase bookworm "$root"
quietly import "$RUNTIME_IMAGE"

step "the builder image"
quietly chroot "$root" apt-get install --yes --no-install-recommends gcc libc6-dev
toolchain=$(rustc --print sysroot)
cargo_home=${CARGO_HOME:-$HOME/.cargo}
cargo fetch --locked
copy_in "$toolchain"/{bin,lib} "$cargo_home/registry"
# Dependencies that this machine has compiled need not be compiled again. Our own crates always are.
mkdir "$root/compiled"
if [[ -d target/release ]]; then
    cp --archive target/release "$root/compiled"
    rm -rf "$root"/compiled/release/{.fingerprint/,}shopfarm*
fi
quietly import "$BUILDER_IMAGE" --change "ENV PATH=$toolchain/bin:/usr/bin:/bin" \
    --change "ENV CARGO_HOME=$cargo_home CARGO_NET_OFFLINE=true CARGO_TARGET_DIR=/compiled"

step "the Dockerfile"
build_image

step "a coordinator and a worker from the image solve a problem"
docker run --detach --name "$name" --network none --read-only --volume /data "$name" coordinator
on_exit "docker rm --force --volumes $name"
docker exec --detach "$name" shopfarm worker --threads 1
eventually is_healthy "$name"
docker exec --interactive "$name" bash -ec '
    test "$(id -u)" != 0
    cd /data
    shopfarm generate --jobs 16 --machines 5 --slack 0.1 >problem.json
    shopfarm submit problem.json --json >result.json
    shopfarm check problem.json result.json'
