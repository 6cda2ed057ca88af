import re

import pytest


def test_a_misspelt_parameter_is_named_and_changes_nothing(web):
    plain, misspelt = web.get("/forecasts"), web.get("/forecasts?traget=wti&colour=red")
    assert (misspelt.text, plain.headers.get("Warning")) == (plain.text, None)
    assert misspelt.headers["Warning"] == (
        """299 oilcast "unknown parameter 'traget' was ignored; did you mean 'target'?", """
        '''299 oilcast "unknown parameter 'colour' was ignored"'''
    )


def test_every_route_warns_even_as_it_refuses(web):
    routes = [*web.get("/openapi.json").json()["paths"], "/openapi.json", "/static/explore.css"]
    for route in routes:
        # The bad values spare the routes their work.
        reply = web.get(re.sub(r"{\w+}", "x", route), params={"zzz": 1, "format": 0, "vintage": 0})
        assert "'zzz'" in reply.headers["Warning"], route
        assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'")


def test_the_explorers_own_parameters_are_known(web):
    assert "Warning" not in web.get("/explore?view=hair&models=eia&on=2016-01-04").headers
    assert "did you mean 'models'" in web.get("/explore?model=eia").headers["Warning"]


def test_a_repeated_parameter_is_named(web):
    reply = web.get("/prices?target=wti&target=rac")
    assert "'target' was repeated" in reply.headers["Warning"]
    assert reply.json()[0]["target"] == "rac"


@pytest.mark.parametrize(
    "query",
    [
        "a%0D%0ASet-Cookie:+b=1",
        "%22,+299+x+%22%5C=1",
        "%E6%B2%B9%FF%00=1",
        "x" * 9000,
        "&".join(f"{'y' * 70}{number}=1" for number in range(300)),
    ],
    ids=["line break", "quotes", "not latin-1", "long", "many"],
)
def test_a_users_text_stays_inert(query, web):
    reply = web.get(f"/health?{query}")
    one = r'299 oilcast "[\w %.\'-]+"'
    assert reply.status_code == 200
    assert re.fullmatch(rf"{one}(, {one})*", reply.headers["Warning"], re.ASCII)
    assert len(reply.headers["Warning"]) < 2000
