"""Compare a range of random programs and print each that fails.

From the checkout: python -m tests.random_programs 0 1000 [--shrink 60]
"""

import argparse
import multiprocessing
import pkgutil
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor

import surebound
import surebound_solver

from .comparison import METHODS, disagreements
from .generator import generate
from .shrinking import shrink

GRACE_SECONDS = 60


def modules_to_preload():
    """All that the product imports late, so that no seed spends its time-out on imports."""
    packages = (surebound, surebound_solver)
    found = [pkgutil.walk_packages(each.__path__, f"{each.__name__}.") for each in packages]
    names = [module.name for modules in found for module in modules]
    return [__name__, "scipy.stats", *(name for name in names if not name.endswith("__main__"))]


def culprits(fault):
    return fault.partition(":")[0]


def examine(seed, options, connection):
    """Sends the program and its faults, and again after shrinking."""
    program = generate(seed)
    try:
        faults = disagreements(program, methods=options.methods, timeout=options.timeout)
    except Exception:
        connection.send((program, [traceback.format_exc()]))
        return
    connection.send((program, faults))
    if faults and options.shrink:
        named = culprits(faults[0])
        methods = [method for method in METHODS if method in named.split()]
        runs = 1000 if "simulate" in named else 400  # `simulate` is trusted as far as these agree

        def faults_of(candidate):
            found = disagreements(candidate, methods=methods, timeout=options.timeout, runs=runs)
            return [fault for fault in found if culprits(fault) == named]

        small = shrink(program, faults_of, options.shrink)
        if small_faults := faults_of(small):
            connection.send((small, small_faults))


def in_own_process(seed, options):
    """So that a hang or a crash costs one seed."""
    context = multiprocessing.get_context("forkserver")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=examine, args=(seed, options, sender))
    process.start()
    sender.close()
    report = generate(seed), ["no answer: it crashed, or ran far past its time-out"]
    try:
        while receiver.poll(len(METHODS) * options.timeout + options.shrink + GRACE_SECONDS):
            report = receiver.recv()
    except EOFError:
        pass
    process.kill()
    process.join()
    return report


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("stop", type=int, help="one more than the last seed")
    parser.add_argument("--timeout", type=float, default=1, help="seconds for each method")
    parser.add_argument("--methods", nargs="*", choices=METHODS, default=METHODS)
    parser.add_argument("--shrink", type=float, default=0, help="seconds for each failure")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    multiprocessing.set_forkserver_preload(modules_to_preload())

    seeds, failed = range(options.first, options.stop), []
    pool = ThreadPoolExecutor(options.jobs)
    try:
        reports = pool.map(lambda seed: in_own_process(seed, options), seeds)
        for seed, (program, faults) in zip(seeds, reports, strict=True):
            if faults:
                failed.append(seed)
                print(f"=== seed {seed}\n{program.text}", *faults[:6], sep="\n", flush=True)
            if seed % 50 == 49:
                print(f"... seed {seed}, {len(failed)} failed", file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)
    print(f"{len(seeds) - len(failed)} of {len(seeds)} programs agree; failed seeds: {failed}")
    return 1 if failed else 0
