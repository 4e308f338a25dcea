"""`cmake --install` and the Debian package, used from outside the checkout."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, THRONG, run, throng

BUILD = Path(THRONG).parent
SCENARIO = ROOT / "tests/scenarios/measured_exits.yaml"


def call(*words, **options):
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert result.returncode == 0, f"{words}\n{result.stdout}\n{result.stderr}"
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installed tree that has since been moved."""
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def pkg_config(prefix, *words):
    environment = os.environ | {"PKG_CONFIG_PATH": str(next(prefix.rglob("pkgconfig")))}
    return call("pkg-config", *words, env=environment).split()


def test_the_installed_program_runs_a_shipped_scenario_without_the_build(prefix, tmp_path):
    program, scenario = prefix / "bin/throng", prefix / "share/throng/scenarios/concert_hall.yaml"
    assert str(BUILD) not in call("ldd", program)
    call(program, "run", scenario, "-n", 2, "--steps", 20, "--summary", "s.json", cwd=tmp_path)
    installed = json.loads((tmp_path / "s.json").read_text())
    assert installed["state_hash"] == run(scenario, "--steps", 20)["state_hash"]
    schema = json.loads((prefix / "share/throng/throng.schema.json").read_text())
    assert "crowds" in schema["properties"]
    assert (prefix / "share/throng/proto/bus.proto").exists()


def test_a_program_that_embeds_the_library_gets_the_same_hash(prefix, tmp_path):
    source = prefix / "share/throng/examples/embed"
    call("cmake", "-S", source, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path)
    flags = pkg_config(prefix, "--cflags", "--libs", "throng")
    call("cc", source / "embed.c", *flags, "-o", tmp_path / "plain")
    expected = run(SCENARIO)["state_hash"]
    for program in ("embed", "plain"):
        assert call(tmp_path / program, SCENARIO).split()[-1] == expected


def test_a_plugin_builds_against_the_installed_headers(prefix, tmp_path):
    source, plugin = prefix / "share/throng/examples/plugin", tmp_path / "fatigue.so"
    flags = pkg_config(prefix, "--cflags", "throng-plugin")
    call("cc", "-shared", "-fPIC", *flags, source / "fatigue.c", "-o", plugin)
    options = ["--plugin", plugin, "--steps", 5]
    assert "hash" in call(prefix / "bin/throng", "run", source / "promenade.yaml", *options)


def test_the_man_page_and_completion_know_every_option(prefix):
    page = (prefix / "share/man/man1/throng.1").read_text().replace("\\-", "-")
    script = prefix / "share/bash-completion/completions/throng"

    def complete(*words):
        line = 'source "$0"; COMP_WORDS=(throng "$@"); COMP_CWORD=$#; _throng; echo ${COMPREPLY[@]}'
        return call("bash", "-c", line, script, *words).split()

    assert complete("expo") == ["export"]
    for command in re.findall(r"^  (\w+)  +[A-Z]", throng("--help").stdout, re.MULTILINE):
        options = re.findall(r"^  (?:-\w,|   ) (--[\w-]+)", throng(command, "--help").stdout, re.M)
        section = page.split(f".SS throng {command} ")[1].split(".SS")[0]
        assert all(f"\\fB{option}\\fR" in section for option in options)
        assert set(complete(command, "--")) == {"--help", *options}


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian's packaging tools")
def test_the_debian_package_names_what_it_needs(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    [package] = tmp_path.glob("throng_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    for needed in ("openmpi-bin", "libhdf5-openmpi", "libzmq", "libyaml", "libgeos"):
        assert needed in depends
    assert "-dev" not in depends
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    assert call(tmp_path / "root/usr/bin/throng", "--version") == throng("--version").stdout
