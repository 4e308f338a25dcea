"""`cmake --install` and the Debian package, used from outside the checkout."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, THRONG, run, throng, trajectory

RELEASE = "6e4b273"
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
        summary = json.loads(call(tmp_path / program, SCENARIO).splitlines()[-1])
        assert summary["state_hash"] == expected


def test_a_plugin_builds_against_the_installed_headers(prefix, tmp_path):
    source, plugin = prefix / "share/throng/examples/plugin", tmp_path / "fatigue.so"
    flags = pkg_config(prefix, "--cflags", "throng-plugin")
    call("cc", "-shared", "-fPIC", *flags, source / "fatigue.c", "-o", plugin)
    options = ["--plugin", plugin, "--steps", 5]
    assert "hash" in call(prefix / "bin/throng", "run", source / "promenade.yaml", *options)


def test_a_cxx_program_runs_on_two_ranks_with_output(prefix, tmp_path):
    call(
        "cmake",
        "-S",
        prefix / "share/throng/examples/ranks",
        "-B",
        tmp_path,
        f"-DCMAKE_PREFIX_PATH={prefix}",
        "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Wpedantic -Werror",
    )
    call("cmake", "--build", tmp_path)
    result, log = tmp_path / "ranks.h5", tmp_path / "commands.jsonl"
    summary = json.loads(call("mpirun", "-n", 2, tmp_path / "ranks", SCENARIO, result, log))
    replayed = run(SCENARIO, "--replay", log, "-o", tmp_path / "alone.h5")
    assert summary["ranks"] == 2
    assert summary["state_hash"] == replayed["state_hash"] != run(SCENARIO)["state_hash"]
    assert (trajectory(result) == trajectory(tmp_path / "alone.h5")).all()


def test_a_planner_in_c_steers_a_run(prefix, tmp_path):
    flags = pkg_config(prefix, "--cflags", "--libs", "throng")
    call("cc", prefix / "share/throng/examples/client/planner.c", *flags, "-o", tmp_path / "p")
    address, log = f"ipc://{tmp_path}/bus", tmp_path / "commands.jsonl"
    with subprocess.Popen([tmp_path / "p", address]) as planner:
        options = ["--bus", address, "--planner", "brake", "--command-log", log, "--duration", 3]
        run(SCENARIO, *options, "-o", tmp_path / "run.h5")
    assert planner.returncode == 0
    rows = trajectory(tmp_path / "run.h5")
    start = rows[rows["frame"] == 0]
    first = json.loads(log.read_text().splitlines()[1])
    assert (first["step"], first["from"]) == (0, "brake")
    assert first["set_property"]["who"]["ids"] == [start["id"][start["x"].argmax()]]


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The source of release 0.1, from the history."""
    folder = tmp_path_factory.mktemp("released")
    parts = ["examples", "base", "sim", "decomp", "io"]
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE, *parts], capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout lacks the commit {RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def test_the_released_examples_build_unchanged(prefix, released, tmp_path):
    embed, plugin = released / "examples/embed", released / "examples/plugin"
    call("cmake", "-S", embed, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", tmp_path)
    flags = pkg_config(prefix, "--cflags", "--libs", "throng")
    call("cc", embed / "embed.c", *flags, "-o", tmp_path / "plain")
    expected = run(SCENARIO)["state_hash"]
    for program in ("embed", "plain"):
        assert call(tmp_path / program, SCENARIO).split()[-1] == expected
    options = [plugin / "promenade.yaml", "--steps", 50, "--plugin", tmp_path / "fatigue.so"]
    hashes = set()
    for flags in (
        pkg_config(prefix, "--cflags", "throng-plugin"),
        [f"-I{released}", "-ffp-contract=off"],
    ):
        call("cc", "-shared", "-fPIC", *flags, plugin / "fatigue.c", "-o", tmp_path / "fatigue.so")
        hashes.add(call(prefix / "bin/throng", "run", *options).split()[-1])
    assert len(hashes) == 1


def names_through(folder, header, seen):
    """The names that a program gets by including that header."""
    if header not in seen:
        code = re.sub(r"/\*.*?\*/", "", (folder / header).read_text(), flags=re.DOTALL)
        seen[header] = set(re.findall(r"\b(?:thr|THR)_\w+", code))
        for other in re.findall(r'#include "(.+)"', code):
            seen[header] |= names_through(folder, other, seen)
    return seen[header]


def test_the_released_headers_are_installed_with_all_their_names_and_no_others(prefix, released):
    installed = prefix / "include/throng"
    headers = {str(path.relative_to(released)) for path in released.rglob("*.h")}
    assert {str(path.relative_to(installed)) for path in installed.rglob("*.h")} == headers
    before, after = {}, {}
    for header in headers:
        lost = names_through(released, header, before) - names_through(installed, header, after)
        assert not lost, header

    libraries = [
        next(prefix.rglob(f"libthrong_{name}.so")) for name in ("base", "sim", "decomp", "io")
    ]
    exported = set(call("nm", "-D", "--defined-only", *libraries).split())
    sources = [path for path in released.rglob("*.c") if "geo" not in path.parts]
    definition = re.compile(r"^(?!static|typedef)\w[\w ]*[ *](thr_\w+)\(", re.MULTILINE)
    defined = {name for path in sources for name in definition.findall(path.read_text())}
    functions = defined & set().union(*before.values())
    assert len(functions) > 500
    assert functions <= exported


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
