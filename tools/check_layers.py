"""Check that includes point one way, as docs/architecture.md says."""

import re
import sys
from pathlib import Path

MAY_INCLUDE = {
    "base": set[str](),
    "sim": {"base"},
    "decomp": {"base", "sim"},
    "io": {"base", "sim", "decomp"},
    "proto": set[str](),
    "net": {"base", "proto"},
    "mental": {"base", "proto", "net"},
    "viewer_bridge": {"base", "proto", "net"},
}
LAYERS = {*MAY_INCLUDE, "cli", "tests"}


def faults(path: Path) -> list[str]:
    layer = path.parts[0]
    if layer not in MAY_INCLUDE:
        return []
    included = set(re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE))
    forbidden = (included & LAYERS) - MAY_INCLUDE[layer] - {layer}
    return [f"{path}: {layer}/ must not include from {other}/" for other in sorted(forbidden)]


if __name__ == "__main__":
    sys.exit("\n".join(fault for name in sys.argv[1:] for fault in faults(Path(name))) or None)
