import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_loaders.batch import read_settings
from data_loaders.batch.settings_file import to_toml
from physio_motif import PhysioMotifError, Settings


@given(
    st.builds(
        Settings,
        sensors=st.none() | st.lists(st.text(), min_size=1),
        longest_s=st.none() | st.floats(0.2, 120),
        strictness=st.none() | st.floats(0, 1),
        max_sets=st.none() | st.integers(1, 99),
        warping=st.booleans(),
    )
)
def test_written_settings_read_back(tmp_path_factory, settings):
    path = tmp_path_factory.getbasetemp() / "settings.toml"
    path.write_bytes(to_toml(settings).encode())
    assert read_settings(path) == settings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_values_go_over_the_preset(tmp_path, encoding):
    path = tmp_path / "a.toml"
    path.write_text('preset = "paper"\r\nsensors = "épaule"\r\nmax_sets = 3', encoding, newline="")
    assert read_settings(path) == Settings.paper("épaule", max_sets=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "cannot be read"),
        ("longest_s: 3", "not TOML"),
        ("longest = 3", "no setting called 'longest'"),
        ('longest_s = "3"', "must be a number"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, message):
    path = tmp_path / "bad.toml"
    if text:
        path.write_text(text)
    with pytest.raises(PhysioMotifError, match=rf"bad\.toml.*{message}"):
        read_settings(path)
