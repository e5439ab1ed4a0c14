#!/usr/bin/env bash
# Stops the workers on the hosts in conf/workers.
# shellcheck source=sbin/embr-common.sh
source "$(dirname "$0")/embr-common.sh"

stop_on() {
  on_host "$1" "$sbin/stop-worker.sh"
}

on_each_host stop_on
