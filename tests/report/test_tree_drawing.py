from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import mio_cca as mc
from mio_cca.report.tree_drawing import MOST_DRAWN, draw_tree
from mio_cca.solvers.published import record
from tests.oracle import random_case, samples

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def solved(size=4, solver="watanabe", **options):
    return mc.solve(random_case("cca", 2, size=size).problem, solver, record_tree=True, **options)


def boxes(ax):
    return {
        text.get_text().split()[0]: text.get_text() for text in ax.texts if "\n" in text.get_text()
    }


def assert_legible(ax):
    extents = [text.get_window_extent() for text in (*ax.texts, ax.get_legend(), ax.title)]
    assert not any(a.overlaps(b) for a, b in combinations(extents, 2))
    assert all(ax.figure.bbox.contains(*corner) for box in extents for corner in box.corners())


@pytest.mark.parametrize("solver", ["watanabe", "yan-chen"])
def test_each_node_shows_its_bound_and_why_it_closed(solver):
    result = solved(solver=solver)
    ax = draw_tree(mc.Result.from_dict(result.to_dict()))
    shown = boxes(ax)
    assert len(shown) == result.nodes
    for node in result.details["tree"]["nodes"]:
        text = shown[f"#{node['id']}"]
        assert f"{node['upper']:#.4g}" in text
        assert node["outcome"] in text or node["outcome"] == "branched"
    assert_legible(ax)


def test_a_large_tree_is_cut_and_says_so():
    result = solved(size=9, branching="random")
    ax = draw_tree(result)
    assert f"{MOST_DRAWN} of {result.nodes:,}" in ax.get_title()
    assert any("more below" in text for text in boxes(ax).values())
    assert_legible(ax)


def test_a_stopped_or_capped_tree_is_drawn_on_the_given_axes(monkeypatch):
    ax = pyplot.subplots()[1]
    assert draw_tree(solved(node_limit=3), ax) is ax
    assert any("still open" in text for text in boxes(ax).values())
    assert_legible(ax)
    monkeypatch.setattr(record, "MOST_RECORDED", 4)
    assert len(boxes(draw_tree(solved()))) == 4


def test_names_stay_text(tmp_path):
    names = [r"$\frac{$", r"$\nosuch$", "a\nb", "a very long name of a variable 1"]
    X, Y = samples(np.random.default_rng(2), 40, 4, 2)
    problem = mc.Problem.cca(pd.DataFrame(X, columns=names), Y, (2, 1))
    trees = [
        mc.solve(problem, "watanabe", record_tree=True, branching="random", seed=seed)
        for seed in range(3)
    ]
    labels = set()
    for ax in map(draw_tree, trees):
        ax.figure.savefig(tmp_path / "tree.png", dpi=20)
        labels |= {text.get_text() for text in ax.texts}
    assert {r"$\frac{$ in", r"$\nosuch$ out", "a b in", "a very long n…able 1 in"} <= labels


def test_a_result_without_a_tree_is_refused():
    with pytest.raises(mc.InputError, match="record_tree"):
        draw_tree(mc.solve(random_case("cca", 0).problem, "watanabe"))
    with pytest.raises(mc.InputError, match="limit"):
        draw_tree(solved(node_limit=0))
