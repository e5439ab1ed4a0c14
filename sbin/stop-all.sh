#!/usr/bin/env bash
# Stops the workers on the hosts in conf/workers, and the master even if a host is unreachable.
# shellcheck source=sbin/embr-common.sh
source "$(dirname "$0")/embr-common.sh"

status=0
"$sbin/stop-workers.sh" || status=$?
"$sbin/stop-master.sh"
exit "$status"
