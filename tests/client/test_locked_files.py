import duckdb
import pytest

from coincide import CoincideError
from coincide._engines import connection

OPEN = 'IO Error: Cannot open file "C:\\shop.duckdb": '
HOLDER = "\r\n\nFile is already open in \nC:\\Python\\python.exe (PID 8252)"
LOCKED = [
    'IO Error: Could not set lock on file "shop.duckdb": Conflicting lock is held in python (PID 7). See also',
    OPEN + "The process cannot access the file because it is being used by another process.\r\n",
    OPEN + "Der Prozess kann nicht auf die Datei zugreifen." + HOLDER,
]


def failing(message, times):
    failures = [duckdb.IOException(message)] * times

    def open_file():
        if failures:
            raise failures.pop()
        return "opened"

    return open_file


@pytest.mark.parametrize("message", LOCKED)
def test_a_lock_is_waited_for_in_the_words_of_each_system(message):
    assert connection.patiently(failing(message, 2)) == "opened"


def test_a_lock_that_stays_names_its_holder_and_the_remedy():
    with pytest.raises(CoincideError, match=r"zugreifen\. File is .* \(PID 8252\)\. Another program has the file open"):
        connection.patiently(failing(LOCKED[-1], 1000))


def test_a_missing_file_is_no_lock():
    with pytest.raises(duckdb.IOException):
        connection.patiently(failing(OPEN + "The system cannot find the path specified.", 1))
