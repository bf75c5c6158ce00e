import os
import random
import subprocess
import sys

import numba
import pytest

from coincide_extension._base.jit import kernel

NOTICE = "Compiling the numeric kernels"
ALPHA = """
import logging, duckdb, coincide_extension
logging.basicConfig(level=logging.INFO)
con = duckdb.connect()
coincide_extension.load(con)
print(con.execute("SELECT round(coin_alpha(35, 50, 70, 150), 4)").fetchall()[0][0])
"""


def run(script, **environment):
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_heavy_libraries_wait_until_they_are_needed():
    script = """
import sys, duckdb, coincide_extension
print(sorted({"numba", "scipy", "numpy", "pyarrow"} & set(sys.modules)))
coincide_extension.load(duckdb.connect())
print(sorted({"numba", "scipy"} & set(sys.modules)))
"""
    assert run(script).stdout.split() == ["[]", "[]"]


@pytest.mark.slow
def test_only_a_real_compile_is_announced(tmp_path):
    first, second = (run(ALPHA, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.stdout.strip() == second.stdout.strip() == "1.4558"
    assert (first.stderr.count(NOTICE), second.stderr.count(NOTICE)) == (1, 0)


@pytest.mark.slow
def test_a_compile_is_announced_though_another_process_began_first(tmp_path):
    other = "import coincide; coincide.connect().execute('SELECT coin_p_value(35, 50, 70, 150)').fetchall()"
    beside = f"""
import subprocess, sys, coincide_extension._base.jit
subprocess.run([sys.executable, "-c", {other!r}], check=True)
"""
    assert run(beside + ALPHA, NUMBA_CACHE_DIR=str(tmp_path)).stderr.count(NOTICE) == 1


@pytest.mark.slow
def test_kernels_run_when_no_folder_can_hold_the_cache():
    refuse_writes = """
import tempfile
def refuse(*args, **kwargs):
    raise PermissionError("read-only file system")
tempfile.TemporaryFile = refuse  # how numba tries each folder
"""
    done = run(refuse_writes + ALPHA)
    assert done.stdout.strip() == "1.4558"
    assert NOTICE in done.stderr


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", ["empty", "cut", "garbage", "a few bytes"])
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, monkeypatch, suffix, damage):
    def hits():
        def double(x):
            return 2 * x

        compiled = kernel(double)
        assert compiled(21) == 42
        return sum(compiled.stats.cache_hits.values())

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert (hits(), hits()) == (0, 1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    content = file.read_bytes()
    half, noise = len(content) // 2, random.Random(0).randbytes(len(content))
    spoiled = {"empty": b"", "cut": content[:half], "garbage": noise}
    file.write_bytes(spoiled.get(damage, content[:half] + noise[:40] + content[half + 40 :]))
    assert (hits(), hits()) == (0, 1)
