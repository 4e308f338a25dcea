"""What a user's build asks of the machine, and what only CI asks of the code."""

import os
import shutil
import subprocess

from support import ROOT, write


def test_too_old_a_library_is_named_when_configuring(tmp_path):
    write(tmp_path / "geos.pc", "Name: GEOS\nDescription: old\nVersion: 3.10.2\n")
    result = subprocess.run(
        ["cmake", "--preset", "default", "-B", tmp_path / "build"],
        cwd=ROOT,
        env=os.environ | {"PKG_CONFIG_PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    said = (result.stdout + result.stderr).replace(" ", "")
    assert result.returncode != 0 and "geos>=3.11" in said and "3.10.2" in said
    assert "THRONG_WERROR:BOOL=OFF" in (tmp_path / "build/CMakeCache.txt").read_text()


def test_only_ci_makes_warnings_errors(tmp_path):
    for folder in (".ci", "tools", "bin"):
        (tmp_path / folder).mkdir()
    for name in ("dev", ".ci/run"):
        shutil.copy(ROOT / name, tmp_path / name)
    for name in ("packages.txt", "requirements.txt"):
        write(tmp_path / "tools" / name, "")
    (tmp_path / ".venv").mkdir()
    write(tmp_path / ".venv/installed-requirements.txt", "")
    write(tmp_path / "bin/cmake", '#!/bin/sh\necho "$@"; exit 1\n').chmod(0o755)

    def configures(script, *words):
        plain = {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
        command = ["bash", tmp_path / script, *words]
        return subprocess.run(command, env=plain, capture_output=True, text=True).stdout

    assert "-DTHRONG_WERROR=OFF" in configures("dev", "build")
    assert "-DTHRONG_WERROR=ON" in configures(".ci/run")
