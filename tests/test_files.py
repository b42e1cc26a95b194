"""Lock files, and replacing a file that someone reads. Windows differs in both."""

import threading

import pytest

from splinelife.files import lock_file, write_text


def test_a_lock_keeps_a_second_owner_out_and_leaves_no_file(tmp_path):
    lock = tmp_path / "lock"
    with lock_file(lock):
        for _ in range(2):  # nor does being refused free it
            with pytest.raises(TimeoutError), lock_file(lock):
                pass
    assert list(tmp_path.iterdir()) == []


def test_a_lock_file_that_a_killed_process_left_is_taken_over(tmp_path):
    (tmp_path / "lock").touch()
    with lock_file(tmp_path / "lock"):
        pass
    assert list(tmp_path.iterdir()) == []


def test_a_file_is_replaced_though_it_is_being_read(tmp_path):
    path = tmp_path / "record.json"
    path.write_text("old")
    with open(path) as reader:
        threading.Timer(0.1, reader.close).start()
        write_text(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["new"]
