"""A damaged file gives a result or our own error, never another exception."""

import os
import random
import zipfile
from datetime import date

import pytest

from atfm.catalogue import read_day
from atfm.errors import InputError
from atfm.io.days.assembly import day_from_frames
from atfm.io.importers.b2b import read_b2b
from atfm.io.importers.bts import read_bts
from atfm.io.importers.ddr2 import read_ddr2
from atfm.io.importers.rnd import read_rnd
from tests.io.forms import Form, frames, save
from tests.io.importers import samples

pytestmark = pytest.mark.filterwarnings("ignore::atfm.errors.DataWarning")

ROUNDS = int(os.environ.get("ROUNDS", 15))
SPLINTERS = [
    *(b"", b'"', b"\n", b"\r", b",", b";", b" ", b":", b"-", b"\0", b"\xff", b"<", b"&", b"."),
    *(b"9" * 30, b"0000", b"1e400", b"nan", "²٣".encode(), b"\xef\xbb\xbf", b"7", b"99"),
]


def damage(content, draw):
    for _ in range(draw.randint(1, 3)):
        start = draw.randrange(len(content) + 1)
        splinter = draw.choice([*SPLINTERS, draw.randbytes(2), content[:20]])
        stop = start + draw.choice([0, 1, 1, len(splinter), len(splinter), 20, len(content)])
        content = content[:start] + splinter + content[stop:]
    return content


def damage_inside(path, draw):
    """Checksums would catch most damage to a workbook before its XML is read."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    victim = draw.choice(sorted(parts))
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, damage(content, draw) if name == victim else content)


def assert_survives(paths, read):
    read()
    draw, refused = random.Random(0), 0
    for _ in range(ROUNDS):
        path = draw.choice(paths)
        sound = path.read_bytes()
        if path.suffix == ".xlsx" and draw.random() < 0.7:
            damage_inside(path, draw)
        else:
            path.write_bytes(damage(sound, draw))
        try:
            read()
        except InputError as error:
            assert str(error).strip()
            refused += 1
        path.write_bytes(sound)
    assert refused


@pytest.mark.parametrize(
    "form",
    [
        Form(),
        Form(encoding="utf-16", separator="\t", time="dots"),
        Form(separator=";", decimal=",", time="serial"),
        Form(time="digits"),
        *(Form(container=kind) for kind in ("csv.gz", "csv.zip", "parquet", "workbook")),
    ],
)
def test_days(tmp_path, form):
    source = save(tmp_path, form)
    assert_survives(sorted(tmp_path.iterdir()), lambda: read_day(source))


@pytest.mark.parametrize(
    ("importer", "texts"),
    [
        (lambda paths: read_bts(paths, date(2019, 7, 2), 5), [samples.BTS]),
        (read_ddr2, [samples.all_ft()]),
        (read_ddr2, [samples.all_ft(version=2)]),
        (read_ddr2, [samples.T5, samples.EXP2, samples.SO6]),
        (read_ddr2, [samples.T5, samples.SO6]),
        (
            lambda paths: read_rnd(paths, date(2017, 6, 2)),
            [samples.RND_FLIGHTS, samples.RND_FIRS],
        ),
        (read_b2b, [samples.B2B]),
    ],
    ids=["bts", "all_ft", "all_ft 2", "exp2", "so6", "rnd", "b2b"],
)
def test_importers(tmp_path, importer, texts):
    paths = samples.put(tmp_path, **dict(zip("abc", texts, strict=False)))
    assert_survives(paths, lambda: importer(paths))


@pytest.mark.parametrize("value", [[1], {}, b"\xff", 1j, 10**400, -1e300, object(), True])
def test_odd_objects_in_frames(value):
    tables = [frame.astype(object) for frame in frames()]
    for table in tables:
        for place in range(table.shape[1]):
            table.iat[0, place] = value
    with pytest.raises(InputError, match="flights, row 0, column eobt"):
        day_from_frames(*tables)
