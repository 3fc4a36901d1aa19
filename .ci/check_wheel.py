"""Run the main job from an installed wheel, away from the checkout."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import mio_cca

assert Path(mio_cca.__file__).is_relative_to(sys.prefix), mio_cca.__file__
top_level = {name.split("/")[0] for name in zipfile.ZipFile(sys.argv[1]).namelist()}
assert {name for name in top_level if not name.endswith(".dist-info")} == {"mio_cca"}, top_level

solvers = ["enumerate", "eigen-bnb", "cover/pyomo/highs", "big-m/pyomo/scip", "stepwise"]
command = [str(Path(sys.executable).with_name("mio-cca")), "compare", "--json"]
command += ["--dataset", "breast-cancer", "-k", "3,3", "--time-limit", "5"]
rows = json.loads(subprocess.check_output([*command, "--solvers", ",".join(solvers)]))
optimum = rows[0]["value"]
assert [row["solver"] for row in rows] == solvers
assert [row["status"] for row in rows[:3]] == ["optimal"] * 3, rows
for row in rows:
    assert row["value"] <= optimum + 1e-12, row
    assert row["bound"] is None or row["bound"] >= optimum, row
print(f"The installed wheel proves the optimum {optimum:.6f}.")

Path("study.toml").write_text('solvers = ["eigen-bnb"]\n[[instance]]\ndataset = "wine"\nk = 2\n')
subprocess.run([command[0], "study", "study.toml", "-o", "out"], check=True)
assert ",optimal," in Path("out/results.csv").read_text()
assert "eigen-bnb" in Path("out/report.html").read_text(encoding="utf-8")
