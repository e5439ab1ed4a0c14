#!/usr/bin/env bash
# Starts workers on the hosts in conf/workers: start-workers.sh [URL] [WORKER FLAGS]
# shellcheck source=sbin/embr-common.sh
source "$(dirname "$0")/embr-common.sh"

if [[ ${1:-} == *://* ]]; then
  url=$1
  shift
else
  url=$(master_url)
fi
flags=("$@")

start_on() {
  local host=$1 variables=("EMBR_WORKER_INSTANCES=$(($2 * ${EMBR_WORKER_INSTANCES:-1}))")
  # On another machine a worker must listen where the others can reach it.
  if [[ $url != *://127.* && $url != *://localhost* ]] && ! is_this_host "$host"; then
    variables+=("EMBR_WORKER_HOST=${host#*@}")
  fi
  on_host "$host" env "${variables[@]}" "$sbin/start-worker.sh" "$url" ${flags[@]+"${flags[@]}"}
}

on_each_host start_on
