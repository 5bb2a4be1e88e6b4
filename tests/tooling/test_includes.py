"""The lint of includes, on small trees."""

import sys

import pytest

from tests.programs import ROOT, execute


def lint(root, *includes):
    """Each include is a source's folder, and the header that it names."""
    for folder, header in includes:
        target = root / folder / header if header.startswith("..") else root / header
        (root / folder).mkdir(parents=True, exist_ok=True)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.touch()
        with (root / folder / "source.c").open("a") as source:
            source.write(f'#include <math.h>\n#include "{header}"\n')
    return execute(sys.executable, ROOT / "scripts" / "check_includes.py", root)


@pytest.mark.parametrize(
    ("folder", "header"),
    [
        ("common/math", "online/ode/ode.h"),
        ("common", "offline/team.h"),
        ("online/waveform", "offline/teukolsky/modes.h"),
        ("offline/nit", "online/tables/tables.h"),
        ("online/ode", "tests/support/check.h"),
        ("python", "common/error.h"),
        ("common/force", "common/model/model.h"),
        ("common/force", "../model/model.h"),
        ("common/include", "common/error.h"),
        ("online/ode", "online/inspiral/run.h"),
        ("offline/driver/parallel", "offline/driver/long_job.h"),
        ("online/inspiral", "common/cli/command.h"),
        ("offline/new", "offline/driver/parallel/job.h"),
    ],
)
def test_a_wrong_way_fails(folder, header, tmp_path):
    done = lint(tmp_path, (folder, header))
    assert done.returncode == 1
    assert done.stderr.startswith(f'{folder}/source.c:2: #include "{header}"')


def test_a_new_folder_finds_its_place_unless_it_closes_a_loop(tmp_path):
    fitting = [("online/new", "online/tables/a.h"), ("online/waveform", "online/new/b.h")]
    assert lint(tmp_path, *fitting, ("python", "common/include/kerrnit.h")).returncode == 0
    done = lint(tmp_path, ("online/ode", "online/new/b.h"))
    assert done.returncode == 1 and "online/ode/source.c:2" in done.stderr
