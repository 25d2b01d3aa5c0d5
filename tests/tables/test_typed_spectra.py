import numpy as np
import pytest

import slm
from slm import InputError
from slm.io.tables import read_spectra
from slm.survey.table_evidence import read_evidence
from tests.tables.files import BAND_LEVELS, OCTAVES, only, write, write_workbook

SHORT = ["63", "125", "250", "500", "1k", "2k", "4k", "8k"]
LEVELS = ",".join(map(str, BAND_LEVELS))
BANDS = ",".join(map(str, OCTAVES))


def column(header="frequency_hz,level_db", row="{f},{v}", bands=OCTAVES):
    rows = (row.format(f=f, v=v) for f, v in zip(bands, BAND_LEVELS, strict=True))
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        column(),
        column(header=""),
        column(header="Plant room"),
        column(bands=SHORT),
        column(row="{f} Hz,{v} dB"),
        column(header="", row="{f} Hz {v}"),
        column(header="Frequency (Hz)   Level (dB)", row="{f:<16} {v}"),
        column(header="Level,Band", row="{v},{f}"),
        column(header="Frequenz [Hz];Pegel [dB]", row="{f};{v}").replace(".", ","),
        column(header="f (kHz),Lp", bands=[f / 1000 for f in OCTAVES]),
        column(row='"{f:,}",{v}'),
        column(header="Hz;dB", row="{f:,};{v}").translate(str.maketrans(".,", ",.")),
        column(bands=[round(10 ** (n / 10), 1) for n in range(18, 40, 3)]),
        column(header="Office 2, 12 March 2026\n\nOctave band,Leq\nHz,dB") + "dB(A),47\nTotal,60\n",
        column(header="Band,LZFmax,LZeq,LAeq", row="{f},90,{v},10"),
        column(header="Hz,Lp,A-weighting,LpA", row="{f},{v},-1,10"),
        column(header=",frequency,level", row="7,{f},{v}"),
        "frequency,level\n" + "".join(column(header="").splitlines(True)[:0:-1]),
        f"{BANDS}\n{LEVELS}\n",
        f"{','.join(SHORT)}\n{LEVELS}\n",
        f"Frequency (Hz),{BANDS}\nLevel (dB),{LEVELS}\n",
        f"Fan test\nHz,{BANDS},dB(A)\nLZeq,{LEVELS},47\nLZFmax,{BANDS},50\n",
        f",Octave band centre frequency (Hz)\nPosition,{BANDS}\nDesk,{LEVELS}\n",
        f"Date,{BANDS}\n2026-03-17,{LEVELS}\n",
        f"{' '.join(f'{f} Hz' for f in OCTAVES)}\n{LEVELS.replace(',', ' ')}\n",
        f"{';'.join(SHORT)}\n{LEVELS.replace(',', ';').replace('.', ',')}\n",
        f'{{"frequency_hz": {OCTAVES}, "level_db": {BAND_LEVELS}}}',
    ],
)
def test_a_spectrum_as_people_type_it(tmp_path, text):
    spectrum = slm.read_log(write(tmp_path, text)).spectrum
    assert spectrum.frequencies_hz.tolist() == OCTAVES
    assert spectrum.levels_db.tolist() == BAND_LEVELS


def test_a_spectrum_in_a_workbook(tmp_path):
    down = [
        [None, "Office"],
        [],
        [None, "Hz", "dB"],
        *([None, f, v] for f, v in zip(OCTAVES, BAND_LEVELS, strict=True)),
    ]
    book = write_workbook(
        tmp_path / "a.xlsx", {"Down": down, "Along": [["Hz", *SHORT], ["dB", *BAND_LEVELS]]}
    )
    found = read_evidence(book, {})
    assert [each.source.rpartition(", ")[2] for each in found] == ["sheet 'Down'", "sheet 'Along'"]
    assert all(each.spectrum.levels_db.tolist() == BAND_LEVELS for each in found)


def test_levels_that_look_like_frequencies_are_still_levels(tmp_path):
    spectrum = only(write(tmp_path, "500,1000,2000\n40,50,63\n")).spectrum
    assert spectrum.levels_db.tolist() == [40, 50, 63]
    spectrum = only(
        write(tmp_path, "50,63\n63,80\n80,100\n100,50\n125,40\n160,40\n200,40\n250,9\n")
    ).spectrum
    assert (spectrum.fraction, spectrum.levels_db[:3].tolist()) == (3, [63, 80, 100])


@pytest.mark.parametrize(
    "text",
    [
        column(header="frequency_hz,Room A,Room B", row="{f},{v},50"),
        f"name,{BANDS}\nRoom A,{LEVELS}\nRoom B{',50' * 8}\n",
        column(header="room,Hz,dB", row="Room A,{f},{v}") + column(header="", row="Room B,{f},50"),
    ],
)
def test_several_spectra_stay_apart(tmp_path, text):
    path = write(tmp_path, text)
    first, second = read_spectra(path)
    assert (first.name, first.levels_db.tolist()) == ("Room A", BAND_LEVELS)
    assert (second.name, second.levels_db.tolist()) == ("Room B", [50] * 8)
    assert slm.read_log(path, level_column="room b").spectrum.levels_db.tolist() == [50] * 8
    with pytest.raises(InputError, match="2 series, which are never mixed"):
        slm.read_log(path)


@pytest.mark.parametrize(
    "text",
    [
        *(
            column(header=f"Hz,{name}")
            for name in ("dBA", "level_dba", "Level dB(A)", "LAeq", "Level (A-weighted)")
        ),
        column(header="Hz,Level\n,dB(A)"),
        column(header="A-weighted octave bands\nHz,Level"),
        column(header="Weighting:,A\nHz,Level"),
        column(row="{f},{v} dBA"),
        f"Hz,{BANDS}\ndB(A),{LEVELS}\n",
        ",".join(f"LAeq_{f}Hz" for f in OCTAVES) + f"\n{LEVELS}\n",
    ],
)
def test_weighted_bands_are_refused_until_the_user_says_so(tmp_path, text):
    path = write(tmp_path, text)
    with pytest.raises(InputError, match=r"A-weighted.*--band-weighting A"):
        slm.read_log(path)
    a_weights = [-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1]  # IEC 61672-1, Table 3
    unweighted = slm.read_log(path, band_weighting="a").spectrum
    np.testing.assert_allclose(unweighted.levels_db + a_weights, BAND_LEVELS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (column().replace("43.0", "4x"), "line 5: '4x' under level_db is not a level"),
        (column().replace("500", "5OO"), "line 5: '5OO' is not a frequency"),
        (column().replace("500", "560"), "560 Hz is not the middle"),
        (column().replace("500", "250"), "more than one level for 250 Hz"),
        (column().replace(".", ","), "more numbers than headings"),
        (column().replace("43.0", "nan").replace("40.5", ""), "no level at 500 and 1000 Hz"),
        ("a,b\n1,2\n3,4\n", "no spectrum, log or list of events"),
        ("frequency_hz,level_db\n", "no spectrum, log or list of events"),
    ],
)
def test_faults_are_named(tmp_path, cli, text, message):
    outcome = cli("rate", write(tmp_path, text), "--ratings", "sil")
    assert outcome.status == 1
    assert message in " ".join(outcome.err.split())


def test_a_plain_history_of_spectra_is_taken_as_it_is(tmp_path):
    rows = [f"{row / 2},{60 + row},{50 - row},40" for row in range(5)]
    found = only(write(tmp_path, "\n".join(["time_s,50,63,80", *rows])))
    assert found.spectrum_history.times_s.tolist() == [0, 0.5, 1, 1.5, 2]
    assert found.spectrum_history.levels_db[:, 0].tolist() == [60, 61, 62, 63, 64]
    assert found.spectrum.levels_db[2] == pytest.approx(40)


def test_logged_averages_become_slow_spectra(tmp_path):
    rows = [f"{row / 2},{level},{level}" for row, level in enumerate([80, -300, -300])]
    history = only(
        write(tmp_path, "\n".join(["time_s,LZeq_50Hz,LZeq_63Hz", *rows]))
    ).spectrum_history
    assert history.levels_db[2, 0] == pytest.approx(80 - 4.343, abs=0.01)
    assert "simulated" in history.warnings[0]
