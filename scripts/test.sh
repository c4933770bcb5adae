#!/usr/bin/env bash
# Runs the test projects that are named, which must be built, and shows how far they have come. ./run test calls it.
set -uo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
logs=$(mktemp -d)
lanes=()
readonly report_seconds=15 hung_seconds=300

# With job control each lane is a process group, which can be ended whole.
set -m
# shellcheck disable=SC2317
stop() {
  for lane in "${lanes[@]}"; do kill -- "-$lane" 2>/dev/null; done
  rm -rf "$logs"
}
trap stop EXIT

# The host's tests mostly wait for servers, so more of them run at once than there are cores, and beside the others.
# A worker fits ten steps below its own priority. From 15 there are only four, so the other tests cannot starve it.
cores=$(getconf _NPROCESSORS_ONLN)
run_project() {
  local log=$logs/$1.log threads=$cores start=$SECONDS
  if [[ $1 == EsosStream.Tests ]]; then threads=$((cores + 2)); fi
  if nice -n 15 dotnet "tests/$1/bin/Release/net10.0/$1.dll" -noLogo -noColor -failSkips -reporter verbose -maxThreads "$threads" >"$log" 2>&1; then
    echo "$1: $(finished "$log") passed in $((SECONDS - start)) s"
    touch "$logs/$1.passed"
  else
    grep -vE '\[(STARTING|FINISHED)\]' "$log"
    echo "$1: FAILED"
  fi
}

finished() { cat "$@" | grep -c '\[FINISHED\]'; }

running() {
  for lane in "${lanes[@]}"; do kill -0 "$lane" 2>/dev/null && return; done
  return 1
}

unfinished_tests() {
  sed -nE 's/^ *(.*) \[(STARTING|FINISHED)\].*/\1/p' "$logs"/*.log | sort | uniq -u
}

(for project; do [[ $project != EsosStream.Tests ]] || run_project "$project"; done) </dev/null &
lanes+=($!)
(for project; do [[ $project == EsosStream.Tests ]] || run_project "$project"; done) </dev/null &
lanes+=($!)
set +m

reported=0 advanced=0 before=0
while sleep 1 && running; do
  ((SECONDS - reported >= report_seconds)) || continue
  reported=$SECONDS
  now=$(finished "$logs"/*.log)
  printf '%d:%02d  %d tests done, %d failed\n' $((SECONDS / 60)) $((SECONDS % 60)) "$now" "$(cat "$logs"/*.log | grep -c '\[FAIL\]')"
  if ((now > before)); then
    advanced=$SECONDS before=$now
  elif ((SECONDS - advanced >= hung_seconds)); then
    echo "No test has ended for $hung_seconds s. These hang:"
    unfinished_tests
    break
  fi
done

# A project that crashed or hung counts as one failure, if it reported none.
failures=$(cat "$logs"/*.log | grep -c '\[FAIL\]')
passed=$(($(finished "$logs"/*.log) - failures))
for project; do
  [[ -f $logs/$project.passed ]] || grep -qs '\[FAIL\]' "$logs/$project.log" || failures=$((failures + 1))
done
echo "tests: $passed passed, $failures failed"
[[ $failures == 0 ]]
