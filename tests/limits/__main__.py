"""Run the jobs of some modules with memory and processor time capped, and print what fails.

python -m tests.limits life systems:MOST_STEPS,MOST_DRAWS
"""

import importlib
import resource
import signal
import sys
import time
import traceback

import pytest

from tests.limits.jobs import stated_rows

SECONDS_FOR_A_JOB = 10


def give_up(*_):
    pytest.fail(f"No answer in {SECONDS_FOR_A_JOB} s.")


def passes(job, row):
    started = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, SECONDS_FOR_A_JOB)
    try:
        job.check(row)
    except (Exception, pytest.fail.Exception):
        print("FAILED", row.constant, traceback.format_exc(-5), flush=True)
        return False
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    print(f"{time.process_time() - started:.2f} s", row.constant, flush=True)
    return True


def main(wanted):
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    signal.signal(signal.SIGPROF, give_up)
    sys.modules["numba"] = None  # compiling would take longer than all the jobs
    outcomes = []
    for module, _, names in (each.partition(":") for each in wanted):
        jobs = importlib.import_module(f"tests.limits.{module}").JOBS
        outcomes += [
            passes(jobs[row.section][row.constant], row)
            for row in stated_rows()
            if row.constant in jobs.get(row.section, ())
            and row.constant.endswith(tuple(names.split(",")))
        ]
    return not (outcomes and all(outcomes))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
