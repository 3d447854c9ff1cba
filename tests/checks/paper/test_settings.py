from fractions import Fraction

import pytest
from support import verdict

from checks.paper.record import published
from checks.paper.settings import with_settings
from theory import InputError


def completed(folder, text):
    (folder / "tamed.toml").write_bytes(text.encode("utf-8-sig"))
    return with_settings(published(), folder / "tamed.toml")


def test_a_section_overrides_the_top_and_later_experiments_inherit(tmp_path):
    (tmp_path / "d.csv").write_text("1;2,5\n3;4\n")
    paper = completed(tmp_path, 'format = 1\r\nbeta = 1.5\r\n[experiment.5]\r\nbeta = "1/3"\r\ndata = "d.csv"\r\n')
    assert paper.setting("beta", "experiment:7") == Fraction(3, 2)
    assert paper.setting("beta", "experiment:6", "experiment:5") == Fraction(1, 3)
    assert paper.setting("beta", "experiment:4") == 1  # the text states it
    assert paper.setting("data", "experiment:5").rows == ((1, Fraction(5, 2)), (3, 4))
    assert verdict("tab:quartic-d50-pilot/reference", paper) == "supported"


def test_the_response_and_the_header_of_the_data(tmp_path, caplog):
    (tmp_path / "d.csv").write_text("0,1\n3,4\n")
    paper = completed(tmp_path, '[experiment.7]\ndata = "d.csv"\nheader = true\nresponse = "0"\n')
    assert paper.setting("data", "experiment:7").rows == ((4, 3),)
    assert "1 row, 1 covariate (1), response 0" in caplog.text


@pytest.mark.parametrize(
    "text, cause",
    [
        ("betta = 1", "unknown key 'betta'"),
        ("[experiment.9]", "unknown key 'experiment.9'"),
        ("[experiment.2]\nalpha = 0.5", "unknown key 'experiment.2.alpha'"),
        ("experiment = 2", "must be a [section]"),
        ("format = 2", "format 2"),
        ("beta = -1", "positive"),
        ("beta = true", "beta"),
        ("theta = 2", "(0, 1]"),
        ("beta = ", "line 1"),
        ('[experiment.2]\nenvelope = "1 + g"', "must not use g"),
        ('[experiment.2]\nenvelope = "__import__(1)"', "envelope"),
        ('[experiment.7]\ndata = "absent.csv"', "absent.csv"),
        ('[experiment.7]\nresponse = "y"', "go with data"),
        ('[experiment.7]\ndata = "d.csv"\nheader = "yes"', "true or false"),
    ],
)
def test_bad_settings_name_their_cause(tmp_path, text, cause):
    with pytest.raises(InputError) as error:
        completed(tmp_path, text + "\n")
    assert cause in str(error.value)
    assert "tamed.toml" in str(error.value)
