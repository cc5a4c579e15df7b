#!/bin/sh
# Installs the Earbeam in this folder. PREFIX and DESTDIR mean what they do to `make install`.
set -eu
umask 022
here=$(dirname "$(readlink -f "$0")")

prefix=${PREFIX:-$HOME/.local} vst3=$HOME/.vst3 clap=$HOME/.clap action=install
for word; do
  case $word in
    --system) prefix=${PREFIX:-/usr/local} vst3=/usr/lib/vst3 clap=/usr/lib/clap ;;
    --uninstall) action=uninstall ;;
    *)
      echo "usage: $0 [--system] [--uninstall]" >&2
      echo 'Installs Earbeam for you, or with --system, as root, for all users.' >&2
      exit 2
      ;;
  esac
done
own=$prefix/lib/earbeam
entry=$prefix/share/applications/earbeam.desktop
icon=$prefix/share/icons/hicolor/scalable/apps/earbeam.svg
manual=$prefix/share/doc/earbeam
root=${DESTDIR:-}

# The old one goes only when the new one is whole, and is never written to: a running DAW may have it mapped.
put() {
  mkdir -p "$(dirname "$root$2")"
  rm -rf "$root$2.partial"
  cp -R "$here/$1" "$root$2.partial"
  rm -rf "$root$2"
  mv "$root$2.partial" "$root$2"
}

link() {
  mkdir -p "$(dirname "$root$2")"
  rm -rf "$root$2"
  ln -sr "$root$1" "$root$2"
}

install() {
  put Earbeam.vst3 "$vst3/Earbeam.vst3"
  put Earbeam.clap "$clap/Earbeam.clap"
  put earbeam-camera "$own/earbeam-camera"
  link "$own/earbeam-camera" "$clap/earbeam-camera"
  link "$own/earbeam-camera/earbeam" "$prefix/bin/earbeam"
  for part in README.md docs presets LICENSE-APACHE LICENSE-MIT THIRD-PARTY.txt; do
    put $part "$manual/$part"
  done
  if [ -e "$here/earbeam-app" ]; then
    put earbeam-app "$own/earbeam-app"
    link "$own/earbeam-app" "$prefix/bin/earbeam-app"
    put earbeam.svg "$icon"
    # The desktop's PATH may lack this folder. An entry quotes a path once as a shell does, and again as a string.
    quoted=$(printf %s "$own/earbeam-app" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    mkdir -p "$(dirname "$root$entry")"
    {
      grep -v '^Exec=' "$here/earbeam.desktop"
      printf 'Exec=env EARBEAM_FROM_DESKTOP=1 "%s" %%F\n' "$quoted"
    } >"$root$entry"
  fi
  echo "Earbeam is in your applications, and its plugins are in $vst3 and $clap. Have your DAW scan for them."
  case :$PATH: in
    *":$prefix/bin:"*) ;;
    *) echo "The command is $prefix/bin/earbeam. That folder is not in your PATH yet." ;;
  esac
}

uninstall() {
  for path in "$vst3/Earbeam.vst3" "$clap/Earbeam.clap" "$clap/earbeam-camera" "$own" "$manual" "$entry" "$icon" \
    "$prefix/bin/earbeam" "$prefix/bin/earbeam-app"; do
    rm -rf "$root$path"
  done
  echo 'Earbeam is removed. Your settings and presets stay in ~/.config/earbeam.'
}

$action
