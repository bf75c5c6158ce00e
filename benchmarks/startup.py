"""What a first call costs."""

import os
import tempfile
from collections.abc import Iterator

from benchmarks.measure import Row, alone, in_new_process

FIRST_CALL = "import coincide; coincide.affinity(35, 50, 70, 150)"


def run() -> Iterator[Row]:
    yield alone("`import coincide`", min(in_new_process("import coincide")[0] for _ in range(3)), under=0.5)
    with tempfile.TemporaryDirectory() as cache:
        env = {**os.environ, "NUMBA_CACHE_DIR": cache}
        yield alone("the first affinity ever, which compiles the kernels", in_new_process(FIRST_CALL, env)[0], under=15)
        yield alone("the first affinity of a later process", in_new_process(FIRST_CALL, env)[0])
