"""The protobuf classes of the bus, by name: ``schema.new("Spawn", people=[...])``."""

import functools
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

VERSION = 1
_HERE = Path(__file__).resolve().parent


def _descriptors() -> bytes:
    installed = _HERE / "schema.binpb"
    if installed.exists():
        return installed.read_bytes()
    source = _HERE.parent / "proto"  # in a checkout, the schema is compiled as it is needed
    files = sorted(path.name for path in source.glob("*.proto"))
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "schema.binpb")
        options = [f"-I{source}", "--include_imports", f"--descriptor_set_out={target}"]
        subprocess.run(["protoc", *options, *files], check=True)
        return target.read_bytes()


@functools.cache
def _pool() -> descriptor_pool.DescriptorPool:
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString(_descriptors()).file:
        pool.Add(file)
    return pool


@functools.cache
def _class(name: str) -> Any:
    return message_factory.GetMessageClass(_pool().FindMessageTypeByName(f"throng.{name}"))


def new(type_name: str, /, **fields: Any) -> Any:
    """A message. Inner messages may be given as dictionaries."""
    return _class(type_name)(**fields)


def parse(type_name: str, data: bytes) -> Any:
    return _class(type_name).FromString(data)
