"""Times `earbeam design` beside SciPy on the same problems, and checks that both find the same answer.

Needs NumPy and SciPy, on Linux or macOS. Times are CPU seconds on one thread, the best of several runs.
Earbeam's are those of the whole command, files and figures included; SciPy's are those of its solver alone.
"""

import os

os.environ.update(
    OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1"
)

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, signal
from scipy.io import wavfile

Array = NDArray[np.float64]
RATE = 48_000

# A child's peak memory begins at its parent's, so the command is started from a small process.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


@dataclass
class Run:
    seconds: float
    megabytes: float
    first_input: Array  # each loudspeaker's taps in turn


def read(path: Path) -> Array:
    """A WAV file as [channel, time]."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        return np.asarray(wavfile.read(path)[1], np.float64).T


def decaying_noise(speakers: int, length: int) -> Array:
    """Seeded responses as [loudspeaker, ear, time]: a direct sound, and a tail that falls by 60 dB."""
    responses = np.random.default_rng(1).standard_normal(
        (speakers, 2, length)
    ) * np.geomspace(1, 1e-3, length)
    responses *= 0.5 / np.linalg.norm(responses, axis=-1, keepdims=True)
    for speaker in range(speakers):
        responses[speaker, speaker % 2, 10] += 1
    return responses.astype(np.float32).astype(np.float64)


def earbeam(
    command: Path, responses: Array, method: str, taps: int, *options: str
) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        files = [
            Path(folder, f"speaker{number}.wav") for number in range(len(responses))
        ]
        for file, response in zip(files, responses, strict=True):
            wavfile.write(file, RATE, response.T.astype(np.float32))
        output = Path(folder, "filters.wav")
        size = ["--taps", str(taps), "--delay", str(taps // 2)]
        words = [
            str(word)
            for word in (
                command,
                "design",
                *files,
                "--output",
                output,
                "--method",
                method,
            )
        ]
        launch = [sys.executable, "-S", "-c", LAUNCHER, *words, *size, *options]
        seconds, size_bytes = min(
            tuple(map(float, subprocess.check_output(launch).split())) for _ in range(3)
        )
        return Run(seconds, size_bytes / 1e6, read(output)[: len(responses)].ravel())


def system(responses: Array, taps: int, cross_weight: float) -> tuple[Array, Array]:
    """WC and Wa for the first input (Rao, Mathews and Park, eq. 5)."""
    rows = [
        [
            weight * linalg.convolution_matrix(response[ear], taps)
            for response in responses
        ]
        for ear, weight in enumerate((1, cross_weight))
    ]
    matrix = np.block(rows)
    wanted = np.zeros(len(matrix))
    wanted[taps // 2] = 1
    return matrix, wanted


def timed(solve: Callable[[], Array], runs: int) -> tuple[float, Array]:
    def once() -> tuple[float, Array]:
        start = time.process_time()
        answer = solve()
        return time.process_time() - start, answer

    return min((once() for _ in range(runs)), key=lambda run: run[0])


def report(
    name: str, ours: float, peer: str, theirs: float, least_ratio: float, excess: float
) -> bool:
    print(
        f"{name}: {ours:.3f} s, {peer} {theirs:.3f} s, {theirs / ours:.1f} times as fast (at least {least_ratio}); "
        f"error {excess:.5f} of theirs",
        flush=True,
    )
    return theirs / ours >= least_ratio and excess <= 1.01


def minimax(command: Path, responses: Array) -> bool:
    """Earbeam designs for both inputs, and HiGHS only for the first. The better of its two algorithms counts."""
    ours = earbeam(command, responses, "minimax", 256, "--cross-weight", "70")
    matrix, wanted = system(responses, 256, 70)
    bound = -np.ones((len(matrix), 1))
    limits = np.block([[matrix, bound], [-matrix, bound]])
    cost = np.append(np.zeros(matrix.shape[1]), 1)

    def highs(method: Literal["highs-ds", "highs-ipm"]) -> tuple[float, Array]:
        def solve() -> Array:
            sides = np.concatenate([wanted, -wanted])
            result = optimize.linprog(
                cost, limits, sides, bounds=(None, None), method=method
            )
            return np.asarray([] if result.x is None else result.x[:-1], np.float64)

        return timed(solve, 1)

    solved = [run for run in (highs("highs-ds"), highs("highs-ipm")) if run[1].size]
    seconds, taps = min(solved, key=lambda run: run[0])
    errors = [
        np.abs(matrix @ answer - wanted).max() for answer in (ours.first_input, taps)
    ]
    return report(
        "minimax, 256 taps", ours.seconds, "HiGHS", seconds, 1, errors[0] / errors[1]
    )


def normal_equations(responses: Array, taps: int, cross_weight: float) -> Array:
    """SciPy's quickest way: correlations, then Cholesky. Its Levinson solver takes no block-Toeplitz matrix."""
    paths = responses * np.array([1, cross_weight])[:, None]
    padded = np.pad(paths, ((0, 0), (0, 0), (0, max(0, taps - paths.shape[2]))))
    zero = padded.shape[2] - 1

    def block(one: Array, other: Array) -> Array:
        lags = np.sum([signal.correlate(b, a) for a, b in zip(one, other, strict=True)], axis=0)
        return np.asarray(linalg.toeplitz(lags[zero:][:taps], lags[zero::-1][:taps]), np.float64)

    matrix = np.block([[block(one, other) for other in padded] for one in padded])
    side = np.zeros((len(padded), taps))
    side[:, : taps // 2 + 1] = padded[:, 0, taps // 2 :: -1]
    factor = linalg.cho_factor(matrix, overwrite_a=True, check_finite=False)
    return np.asarray(linalg.cho_solve(factor, side.ravel(), check_finite=False), np.float64)


def least_squares(command: Path, responses: Array) -> bool:
    ours = earbeam(command, responses, "least-squares", 1_024, "--cross-weight", "100")
    matrix, wanted = system(responses, 1_024, 100)
    seconds, taps = timed(lambda: normal_equations(responses, 1_024, 100), 5)
    # Filters are stored in 32 bits, which limits how small an error can be.
    errors = [
        np.linalg.norm(matrix @ answer - wanted) + 1e-5
        for answer in (ours.first_input, taps)
    ]
    return report(
        "least-squares, 1024 taps",
        ours.seconds,
        "Cholesky",
        seconds,
        1,
        float(errors[0] / errors[1]),
    )


def least_norm(command: Path) -> bool:
    ours = earbeam(command, decaying_noise(8, 16_384), "least-norm", 32_768)
    print(
        f"least-norm, 8 loudspeakers, 32768 taps: {ours.seconds:.3f} s, {ours.megabytes:.0f} MB (under 200)"
    )
    return ours.megabytes < 200


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "responses",
        nargs="*",
        type=Path,
        help="two float WAVs of two ears; seeded noise if absent",
    )
    parser.add_argument("--command", type=Path, default=Path("target/release/earbeam"))
    arguments = parser.parse_args()
    if len(arguments.responses) not in (0, 2):
        parser.error("give two responses, or none")
    pair = (
        np.stack([read(path) for path in arguments.responses])
        if arguments.responses
        else decaying_noise(2, 200)
    )
    command = arguments.command
    return int(
        not all(
            [minimax(command, pair), least_squares(command, pair), least_norm(command)]
        )
    )


if __name__ == "__main__":
    sys.exit(main())
