import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from sklearn.datasets import load_wine
from typer.testing import CliRunner

import mio_cca as mc
from mio_cca.cli.app import app

WINE = load_wine(as_frame=True)
CLASSES = np.array(["red", "green", "blue"])[WINE.target]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = WINE.data.assign(grape=CLASSES).set_axis([f"s{i}" for i in range(178)])
    table.to_csv("all.csv")
    table.iloc[:, :-1].to_csv("x.csv")
    table.iloc[::-1, -1:].to_csv("y.csv")


def run(line):
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def answer(line):
    return json.loads(run(f"{line} --json").stdout)


@pytest.mark.parametrize("inputs", ["all.csv --y grape", "x.csv y.csv"])
def test_a_categorical_response(inputs):
    found = answer(f"solve {inputs} --kind sdr -k 1")
    within = WINE.data.groupby(CLASSES).transform(lambda v: v - v.mean()).var()
    assert found["value"] == pytest.approx((1 - within / WINE.data.var()).max())


def test_a_numeric_response_with_a_kernel():
    problem = mc.Problem.sdr(WINE.data.drop(columns="hue"), WINE.data["hue"], 2, "save", 4)
    found = answer("solve x.csv --y hue --kernel save --slices 4 -k 2 --certificate p.npz")
    assert found["value"] == pytest.approx(mc.solve(problem).value)
    assert run("verify p.npz x.csv --y hue --kernel save --slices 4").exit_code == 0


def test_components_with_their_own_k():
    line = "solve --dataset wine -k 2,2 --next-k 1,3 --components 3 --deflation watanabe"
    sizes = [[len(view) for view in result["support"]] for result in answer(line)]
    assert sizes == [[2, 2], [1, 3], [1, 3]]
    assert "of the original variables it uses" in run(line).stdout


def test_path_top_and_forcing():
    found = answer("path --dataset wine -k 3")
    assert found["chosen"]["bic"] == found["ks"][np.argmin(found["bic"])]
    assert "BIC chooses" in run("path --dataset wine --at 1,2 --at 2,2").stdout
    line = "solve --dataset wine -k 2 --top 3 --include ash --exclude y:hue,alcohol"
    for result in answer(line):
        assert {"ash", "hue", "alcohol"} & {*result["selected"][0], *result["selected"][1]} == {
            "ash"
        }
    assert "against the best" in run(line).stdout


def test_options_reach_the_solvers_of_a_comparison():
    rows = answer(
        "compare --dataset wine -k 2 --solvers eigen-bnb:branch_on=x,eigen-bnb:branch_on=y"
    )
    assert [(row["solver"][-1], row["details"]["branched_on"]) for row in rows] == [
        ("x",) * 2,
        ("y",) * 2,
    ]


def test_drawing_a_tree():
    assert run("solve --dataset linnerud -k 2 --solver watanabe --draw t.png").exit_code == 0
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve all.csv --kind sdr -k 2", "--y"),
        ("solve all.csv --y grape --kernel sor -k 2", "sir"),
        ("solve --dataset wine -k 2 --top 2 --components 2", "--top"),
        ("solve --dataset wine -k 2 --draw t.png", "watanabe"),
        ("solve x.csv x.csv -k 2 --include ash", "x:ash"),
        ("compare --dataset wine -k 2 --solvers swap:fast", "name=value"),
    ],
)
def test_refusals(line, message):
    refused = run(line)
    assert (refused.exit_code, message in refused.stderr) == (2, True)
