"""The tree solver against HiGHS and Clarabel, one thread each. Peers get the condensed program; only their solve is timed."""

import json
import math
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import clarabel
import highspy
import numpy as np
from scipy import sparse
from support import geometric_mean, print_table, reference, tracktree

# Seconds and the program's objective.
Timing = tuple[float, float]
ACCURACY = 1e-5


def loaded(mps: Path) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(mps))
    return highs


def with_highs(mps: Path, method: str, limit: float) -> Timing:
    highs = loaded(mps)
    for option, value in [("solver", method), ("run_crossover", "off"), ("time_limit", limit)]:
        highs.setOptionValue(option, value)
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    is_late = highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    return (math.inf if is_late else seconds), highs.getInfo().objective_function_value


def with_clarabel(mps: Path) -> Timing:
    model = loaded(mps).getModel()
    lp, hessian = model.lp_, model.hessian_
    size, upper = lp.num_col_, np.array(lp.row_upper_)
    rows = sparse.csc_matrix((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, size)).tocsr()
    is_equality, is_bounded = np.array(lp.row_lower_) == upper, np.array(lp.col_lower_) == 0
    matrix = sparse.vstack([rows[is_equality], rows[~is_equality], -sparse.eye(size).tocsr()[is_bounded]]).tocsc()
    limits = np.concatenate([upper[is_equality], upper[~is_equality], np.zeros(is_bounded.sum())])
    squares = sparse.csc_matrix((hessian.value_, hessian.index_, hessian.start_) if hessian.dim_ else (size, size), (size, size))
    squares.eliminate_zeros()
    equalities = int(is_equality.sum())
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    cones = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(limits) - equalities)]
    solver = clarabel.DefaultSolver(squares, np.array(lp.col_cost_), matrix, limits, cones, settings)
    started = time.perf_counter()
    solution = solver.solve()
    return time.perf_counter() - started, solution.obj_val + lp.offset_


def fastest(solve: Callable[[], Timing]) -> Timing:
    """The best of as many runs as fit in three seconds, up to twenty."""
    started, runs = time.perf_counter(), [solve()]
    while len(runs) < 20 and time.perf_counter() - started < 3:
        runs.append(solve())
    return min(runs)


def compare(folder: Path, ratios: list[float]) -> Iterator[list[str]]:
    cases = reference() / "cases"
    for name, wanted in json.loads((cases / "benchmarks.expected.json").read_text()).items():
        decision, mps = cases / "benchmarks" / f"{name}.json", folder / "program.mps"
        text = tracktree("solve", decision, "--mps").output
        mps.write_text(text)
        factor = float(text.split()[4])

        def with_tree(decision: Path = decision) -> Timing:
            solution = tracktree("solve", decision, "--solver", "tree", "--threads", "1").json()
            return solution["seconds"], solution["objective"]

        ours, objective = fastest(with_tree)
        assert math.isclose(objective, wanted, rel_tol=ACCURACY), f"{name}: {objective} for {wanted}"
        conic = fastest(lambda: with_clarabel(mps))
        # A method that takes twice as long as Clarabel is not the fastest, however long it goes on.
        limit = max(2 * conic[0], 3)
        methods = [] if "QUADOBJ" in text else ["simplex", "ipm"]
        peers = [fastest(lambda method=method: with_highs(mps, method, limit)) for method in methods] + [conic]
        assert math.isclose(factor * min(peers)[1], wanted, rel_tol=100 * ACCURACY), f"{name}: the peer's program differs"
        ratios.append(min(peers)[0] / ours)
        shown = [f"{1000 * seconds:,.1f}" if seconds < math.inf else f"over {1000 * limit:,.0f}" for seconds, _ in peers]
        yield [name, f"{1000 * ours:,.2f}", *["no QP"] * (2 - len(methods)), *shown, f"{ratios[-1]:.1f}"]
    yield ["geometric mean", "", "", "", "", f"{geometric_mean(ratios):.1f}"]


with tempfile.TemporaryDirectory() as scratch:
    columns = ["instance", "`tree`", "HiGHS simplex", "HiGHS interior point", "Clarabel", "fastest peer / `tree`"]
    print_table("Native, in milliseconds", columns, compare(Path(scratch), []))
