"""What the server refuses. All of it goes to Flask's test client, or to a server of the test's own on loopback."""

import socket

import pytest

from planets.errors import InputError


@pytest.mark.parametrize("host", ["planner.example", "127.0.0.1.example", "localhost:1", "localhost.example:80"])
def test_a_foreign_host_is_refused(client, host):
    for path in ("/", "/api/state", "/static/dom.js"):
        assert client.get(path, headers={"Host": host}).status_code == 403
        assert client.get(path).status_code == 200


@pytest.mark.parametrize("origin", ["https://planner.example", "http://localhost:1", "null"])
def test_a_foreign_origin_changes_nothing(client, session, origin):
    edit = {"table": "jobs", "row": 3}
    assert client.post("/api/rows/remove", json=edit, headers={"Origin": origin}).status_code == 403
    assert not session.can_undo
    assert client.post("/api/rows/remove", json=edit, headers={"Origin": "http://localhost"}).status_code == 200
    assert session.can_undo


def test_a_form_is_refused(client):
    assert client.post("/api/undo", data="{}", content_type="text/plain").status_code == 415


@pytest.mark.parametrize(
    "path", ["/static/../app.py", "/static/..%2fapp.py", "/static/..%5capp.py", "/download/week.xlsx", "/console"]
)
def test_no_file_but_its_own_is_served(client, path):
    assert client.get(path).status_code == 404


@pytest.mark.parametrize("body", [[], {}, {"table": "jobs", "cells": [{"row": "3"}]}, {"table": 1, "cells": []}])
def test_a_malformed_request_is_told_so(client, body):
    answer = client.post("/api/cells", json=body)
    assert (answer.status_code, "proper" in answer.json["refused"]) == (400, True)


def test_it_listens_on_loopback_and_says_when_the_port_is_taken(client):
    from planets.workbench.app import listen

    server = listen(client.application, 0)
    try:
        assert (server.socket.family, server.socket.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")
        with pytest.raises(InputError, match="--port"):
            listen(client.application, server.port)
    finally:
        server.server_close()
