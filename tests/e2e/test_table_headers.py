"""A table's header is used or refused, with the units that it names, and never ignored."""

import csv

import pytest
from support import ROOT, refusal, run, throng, write

CASES = ROOT / "tests" / "cases" / "input"
HALL = (
    "area: {box: [0, 0, 10, 10]}\ngoals: {exit: {at: [9, 9]}}\ncrowds: {file: p.csv, route: exit}"
)


def hall_with(folder, people):
    write(folder / "p.csv", people)
    return write(folder / "s.yaml", HALL)


def result_of(folder, people):
    return run(hall_with(folder, people), "--steps", 80)["state_hash"]


def test_the_units_of_people_are_converted(tmp_path):
    with_units = (CASES / "people_units.csv").read_text()
    assert result_of(tmp_path, with_units) == result_of(tmp_path, "x,y,speed\n2,3,0.5\n")
    clean = result_of(tmp_path, "x,y,speed,delay,max_speed\n1.1,3,0.5,3,2\n")
    for people in [
        "X [mm];Y [cm];Speed [km/h];Delay (min);Max speed (m/s)\n1100;300;1,8;0,05;2\n",
        "x/cm,y/m,speed / cm/s,delay in ms,max-speed\n110,3,50,3000,2\n",
        "x\uff08mm\uff09,y,speed,delay,max_speed\n1100,3,0.5,3,2\n",
        "x_mm,pos_y_m,speed_m_s,delay_s,max_speed_kmh\n1100,3,0.5,3,7.2\n",
    ]:
        assert throng("check", hall_with(tmp_path, people)).stderr == ""
        assert result_of(tmp_path, people) == clean


def test_a_column_that_cannot_be_used_is_named(tmp_path):
    assert "'x (px)' is in 'px'" in refusal("check", hall_with(tmp_path, "x (px),y (px)\n2,3\n"))
    assert "give it in m/s" in refusal("check", hall_with(tmp_path, "x,y,speed (s)\n2,3,1\n"))
    warnings = throng("check", hall_with(tmp_path, "x,y,,x (cm)\n2,3,7,200\n")).stderr
    assert "column 3 has no title" in warnings and "'x (cm)' is not used" in warnings


def test_the_tables_of_hikers_take_units(tmp_path):
    def result(people, activities):
        files = {"hikers": people, "activities": activities}
        paths = {key: write(tmp_path / f"{key}.csv", text) for key, text in files.items()}
        minds = f"minds={{file: {paths['hikers']}, activities: {paths['activities']}}}"
        return throng("check", ROOT / "scenarios" / "valley.yaml", "--set", minds, status=2).stderr

    assert "'speed (km/h)' is 10, which is out of range" in result(
        "speed (km/h)\n36\n", "person,place\n"
    )
    assert "'stay (h)' is 3.6e+07, which" in result(
        "age\n30\n", "person,place,stay (h)\n0,a,10000\n"
    )


def report(folder, tracks, *options):
    throng("report", tracks, "--line", "2,0,2,4", "-o", folder / "r.html", *options)
    tables = [folder / "r-tables" / f"{name}.csv" for name in ("summary", "flows", "crossings")]
    return [row[1:] for table in tables for row in csv.reader(table.read_text().splitlines())]


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    rows = report(tmp_path_factory.mktemp("good"), CASES / "tracks_good.csv", "--fps", 10)
    assert rows[1][rows[0].index("people")] == "5"
    return rows


@pytest.mark.parametrize(
    "name", ["tracks_frame_first.csv", "tracks_tabs.txt", "tracks_no_frame.csv"]
)
def test_tracks_are_read_by_their_header(tmp_path, good, name):
    assert report(tmp_path, CASES / name, "--fps", 10) == good


def rewritten(folder, header, row):
    with (CASES / "tracks_good.csv").open() as file:
        samples = [
            {key: float(cell) for key, cell in line.items()} for line in csv.DictReader(file)
        ]
    lines = [
        row.format(**s, t=s["frame"] / 10, ms=s["frame"] * 100, mm=s["x"] * 1000, cm=s["y"] * 100)
        for s in samples
    ]
    return write(folder / "tracks.txt", "\n".join([header, *lines]))


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Frame Person ID X (m) Y (m)", "{frame:g} {id:g} {x} {y}"),
        ("Time [ms];Walker ID;y [cm];x [mm]", "{ms:g};{id:g};{cm:g};{mm:g}"),
        ("x_velocity,frame_id,pos_x,pos_y,agent", "9,{frame:g},{x},{y},{id:g}"),
        ("kind\tnote\tFrame No.\tTrack ID\tX\tY", "tall\t\t{frame:g}\t{id:g}\t{x}\t{y}"),
        ("t,id,x,y\ns,-,mm,cm", "{t},{id:g},{mm:g},{cm:g}"),
        ('"frame" "id" "x" "y"', '"77" {frame:g} {id:g} {x} {y}'),
        ("frame,,id,x,y", "{frame:g},,{id:g},{x},{y}"),
        (",frame,id,x,y", "77,{frame:g},{id:g},{x},{y}"),
        ("Trial 3 of May\n\n# Columns: frame id x y", "{frame:g} {id:g} {x} {y}"),
    ],
)
def test_headers_as_people_write_them(tmp_path, good, header, row):
    assert report(tmp_path, rewritten(tmp_path, header, row), "--fps", 10) == good


def test_rounded_times_give_the_frames_and_their_rate(tmp_path):
    def tracks(name, header, moment):
        rows = [
            f"{i},{moment(f)},{0.04 * (f - 50 * i)},1"
            for i in range(4)
            for f in range(50 * i, 50 * i + 90)
        ]
        return write(tmp_path / name, "\n".join([header, *rows]))

    by_frame = report(tmp_path, tracks("f.csv", "id,frame,x,y", str), "--fps", 30)
    assert report(tmp_path, tracks("t.csv", "id,time,x,y", lambda f: round(f / 30, 2))) == by_frame


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("frame,who,x,y\n0,1,0,0\n", "t.csv:1: the header 'frame,who,x,y' has no column for id"),
        ("Bild;Nr;Rechts;Hoch\n0;1;0;0\n", "has no column for id"),
        ("# who frame y x\n0 1 0 0\n", "has no column for id"),
        ("id,x,y\n1,0,0\n", "no column for frame or time"),
        ("id,frame,x (px),y (px)\n1,0,0,0\n", "x is in 'px'"),
        ("id,frame,x,y\nP1,0,0,0\n1,1,0.1,0\n", "t.csv:2: the id is 'P1'"),
        ("id,time,x,y\n1,0,0,0\n1,1,1,0\n2,0.5,0,0\n2,1.5,1,0\n", "time 0.5 is off the beat"),
    ],
)
def test_a_header_that_cannot_be_used_is_refused(tmp_path, text, said):
    tracks = write(tmp_path / "t.csv", text)
    assert said in refusal("report", tracks, "--fps", 10, "-o", tmp_path / "r.html")


def test_the_geometry_of_a_trial_is_judged_like_any_plan(tmp_path):
    for name, said in ("hall_mm.wkt", "probably in millimetres"), ("hole_on_edge.wkt", "repaired"):
        options = ("--fps", 10, "--geometry", CASES / name, "-o", tmp_path / "r.html")
        assert said in throng("report", CASES / "tracks_good.csv", *options).stderr
