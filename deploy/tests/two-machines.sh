#!/usr/bin/env bash
# Runs deploy/compose, with a token and then with TLS too. Two Compose projects stand for the two
# machines: each has its own network, and they meet only at the published port.
# shellcheck source=deploy/tests/docker.sh
source "$(dirname "$0")/docker.sh"

first_files=(-f docker-compose.yml -f deploy/compose/shared.yml)
second_files=(-f deploy/compose/workers.yml)
first() { run_compose -p "$name" "${first_files[@]}" "$@"; }
second() { run_compose -p "$name-second" "${second_files[@]}" "$@"; }
show_logs() { first logs --tail 30 && second logs --tail 30; }

# An address of this machine that containers reach and other machines do not.
quietly docker network create "$name-between"
on_exit "docker network rm $name-between"
SHOPFARM_ADDRESS=$(docker network inspect "$name-between" | jq -r '.[0].IPAM.Config[0].Gateway')
SHOPFARM_PORT=$(free_port)
export SHOPFARM_ADDRESS SHOPFARM_PORT SHOPFARM_COORDINATOR=http://$SHOPFARM_ADDRESS:$SHOPFARM_PORT

step "neither machine starts without a token"
for machine in first second; do
    if $machine config >"$scratch/refusal" 2>&1; then fail "the $machine machine needs no token"; fi
    quietly grep SHOPFARM_TOKEN "$scratch/refusal"
done

step "a worker on the second machine solves a problem"
SHOPFARM_TOKEN=$(new_token)
export SHOPFARM_TOKEN
make_problem
make_stand_ins
on_exit "first down --volumes --timeout 1"
on_exit "second down --timeout 1"
quietly first up --build --detach --scale worker=0
quietly second up --build --detach
eventually farm_has '.workers | length == 1'
submit_and_check
if SHOPFARM_TOKEN='' client status 2>"$scratch/refusal"; then fail "a client needs no token"; fi
quietly grep -i token "$scratch/refusal"

step "the same under TLS, with a worker on each machine"
export SHOPFARM_CERTIFICATES=$scratch/certificates SHOPFARM_COORDINATOR=${SHOPFARM_COORDINATOR/http/https}
quietly deploy/certificates.sh "$SHOPFARM_CERTIFICATES" "$SHOPFARM_ADDRESS"
first_files+=(-f deploy/compose/shared-tls.yml)
second_files+=(-f deploy/compose/workers-tls.yml)
quietly first up --detach --scale worker=1
quietly second up --detach
eventually is_healthy "$(first ps -q coordinator)"
if client status 2>"$scratch/refusal"; then fail "a client trusts a CA that it was not given"; fi
export SHOPFARM_TLS_CA=$SHOPFARM_CERTIFICATES/ca.pem
eventually farm_has '.workers | length == 2'
submit_and_check
