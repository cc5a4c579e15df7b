#!/bin/bash
# Photographs the standalone on a display of its own, with a tracked listener leaning to the left.
#
#   plugin/screenshot.sh            all of the manual's pictures
#   plugin/screenshot.sh OUT.png [WIDTH HEIGHT]
#
# EARBEAM_CLICKS has the places to click first, in points, and EARBEAM_SET further settings.
# EARBEAM_FILM is a Y4M video of a still face, of half a minute. It stands in for the webcam, in place of the tracker.
#
# Needs `cargo xtask bundle` first (or the program's path in EARBEAM_APP), and Xvfb, xdotool, xwd, oscsend, sox
# and ImageMagick. It reads and changes none of your own settings.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
if [ $# -eq 0 ]; then
    [ -z "${EARBEAM_FILM:-}" ] || EARBEAM_CLICKS='912,62' "$0" "$root/docs/webcam.png"
    unset EARBEAM_FILM
    "$0" "$root/docs/editor.png"
    EARBEAM_CLICKS='933,22' "$0" "$root/docs/set-up.png"
    EARBEAM_CLICKS='912,62' "$0" "$root/docs/tracker.png"
    EARBEAM_CLICKS='842,62' EARBEAM_SET='layout=quad' "$0" "$root/docs/layout.png"
    exit
fi
out=$1 width=${2:-1040} height=${3:-600}
app=${EARBEAM_APP:-$root/target/bundled/earbeam-app}
scale=${EARBEAM_SCALE:-2}
port=$((20000 + RANDOM % 10000))

home=$(mktemp -d)
started=()
finish() {
    for ((i = ${#started[@]} - 1; i >= 0; i--)); do
        kill "${started[i]}" && wait "${started[i]}" || true
    done
    rm -rf "$home"
}
trap finish EXIT

mkdir "$home/earbeam"
cat >"$home/earbeam/config.toml" <<END
version = 1
[set_up]
osc_port = $port
speaker_angle = 25
speaker_distance = 1.0
[app.state]
fields.window = '{"width":$width,"height":$height}'
params.osc_port.i32 = $port
END
if [ -n "${EARBEAM_FILM:-}" ]; then
    printf '[webcam]\non = true\n' >>"$home/earbeam/config.toml"
    export EARBEAM_COMMAND=$home/camera.sh
    printf '#!/bin/sh\nexec "%s" "$@" --video "$EARBEAM_FILM"\n' "${app%/*}/earbeam-camera/earbeam" >"$EARBEAM_COMMAND"
    chmod +x "$EARBEAM_COMMAND"
fi

Xvfb -displayfd 3 -noreset -screen 0 "$((width * scale))x$((height * scale))x24" 3>"$home/display" &
started+=($!)
until [ -s "$home/display" ]; do sleep 0.1; done
DISPLAY=:$(<"$home/display")
export DISPLAY
echo "Xft.dpi: $((96 * scale))" >"$home/.Xresources"
xdotool mousemove 0 0

sound=$home/sound.wav
sox -n -r 48000 -c 2 "$sound" synth 4 pinknoise pinknoise gain -12
HOME=$home XDG_CONFIG_HOME=$home "$app" --backend dummy --play "$sound" \
    --set speaker_angle=25 --set speaker_distance=1 --set azimuth=55 --set elevation=20 --set width=100 --set reverb=15 \
    ${EARBEAM_SET:+--set "$EARBEAM_SET"} &
started+=($!)
xdotool search --sync --name '^Earbeam$' >/dev/null
for place in ${EARBEAM_CLICKS:-}; do
    sleep 2
    xdotool mousemove $((${place%,*} * scale)) $((${place#*,} * scale)) sleep 0.5 click 1 sleep 0.5 mousemove 0 0
done

# A real tracker never sends the very same pose twice.
for ((frame = 0; frame < ${EARBEAM_FRAMES:-240}; frame++)); do
    [ -n "${EARBEAM_FILM:-}" ] || oscsend 127.0.0.1 "$port" /xyzypr ffffff 0.04 "0.2200$((frame % 10))" 0 -10 0 0
    sleep 0.03
done &
sender=$!
sleep $((${EARBEAM_FRAMES:-240} * 3 / 100 - 1))
xwd -root -silent | convert xwd:- -strip "$out"
wait "$sender"
