"""Run clang-tidy on C files, once each, although kernels are compiled per instruction set."""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# The analyser's default budget of 225,000 nodes per function takes several times as long.
ANALYSER_BUDGET = ["-Xclang", "-analyzer-config", "-Xclang", "max-nodes=15000"]


def main() -> int:
    commands = json.loads(Path("build/compile_commands.json").read_text())
    one_per_file = {command["file"]: command for command in commands}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "compile_commands.json").write_text(json.dumps(list(one_per_file.values())))
        extra = [f"--extra-arg={word}" for word in ANALYSER_BUDGET]

        def passes(name: str) -> bool:
            command = ["clang-tidy", "--quiet", "-p", folder, *extra, name]
            result = subprocess.run(command, capture_output=True, text=True, check=False)
            if result.returncode:
                print(result.stdout or result.stderr, flush=True)
            return result.returncode == 0

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return 0 if all(list(pool.map(passes, sys.argv[1:]))) else 1


if __name__ == "__main__":
    sys.exit(main())
