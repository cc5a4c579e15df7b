"""Fails unless two WAV files of 32-bit floats are the same to -100 dB, at their worst sample."""

import math
import sys
from array import array
from pathlib import Path

LIMIT_DB = -100.0


def samples(path: str) -> "array[float]":
    contents = Path(path).read_bytes()
    start = contents.index(b"data") + 8
    size = int.from_bytes(contents[start - 4 : start], "little")
    return array("f", contents[start : start + size])


ours, theirs = samples(sys.argv[1]), samples(sys.argv[2])
error = max(abs(one - other) for one, other in zip(ours, theirs, strict=True))
error_db = 20 * math.log10(max(error / max(map(abs, ours)), 1e-15))
print(f"{error_db:5.0f} dB  {sys.argv[3]}")
sys.exit(not error_db < LIMIT_DB)
