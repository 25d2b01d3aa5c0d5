"""The editions in the program of NBSIR 80-2137, against its routines worked band by band."""

import numpy as np
import pytest

from slm.ratings.spectral.loudness import nbs_loudness_levels
from slm.ratings.spectral.noisiness import perceived_noise_levels
from slm.ratings.spectral.stevens import mark6_levels, mark7_levels

_RANDOM = np.random.default_rng(2)
SPECTRA = _RANDOM.uniform(10, 100, (30, 1)) + _RANDOM.uniform(-25, 25, (30, 24))


@pytest.fixture(scope="module")
def table(shared):
    folder = shared / "methods" / "tables"
    return lambda name: np.genfromtxt(folder / f"nbs_{name}.csv", delimiter=",", skip_header=2)


def summed(bands, share):
    return max(bands) + share * (sum(bands) - max(bands))


def test_mark6(table):
    levels, indices = table("stevens6_index").T[:2]

    def index(c, level):
        x = level + (c - 14 if c < 24 else 7.5485)
        if c <= 13 and level < 108 - 7 * c:
            x = 1.2 * level + 2.4 * c - 35.6
        return np.interp(x, levels, indices, left=0) + 20 * max(x - 120, 0)

    sones = [summed([index(*band) for band in enumerate(row, 1)], 0.15) for row in SPECTRA]
    assert mark6_levels(SPECTRA, edition="nbs") == pytest.approx(40 + 10 * np.log2(sones))


def test_mark7(table):
    scale, factors = table("stevens7_sones").T[:2], table("stevens7_factor").T[:2]

    def sone(h, level):
        if h < 19:
            h, level = 19, 160 - 19 * (160 - level) / h
        knee = 85.5 - 1.5 * (h - 19)
        if h > 25:
            x = level - {32: 6, 33: 4, 34: 2, 40: 4}.get(h, 8 if h < 32 else 0)
        elif level < knee:
            x = 107 - 26 * (115 - level) / h
        elif level > knee + 45:
            x = 152 - 26 * (160 - level) / h
        else:
            x = level - 8 - 1.5 * (26 - h)
        return np.interp(x, *scale)

    rows = [[sone(h, level) for h, level in enumerate(row, 17) if level > 0] for row in SPECTRA]
    sones = [summed(row, np.interp(max(row), *factors)) for row in rows]
    expected = 32 + 9 * np.log2(sones)
    assert mark7_levels(SPECTRA, edition="nbs") == pytest.approx(expected, abs=0.005)


def test_pnl(table):
    def noy(level, constants):
        l1, l2, l3, l4, lc, m1, m2, m3, m4 = constants[1:10]
        if level < l2:
            return 0.1 * 10 ** (m1 * (level - l1)) * (level >= l1)
        slope, origin = (m2, l3) if level < l3 else (m3, l3) if level < lc else (m4, l4)
        return 10 ** (slope * (level - origin))

    noys = [summed(list(map(noy, row, table("pnl_noy"))), 0.15) for row in SPECTRA]
    expected = 40 + 33.22 * np.log10(noys)
    assert perceived_noise_levels(SPECTRA, edition="cr2376") == pytest.approx(expected, abs=0.005)


def test_zwicker(table):
    bands, slopes = table("zwicker_bands"), table("zwicker_slopes")

    def sones(row, step=0.002):
        powers = 10 ** (row / 10)
        grouped = 10 * np.log10([sum(powers[:3]), sum(powers[3:6]), sum(powers[6:8])])
        area = height = start = 0.0
        for level, constants in zip([*grouped, *row[8:], 0, -99], bands, strict=True):
            band, threshold, ear, diffuse, width, end = np.nan_to_num(constants)
            above = level - ear + diffuse - threshold
            growth = (1 + 0.25 * 10 ** ((above - width) / 10)) ** 0.25 - 1
            core = 0.064 * 10 ** (0.025 * threshold) * growth * (above > 0)
            for _ in range(round((end - start) / step)):
                if height > core:
                    height -= step * slopes[np.argmax(slopes[:, 0] < height), min(int(band) - 1, 8)]
                height = max(height, core)
                area += step * height
            start = end
        return area

    expected = [40 + 10 * np.log10(0.2 + sones(row)) / 0.301 for row in SPECTRA[:6]]
    assert nbs_loudness_levels(SPECTRA[:6], start_sone=0.2) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    "rate",
    [
        lambda levels: mark6_levels(levels, edition="nbs"),
        lambda levels: mark7_levels(levels, edition="nbs"),
        nbs_loudness_levels,
        perceived_noise_levels,
    ],
)
def test_any_shape_and_silence(rate):
    silent = rate(np.full((2, 3, 24), -np.inf))
    assert silent.shape == (2, 3)
    assert (silent == -np.inf).all()
    assert rate(SPECTRA[0]) == pytest.approx(rate(SPECTRA)[0])
