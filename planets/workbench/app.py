"""The Flask app, and its server on loopback."""

import io
import socket
from pathlib import Path
from threading import Lock
from typing import Any

from flask import Flask, Response, abort, send_file
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from planets.errors import InputError, Problem
from planets.report.outputs import output_files
from planets.report.page import assets
from planets.report.page.figures import Json
from planets.workbench.guard import guard
from planets.workbench.routes import api
from planets.workbench.session import Session
from planets.workbench.views import page_view

_MOST_BYTES = 20_000_000
_TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows' own list of types can be wrong about these


def create_app(session: Session) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config.update(DEBUG=False, MAX_CONTENT_LENGTH=_MOST_BYTES)
    app.extensions["planets"] = session
    guard(app)
    app.register_blueprint(api)
    # Only what is in this list is served: a name in a request is never made into a path.
    own = [assets.plotly_path(), *assets.STATIC.iterdir(), *Path(__file__).with_name("static").iterdir()]
    static = {path.name: path for path in own if path.suffix in _TYPES}

    @app.get("/")
    def page() -> str:
        return page_view(session)

    @app.get("/static/<name>")
    def static_file(name: str) -> Response:
        path = static.get(name) or abort(404)
        return send_file(path, _TYPES[path.suffix])

    @app.get("/download/<name>")
    def download(name: str) -> Response:
        content = output_files(session.digest or abort(404, "There is no plan yet.")).get(name) or abort(404)
        return send_file(io.BytesIO(content), as_attachment=True, download_name=name)

    @app.errorhandler(InputError)
    def refuse(error: InputError) -> Json:
        return {"refused": str(error)}  # an ordinary answer to the user, and no fault of the request

    @app.errorhandler(HTTPException)
    def fail(error: HTTPException) -> tuple[Json, int]:
        return {"refused": error.description}, error.code or 500

    _one_at_a_time(app)
    return app


def listen(app: Flask, port: int) -> BaseWSGIServer:
    """A server that is ready to `serve_forever`. Port 0 takes any that is free."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError([Problem(f"Port {port} is in use, or not allowed.", "Give another with --port.")]) from error
    with listener:  # the server takes a duplicate
        return make_server("127.0.0.1", port, app, threaded=True, request_handler=_Quiet, fd=listener.fileno())


def _one_at_a_time(app: Flask) -> None:
    """Each connection has a thread, as browsers leave some idle. The session is for one request at a time."""
    lock, handle = Lock(), app.wsgi_app

    def locked(*request: Any) -> Any:
        with lock:
            return handle(*request)

    app.wsgi_app = locked  # type: ignore[method-assign,assignment]


class _Quiet(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """The page asks for its state every few seconds, which would flood the terminal."""
