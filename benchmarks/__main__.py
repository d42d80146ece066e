"""Run the contests, and write ``reports/benchmark.json``."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.contest import Contest, PeerMissing, Timed
from difusa.core.threads import ONE_THREAD

#: These run in the environment as a user has it; the others, on one thread.
AS_A_USER = ("separate", "resource", "default_run", "network", "append")
CONTESTS = (
    *("lm_scipy", "lm_tape", "classifier", "nlme", "ingest", "sweep_workers"),
    *("plant_rdtools", "plant_solar_data_tools"),
    *AS_A_USER,
)
RESULTS = Path("reports", "benchmark.json")


def _timed(side: Callable[[], Any]) -> Timed:
    start = time.perf_counter()
    answer = side()
    return answer if isinstance(answer, Timed) else Timed(answer, time.perf_counter() - start)


def hold(name: str) -> dict[str, Any]:
    """Time both sides in turn, after a first call of each that also gives the answers."""
    try:
        contest: Contest = import_module(f"benchmarks.{name}").contest()
        first = _timed(contest.ours), _timed(contest.peer)
        agreed, evidence = contest.agree(first[0].answer, first[1].answer)
    except PeerMissing as reason:
        empty = dict.fromkeys(("peer", "ours_seconds", "peer_seconds", "ratio"))
        return {"name": name, **empty, "skipped": str(reason)}
    rounds = [
        (_timed(contest.ours).seconds, _timed(contest.peer).seconds) for _ in range(contest.repeats)
    ] or [(first[0].seconds, first[1].seconds)]
    ours, peer = map(statistics.median, zip(*rounds, strict=True))
    figures = {"ours_seconds": ours, "peer_seconds": peer, "ratio": peer / ours}
    return {
        "name": name,
        "work": contest.work,
        "peer": contest.peer_name,
        **{key: float(f"{value:.4g}") for key, value in (figures | contest.extras(ours)).items()},
        "target": contest.target,
        "repeats": len(rounds),
        "same_answer": bool(agreed),
        "evidence": evidence,
    }


def _hold_apart(name: str) -> dict[str, Any]:
    """`hold` in a process of its own, so that one contest's threads and imports slow no other."""
    code = f"import json, benchmarks.__main__ as b; print('\\n' + json.dumps(b.hold({name!r})))"
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | ({} if name in AS_A_USER else ONE_THREAD),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return dict(json.loads(done.stdout.splitlines()[-1]))


def main(names: list[str]) -> int:
    """Run the named contests, or all, and store each one's result. Fails if answers differ."""
    if unknown := set(names) - set(CONTESTS):
        raise SystemExit(f"No contest {', '.join(unknown)}. There are: {', '.join(CONTESTS)}.")
    results = []
    for name in names or CONTESTS:
        result = _hold_apart(name)
        results.append(result)
        if "skipped" in result:
            print(f"{name:14} skipped: {result['skipped']}")
            continue
        print(
            f"{name:14} ours {result['ours_seconds']:8.3f} s   peer {result['peer_seconds']:8.3f} s"
            f"   ratio {result['ratio']:6.2f} (aim {result['target']:g})   {result['evidence']}"
        )
    by_name = {each["name"]: each for each in (*json.loads(RESULTS.read_text("utf-8")), *results)}
    RESULTS.write_text(
        json.dumps([*by_name.values()], indent=1, ensure_ascii=False) + "\n", "utf-8"
    )
    return int(not all(result.get("same_answer", True) for result in results))


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
