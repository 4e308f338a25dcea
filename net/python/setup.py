"""Compiles the schema into the package, as descriptors that any version of protobuf can load.

proto/ here is a copy of the repository's, so that this folder installs on its own. A test keeps the
two equal.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

SCHEMA = Path(__file__).resolve().parent / "proto"
PROTOC = shutil.which("protoc")


class BuildWithSchema(build_py):  # type: ignore[misc, unused-ignore]
    def run(self) -> None:
        super().run()
        target = Path(self.build_lib, "throng", "schema.binpb")
        target.parent.mkdir(parents=True, exist_ok=True)
        compiler = [PROTOC] if PROTOC else [sys.executable, "-m", "grpc_tools.protoc"]
        files = sorted(path.name for path in SCHEMA.glob("*.proto"))
        options = [f"-I{SCHEMA}", "--include_imports", f"--descriptor_set_out={target}"]
        subprocess.run([*compiler, *options, *files], check=True)


setup(cmdclass={"build_py": BuildWithSchema}, setup_requires=[] if PROTOC else ["grpcio-tools"])
