# What the deployment tests share. Each takes the path of a built shopfarm as its first argument.
# shellcheck shell=bash
set -euo pipefail

shopfarm=$(realpath "${1:-target/debug/shopfarm}")
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
scratch=$(mktemp -d)
unset "${!SHOPFARM_@}"

clean_ups=("rm -rf '$scratch'")
# Runs a command at the end. The last one added runs first.
on_exit() { clean_ups=("$1" "${clean_ups[@]}"); }
clean_up() {
    local status=$? command
    set +e
    if ((status != 0)) && declare -F show_logs >/dev/null; then show_logs >&2; fi
    for command in "${clean_ups[@]}"; do eval "$command" >/dev/null 2>&1; done
    if ((status == 0)); then echo "ok: $0"; else echo "FAILED: $0" >&2; fi
    exit "$status"
}
trap clean_up EXIT
trap 'exit 130' INT TERM

step() { echo "[${SECONDS}s] $*"; }

fail() {
    echo "$*" >&2
    exit 1
}

# Runs a command with its output kept back unless it fails.
quietly() { "$@" >"$scratch/output" 2>&1 || fail "$* failed: $(cat "$scratch/output")"; }

# Repeats a command until it succeeds. The limit is for a loaded machine.
eventually() {
    local limit=$((SECONDS + 120))
    until "$@" >"$scratch/output" 2>&1; do
        ((SECONDS < limit)) || fail "gave up waiting for: $*: $(cat "$scratch/output")"
        sleep 0.5
    done
}

# expect FILE [JQ_OPTION...] CONDITION
expect() { jq -e "${@:2}" "$1" >/dev/null || fail "expected ${*:2} of: $(head -c 2000 "$1")"; }

free_port() {
    python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

new_token() { od -An -N16 -tx1 /dev/urandom | tr -d ' '; }

# The command that reaches the farm. A test may define its own.
client() { timeout 300 "$shopfarm" "$@"; }

# farm_has [JQ_OPTION...] CONDITION
farm_has() { client status --json </dev/null | jq -e "$@"; }

# Writes a problem on which some attempts succeed and others do not.
problem=$scratch/problem.json
make_problem() { "$shopfarm" generate --jobs 16 --machines 5 --slack 0.1 --seed 1 >"$problem"; }

result=$scratch/result.json
check_result() {
    expect "$result" '.status == "feasible"'
    quietly "$shopfarm" check "$problem" "$result"
}

submit_and_check() {
    client submit - --json <"$problem" >"$result"
    check_result
}

# Starts a coordinator on this machine, with a token, and points clients at it.
start_local_farm() {
    new_token >"$scratch/token"
    export SHOPFARM_TOKEN_FILE=$scratch/token
    "$shopfarm" coordinator --listen 127.0.0.1:0 --data-dir "$scratch/data" \
        >"$scratch/listening" 2>"$scratch/coordinator.log" &
    on_exit "kill $!; wait $!"
    eventually grep '^listening on ' "$scratch/listening"
    SHOPFARM_COORDINATOR=$(sed -n 's/^listening on //p' "$scratch/listening")
    export SHOPFARM_COORDINATOR
}
