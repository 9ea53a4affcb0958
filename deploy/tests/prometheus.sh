#!/usr/bin/env bash
# Has a real Prometheus scrape a coordinator, with the token, as deploy/prometheus says.
# shellcheck source=deploy/tests/common.sh
source "$(dirname "$0")/common.sh"

show_logs() { tail -n 20 "$scratch"/*.log; }
holds() {
    curl --fail --silent --data-urlencode "query=$1" "http://$prometheus/api/v1/query" |
        jq -e '.data.result != []'
}

make_problem
start_local_farm
sed "s|127.0.0.1:7411|${SHOPFARM_COORDINATOR#http://}|" deploy/prometheus/prometheus.yml \
    >"$scratch/prometheus.yml"
prometheus=127.0.0.1:$(free_port)
prometheus --config.file "$scratch/prometheus.yml" --storage.tsdb.path "$scratch/tsdb" \
    --web.listen-address "$prometheus" 2>"$scratch/prometheus.log" &
on_exit "kill $!; wait $!"

step "a run with no workers shows as demand"
run=$(client submit "$problem" --detach --json | jq -r .run)
eventually holds 'up{job="shopfarm"} == 1'
eventually holds 'shopfarm_demand_threads > 0 and shopfarm_workers == 0'

step "a worker meets the demand"
"$shopfarm" worker --threads 2 2>"$scratch/worker.log" &
on_exit "kill $!; wait $!"
client wait "$run" --json >"$result"
check_result
eventually holds 'shopfarm_demand_threads == 0 and shopfarm_threads == 2'
quietly holds "sum(shopfarm_attempts_total) == $(jq .statistics.attempts "$result")"
