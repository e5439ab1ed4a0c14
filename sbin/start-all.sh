#!/usr/bin/env bash
# Starts a master on this host, with these arguments, and workers on the hosts in conf/workers.
# shellcheck source=sbin/embr-common.sh
source "$(dirname "$0")/embr-common.sh"

"$sbin/start-master.sh" "$@"
"$sbin/start-workers.sh"
