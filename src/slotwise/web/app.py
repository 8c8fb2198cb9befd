"""The routes. A fault in what the user gave is an ordinary reply with a `problem`, not an HTTP error."""

import io
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from flask import Flask, Response, abort, request, send_file, send_from_directory
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException

from slotwise.common.errors import SlotwiseError
from slotwise.common.version import VERSION
from slotwise.reading.formats.sheet import MAX_FILE_BYTES
from slotwise.reading.validation import Strict
from slotwise.report.html import TEMPLATES
from slotwise.simulation.compiled import is_compiling
from slotwise.web.actions import EXAMPLES
from slotwise.web.adding import Change, changed_tab
from slotwise.web.answer import RESULT_FILES, PageAnswer
from slotwise.web.carrying import up_to_date
from slotwise.web.config import CONFIG_NAME, MAX_CONFIG_BYTES, config_text, load_config
from slotwise.web.guard import Guard, with_headers
from slotwise.web.jobs import Job, Jobs
from slotwise.web.markup import markup
from slotwise.web.offered import FILES, VALUES, control, controls_by_group, described_settings, label
from slotwise.web.plan_file import PLAN_ZIP, without_the_old_plan
from slotwise.web.problems import problem_of, unexpected
from slotwise.web.scenario import MOST_PINS, PageScenario
from slotwise.web.tasks import Order
from slotwise.web.typed import with_lists_read
from slotwise.web.uploads import Uploads, plain_name

STATIC = Path(__file__).parent / "static"
FROM_THE_REPORT = ("report.css", "options.js", "charts.js", "vendor/echarts.common.min.js")
# Not left to the system, since Windows may take a script for plain text.
ASSET_TYPES = {".js": "text/javascript", ".css": "text/css"}
EXAMPLE_NAME = "synthetic_appointments.csv"
WAIT_SECONDS = 0.4  # a reply waits this long for its job to finish
Json = dict[str, Any]
Model = TypeVar("Model", bound=Strict)


def _small_body() -> bytes:
    request.max_content_length = MAX_CONFIG_BYTES
    return request.get_data()


def _body(model: type[Model]) -> Model:
    try:
        return model.model_validate_json(_small_body())
    except ValidationError as error:
        fault = error.errors()[0]
        abort(400, f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}")


def _attachment(name: str, content: bytes) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def _status(job: Job | None) -> Json:
    if job:
        job.finished.wait(WAIT_SECONDS)
    if job is None or job.cancelled.is_set():
        return {"state": "gone"}
    if (outcome := job.outcome) is None:
        doing = "Compiling, which is needed only once" if is_compiling() else job.doing
        return {"id": job.id, "state": "running", "doing": doing, "share": job.share}
    found = {"html": outcome.html, "facts": asdict(outcome.facts), "problem": asdict(outcome.problem)}
    return {"id": job.id, "state": "done" if outcome.html else "failed", **found, "notes": outcome.notes}


def _add_page(app: Flask, guard: Guard) -> None:
    @app.get("/")
    def page() -> str:
        return markup(
            "page.html",
            token=guard.token,
            version=VERSION,
            controls={name: control(name) for name in VALUES},
            groups=controls_by_group(),
            files={role: label(role) for role in FILES},
            examples=EXAMPLES,
            for_scripts={
                "limits": {"fileBytes": MAX_FILE_BYTES, "pins": MOST_PINS},
                "settings": described_settings(),
                "examples": EXAMPLES,
            },
        )

    @app.get("/assets/<path:name>")
    def asset(name: str) -> Response:
        folder = TEMPLATES if name in FROM_THE_REPORT else STATIC
        return send_from_directory(folder, name, mimetype=ASSET_TYPES.get(Path(name).suffix))


def _config_of(order: Order, uploads: Uploads) -> str:
    """The config of an order's scenario and pins, which records the export that they were given for."""
    if not order.scenario.exports:
        abort(400, "Settings are saved for an export, and this order has none.")
    scenario, pins = with_lists_read(order.scenario), list(map(with_lists_read, order.pins))
    return config_text(up_to_date(scenario, uploads).scenario, pins)


def _add_files(app: Flask, uploads: Uploads, example: Callable[[], bytes]) -> None:
    @app.post("/api/files")
    def upload() -> Json:
        return uploads.add(request.args.get("name", ""), request.stream, request.content_length or 0).model_dump()

    @app.get("/api/example")
    def example_file() -> Response:
        return _attachment(EXAMPLE_NAME, example())

    @app.post("/api/config/load")
    def load() -> Json:
        return load_config(_small_body(), plain_name(request.args.get("name", CONFIG_NAME))).as_json()

    @app.post("/api/config/save")
    def save() -> Response:
        return _attachment(CONFIG_NAME, _config_of(_body(Order), uploads).encode())

    @app.post("/api/scenario")
    def change() -> Json:
        return changed_tab(_body(Change), uploads).as_json()


def _add_jobs(app: Flask, jobs: Jobs, uploads: Uploads) -> None:
    def answer_of(key: str) -> PageAnswer:
        job = jobs.find(key)
        if not (job and job.outcome and job.outcome.answer):
            abort(404, "That result is not there. Run it again.")
        return job.outcome.answer

    @app.post("/api/jobs")
    def start() -> Json:
        return {"id": jobs.start(_body(Order)).id}

    @app.get("/api/jobs/<key>")
    def status(key: str) -> Json:
        return _status(jobs.find(key))

    @app.delete("/api/jobs/<key>")
    def cancel(key: str) -> Json:
        jobs.cancel(key)
        return _status(None)

    @app.get("/api/jobs/<key>/details")
    def details(key: str) -> Json:
        return {"html": answer_of(key).details_html()}

    @app.get(f"/api/jobs/<key>/<any{RESULT_FILES}:name>")
    def download(key: str, name: str) -> Response:
        return _attachment(name, answer_of(key).file(name) or abort(404, f"This step makes no {name}."))

    @app.route(f"/api/jobs/<key>/{PLAN_ZIP}", methods=["GET", "POST"])
    def saved_plan(key: str) -> Response:
        """A job is not run again for a new pin, so the pins to save come in an order of their own."""
        answer, job = answer_of(key), jobs.find(key) or abort(404)
        pins = _body(Order).pins if request.method == "POST" else job.order.pins
        order = Order(task=job.order.task, scenario=without_the_old_plan(job.order.scenario), pins=pins)
        return _attachment(PLAN_ZIP, answer.saved_plan(_config_of(order, uploads)))


def make_app(guard: Guard, uploads: Uploads, jobs: Jobs, example: Callable[[], bytes]) -> Flask:
    """Build the Flask application, with every route behind the guard."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MAX_FILE_BYTES
    app.before_request(guard.refusal)
    app.after_request(with_headers)
    _add_page(app, guard)
    _add_files(app, uploads, example)
    _add_jobs(app, jobs, uploads)

    @app.errorhandler(Exception)
    def failed(error: Exception) -> tuple[Json, int]:
        if isinstance(error, SlotwiseError):
            return {"problem": asdict(problem_of(error, PageScenario(), uploads))}, 200
        if isinstance(error, HTTPException):
            return {"error": error.description}, error.code or 500
        return {"error": unexpected(error).faults[0].message}, 500

    return app
