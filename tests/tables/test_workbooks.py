import datetime
import random
import zipfile
from contextlib import suppress

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from cadlayout import load
from cadlayout.model import Flow, InputError
from cadlayout.tables.flows import parse_flows
from cadlayout.tables.names import Names
from cadlayout.tables.routings import parse_routings
from cadlayout.tables.sources import read_table

NAMES = Names(["Säge", "101"])
HEADER = ["from", "to", "trips"]
FORMATS = ["xlsx", "xls", "ods"]


def write(path, sheets):
    {".xlsx": write_xlsx, ".xls": write_xls, ".ods": write_ods}[path.suffix](path, sheets)
    return path


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def write_xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                if value == "#REF!":
                    sheet.row(row).set_cell_error(column, value)
                elif value is not None:
                    sheet.write(row, column, value)
    book.save(path)


def write_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for values in rows:
            sheet.addElement(row := table.TableRow())
            for value in values or [None]:
                if value is None:
                    cell = table.TableCell()
                elif not isinstance(value, str):
                    cell = table.TableCell(valuetype="float", value=value)
                elif value.startswith("="):
                    cell = table.TableCell(formula=f"of:{value}")
                else:
                    cell = table.TableCell(valuetype="string")
                    cell.addElement(text.P(text=value))
                row.addElement(cell)
    book.save(path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_one_workbook_holds_all_tables(tmp_path, suffix):
    sheets = {
        "Equipment": [
            ["Name", "Length", "Width"],
            [None, "mm", "mm"],
            ["Säge", 2000, 1000],
            [101.0, 1000, 1000],
        ],
        "From-To 2026": [["Flows"], [], HEADER, [" säge ", 101.0, 1.125], ["Total", None, 1.125]],
        "Week 2": [["Part", "Route"], ["Shaft", "101 > Säge"]],
    }
    name = write(tmp_path / f"book.{suffix}", sheets).name
    (tmp_path / "project.toml").write_text(
        f'plant.size = [9, 9]\n[flows]\ntable = "{name}"\nroutings = "{name}#week 2"'
    )
    assert list(load(tmp_path).flows) == [Flow("Säge", "101", 1.125), Flow("101", "Säge", 1)]


@pytest.mark.parametrize(
    ("suffix", "value", "message"),
    [
        *((suffix, -1, "negative") for suffix in FORMATS),
        *((suffix, "#REF!", "gives the error #REF!") for suffix in FORMATS),
        ("xlsx", "=1+1", "no saved result"),
        ("ods", "=1+1", "no saved result"),
        ("xlsx", "1,200", "two ways"),
        ("xlsx", datetime.date(2026, 5, 1), "is a date"),
    ],
)
def test_errors_name_sheet_and_cell(tmp_path, suffix, value, message):
    rows = [[], [], [None, None, "Säge", 101], [None, "Säge", None, value]]
    with pytest.raises(InputError, match=f'sheet "Data", cell D4: .*{message}'):
        parse_flows(read_table(write(tmp_path / f"a.{suffix}", {"Data": rows}), "flows"), NAMES)


def test_times_and_unsaved_totals(tmp_path):
    rows = [
        ["product", "step", "machine", "time"],
        ["P", 1, "Säge", datetime.time(0, 1, 30)],
        ["P", 2, 101, datetime.timedelta(hours=25)],
        ["Total", None, None, "=SUM(D2:D3)"],
    ]
    (routing,) = parse_routings(read_table(write(tmp_path / "a.xlsx", {"A": rows}), "routings"), NAMES)
    assert [step.time for step in routing.steps] == [1.5, 1500]


def test_a_sheet_is_not_chosen_at_random(tmp_path):
    path = write(tmp_path / "a.xlsx", {"Read me": [["Hello"]], "May": [HEADER], "June": [HEADER]})
    with pytest.raises(InputError, match=r'are "May", "June".*a\.xlsx#May'):
        read_table(path, "flows")
    with pytest.raises(InputError, match='Did you mean "June"'):
        read_table(path, "flows", "Juni")


def test_limits(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("sheet.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(bytes(10**6))
    with (tmp_path / "long.csv").open("wb") as file:
        file.truncate(101 * 10**6)
    (tmp_path / "wide.csv").write_text("1," * 1001 + "\n1,1" * 1000)
    for name in ("packed.xlsx", "long.csv"):
        with pytest.raises(InputError, match="100 MB"):
            read_table(tmp_path / name, "flows")
    for name in ("far.xlsx", "wide.csv"):
        with pytest.raises(InputError, match="1,000,000 cells"):
            read_table(tmp_path / name, "flows")


@pytest.mark.parametrize(("suffix", "tries"), [*((suffix, 8) for suffix in FORMATS), ("csv", 300)])
def test_damage_gives_a_message_or_a_table(tmp_path, suffix, tries):
    path, chance = tmp_path / f"a.{suffix}", random.Random(8)
    if suffix == "csv":
        path.write_text('Chart\nNo;;Säge;101;Note\n1;Säge;;"1,5";a\n2;101;3;;\n', encoding="utf-8")
    else:
        write(path, {"Flows": [HEADER, ["Säge", 101, 3]]})
    whole, read = path.read_bytes(), 0
    for attempt in range(tries):
        data = bytearray(whole if attempt % 2 else whole[: chance.randrange(1, len(whole))])
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        path.write_bytes(data)
        with suppress(InputError):
            assert all(flow.trips >= 0 for flow in parse_flows(read_table(path, "flows"), NAMES))
            read += 1
    assert read < tries
