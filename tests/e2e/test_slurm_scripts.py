"""The job scripts, run as Slurm runs them, with a scontrol that only prints. The validation runs
them on a real Slurm."""

import os
import shutil
import signal
import subprocess

import pytest

from tests.e2e.test_jobs import LONG, items, wait_for
from tests.programs import BUILD, DATA, ROOT, execute

ARRAY = {"SLURM_ARRAY_JOB_ID": "41", "SLURM_ARRAY_TASK_ID": "3"}


@pytest.fixture
def start(tmp_path):
    (tmp_path / "scontrol").write_text('#!/bin/sh\necho scontrol "$@"\n')
    (tmp_path / "scontrol").chmod(0o755)
    usual = os.environ | {
        "PATH": f"{tmp_path}:{os.environ['PATH']}",
        "KERRNIT_SLURM_DIR": str(ROOT / "slurm"),
        "KERRNIT_BIN": str(BUILD / "bin"),
        "KERRNIT_LAUNCHER": "mpirun -np 2",
        "KERRNIT_PIECES": "3",
        "SLURM_JOB_ID": "41",
    }

    def start_script(job, *words, **environment):
        line = ["bash", ROOT / "slurm" / f"{job}.sbatch", *words]
        return subprocess.Popen(
            line, env=usual | environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )

    return start_script


@pytest.mark.parametrize(
    ("number", "environment", "printed"),
    [
        (signal.SIGUSR1, {}, "scontrol requeue 41\n"),
        (signal.SIGUSR1, ARRAY, "scontrol requeue 41_3\n"),
        (signal.SIGUSR1, {"SLURM_RESTART_COUNT": "100"}, ""),
        (signal.SIGTERM, {}, ""),
    ],
)
def test_a_stopped_job_saves_and_requeues_only_itself(
    number, environment, printed, start, tmp_path
):
    output = tmp_path / "model.h5"
    running = start(*LONG, "-o", output, **environment)
    wait_for(lambda: items(output))
    running.send_signal(number)
    out, log = running.communicate(timeout=60)
    assert (running.returncode, out) == (3, printed), log
    assert "the same command resumes" in log


def test_a_batch_with_a_bad_row_ends_the_same_way_each_time(start, tmp_path):
    starts, folder = tmp_path / "starts.csv", tmp_path / "ends"
    starts.write_text("p0,e0,mass_ratio,t_end\n20,0.1,1e-5,9\n20,1.5,1e-5,9\n20,0.1,1e-5,9\n")

    def run():
        running = start("batch", DATA / "formats" / "tables-1.h5", starts, folder)
        log = running.communicate(timeout=60)[1]
        assert running.returncode == 2 and log
        return {path.name: path.stat().st_ino for path in folder.glob("*.csv")}

    first = run()
    assert len(first) == 3 and run() == first
    # As when a job dies just after writing the piece: only that one is run again.
    (folder / ".status-0002").unlink()
    assert [name for name, _ in run().items() - first.items()] == ["ends-0002.csv"]


def test_submit_lists_any_job_script_beside_it(tmp_path):
    scripts = shutil.copytree(ROOT / "slurm", tmp_path / "slurm")
    (scripts / "new.sbatch").write_text("#!/bin/bash\n# slurm/submit new CONFIG -o FILE.h5\n")
    done = execute(scripts / "submit")
    assert done.returncode == 2
    assert "  new CONFIG" in done.stderr and "  tables CONFIG" in done.stderr
