#!/usr/bin/env bash
# Starts a master on this host. Arguments go to `embr master`.
# shellcheck source=sbin/embr-common.sh
source "$(dirname "$0")/embr-common.sh"

start_daemon master master "$@"
