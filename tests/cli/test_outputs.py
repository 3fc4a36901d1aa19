import io
import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import mio_cca as mc
from mio_cca.cli.app import app
from tests.oracle import samples

IDS = ["=cmd()", *(f"s{i}" for i in range(39))]
X, Y = (
    pd.DataFrame(view, IDS, names).rename_axis("id")
    for view, names in zip(
        samples(np.random.default_rng(5), 40, 3, 3), (["=A1+1", "é", "c"], list("def")), strict=True
    )
)
PROBLEM = mc.Problem.cca(X, Y, (3, 2))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("x.csv")
    Y[::-1].to_csv("y.csv")


def run(line):
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def test_solve_writes_what_apply_and_certify_read():
    outputs = "--save fit.json --weights-csv w.csv --scores-csv s.csv --report r.html"
    assert run(f"solve x.csv y.csv -k 3,2 {outputs}").exit_code == 0
    result, weights, scores = mc.solve(PROBLEM), pd.read_csv("w.csv"), pd.read_csv("s.csv")
    assert weights["variable"][:2].tolist() == ["'=A1+1", "é"]
    assert weights["weight"].tolist() == pytest.approx(np.concatenate(result.weights))
    assert scores["id"].tolist() == ["'=cmd()", *IDS[1:]]
    assert scores["x1"].tolist() == pytest.approx(list((X - X.mean()) @ result.weights[0]))
    assert "<html" in Path("r.html").read_text(encoding="utf-8")
    X.join(Y).iloc[:9, ::-1].to_csv("new.csv")
    applied = pd.read_csv(io.StringIO(run("apply fit.json new.csv").stdout))
    pd.testing.assert_frame_equal(applied, scores[:9])
    found = json.loads(run("certify x.csv y.csv --weights w.csv --json").stdout)
    assert found["weights_value"] == pytest.approx(result.value)


def test_apply_takes_components_one_view_and_coded_text():
    X.assign(c=np.where(X["c"] > 0, "male", "female")).to_csv("x.csv")
    run("solve x.csv y.csv -k 3,2 --components 2 --save fit.json --scores-csv s.csv")
    men = pd.read_csv("x.csv").query("c == 'male'")
    men.to_csv("men.csv", index=False)
    assert run("apply fit.json men.csv --only x -o new.csv").exit_code == 0
    assert np.allclose(
        pd.read_csv("new.csv")[["x1", "x2"]], pd.read_csv("s.csv").loc[men.index, ["x1", "x2"]]
    )
    refused = run("apply fit.json y.csv --only x")
    assert (refused.exit_code, "=A1+1" in refused.stderr) == (2, True)


def test_apply_fills_gaps_with_the_means_of_the_fit():
    run("solve x.csv y.csv -k 3,2 --save fit.json")
    X[:2].assign(c=[np.nan, 100]).to_csv("gap.csv")
    X[:2].assign(c=[X["c"].mean(), 100]).to_csv("mean.csv")
    filled, whole = (
        pd.read_csv(io.StringIO(run(f"apply fit.json {name} --only x --missing mean").stdout))
        for name in ("gap.csv", "mean.csv")
    )
    pd.testing.assert_frame_equal(filled, whole)


def test_apply_does_not_read_one_table_as_two_views_with_the_same_names():
    Y.set_axis(X.columns, axis=1).to_csv("y.csv")
    run("solve x.csv y.csv -k 2 --save fit.json")
    refused = run("apply fit.json x.csv")
    assert (refused.exit_code, "--only" in refused.stderr) == (2, True)


@pytest.mark.parametrize(
    "line",
    [
        "solve x.csv y.csv -k 2 --report x.csv",
        "solve x.csv y.csv -k 2 --save a --weights-csv ./a",
        "bootstrap x.csv y.csv -k 2 -o y.csv",
        "apply x.csv y.csv -o x.csv",
    ],
)
def test_no_output_replaces_an_input_or_another_output(line):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert run(line).exit_code == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_resampling_commands_match_python():
    given = "x.csv y.csv -k 3,2 --seed 3"
    found = json.loads(run(f"cross-validate {given} --folds 4 --plot cv.png --json").stdout)
    assert found["mean"] == pytest.approx(mc.cross_validate(PROBLEM, folds=4, seed=3).mean)
    assert Path("cv.png").read_bytes().startswith(b"\x89PNG")
    assert "one-standard-error rule" in run(f"cross-validate {given}").stdout
    assert (
        repr(mc.permutation_test(PROBLEM, 19, seed=3))
        in run(f"permute {given} --permutations 19").stdout
    )
    assert "100%" in run(f"bootstrap {given} --resamples 8 -o b.csv").stdout
    assert pd.read_csv("b.csv")["frequency"].equals(mc.bootstrap(PROBLEM, 8, seed=3)["frequency"])
