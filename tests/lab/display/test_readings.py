import json

import numpy as np
import pytest
from openpyxl import Workbook

from vispsy import InputError
from vispsy.lab.display.calibration import fit_curve
from vispsy.lab.display.psychopy_monitors import read_monitor
from vispsy.lab.display.readings import read_readings

LEVELS = np.arange(0, 256, 15)
CURVE = (0.3 + 149.7 * (LEVELS / 255) ** 2.4).round(3)


def table(header, *forms):
    """`d` is the drive, `y` its luminance, `n` the row's number, and `r` a red gun's luminance."""
    rows = [
        {"d": d, "y": y, "n": n, "r": y / 5, "share": y / 150, "fl": y / 3.4262591}
        | {"signed": d / 127.5 - 1, "percent": d / 2.55, "from1": d + 1}
        for n, (d, y) in enumerate(zip(LEVELS.tolist(), CURVE.tolist(), strict=True), 1)
    ]
    return "\n".join([header, *(form.format(**row) for form in forms for row in rows), ""])


@pytest.fixture
def curve(tmp_path):
    def fit(text):
        (tmp_path / "r.csv").write_text(text, encoding="utf-8")
        return fit_curve(read_readings(tmp_path / "r.csv", None, 8))

    return fit


TI3 = """CTI3
{}
BEGIN_DATA_FORMAT
SAMPLE_ID RGB_R RGB_G RGB_B XYZ_Y
END_DATA_FORMAT
BEGIN_DATA
0 100 0 0 20"""
GREYS = "{n} {percent} {percent} {percent} "
FILES = {
    "running number": table("Reading,Pixel value,nits", "{n},{d},{y}"),
    "spread and copy": table("level,lum ±,lum (norm),lum,lum_sd", "{d},1,{share},{y},1"),
    "target": table("DDL,Target (cd/m2),Measured (cd/m2)", "{d},{n},{y}"),
    "chromaticity": table("Grey level,x,y,Y", "{d},0.31,0.33,{y}"),
    "guns in rows": table("channel,input,Lv", "red,{d},{r}", "White,{d},{y}"),
    "guns in columns": table("level,red,green,blue,grey", "{d},{r},{r},{r},{y}"),
    "guns by name": table("level,lum_R,lum_G,lum_grey", "{d},{r},{r},{y}"),
    "triplets": table("R,G,B,L (cd/m²)", "{d},{d},{d},{y}", "{from1},0,0,{r}"),
    "units row": table("DAC,Luminance\n(0-255),(fL)", "{d},{fl}"),
    "settings above": table("Device,LS-100\nDistance,57\n\nlevel,lum", "{d},{y}"),
    "signed": table("intensity,luminance_cd_m2", "{signed},{y}"),
    "percent": table("Drive (%),lum", "{percent},{y}"),
    "from one": table("level,lum", "{from1},{y}"),
    "no header": table("Left screen", "{d},{y},"),
    "over range": table("level,lum1,lum2", "{d},{y},{y}").replace("150.0,150.0", "150,99999"),
    "ti3": table(TI3.format('LUMINANCE_XYZ_CDM2 "1 15000 1"'), GREYS + "{share}") + "END_DATA\n",
}


@pytest.mark.parametrize("kind", FILES)
def test_a_file_as_labs_keep_it_gives_the_clean_curve(curve, kind):
    found = curve(FILES[kind])
    assert found.points["drive"].tolist() == pytest.approx(LEVELS / 255)
    assert found.points["measured"].tolist() == pytest.approx(CURVE)
    assert f"at {len(LEVELS)} levels" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("level,Luminance (%)", "{d},{share}"), "in percent"),
        (table("level,lum", "{d},{share}%"), "in percent"),
        (table(TI3.format(""), GREYS + "{share}") + "END_DATA\n", "in percent"),
        (table(TI3.format(""), GREYS + "{share}"), "cut short"),
        (table("level,temperature", "{d},{y}"), "Name one drive"),
        (table("level,reading", "{d},{n}"), "only counts the rows"),
        (table("gun,level,lum", "R,{d},{r}", "G,{d},{y}"), "only colours"),
        (table("gun,level,lum", "1,{d},{r}", "2,{d},{r}", "3,{d},{y}"), "no repeats of one grey"),
        (table("level,lum1,lum2", "{d},{y},{y}").replace(",150.0\n", ",4000\n"), "150 to 4000"),
        (table("level,lum", "{d},{y}").replace("150.0", "9999"), "white's reading, 9999"),
        (table("", "{y},{d}"), "not plainly the drive"),
    ],
)
def test_what_could_be_misread_is_refused(curve, text, message):
    with pytest.raises(InputError, match=message):
        curve(text)


def test_the_sheet_with_readings_is_found(tmp_path):
    book, path = Workbook(), tmp_path / "r.xlsx"
    for row in (["setting", "value"], ["distance", 57]):
        book.active.append(row)
    page = book.create_sheet("June")
    for row in [("level", "lum"), *zip(LEVELS, CURVE, strict=True)]:
        page.append(row)
    book.save(path)
    assert read_readings(path, None, 8).luminance.tolist() == CURVE.tolist()
    book.copy_worksheet(page)["B2"] = 0.4
    book.save(path)
    with pytest.raises(InputError, match=r"June, June Copy\. Name one with --sheet"):
        read_readings(path, None, 8)
    assert read_readings(path, None, 8, "June Copy").luminance[0] == 0.4


def test_a_monitors_latest_calibration_goes_by_date(tmp_path):
    def monitor(**dates):
        taken = {"levelsPre": (LEVELS / 255).tolist()}
        calibrations = {
            name: taken | {"calibDate": date, "lumsPre": [(CURVE * n).tolist()]}
            for n, (name, date) in enumerate(dates.items(), 1)
        }
        (tmp_path / "m.json").write_text(json.dumps(calibrations))
        return read_monitor(str(tmp_path / "m.json"))

    found = monitor(after=1.7e9, before=1.5e9)
    assert (found.drive[-1], found.luminance[-1]) == (1, 150)
    assert "would use before" in found.notes[-1]
    with pytest.raises(InputError, match="which of the calibrations new and old"):
        monitor(new=None, old=None)
