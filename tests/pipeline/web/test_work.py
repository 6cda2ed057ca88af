"""What a request may cost, and what is remembered."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from oilcast import Store
from oilcast.pipeline.web import create_app, service


def test_a_day_with_no_backtest_is_worked_in_turns_with_no_process_and_no_write(
    simulated_store, served, monkeypatch, caplog
):
    path, address = Path(simulated_store.path), "/forecasts?target=wti&on=2015-05-13"
    before = {file: file.stat().st_mtime_ns for file in path.rglob("*")}
    monkeypatch.setattr(service, "PATIENCE_IN_SECONDS", 0)
    monkeypatch.setattr("loky.ProcessPoolExecutor", None)
    web = TestClient(create_app(path))
    *waits, answer = (web.get(address) for _ in range(4))
    for left, reply in zip((3, 2, 1), waits, strict=True):
        assert (reply.status_code, reply.headers["Retry-After"]) == (503, "1")
        assert f"{left} have yet to be run" in reply.text
    expected = served.forecast("wti", on="2015-05-13")["nominal"]
    assert [row["nominal"] for row in answer.json()] == list(expected)
    assert "runs 4 vintages" in caplog.text
    assert {file: file.stat().st_mtime_ns for file in path.rglob("*")} == before


def test_learned_weights_start_no_process_in_an_analysis_either(simulated_store, monkeypatch):
    simulated_store.combine("learned", "no_change,last_close", weights="inverse_mspe")
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    monkeypatch.setattr("loky.ProcessPoolExecutor", None)
    web = TestClient(create_app(Path(simulated_store.path)))
    rows = web.get("/explain?model=learned&vintage=2015-06&question=forecast&horizons=1").json()
    assert rows[-1]["part"] == "total" and rows[-1]["dollars"]


def test_an_answer_is_remembered_until_the_store_changes(store, add, monkeypatch):
    add("DATE,CPIAUCSL\n2019-01-01,250\n")
    web, calls, as_of = TestClient(create_app(Path(store.path))), [], Store.as_of
    monkeypatch.setattr(Store, "as_of", lambda *given: calls.append(1) or as_of(*given))
    for query in ("", "?format=csv", "?unknown=1"):
        assert "250" in web.get(f"/series/cpi{query}").text
    assert len(calls) == 1
    add("DATE,CPIAUCSL\n2019-02-01,251\n", "later.csv")
    assert [row["value"] for row in web.get("/series/cpi").json()] == [250, 251]


def test_a_request_whose_caller_has_left_is_not_computed(served, monkeypatch):
    monkeypatch.setattr(Store, "paths", lambda *_, **__: pytest.fail("it was computed"))
    scope = {"type": "http", "method": "GET", "path": "/paths", "query_string": b"", "headers": []}
    sent = []

    async def gone():
        return {"type": "http.disconnect"}

    async def send(message):
        sent.append(message)

    asyncio.run(create_app(Path(served.path))(scope, gone, send))
    assert sent[0]["status"] == 503


def test_the_oldest_answers_are_forgotten(tmp_path, monkeypatch):
    monkeypatch.setattr(service, "CACHE_IN_BYTES", 5000)
    answers, computed = service.Service(tmp_path), []
    for question in [*range(6), 5, 0]:
        answers.answer(question, lambda q=question: computed.append(q) or "x" * 1000, slow=False)
    assert computed == [*range(6), 0]


def test_slow_questions_take_turns_and_quick_ones_do_not_wait(tmp_path, monkeypatch):
    monkeypatch.setattr(service, "PATIENCE_IN_SECONDS", 0)
    answers, started, finish = service.Service(tmp_path), threading.Event(), threading.Event()
    with ThreadPoolExecutor() as threads:
        first = threads.submit(answers.answer, 1, lambda: started.set() or finish.wait(), True)
        started.wait()
        try:
            assert answers.answer(2, lambda: "quick", slow=False) == "quick"
            with pytest.raises(service.Busy):
                answers.answer(3, lambda: "slow", slow=True)
        finally:
            finish.set()
        assert first.result()
    assert answers.answer(3, lambda: "slow", slow=True) == "slow"
