#!/usr/bin/env bash
# Builds the whole Dockerfile from source and solves a problem in the image, with nothing pulled.
# This machine's own Debian packages stand in for the runtime image. The same with gcc, this
# machine's Rust and the locked crates stand in for the builder.
# shellcheck source=deploy/tests/docker.sh
source "$(dirname "$0")/docker.sh" /dev/null

# The files of some installed packages and of all that they depend on.
files_of() {
    apt-cache depends --recurse --installed --important "$@" | grep '^[a-z]' |
        { xargs dpkg --listfiles 2>/dev/null || true; } | grep -E '^/(usr|bin|lib|lib64)(/|$)' |
        grep -v '^/usr/share' | sed -E 's,^/(bin|lib|lib64)/,/usr/\1/,' | sort -u
}
pack() { tar --create --format posix --ignore-failed-read --warning none "$@" 2>/dev/null; }
import() { docker import --change "LABEL stand-in=$name" "${@:2}" - "$1" >/dev/null; }

step "the runtime image"
mkdir -p "$scratch/root/tmp"
files_of bash dash coreutils libgcc-s1 >"$scratch/runtime"
pack --no-recursion --files-from "$scratch/runtime" | import "$RUNTIME_IMAGE"

step "the builder image"
files_of dash coreutils gcc libc6-dev >"$scratch/builder"
toolchain=$(rustc --print sysroot)
cargo_home=${CARGO_HOME:-$HOME/.cargo}
cargo fetch --locked --quiet
# To save many minutes, dependencies that this machine has compiled are not compiled again, and our
# own crates, which always are, are not optimised.
mkdir -p target/release "$scratch/root/usr/bin" "$scratch/root/.cargo"
ln -s gcc "$scratch/root/usr/bin/cc"
printf '[profile.release.package.%s]\nopt-level = 0\n' \
    shopfarm shopfarm-{common,coordinator,formats,proto,solver,worker} >"$scratch/root/.cargo/config.toml"
pack --no-recursion --files-from "$scratch/builder" --recursion \
    "$toolchain"/{bin,lib} "$cargo_home/registry" -C "$scratch/root" tmp usr/bin/cc .cargo \
    -C "$PWD" --exclude '*shopfarm*' target/release |
    import "$BUILDER_IMAGE" --change "ENV PATH=$toolchain/bin:/usr/bin" \
        --change "ENV CARGO_HOME=$cargo_home CARGO_NET_OFFLINE=true CARGO_TARGET_DIR=/target"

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
