#!/usr/bin/env bash
# Runs docker-compose.yml: kills a worker and scales up during a run, then replaces the coordinator.
# shellcheck source=deploy/tests/docker.sh
source "$(dirname "$0")/docker.sh"

compose() { run_compose -p "$name" -f docker-compose.yml "$@"; }
# As a user without Rust reaches the farm.
client() { compose exec -T coordinator shopfarm "$@"; }
show_logs() { compose logs --no-color --tail 30; }
export SHOPFARM_PORT=0

step "build and start three workers"
make_problem
make_stand_ins
on_exit "compose down --volumes --timeout 1"
quietly compose up --build --detach --scale worker=3
eventually farm_has '[.workers[].threads] == [1, 1, 1]'
submit_and_check

step "plan a shop with shifts, setups and due dates"
for optimum in tardiness=130 late-jobs=1 makespan=1785; do
    objective=${optimum%=*}
    client submit - --minimize "$objective" --json <examples/pump-shop.json >"$scratch/plan.json"
    expect "$scratch/plan.json" ".optimal and .objective == {name: \"$objective\", value: ${optimum#*=}}"
    quietly "$shopfarm" check examples/pump-shop.json "$scratch/plan.json"
done

step "the coordinator is healthy, not root, and published on loopback only"
coordinator=$(compose ps -q coordinator)
eventually is_healthy "$coordinator"
docker inspect "$coordinator" >"$scratch/container.json"
expect "$scratch/container.json" '.[0].Config.User == "10001:10001"'
expect "$scratch/container.json" '[.[0].NetworkSettings.Ports[][].HostIp] == ["127.0.0.1"]'
quietly curl --fail --silent --show-error "http://$(compose port coordinator 7411)/"

step "kill a worker and add two during a run"
# The run takes one core about five seconds, and the first workers get a hundredth of a core each.
# So on any machine it stays open until the new workers come, and ends soon after.
sampling=(--strategy dynamic --keep-going --json)
LC_NUMERIC=C TIMEFORMAT=%U
{ time quietly "$shopfarm" solve "$problem" "${sampling[@]}" --max-attempts 1000; } 2>"$scratch/cpu"
attempts=$(jq '1000 * 5 / . | floor' "$scratch/cpu")
first_names=$(client status --json </dev/null | jq '[.workers[].name]')
mapfile -t first_workers < <(compose ps -q worker)
quietly docker update --cpus 0.01 "${first_workers[@]}"
run=$(client submit - "${sampling[@]}" --max-attempts "$attempts" --detach <"$problem" | jq -r .run)
eventually farm_has 'any(.runs[]; .status == "running")'
quietly docker rm --force "${first_workers[0]}"
quietly compose up --detach --no-recreate --scale worker=4
client wait "$run" --json >"$result" </dev/null
check_result
expect "$result" ".statistics.attempts == $attempts"
expect "$result" "[.statistics.workers[] | select(.attempts > 0) | .name] - $first_names != []"

step "the result outlives the coordinator's container, and the workers come back"
quietly docker update --cpus 1 "${first_workers[@]:1}"
quietly docker rm --force "$coordinator"
quietly compose up --detach --no-recreate --scale worker=4
eventually farm_has '.workers | length == 4'
client wait "$run" --json >"$scratch/again.json" </dev/null
quietly cmp "$result" "$scratch/again.json"

step "every process ends cleanly on SIGTERM"
mapfile -t containers < <(compose ps -q)
quietly compose stop --timeout 60
docker inspect "${containers[@]}" | jq 'map(.State.ExitCode)' >"$scratch/exits.json"
expect "$scratch/exits.json" '. == [0, 0, 0, 0, 0]'
