# shellcheck shell=bash
# `need PACKAGE...` installs those that are missing, by their Debian names, and leaves no service running or enabled.

has() { command -v "$1" >/dev/null; }

fail() {
  echo "run: $*" >&2
  exit 1
}

present() {
  case $1 in
    postgresql)
      has initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb' || compgen -G '/usr/pgsql-*/bin/initdb' ||
        compgen -G '/opt/homebrew/opt/postgresql*/bin/initdb' || compgen -G '/usr/local/opt/postgresql*/bin/initdb' ||
        compgen -G '/Applications/Postgres.app/Contents/Versions/*/bin/initdb'
      ;;
    prometheus) has prometheus && has promtool ;;
    prometheus-alertmanager) has prometheus-alertmanager || has alertmanager ;;
    chromium) has chromium || has chromium-browser || has google-chrome ;;
    docker-compose) has docker-compose || docker compose version ;;
    python3-numpy) /usr/bin/python3 -c 'import numpy' || python3 -c 'import numpy' ;;
    python3-avro) /usr/bin/python3 -c 'import avro' ;;
    python3-sklearn) /usr/bin/python3 -c 'import sklearn' ;;
    pgbouncer) has pgbouncer || [[ -x /usr/sbin/pgbouncer ]] ;;
    protobuf-compiler) has protoc ;;
    libprotobuf-dev) [[ -f $(dirname "$(command -v protoc)")/../include/google/protobuf/timestamp.proto ]] ;;
    r-cran-mgcv) Rscript -e 'library(mgcv)' ;;
    *) has "$1" ;;
  esac >/dev/null 2>&1
}

as_root() {
  if [[ $EUID == 0 ]]; then
    "$@"
  else
    has sudo || fail "installing needs root, and there is no sudo. Install the packages above as root, then try again."
    sudo "$@"
  fi
}

# Debian starts and enables every server that it installs, unless policy-rc.d forbids it.
apt_install() {
  # shellcheck disable=SC2016
  as_root bash -euc '
    policy=/usr/sbin/policy-rc.d
    if [[ ! -e $policy ]]; then
      trap "rm -f $policy" EXIT
      printf "#!/bin/sh\nexit 101\n" >$policy
      chmod +x $policy
    fi
    apt-get update -qq || true
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 --no-install-recommends "$@"
    for package; do systemctl disable --now "$package" 2>/dev/null || true; done
  ' install "$@"
}

need() {
  local package missing=()
  for package; do present "$package" || missing+=("$package"); done
  [[ ${#missing[@]} != 0 ]] || return 0

  echo "run: installing ${missing[*]}" >&2
  if has apt-get; then
    apt_install "${missing[@]}"
    return
  fi >&2 </dev/null

  # Elsewhere only PostgreSQL has a name to rely on. The tests that need one of the others will fail, and say so.
  for package in "${missing[@]}"; do
    if [[ $package != postgresql ]]; then
      echo "run: please install $package yourself"
    elif has dnf; then
      as_root dnf install --assumeyes --quiet postgresql-server
    elif has brew; then
      brew install postgresql@17
    else
      fail "install the server programs of PostgreSQL 14 or later, put them on the PATH, and try again."
    fi
  done >&2 </dev/null
}
