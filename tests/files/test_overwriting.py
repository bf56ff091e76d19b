"""What becomes of a file that is already there."""

import os

import pytest

import oinf
from oinf._command import main
from support import paper_example

WRITERS = [
    lambda path: oinf.save(path, paper_example()),
    lambda path: oinf.export_c_header(path, oinf.Polyhedron(1, 1)),
]
as_root = pytest.mark.skipif(
    not hasattr(os, "geteuid") or os.geteuid() != 0, reason="only root can give a file away"
)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "a.json").write_text("old" * 1000)
    return tmp_path / "a.json"


def assert_saved(path):
    assert oinf.load_problem(path).A.shape == (3, 3)
    assert not list(path.parent.glob(".*"))


@pytest.mark.parametrize("write", WRITERS)
def test_a_read_only_file_is_refused(old, write):
    old.chmod(0o444)
    with pytest.raises(PermissionError, match=r"read-only.*a\.json"):
        write(old)
    assert (os.listdir(old.parent), old.read_text()) == (["a.json"], "old" * 1000)


def test_the_command_refuses_it_before_it_writes_anything(old, capsys):
    plant, out = old.with_name("plant.json"), old.with_name("set.json")
    oinf.save(plant, paper_example())
    old.chmod(0o444)
    assert main([str(plant), "--save", str(out), "--header", str(old)]) == 1
    assert ("read-only" in capsys.readouterr().err, out.exists()) == (True, False)


@as_root
@pytest.mark.parametrize("may_give_away", [True, False])
def test_the_owner_and_group_stay(old, monkeypatch, may_give_away):
    def refuse(*_):
        raise PermissionError(1, "Operation not permitted")

    os.chown(old, 1234, 5678)
    if not may_give_away:
        monkeypatch.setattr(os, "chown", refuse)
    oinf.save(old, paper_example())
    assert (old.stat().st_uid, old.stat().st_gid) == (1234, 5678)
    assert_saved(old)


def test_a_hard_link_stays_one(old):
    os.link(old, old.with_name("b.json"))
    oinf.save(old, paper_example())
    assert_saved(old.with_name("b.json"))


def test_a_failed_write_in_place_puts_the_old_text_back(old, monkeypatch):
    def second_fails(_):
        calls.append(None)
        if len(calls) == 2:
            raise OSError(5, "Input/output error")

    calls = []
    os.link(old, old.with_name("b.json"))
    monkeypatch.setattr(os, "fsync", second_fails)
    with pytest.raises(OSError, match="Input/output"):
        oinf.save(old, paper_example())
    assert old.read_text() == "old" * 1000


def test_extended_attributes_stay(old):
    try:
        os.setxattr(old, "user.note", b"kept")
    except (AttributeError, OSError):
        pytest.skip("there are no extended attributes here")
    oinf.save(old, paper_example())
    assert os.getxattr(old, "user.note") == b"kept"
    assert_saved(old)
