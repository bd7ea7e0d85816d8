"""Keeps other web sites out. A page on the internet can make the user's browser call a server on loopback."""

from flask import Flask, Response, abort, request

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(app: Flask) -> None:
    app.before_request(_refuse_strangers)
    app.after_request(_add_headers)


def _refuse_strangers() -> None:
    host, port = request.headers.get("Host", "").lower(), request.environ["SERVER_PORT"]
    # Another name can only lead here if someone has pointed it at loopback, to read the answers.
    if host not in {f"{name}{end}" for name in ("127.0.0.1", "localhost") for end in (f":{port}", "")}:
        abort(403, "The workbench answers only at 127.0.0.1 or localhost.")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        abort(403, "The workbench answers only its own page.")
    if request.method == "POST" and not request.is_json:  # which a form on another site cannot send
        abort(415, "Send JSON.")


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
