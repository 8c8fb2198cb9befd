"""Snakemake's command line in a process that has loaded it already, which spares most of a short run.

Nothing of slotwise is loaded ahead, so each run reads its workflow, its config and our code afresh.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["snakemake.cli", "snakemake_executor_plugin_slurm", "pydantic", "pytest"])


def _main(arguments, folder, env, log):
    from snakemake.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    with open(log, "w") as output:  # noqa: PTH123
        os.dup2(output.fileno(), 1)
        os.dup2(output.fileno(), 2)
    sys.argv = ["snakemake", *arguments]
    main(arguments)


def run(arguments, folder, timeout):
    with tempfile.NamedTemporaryFile() as log:
        process = PROCESSES.Process(target=_main, args=(list(map(str, arguments)), folder, dict(os.environ), log.name))
        process.start()
        process.join(timeout)
        if process.exitcode is None:
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout)
        return subprocess.CompletedProcess(arguments, process.exitcode, Path(log.name).read_text("utf-8"), "")
