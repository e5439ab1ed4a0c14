#!/usr/bin/env bash
# Stops every worker that start-worker.sh has started on this host.
# shellcheck source=sbin/embr-common.sh
source "$(dirname "$0")/embr-common.sh"

shopt -s nullglob
files=("$pid_dir/$prefix"-worker-*.pid)
((${#files[@]} > 0)) || echo "no embr worker is running"
for file in "${files[@]}"; do
  name=${file#"$pid_dir/$prefix-"}
  stop_daemon "${name%.pid}"
done
