import base64
import re
import subprocess
import sys
import warnings
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest

import mio_cca as mc
from mio_cca.report import plots
from mio_cca.report.html import inline_figure
from mio_cca.report.page import write_report
from mio_cca.report.plots.canvas import detached_axes

ODD = ["=A1+1", "<b>", "[red]", "a$b_1$", "größe 体重", '"><script>{{ 7*7 }}', "a\x00\u202eb"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source, self.tags, self.rows, self.text = path.read_text("utf-8"), [], [], ""
        self.in_cell = False
        self.feed(self.source)
        self.text = " ".join(self.text.split())
        self.images = [attributes for tag, attributes in self.tags if tag == "img"]
        self.plots = [image["alt"].removeprefix("Plot: ") for image in self.images]

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self.in_cell:
            self.rows[-1][-1] += data


def plot_only(plot, *arguments, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        plot(*arguments, ax=detached_axes(), **options)
    return ""


def svg_of(source):
    return ElementTree.fromstring(
        base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))
    )


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(50, 2)) @ rng.normal(size=(2, 11)) + rng.normal(size=(50, 11))
    X = pd.DataFrame(values[:, :7] * np.logspace(-8, 8, 7), columns=ODD)
    return X, pd.DataFrame(values[:, 7:], columns=list("pqrs"))


@pytest.fixture
def report(tmp_path, monkeypatch):
    def write(problem, results, figures=False):
        if not figures:  # Rendering is most of the time.
            monkeypatch.setattr("mio_cca.report.page.inline_figure", plot_only)
        write_report(problem, results, str(tmp_path / "report.html"))
        assert [file.name for file in tmp_path.iterdir()] == ["report.html"]
        return Page(tmp_path / "report.html")

    return write


def test_the_page_states_the_optimum_and_labels_its_three_columns(data, report):
    X, Y = data
    problem = mc.Problem.cca(X, Y, k=(1, 1))
    page = report(problem, mc.solve(problem, "enumerate"))
    pairs = {(x, y): abs(X[x].corr(Y[y])) for x in X for y in Y}
    x, y = max(pairs, key=pairs.get)
    assert f"the canonical correlation is {pairs[x, y]:.7f}." in page.text
    bound = re.search(r"Proved optimal\. No allowed .*? above (\d\.\d+)", page.text)
    assert 0 <= float(bound[1]) - pairs[x, y] < 2e-7
    assert page.rows[0] == ["view", "variable", "weight", "standardised weight", "loading"]
    assert page.rows[1][:2] == ["x", x]
    assert list(map(float, page.rows[1][2:])) == pytest.approx([1 / X[x].std(), 1, 1], rel=1e-3)
    assert page.rows[2][:2] == ["y", y]
    assert "Optimal is not significant" in page.text
    assert page.plots[:3] == ["Standardised weights", "Loadings", "Scores"]


def test_names_stay_text_and_nothing_is_fetched(data, report):
    problem = mc.Problem.cca(*data, k=(7, 2)).force(include=["<b>"])
    result = mc.solve(problem, "enumerate")
    page = report(problem, replace(result, notes=("<i>a note</i>",), solver="<u>"), figures=True)
    shown = {*ODD[:-1], r"a\x00\u202eb"}
    assert {row[1] for row in page.rows if row[0] == "x"} == shown
    assert "<i>a note</i>" in page.text
    assert "Always selected: <b>." in page.text
    assert not {"b", "i", "u", "script", "link", "a"} & {tag for tag, _ in page.tags}
    assert not re.search(r"https?:|url\(|@import|\x00|\u202e", page.source)
    assert all(image["src"].startswith("data:") for image in page.images)
    texts = svg_of(page.images[0]["src"]).iter("{http://www.w3.org/2000/svg}text")
    assert shown <= {text.text for text in texts}


def test_a_later_component_is_optimal_for_the_deflated_problem_only(data, report):
    problem = mc.Problem.cca(*data, k=2)
    results = mc.solve_components(problem, 2, "enumerate", ks=[2, 1], deflation="watanabe")
    page = report(problem, results)
    assert "deflated problem, no allowed selection of at most 1 variable in view x" in page.text
    assert page.text.count("In the deflated problem") == 1
    earlier = sum(np.count_nonzero(part) - 1 for part in results[1].weights)
    assert page.text.count("(from an earlier component)") == earlier > 0
    assert page.plots[-1] == "Correlation circle"


def test_a_stopped_run_claims_only_its_bound(data, report):
    problem = mc.Problem.cca(*data, k=2, ridge=0.5).force(exclude=["p"])
    result = mc.solve(problem, "watanabe", time_limit=0)
    text = report(problem, result).text
    assert "Not proved optimal. The search stopped at its time limit." in text
    assert "Proved optimal" not in text
    assert float(re.search(r"above (\d+\.\d+)", text)[1]) >= mc.solve(problem, "enumerate").value
    assert f"a correlation of {result.correlation:.7f}" in text
    assert "under the ridge" in text
    assert "Never selected: p." in text


def test_a_heuristic_proves_nothing(data, report):
    problem = mc.Problem.pca(data[0], 2)
    page = report(problem, mc.solve(problem, "stepwise"))
    assert "the variance of the component" in page.text
    assert "Nothing is proved." in page.text
    assert "rests on" not in page.text
    assert page.rows[0][0] == "variable"


def test_matrices_give_no_loadings_or_scores(report):
    problem = mc.Problem.sgep(np.diag([1.0, 6, 3]), np.diag([1.0, 4, 1]), k=1)
    page = report(problem, mc.solve_components(problem, 2, "enumerate"))
    assert "the generalized eigenvalue is 3.000000" in page.text
    assert page.rows[:2] == [["variable", "weight", "standardised weight"], ["x2", *["1.000"] * 2]]
    assert set(page.plots) <= {"Standardised weights", "The search"}


def test_a_result_without_a_solution_has_a_page(data, report):
    page = report(mc.Problem.cca(*data, k=2), mc.Result(solver="m", status=mc.Status.INFEASIBLE))
    assert "No solution was found. Infeasible." in page.text
    assert not page.rows + page.images


def test_a_refusal_leaves_the_old_file(data, tmp_path):
    problem, path = mc.Problem.cca(*data, k=1), tmp_path / "old.html"
    result = mc.solve(problem, "enumerate")
    path.write_text("old")
    for arguments, message in [
        ((mc.Problem.diagonal_cca(*data, k=1), result, path), "the problem that was solved"),
        ((mc.Problem.cca(*data[::-1], k=1), result, path), "the problem that was solved"),
        ((problem, [result, result], path), "repeat a component"),
        ((problem, [], path), "an empty list"),
        ((problem, result, tmp_path / "absent" / "a.html"), "folder"),
    ]:
        with pytest.raises(mc.InputError, match=message):
            write_report(*arguments)
    assert path.read_text() == "old"


def test_figures_neither_follow_nor_change_the_users_style(data):
    result = mc.solve(mc.Problem.pca(data[1], 2), "enumerate")
    plain = inline_figure(plots.plot_weights, result)
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert inline_figure(plots.plot_weights, result) == plain
        assert matplotlib.rcParams["axes.facecolor"] == "black"


def test_a_report_does_not_load_pyplot(tmp_path):
    program = (
        "import sys, numpy, mio_cca as mc; from mio_cca.report.page import write_report;"
        "assert 'matplotlib' not in sys.modules;"
        "p = mc.Problem.pca(numpy.random.default_rng(0).normal(size=(9, 3)), 2);"
        "write_report(p, mc.solve(p, 'watanabe'), sys.argv[1]); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program, tmp_path / "a.html"]).split()
    assert b"matplotlib.figure" in loaded
    assert b"matplotlib.pyplot" not in loaded
