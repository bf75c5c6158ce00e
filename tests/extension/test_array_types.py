"""On Windows, NumPy 1.26 takes whole numbers as 32 bits unless told, and a kernel that expects 64 corrupts memory."""

import ast
from pathlib import Path

import pytest

import coincide_extension

# Where each function takes its dtype by position, if it can.
MAKERS = {"zeros": 1, "ones": 1, "empty": 1, "array": 1, "asarray": 1, "fromiter": 1, "frombuffer": 1, "full": 2}
MAKERS |= {"arange": 3, "cumsum": 2, "cumprod": 2}


def untyped(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            name, named = node.func.attr, [word.value for word in node.keywords if word.arg == "dtype"]
            if name == "astype" or (name in MAKERS and ast.unparse(node.func.value) == "np"):
                stated = named or node.args[MAKERS.get(name, 0) :]
                if not stated or ast.unparse(stated[0]) in ("int", "np.int_", "np.long"):
                    yield ast.unparse(node)


@pytest.mark.parametrize("call", ["np.full(n, -1)", "np.arange(1, n)", "np.zeros(n, int)", "x.astype(int)"])
def test_the_check_sees_a_missing_type(call):
    assert list(untyped(f"y = f({call}, np.zeros(n, np.int64))")) == [call]


def test_every_array_of_the_kernels_states_its_type():
    files = Path(coincide_extension.__file__).parent.rglob("*.py")
    assert [(file.name, call) for file in files for call in untyped(file.read_text(encoding="utf-8"))] == []
