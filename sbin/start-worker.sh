#!/usr/bin/env bash
# Starts EMBR_WORKER_INSTANCES workers on this host. Arguments go to `embr worker`.
# shellcheck source=sbin/embr-common.sh
source "$(dirname "$0")/embr-common.sh"

(($# > 0)) || fail "usage: $(basename "$0") spark://HOST:PORT [--cores N] [--memory SIZE] ..."
instances=${EMBR_WORKER_INSTANCES:-1}
[[ $instances =~ ^[1-9][0-9]*$ ]] || fail "EMBR_WORKER_INSTANCES must be at least 1, not '$instances'"
for instance in $(seq "$instances"); do
  start_daemon "worker-$instance" worker "$@"
done
