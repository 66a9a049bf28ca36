"""What the benchmark scripts share: inputs, running the programs, and timing."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build/bin/fuzzyfd"
BENCHMARKS = ROOT / "build/bin/fuzzyfd_bench"
Pixels = NDArray[np.uint8]


def tiled(name: str, side: int) -> Pixels:
    tile = np.asarray(Image.open(ROOT / "datasets" / name).convert("L"))
    return np.tile(tile, (side // len(tile) + 1,) * 2)[:side, :side].copy()


def saved(picture: Pixels, folder: Path) -> Path:
    Image.fromarray(picture).save(folder / "picture.tif")
    return folder / "picture.tif"


def best_time(work: Callable[[], object], rounds: int) -> float:
    """In milliseconds. The least time is the one that the machine's other work disturbed least."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return min(times)


def record_of(*words: object) -> Any:
    command = [str(word) for word in (PROGRAM, *words, "--quiet", "--format", "json")]
    return json.loads(subprocess.check_output(command))[0]


def require_same(job: str, ours: object, theirs: object) -> None:
    if ours != theirs:
        raise SystemExit(f"{job}: the answers differ, {ours} against {theirs}")


def peak_megabytes(*words: object) -> float:
    """Of the program's largest process. Through GNU time, since a child inherits Python's peak."""
    command = [str(word) for word in ("/usr/bin/time", "--format=%M", PROGRAM, *words, "--quiet")]
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(done.stderr.split()[-1]) / 1024


@dataclass
class Timings:
    """One run of fuzzyfd_bench: each case's best milliseconds, and its greatest extra memory."""

    target: str
    times: dict[str, float]
    memory: dict[str, float]


def run_benchmarks(pattern: str, *flags: str, folder: Path | None = None) -> Timings:
    options = ["format=json", "min_time=0.05", "repetitions=5", "enable_random_interleaving"]
    command = [
        str(BENCHMARKS),
        *(f"--benchmark_{o}" for o in [*options, f"filter={pattern}"]),
        *flags,
    ]
    environment = os.environ | {"FUZZYFD_BENCH_FOLDER": str(folder)}
    output = json.loads(subprocess.check_output(command, env=environment))
    timings = Timings(output["context"]["vector_target"], {}, {})
    for run in output["benchmarks"]:
        if run.get("error_occurred"):
            raise SystemExit(f"{run['name']}: {run['error_message']}")
        if run["run_type"] == "iteration":
            name = run["name"].removesuffix("/real_time").removesuffix("/process_time")
            timings.times[name] = min(run["real_time"], timings.times.get(name, float("inf")))
            timings.memory[name] = max(run.get("extra_memory", 0), timings.memory.get(name, 0))
    return timings
