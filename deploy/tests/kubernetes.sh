#!/usr/bin/env bash
# Holds deploy/kubernetes to the schemas of Kubernetes. Needs kubernetes-validate, from PyPI.
set -euo pipefail
cd "$(dirname "$0")/../kubernetes"

status=0
report=$(kubernetes-validate --strict ./*.yaml 2>&1) || status=$?
echo "$report"
# It only warns of a kind that it does not know.
((status == 0)) && ! grep -qv '^INFO .* passed ' <<<"$report"
