import pytest

from necfold import NecfoldError
from necfold.files import check_writable, read_text, replacing

TEXT = "first é\nsecond\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end(write, encoding, line_end):
    assert read_text(write("a", TEXT.replace("\n", line_end).encode(encoding))) == TEXT


def test_control_z_ends_a_file(write):
    assert read_text(write("a", TEXT + "\x1ajunk")) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"\0\0\1\2" * 9, "not a text file"), (b"x" * 5_000_001, "limit")],
    ids=["binary", "large"],
)
def test_refusals(write, content, cause):
    with pytest.raises(NecfoldError, match=cause):
        read_text(write("a", content))


def test_an_interrupted_write_leaves_the_old_file(write, tmp_path):
    path = write("a", "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_unwritable_outputs(tmp_path):
    with pytest.raises(NecfoldError, match="cannot be written"):
        check_writable(tmp_path / "missing" / "a.csv")
    with pytest.raises(NecfoldError, match="folder"):
        check_writable(tmp_path)
