#!/usr/bin/env bash
# Runs deploy/swarm on a swarm of one node, which it makes and leaves again.
# shellcheck source=deploy/tests/docker.sh
source "$(dirname "$0")/docker.sh"

[[ $(docker info --format '{{.Swarm.LocalNodeState}}') == inactive ]] ||
    fail "this Docker engine is already in a swarm"
show_logs() { docker stack ps --no-trunc "$name"; }
containers() { docker ps --quiet --filter "label=com.docker.swarm.service.name=${name}_$1"; }

step "deploy the stack"
make_problem
make_stand_ins
quietly build_image
docker network inspect docker_gwbridge >/dev/null 2>&1 || on_exit "docker network rm docker_gwbridge"
on_exit "eventually docker volume rm --force ${name}_runs"
quietly docker swarm init --advertise-addr 127.0.0.1 --listen-addr 127.0.0.1:2377
on_exit "docker swarm leave --force"
quietly docker node update --label-add shopfarm.coordinator=true "$(docker node ls --quiet)"
new_token >"$scratch/token"
quietly docker secret create shopfarm_token "$scratch/token"
SHOPFARM_PORT=$(free_port)
export SHOPFARM_PORT SHOPFARM_IMAGE=$name SHOPFARM_TOKEN_FILE=$scratch/token
export SHOPFARM_COORDINATOR=http://127.0.0.1:$SHOPFARM_PORT
quietly docker stack deploy --resolve-image never -c deploy/swarm/stack.yml "$name"
eventually farm_has '[.workers[].threads] == [1, 1]'
submit_and_check

step "scale up"
quietly docker service scale --detach "${name}_worker=3"
eventually farm_has '.workers | length == 3'

step "the swarm replaces a killed coordinator and a killed worker, and the run is still there"
quietly docker kill "$(containers coordinator)" "$(containers worker | head -n 1)"
eventually farm_has '(.workers | length == 3) and [.runs[].status] == ["feasible"]'
submit_and_check
