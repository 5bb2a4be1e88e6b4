"""Long jobs give the same file however they are shared, stopped or killed."""

import contextlib
import os
import pty
import random
import re
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.programs import DATA, OFFLINE, ROOT, command, execute, offline, refusal, settings

TABLES = ["tables", ROOT / "configs" / "tables-analytic.ini"]
JOBS = {
    "tables": TABLES + settings(grid_n_y=300, grid_n_e=300),
    "model": ["model", DATA / "small-model.ini", *settings(orbits_n_y=8)],
}
LONG = ["model", ROOT / "configs" / "model-schwarzschild.ini"]


@contextlib.contextmanager
def start(job, output, **options):
    line = command(OFFLINE, *job, output=output, **options)
    with subprocess.Popen(
        line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            yield child
        finally:
            child.terminate()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def checkpoint(output):
    return Path(f"{output}.checkpoint")


def items(output):
    try:
        return set(checkpoint(output).glob("*.item"))
    except FileNotFoundError:
        return set()


def ranks_of(launcher):
    """The launcher's children, or with MPICH its grandchildren."""

    def ranks_under(pid):
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            is_rank = Path(f"/proc/{child}/comm").read_text().strip() == OFFLINE.name
            yield from [int(child)] if is_rank else ranks_under(child)

    return list(ranks_under(launcher.pid))


@pytest.fixture(scope="module", params=JOBS)
def job(request, tmp_path_factory):
    """A job's words, the file that it gives on one rank, and the seconds that took."""
    output, started = tmp_path_factory.mktemp("job") / "alone.h5", time.monotonic()
    offline(*JOBS[request.param], output=output)
    return JOBS[request.param], output.read_bytes(), time.monotonic() - started


@pytest.fixture
def output(tmp_path):
    path = tmp_path / "out put.h5"
    path.write_bytes(b"earlier")
    return path


@pytest.mark.parametrize("ranks", [2, 3, 7])
def test_any_number_of_ranks_gives_the_same_bytes(job, ranks, output):
    offline(*job[0], output=output, ranks=ranks)
    assert output.read_bytes() == job[1]
    assert list(output.parent.iterdir()) == [output]


def test_more_ranks_than_rows(output, tmp_path):
    small = TABLES + settings(grid_n_y=4, grid_n_e=4)
    offline(*small, output=tmp_path / "alone.h5")
    assert "coarse" in offline(*small, output=output, ranks=7).stderr
    assert output.read_bytes() == (tmp_path / "alone.h5").read_bytes()


@pytest.mark.heavy
def test_jobs_without_a_launcher_run_side_by_side(tmp_path):
    """As the tasks of a job array do on one node."""
    small = TABLES + settings(grid_n_y=6, grid_n_e=4)
    outputs = [tmp_path / f"{number}.h5" for number in range(200)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda output: offline(*small, output=output), outputs))
    assert len({output.read_bytes() for output in outputs}) == 1


@pytest.mark.parametrize("layer", ["ompio", "^ompio"])
@pytest.mark.parametrize(
    "folder", ["run-12:30", "/".join(["long" * 50] * 5)], ids=["colon", "long"]
)
def test_mpi_io_writes_wherever_we_can(folder, layer, tmp_path, monkeypatch):
    """Open MPI has two layers for files: its own, and the ROMIO of other MPIs."""
    small = TABLES + settings(grid_n_y=20, grid_n_e=8)
    monkeypatch.chdir(tmp_path)
    offline(*small, output="plain.h5")
    monkeypatch.setenv("OMPI_MCA_io", layer)
    Path(folder).mkdir(parents=True)
    offline(*small, output=f"{folder}/t:1.h5", ranks=2)
    assert [path.read_bytes() for path in Path(folder).iterdir()] == [Path("plain.h5").read_bytes()]


def test_open_mpi_follows_the_users_file_of_settings(tmp_path, monkeypatch):
    if "open-mpi" not in execute("mpirun", "--version").stdout:
        pytest.skip("this MPI is not Open MPI")
    conf, line = tmp_path / ".openmpi" / "mca-params.conf", ["fluxes", "--a=0", "--p=20", "--e=0"]
    conf.parent.mkdir()
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("OMPI_MCA_pml", raising=False)
    conf.write_text("pml = imaginary\n")
    assert execute(OFFLINE, *line, ranks=2).returncode != 0
    conf.write_text(
        "pml = ucx\npml_ucx_tls = any\npml_ucx_devices = any\nbtl = ^self,sm,vader,tcp,ofi,uct\n"
    )
    monkeypatch.setenv("UCX_TLS", "self,posix")
    assert offline(*line, ranks=2).last == pytest.approx(offline(*line).last, rel=1e-9)


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize("role", ["config", "model", "plain", "shipped", "second_order"])
def test_an_output_that_is_an_input_is_refused(role, link, tmp_path, monkeypatch):
    given, model = tmp_path / "gsf-prograde.h5", ROOT / "data" / "gsf-prograde.h5"
    monkeypatch.setenv("KERRNIT_DATA_DIR", str(tmp_path))
    source, words = {
        "config": (DATA / "small-model.ini", ["model", given]),
        "model": (model, TABLES + settings(force_model=given, force_a=0.9)),
        "plain": (model, TABLES + settings(force_model=f"plain:{given}", force_a=0.9)),
        "shipped": (model, TABLES + settings(force_model="gsf", force_a=0.9)),
        "second_order": (model, TABLES + settings(force_second_order=given)),
    }[role]
    shutil.copy(source, given)
    output = tmp_path / "link.h5" if link else given
    if link:
        link(given, output)
    assert "also an input" in refusal(OFFLINE, *words, output=output)
    assert given.read_bytes() == source.read_bytes()


def test_a_model_is_fitted_again_onto_itself(tmp_path):
    source, words = DATA / "formats" / "model-1.h5", ["model", DATA / "small-model.ini"]
    model = Path(shutil.copy(source, tmp_path))
    offline(*words, *settings(fit_data_from=model), output=tmp_path / "beside.h5")
    offline(*words, *settings(fit_data_from=model), output=model)
    assert model.read_bytes() == (tmp_path / "beside.h5").read_bytes()


def test_a_checkpoint_depends_on_every_key_but_those_of_the_fit(output):
    with start(LONG, output) as running:
        wait_for(lambda: items(output))
        running.kill()
    keys = set(re.findall(r"^ +([a-z]+\.\w+)", execute(OFFLINE, "model", "--help").stdout, re.M))
    recorded = (checkpoint(output) / "description.txt").read_text()
    assert {"fluxes.tolerance", "fit.n_y"} < keys
    assert {key for key in keys if f"\n{key} = " not in recorded} == {
        key for key in keys if key.startswith("fit.")
    }


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGUSR1])
@pytest.mark.parametrize("ranks", [None, 2])
def test_a_signal_saves_the_work_for_the_same_config(number, ranks, output):
    with start(LONG, output, ranks=ranks) as running:
        wait_for(lambda: items(output))
        os.kill(ranks_of(running)[-1] if ranks else running.pid, number)
        assert running.wait(60) == 3
        assert running.stderr.read().count("the same command resumes") == 1
    saved = items(output)
    message = refusal(OFFLINE, *LONG, *settings(model_a=0.1), output=output)
    assert "another config" in message and "model.a = 0.1" in message
    assert saved == items(output) and output.read_bytes() == b"earlier"


def test_short_wall_times_add_up_to_the_same_file(job, output):
    words, expected, _ = job
    for stops in range(100):
        ranks = [None, 3, 2][stops % 3]
        done = execute(OFFLINE, *words, output=output, wall_time=0.04 * stops, ranks=ranks)
        if done.returncode != 3:
            break
        assert output.read_bytes() == b"earlier"
    assert done.returncode == 0 and stops > 0
    assert output.read_bytes() == expected


def test_a_damaged_item_is_computed_again(output, tmp_path):
    with start(JOBS["model"], output) as running:
        wait_for(lambda: items(output))
        running.kill()
    item = min(items(output))
    item.write_bytes(item.read_bytes()[:-1] + b"?")
    assert "damaged" in offline(*JOBS["model"], output=output).stderr
    offline(*JOBS["model"], output=tmp_path / "clean.h5")
    assert output.read_bytes() == (tmp_path / "clean.h5").read_bytes()


@pytest.mark.heavy
def test_a_rank_is_killed_at_seeded_moments(job, output):
    """Thirty kills for each job, from its first touch of the disk to its end."""
    words, expected, seconds = job
    draw, kills = random.Random(1), 0
    while kills < 30:
        before, saved = output.read_bytes(), items(output)
        (checkpoint(output) / "lock").unlink(missing_ok=True)
        with start(words, output, ranks=2) as running:
            wait_for(lambda: (checkpoint(output) / "lock").exists() or running.poll() is not None)
            time.sleep(draw.uniform(0, 0.6) * seconds)
            with contextlib.suppress(ProcessLookupError, FileNotFoundError, IndexError):
                os.kill(ranks_of(running)[draw.randrange(2)], signal.SIGKILL)
            running.communicate(timeout=60)
        kills += running.returncode != 0
        if output.read_bytes() == before:
            assert running.returncode != 0 and saved <= items(output)
        else:
            assert output.read_bytes() == expected
            output.write_bytes(b"earlier")
    offline(*words, output=output, ranks=3)
    assert output.read_bytes() == expected


def test_a_second_job_on_one_output_is_refused(output):
    with start(LONG, output) as running:
        wait_for(lambda: items(output))
        message = refusal(OFFLINE, *LONG, output=output, restart=True, status=1)
        running.terminate()
        running.communicate(timeout=60)
    assert "another job" in message and running.returncode == 3 and items(output)


@pytest.fixture
def small_disk(tmp_path):
    if execute("mount", "-t", "tmpfs", "-o", "size=60m", "tmpfs", tmp_path).returncode != 0:
        pytest.skip("mounting a small disk needs root")
    yield tmp_path
    execute("umount", "--lazy", tmp_path)


def test_a_disk_that_fills_before_or_during_the_job(job, small_disk):
    output, filler = small_disk / "out.h5", small_disk / "filler"
    output.write_bytes(b"earlier")
    with start(job[0], output, ranks=2, quiet=True) as running:
        wait_for((checkpoint(output) / "description.txt").exists)
        ranks = ranks_of(running)
        for rank in ranks:
            os.kill(rank, signal.SIGSTOP)
        execute("dd", "if=/dev/zero", f"of={filler}", "bs=4k")
        for rank in ranks:
            os.kill(rank, signal.SIGCONT)
        # Open MPI 5's mpirun adds a notice of its own, which cannot be turned off.
        message = re.sub(r"(?s)-{74}\nprterun .*?-{74}\n", "", running.communicate(timeout=60)[1])
    assert (running.returncode, message.count("\n")) == (1, 1), message
    assert "cannot write" in message
    assert "cannot write" in refusal(OFFLINE, *job[0], output=output, status=1)
    assert output.read_bytes() == b"earlier"
    filler.unlink()
    offline(*job[0], output=output)
    assert output.read_bytes() == job[1]


def test_a_dry_run_writes_nothing(job, tmp_path):
    estimate = offline(*job[0], output=tmp_path / "out.h5", dry_run=True).last
    assert estimate["file_MB"] == pytest.approx(len(job[1]) / 1e6, rel=0.2, abs=1)
    assert not list(tmp_path.iterdir())


def test_progress_is_lines_in_a_log_and_a_bar_on_a_terminal(output):
    line = command(OFFLINE, *LONG, output=output, wall_time=2.5)
    assert "of 2048 fluxes" in (log := execute(*line).stderr) and "\033" not in log
    screen, terminal = pty.openpty()
    subprocess.run(line, stderr=terminal, check=False)
    assert b"\r[" in os.read(screen, 10000)
