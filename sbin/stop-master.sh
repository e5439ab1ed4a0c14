#!/usr/bin/env bash
# Stops the master on this host.
# shellcheck source=sbin/embr-common.sh
source "$(dirname "$0")/embr-common.sh"

stop_daemon master
