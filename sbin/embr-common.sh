# shellcheck shell=bash
# Shared by the start and stop scripts. docs/operations.md lists the variables.
set -euo pipefail

sbin=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(dirname "$sbin")
export EMBR_CONF_DIR=${EMBR_CONF_DIR:-$root/conf}
log_dir=${EMBR_LOG_DIR:-${EMBR_HOME:-$HOME/.embr}/logs}
pid_dir=${EMBR_PID_DIR:-${EMBR_HOME:-$HOME/.embr}/run}
# The folders may be shared between hosts.
prefix=embr-$(uname -n)

fail() {
  echo "embr: $*" >&2
  exit 1
}

# The one that is named, else the one installed beside these scripts, else a checkout's newest build.
find_binary() {
  local target=${CARGO_TARGET_DIR:-$root/target} candidate
  local newer=$target/release/embr
  [[ $target/debug/embr -nt $newer ]] && newer=$target/debug/embr
  for candidate in "${EMBR_BINARY:-}" "$root/bin/embr" "$newer" "$(command -v embr)"; do
    if [[ -x $candidate ]]; then
      echo "$candidate"
      return
    fi
  done
  fail "the embr program was not found; run make, or name it in EMBR_BINARY"
}

# Prints the daemon's pid if it runs. The system may have given an old pid to another process.
running_pid() {
  local name=$1 pid
  pid=$(cat "$pid_dir/$prefix-$name.pid" 2>/dev/null) || return 1
  is_daemon "$pid" "${name%%-*}" && echo "$pid"
}

is_daemon() {
  [[ $1 =~ ^[0-9]+$ && $(ps -ww -o args= -p "$1") == *embr*" $2"* ]]
}

ready_line() {
  grep -m 1 '^embr .* is ready' "$log_dir/$prefix-$1.log"
}

# start_daemon NAME ARGUMENTS...: returns once the daemon is ready, or fails with its log.
start_daemon() {
  local name=$1 binary pid
  local log=$log_dir/$prefix-$name.log
  shift
  binary=$(find_binary)
  if pid=$(running_pid "$name"); then
    echo "embr $name is already running as process $pid"
    return
  fi
  mkdir -p "$log_dir" "$pid_dir"
  [[ ! -f $log ]] || mv "$log" "$log.1"
  # The ready line may hold a token.
  (umask 077 && : >"$log")
  # With job control the daemon gets its own process group, out of reach of the terminal's Ctrl-C.
  set -m
  nohup "$binary" "$@" >>"$log" 2>&1 </dev/null &
  pid=$!
  set +m
  echo "$pid" >"$pid_dir/$prefix-$name.pid"
  for _ in $(seq 1200); do
    if ready_line "$name"; then
      echo "  (process $pid, log $log)"
      return
    fi
    kill -0 "$pid" 2>/dev/null || break
    sleep 0.05
  done
  kill "$pid" 2>/dev/null || true
  rm -f "$pid_dir/$prefix-$name.pid"
  cat "$log" >&2
  fail "the $name did not start"
}

# stop_daemon NAME: returns once it has gone.
stop_daemon() {
  local name=$1 pid
  if pid=$(running_pid "$name"); then
    kill "$pid"
    # A worker first drains, for as long as its own --drain-seconds.
    local deadline=$((SECONDS + ${EMBR_STOP_SECONDS:-120}))
    while is_daemon "$pid" "${name%%-*}"; do
      ((SECONDS < deadline)) || kill -KILL "$pid"
      sleep 0.05
    done
    echo "embr $name has stopped"
  else
    echo "embr $name is not running"
  fi
  rm -f "$pid_dir/$prefix-$name.pid"
}

# The URL of the master on this host.
master_url() {
  if running_pid master >/dev/null; then
    ready_line master | grep -o 'spark://[^, ]*'
  else
    echo "spark://${EMBR_MASTER_HOST:-127.0.0.1}:${EMBR_MASTER_PORT:-7077}"
  fi
}

# The hosts of the workers, one on each line. A host that is listed twice gets two workers.
worker_hosts() {
  local file
  for file in "$EMBR_CONF_DIR/workers" "$EMBR_CONF_DIR/slaves"; do
    if [[ -f $file ]]; then
      awk '{ sub(/#.*/, ""); sub(/\r$/, "") } NF { print $1 }' "$file"
      return
    fi
  done
  echo localhost
}

is_this_host() {
  [[ $1 == localhost || $1 == 127.0.0.1 ]]
}

# on_host HOST COMMAND...: the remote shell gets each word quoted, so it stays one word.
on_host() {
  local host=$1 options
  shift
  if is_this_host "$host"; then
    "$@"
  else
    read -r -a options <<<"${EMBR_SSH_OPTS:--o BatchMode=yes -o ConnectTimeout=10}"
    # shellcheck disable=SC2029
    ssh "${options[@]}" -- "$host" "$(printf '%q ' "$@")" </dev/null
  fi 2>&1 | awk -v host="$host" '{ print host ": " $0 }'
}

# on_each_host FUNCTION: calls it with each host and its number of workers, all at once.
on_each_host() {
  local count host pid pids=() status=0
  while read -r count host; do
    "$1" "$host" "$count" &
    pids+=($!)
  done < <(worker_hosts | sort | uniq -c)
  ((${#pids[@]} > 0)) || fail "the workers file in $EMBR_CONF_DIR lists no hosts"
  for pid in "${pids[@]}"; do
    wait "$pid" || status=1
  done
  return "$status"
}
