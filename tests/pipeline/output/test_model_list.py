from oilcast.forecasts.registry import roster
from oilcast.pipeline.output import model_list
from oilcast.vintages.store.disk.folder import Folder


def test_every_model_is_listed_with_no_store(tmp_path):
    table = model_list.models(Folder(tmp_path / "absent"))
    assert table["model"].tolist() == roster.model_names()
    assert table["description"].is_unique
    assert not (tmp_path / "absent").exists()


def test_a_model_with_no_entry_has_its_docstring(tmp_path, monkeypatch):
    monkeypatch.delattr("oilcast.forecasts.forecasters.no_change.ABOUT")
    table = model_list.models(Folder(tmp_path)).set_index("model")
    assert table.loc["no_change", "description"] == "R(t+h) = R(t)"


def test_a_stores_own_models(simulated_store, tmp_path):
    (file := tmp_path / "bank.csv").write_text(
        "vintage,target,period,nominal\n2015-01,wti,2015-02,50\n"
    )
    simulated_store.import_forecasts(file, "bank")
    simulated_store.combine("blend", "var,bank", weights=[0.25, 0.75])
    table = model_list.models(Folder(simulated_store.path)).set_index("model")
    assert "var (0.25), bank (0.75)" in table.loc["blend", "description"]
    assert table.loc["bank", "description"] == "Forecasts imported from bank.csv"
