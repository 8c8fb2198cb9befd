"""Who can reach the server, what they can make it touch, and what it leaves behind."""

import io
import os
import signal
import socket
import subprocess
import sys
import threading
from types import SimpleNamespace

import psutil
import pytest
from serving import serving

from slotwise.common.errors import SlotwiseError
from slotwise.settings.option import Source, option
from slotwise.settings.settings import FILE_KEYS, Settings
from slotwise.web import jobs, offered, private_folder, uploads
from slotwise.web.tasks import Order, TaskOutcome

SECRET = "Jane Doe 4857773456"
ROUTES = [
    ("GET", "/"),
    ("GET", "/assets/page.css"),
    ("GET", "/api/example"),
    ("POST", "/api/files"),
    ("POST", "/api/jobs"),
    ("DELETE", "/api/jobs/1"),
    ("GET", "/no/such/route"),
]


def faults(status):
    assert status["state"] == "failed", status
    return " ".join(fault["message"] for fault in status["problem"]["faults"])


def test_it_listens_on_loopback_alone(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [tuple(one.laddr) for one in sockets if one.status == "LISTEN"] == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_a_request_needs_the_token_and_the_servers_own_host_and_origin(server, method, path):
    assert server.send(method, path, headers={"Origin": f"http://127.0.0.1:{server.port}"}).status != 403
    for token in ("", "wrong", "é"):
        assert server.send(method, path, token=token).status == 403
    for name, value in (
        ("Host", f"clinic.example:{server.port}"),
        ("Origin", "http://clinic.example"),
        ("Origin", f"http://127.0.0.1:{server.port + 1}"),
        ("Origin", "null"),
    ):
        assert server.send(method, path, headers={name: value}).status == 403


def test_replies_are_not_stored_and_allow_nothing_from_outside(server):
    headers = server.send("GET", "/").headers
    assert headers["Cache-Control"] == "no-store" and "Set-Cookie" not in headers
    assert "default-src 'none'; script-src 'self';" in headers["Content-Security-Policy"]
    assert server.send("GET", "/assets/../app.py").status == 404


@pytest.mark.parametrize("name", [*FILE_KEYS, "out", "solver", "config"])
def test_no_setting_names_a_path_or_a_solver(server, export, write, name):
    """The reply is the same whether or not the file is there."""
    path = write(f"date,regular\n{SECRET},1\n", "private.csv")
    there = faults(server.run("read", export, **{name: str(path)}))
    path.unlink()
    assert there == faults(server.run("read", export, **{name: str(path)})) and SECRET not in there


def test_a_value_is_not_taken_for_a_file_of_that_name(server, server_folder, export):
    for name in ("1,2,3", "NZ"):
        (server_folder / name).write_text(f"date\n{SECRET}\n")
    assert "6 people" in server.run("read", export, backlog="1,2,3")["html"]
    assert "also a file's name" in faults(server.run("read", export, holidays="NZ"))
    assert server.run("read", export, holidays="GB-ENG")["state"] == "done"


def test_the_waiting_lists_options_and_the_files_roles_are_on_the_allow_list_too(server, export, write):
    for rule in ("out=x", "--roster=x", "holidays=x"):
        assert "not an option for a file" in faults(server.run("read", export, backlog_option=[rule]))
    assert "takes no file" in faults(server.run("read", export | {"out": export["export"]}))
    path = str(write("date\n2026-01-05\n"))
    assert "add the file" in faults(server.run("read", {"export": {"name": path, "id": path}}))


def test_an_option_added_later_is_not_offered_if_it_could_be_a_path_or_code(monkeypatch):
    class Later(Settings):
        extra_file: Source = option(None, "File", "NAME", "A source.")
        log: str = option("", "Run", "FILE", "A path.")
        engine: str = option("", "Run", "NAME", "A program.")
        strategy: str = option("", "Capacity", "MODULE:FUNCTION", "Code.")
        diary_days: int = option(1, "Capacity", "N", "For another command.", ("book",))
        overbook: float = option(0, "Capacity", "SHARE", "A number.")

    monkeypatch.setattr(offered, "Settings", Later)
    monkeypatch.setattr("slotwise.settings.settings.Settings", Later)
    added = [name for name in Later.model_fields if name not in Settings.model_fields]
    assert list(filter(offered.takes_value, added)) == ["overbook"]


def test_an_uploaded_config_opens_no_file_and_sets_no_solver(server, write):
    path = write(f"date\n{SECRET}\n", "private.csv")
    config = "".join(f"{name}: {path}\n" for name in (*FILE_KEYS, "out", "solver")) + "flex: 5%\n"
    loaded = server.send("POST", "/api/config/load", config.encode()).json()
    assert loaded["scenario"]["options"] == {"flex": "5%"} and "out, solver" in loaded["notes"][0]
    offered = set(FILE_KEYS) - {"history", "updates"}  # those are for book
    assert loaded["scenario"]["files"] == dict.fromkeys(offered, {"name": "private.csv", "id": None})


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../a.csv", "a.csv"),
        ("C:\\clinic\\a.csv", "a.csv"),
        ("..", "file"),
        ("a\n\0\ufdd0.csv", "a___.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("眼" * 300 + ".csv", "眼" * 65 + ".csv"),
    ],
    ids=["parents", "drive", "dots", "controls", "device", "long"],
)
def test_a_files_name_cannot_place_it(server, server_folder, given, kept):
    added = server.upload(given, b"x")
    assert added["name"] == kept
    assert [path.name for path in server_folder.glob(f"slotwise-page-*/{added['id']}/*")] == [kept]


def test_a_file_over_the_limit_is_refused_before_it_is_sent(server):
    assert server.send("POST", "/api/files", headers={"Content-Length": "500000001"}).status == 413


def test_configs_orders_and_the_files_in_all_have_limits(server, tmp_path, monkeypatch):
    for path in ("/api/config/load", "/api/jobs"):
        assert server.send("POST", path, b"#" * 1_000_001).status == 413
    monkeypatch.setattr(uploads, "MAX_TOTAL_BYTES", 5)
    kept = uploads.Uploads(tmp_path)
    kept.add("a.csv", io.BytesIO(b"abc"), 3)
    with pytest.raises(SlotwiseError, match="With b.csv, the files added would pass the limit"):
        kept.add("b.csv", io.BytesIO(b"abc"), 3)
    with pytest.raises(SlotwiseError, match="Cannot keep a copy of a.csv"):
        uploads.Uploads(tmp_path / "absent").add("a.csv", io.BytesIO(b"abc"), 3)


@pytest.mark.skipif(sys.platform == "win32", reason="signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGHUP"])
def test_uploads_stay_out_of_the_logs_and_go_when_it_stops(tmp_path, stop):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        abandoned = tmp_path / f"slotwise-page-{ended.pid}-x"
    (abandoned / "upload").mkdir(parents=True)
    (tmp_path / f"slotwise-page-{os.getpid()}-x").mkdir()  # its process id is in use again
    (tmp_path / f"slotwise-page-{os.getpid()}-x" / private_folder.LOCK).touch()
    with serving(env=os.environ | {"TMPDIR": str(tmp_path)}, stderr=subprocess.STDOUT) as server:
        file = server.upload(f"{SECRET}.csv", f"date,priority\n2026-01-05,urgent\n{SECRET},urgent\n".encode())
        assert SECRET in str(server.run("read", {"export": file})["problem"])
        (folder,) = tmp_path.iterdir()
        assert folder != abandoned and folder.stat().st_mode & 0o077 == 0
        server.process.send_signal(getattr(signal, stop))
        printed = server.process.stdout.read()
        assert server.process.wait() == 0
    assert "Doe" not in printed and "Traceback" not in printed and not list(tmp_path.iterdir())


def test_a_second_server_leaves_the_firsts_uploads_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with private_folder.private_folder() as first, private_folder.private_folder() as second:
        assert set(tmp_path.iterdir()) == {first, second}
    assert not list(tmp_path.iterdir())


def test_on_windows_uploads_go_before_a_closed_console_ends_the_process(tmp_path, monkeypatch):
    handlers = {}
    kernel = SimpleNamespace(SetConsoleCtrlHandler=handlers.__setitem__)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(private_folder, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("ctypes.windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr("ctypes.WINFUNCTYPE", lambda *_: lambda handler: handler, raising=False)
    with private_folder.private_folder() as folder:
        (handler,), ctrl_c, closed = handlers, 0, 2
        (folder / "export.csv").touch()
        assert not handler(ctrl_c) and folder.exists()
        assert not handler(closed) and not folder.exists()
    assert handlers == {handler: False}


def test_a_fault_of_our_own_is_logged_without_its_message(caplog):
    def work(order, progress):
        raise KeyError(SECRET)

    job = jobs.Jobs(work).start(Order(task="plan"))
    job.finished.wait()
    assert "KeyError" in caplog.text and "in work" in caplog.text and "Doe" not in caplog.text + str(job.outcome)
    assert job.outcome.problem.faults


def test_users_text_is_escaped(server, export_table):
    hostile = "<img src=x onerror=alert(1)></script>"
    table = export_table.replace({"priority": {"urgent": hostile}})
    files = {"export": server.upload("export.csv", table.to_csv(index=False).encode())}
    options = {"futures": "20", "priorities": [hostile, "soon", "routine"], "target": [f"{hostile}=90%@2w"]}
    plan = server.run("plan", files, **options)
    pins = [{"name": hostile, "files": files, "options": options}]
    compared = server.finish(server.send("POST", "/api/jobs", {"task": "compare", "pins": pins}).json()["id"])
    details = server.send("GET", f"/api/jobs/{plan['id']}/details").json()
    for reply in (server.run("read", files, **options), plan, compared, details):
        assert "&lt;img" in reply["html"] and "<img" not in reply["html"]


def test_files_of_one_name_are_kept_apart(server, export_table):
    sizes = (1200, 2400)
    files = [server.upload("same.csv", export_table[:size].to_csv(index=False).encode()) for size in sizes]
    started = [server.start("read", {"export": file}) for file in files]
    for size, job in zip(sizes, started, strict=True):
        assert f"<dd>{size:,}, 2024" in server.finish(job)["html"]


def test_a_what_if_is_answered_during_a_long_job(server, export):
    long = server.start("size", export, futures="5000", list_target=["92%@18w"])
    assert server.run("plan", export, futures="20", flex="17%")["state"] == "done"
    assert server.send("GET", f"/api/jobs/{long}").json()["state"] == "running"
    server.send("DELETE", f"/api/jobs/{long}")
    assert server.finish(long) == {"state": "gone"}


def test_cancelling_stops_the_work_and_old_results_are_dropped():
    began = threading.Event()

    def work(order, progress):
        while order.task == "size":
            began.set()
            progress("Sizing", 1, 2)
        return TaskOutcome("answer")

    board = jobs.Jobs(work)
    endless = board.start(Order(task="size"))
    began.wait()
    quick = []
    for _ in range(jobs.MOST_FINISHED + 2):
        quick.append(board.start(Order(task="plan")))
        quick[-1].finished.wait()
    assert [board.find(job.id) for job in (quick[0], quick[1], endless)] == [None, quick[1], endless]
    board.cancel_all()
    assert endless.finished.wait(60) and endless.outcome is None


def test_a_port_in_use_is_a_clear_error(command, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, text = command("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert status == 2 and "Cannot listen on port" in text and "in use" in text
