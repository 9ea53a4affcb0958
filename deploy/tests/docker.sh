# What the tests that use Docker share.
# shellcheck shell=bash source=deploy/tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# Starts the name of all that a test makes, so that it touches nothing else.
name=shopfarm-test-$$
export BUILDER_IMAGE=$name-builder RUNTIME_IMAGE=$name-runtime

remove_images() {
    docker images --format '{{.Repository}}' | grep -E "^$name([-_]|$)" | xargs -r docker rmi
    # What the first stage of the Dockerfile leaves behind has no name, but inherits this label.
    docker image prune --force --filter "label=stand-in=$name"
    docker rmi "$BUILDER_IMAGE" "$RUNTIME_IMAGE"
}
on_exit remove_images

make_stand_ins() { deploy/tests/stand-ins.sh "$shopfarm" "$name"; }

# Builds the Dockerfile as the image $name.
build_image() { docker build --build-arg BUILDER_IMAGE --build-arg RUNTIME_IMAGE --tag "$name" .; }

compose_tool=(docker-compose)
if docker compose version >/dev/null 2>&1; then compose_tool=(docker compose); fi
run_compose() { COMPOSE_HTTP_TIMEOUT=300 timeout 300 "${compose_tool[@]}" "$@"; }

is_healthy() { [[ $(docker inspect --format '{{.State.Health.Status}}' "$1") == healthy ]]; }
