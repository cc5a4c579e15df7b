# What the scripts of .ci share.

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

as_root() { if [[ $EUID -eq 0 ]]; then "$@"; else sudo "$@"; fi; }

# Installs those of Debian's packages that are missing.
need() {
  if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed) -ne $# ]]; then
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
  fi
}

fail() {
  echo "error: $*" >&2
  exit 1
}

# Waits up to a minute for a command to succeed.
soon() {
  for _ in {1..300}; do "$@" && return || sleep 0.2; done
  fail "it never happened that: $*"
}

# One grey frame. Following a face in it shows that a command finds its models.
blank_video() { printf 'YUV4MPEG2 W64 H64 F30:1 Cmono\nFRAME\n%4096s' ''; }
