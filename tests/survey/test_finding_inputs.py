from pathlib import Path

import pytest

from slm.io.inputs import find_audio
from tests.support import noise, write_audio
from tests.survey.cards import RATE


@pytest.fixture
def card(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("take10.WAV", "take2.wav", "day [1]/b.Flac", "day [1]/c[x].wav"):
        (path := Path("card", name)).parent.mkdir(parents=True, exist_ok=True)
        write_audio(path, noise(0.1, RATE), RATE)
    for name in ("._take2.wav", "CONFIG.TXT", ".Trashes/d.wav", "System Volume Information/e.wav"):
        (path := Path("card", name)).parent.mkdir(exist_ok=True)
        path.write_bytes(b"\0\5\x16\7litter")


def found(given):
    return [Path(file).name for file in find_audio(given)]


def test_a_folder_is_searched_in_any_case_without_litter(card):
    assert found("card") == ["b.Flac", "c[x].wav", "take2.wav", "take10.WAV"]


def test_patterns_are_expanded_without_a_shell(card):
    assert found("card/*.wav") == ["take2.wav", "take10.WAV"]
    assert found("card/**/*.WAV") == ["c[x].wav", "take2.wav", "take10.WAV"]
    assert found("card/*") == found("card")
    assert found("card/day [1]/*.flac") == ["b.Flac"]


def test_a_name_that_exists_is_no_pattern(card):
    assert found("card/day [1]/c[x].wav") == ["c[x].wav"]


def test_a_link_that_loops_is_followed_once(card):
    Path("card/loop").symlink_to(".")
    assert len(found("card")) == 4


def test_bad_inputs_do_not_stop_the_rest(cli, card):
    Path("card/take3.wav").write_bytes(b"RIFF")
    Path("empty").mkdir()
    outcome = cli("measure", "gone.wav", "empty", "*.ogg", "card", "--format", "json")
    assert (outcome.status, len(outcome.json["results"])) == (1, 4)
    sources = {Path(error["source"]).name for error in outcome.json["errors"]}
    assert sources == {"gone.wav", "empty", "*.ogg", "take3.wav"}
