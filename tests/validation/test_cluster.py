"""A real Slurm, and MPI over two hosts. Both live in network namespaces, which need root."""

import contextlib
import os
import subprocess
import time

import pytest

from tests.programs import BUILD, DATA, OFFLINE, ROOT, kerrnit, offline, read, settings

pytestmark = [
    pytest.mark.skipif(os.geteuid() != 0, reason="network namespaces need root"),
    pytest.mark.xdist_group("cluster"),
]

TABLES = ["tables", ROOT / "configs" / "tables-prograde.ini"]
MODEL = ["model", DATA / "small-model.ini", *settings(orbits_n_y=12, orbits_tolerance=1e-6)]
LAUNCHERS = pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
SLURM_CONF = """ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
AuthInfo=socket={0}/munge.socket,cred_expire=10
StateSaveLocation={0}/state
SlurmdSpoolDir={0}/spool
SlurmctldPidFile={0}/slurmctld.pid
SlurmdPidFile={0}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MpiDefault=none
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=closed Nodes=localhost State=INACTIVE Default=YES
PartitionName=work Nodes=localhost State=UP
"""


def run(*words, **options):
    return subprocess.check_output([str(word) for word in words], text=True, **options)


def wait_for(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@contextlib.contextmanager
def host(suffix):
    """A namespace with nothing but its loopback."""
    name = f"kerrnit{os.getpid()}{suffix}"
    run("ip", "netns", "add", name)
    try:
        run("ip", "-n", name, "link", "set", "lo", "up")
        yield name
    finally:
        subprocess.run(
            ["kill", "-9", *run("ip", "netns", "pids", name).split()], capture_output=True
        )
        run("ip", "netns", "delete", name)


class Slurm:
    def __init__(self, name, folder):
        self.inside, self.folder = ["nsenter", f"--net=/run/netns/{name}"], folder
        self.environment = os.environ | {
            "SLURM_CONF": f"{folder}/slurm.conf",
            "KERRNIT_PARTITION": "work",
            "KERRNIT_BIN": str(BUILD / "bin"),
            "KERRNIT_PIECES": "6",
            "OMPI_MCA_orte_execute_quiet": "0",
            "OMPI_MCA_odls_base_sigkill_timeout": "1",  # Open MPI's default
        }

    def __call__(self, *words, **settings):
        return run(*self.inside, *words, env=self.environment | settings, cwd=self.folder)

    def submit(self, *words, **settings):
        return self(ROOT / "slurm" / "submit", "--parsable", *words, **settings).strip()

    def log(self, job):
        return "".join(path.read_text() for path in self.folder.glob(f"slurm-{job}[._]*"))

    def wait_until(self, job, condition):
        wait_for(lambda: condition() or "JobState=FAILED" in self("scontrol", "show", "job", job))
        assert condition(), self.log(job)

    def finish(self, job):
        wait_for(lambda: job not in self("squeue", "--noheader", "--format=%F").split())
        return self("scontrol", "show", "job", job)


@pytest.fixture(scope="module")
def slurm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slurm")
    (folder / "slurm.conf").write_text(SLURM_CONF.format(folder))
    (folder / "spool").mkdir()
    run("mungekey", f"--keyfile={folder}/munge.key")
    files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "log", "pid", "seed")]
    with host("s") as name:
        cluster = Slurm(name, folder)
        # With loopback alone, getaddrinfo takes IPv4 to be absent. This cable leads nowhere.
        cluster("ip", "link", "add", "wire", "up", "type", "veth", "peer", "end")
        cluster("ip", "link", "set", "end", "up")
        cluster("ip", "address", "add", "192.0.2.1/24", "dev", "wire")
        cluster("munged", "--force", f"--socket={folder}/munge.socket", *files)
        cluster("slurmctld", "-L", folder / "slurmctld.log")
        cluster("slurmd", "-N", "localhost", "-L", folder / "slurmd.log")
        wait_for(lambda: "idle" in cluster("sinfo"), 60)
        yield cluster


def test_a_table_and_then_a_batch_as_an_array(slurm, tmp_path):
    table, starts = tmp_path / "a table.h5", tmp_path / "starts.csv"
    job = slurm.submit(*TABLES, "-o", table)
    assert "JobState=COMPLETED" in slurm.finish(job), slurm.log(job)
    offline(*TABLES, output=tmp_path / "alone.h5")
    assert table.read_bytes() == (tmp_path / "alone.h5").read_bytes()

    starts.write_text("p0,e0,mass_ratio\n" + "".join(f"{7 + k / 99},0.3,1e-5\n" for k in range(99)))
    job = slurm.submit("batch", table, starts, tmp_path / "the ends")
    assert slurm.finish(job).count("JobState=COMPLETED") == 4, slurm.log(job)
    rows = [row for path in sorted(tmp_path.glob("the ends/*.csv")) for row in read(path).rows()]
    assert rows == kerrnit("inspiral", tables=table, batch=starts).rows()


def test_srun_writes_a_table_from_two_ranks(slurm, tmp_path):
    job = slurm.submit(*TABLES, "-o", tmp_path / "srun.h5", KERRNIT_LAUNCHER="srun --mpi=pmix")
    assert "JobState=COMPLETED" in slurm.finish(job), slurm.log(job)
    offline(*TABLES, output=tmp_path / "alone.h5")
    assert (tmp_path / "srun.h5").read_bytes() == (tmp_path / "alone.h5").read_bytes()


def test_a_warned_task_of_an_array_requeues_only_itself(slurm, tmp_path):
    """Slurm gives the last task the id of the whole array."""
    table, starts, ends = tmp_path / "table.h5", tmp_path / "starts.csv", tmp_path / "ends"
    offline(*TABLES, output=table)
    rows = "".join(f"{7 + k / 1e5},0.3,1e-5\n" for k in range(240_000))
    starts.write_text("p0,e0,mass_ratio\n" + rows)
    job = slurm.submit("--array=0-1", "batch", table, starts, ends)
    slurm.wait_until(job, (ends / "ends-0002.csv").exists)
    slurm("scancel", "--batch", "--signal=USR1", f"{job}_1")
    slurm.finish(job)
    for task in (0, 1):
        state = slurm("scontrol", "show", "job", f"{job}_{task}")
        assert "JobState=COMPLETED" in state and f"Restarts={task}" in state, slurm.log(job)
    assert f"JobId={job} " in state
    found = [p0 for path in sorted(ends.glob("*.csv")) for p0 in read(path).p0]
    assert found == list(read(starts).p0)


@LAUNCHERS
def test_a_cancelled_job_saves_what_it_holds_in_memory(launcher, slurm, tmp_path):
    """A table's blocks reach the checkpoint every 10 s, or when the job is stopped."""
    large = settings(grid_n_y=4000, grid_n_e=2000)
    job = slurm.submit(*TABLES, *large, "-o", tmp_path / "table.h5", KERRNIT_LAUNCHER=launcher)
    slurm.wait_until(job, lambda: " blocks" in slurm.log(job))
    before = set(tmp_path.glob("*.checkpoint/*.item"))
    slurm("scancel", job)
    state, log = slurm.finish(job), slurm.log(job)
    assert "JobState=CANCELLED" in state and "Restarts=0" in state
    assert "was cancelled" in log
    assert not before and any(tmp_path.glob("*.checkpoint/*.item"))


@LAUNCHERS
def test_a_warned_job_requeues_itself_and_gives_the_same_file(launcher, slurm, tmp_path):
    words = ["--ntasks=2", *MODEL, "-o", tmp_path / "model.h5", "--restart"]
    job = slurm.submit(*words, KERRNIT_LAUNCHER=launcher)
    slurm.wait_until(job, lambda: any(tmp_path.glob("*.checkpoint/orbits-*.item")))
    slurm("scancel", "--batch", "--signal=USR1", job)
    state = slurm.finish(job)
    assert "JobState=COMPLETED" in state and "Restarts=1" in state, slurm.log(job)
    assert "resuming from" in slurm.log(job)
    offline(*MODEL, output=tmp_path / "alone.h5")
    assert (tmp_path / "model.h5").read_bytes() == (tmp_path / "alone.h5").read_bytes()


def test_a_job_comes_back_from_its_time_limit_and_not_from_scancel(slurm, tmp_path):
    config = ROOT / "configs" / "model-prograde.ini"
    job = slurm.submit("--ntasks=1", "--time=2", "model", config, "-o", tmp_path / "model.h5")
    slurm.wait_until(job, lambda: "resuming from" in slurm.log(job))
    assert "requeues itself" in slurm.log(job)
    slurm("scancel", job)
    assert "JobState=CANCELLED" in slurm.finish(job)
    assert any(tmp_path.glob("*.checkpoint/*.item")) and not (tmp_path / "model.h5").exists()


def test_one_job_over_two_hosts(tmp_path):
    """The hosts are joined by one cable, and by nothing else."""
    agent, addresses = tmp_path / "agent", ["192.0.2.1", "192.0.2.2"]
    with host("a") as first, host("b") as second:
        run(
            "ip",
            "-n",
            first,
            "link",
            "add",
            "wire",
            "type",
            "veth",
            "peer",
            "wire",
            "netns",
            second,
        )
        for name, address in zip((first, second), addresses, strict=True):
            run("ip", "-n", name, "address", "add", f"{address}/24", "dev", "wire")
            run("ip", "-n", name, "link", "set", "wire", "up")
        agent.write_text(
            f'#!/bin/sh\nshift\nexec ip netns exec {second} unshare --uts sh -c "hostname b; $*"\n'
        )
        agent.chmod(0o755)
        launch = ["ip", "netns", "exec", first, "mpirun", "--host", ",".join(addresses)]
        launch += [
            "--mca",
            "plm_rsh_agent",
            agent,
            "--mca",
            "btl",
            "tcp,self",
            "--mca",
            "pml",
            "ob1",
        ]
        assert len(set(run(*launch, "readlink", "/proc/self/ns/net", timeout=60).split())) == 2
        for job in (TABLES, MODEL[:2]):
            run(*launch, OFFLINE, *job, "-o", tmp_path / "shared.h5", timeout=120)
            offline(*job, output=tmp_path / "alone.h5")
            assert (tmp_path / "shared.h5").read_bytes() == (tmp_path / "alone.h5").read_bytes()
