"""The installed tree, the .deb and an outside project, all made from the build at hand.

The test of FetchContent builds the library anew, so it runs only if HPGOAL_SLOW_TESTS is set.
"""
import gzip
import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from manual_links import dead_links
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HPGOAL_BUILD", ROOT / "build")).resolve()


def call(*command, cwd=None):
    run = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    return run.stdout


def assert_answer(output, exact, tolerance):
    value, bar = map(float, re.fullmatch(r"\w+ = (\S+) ± (\S+)", output.splitlines()[-1]).groups())
    assert abs(value - exact) <= bar <= tolerance


def build_and_run_outside_project(folder, *options):
    source = shutil.copytree(Path(__file__).parent / "outside", folder / "outside")
    call("cmake", "-S", source, "-B", folder / "build", *options)
    call("cmake", "--build", folder / "build", "--parallel", len(os.sched_getaffinity(0)))
    assert_answer(call(folder / "build/slab"), (1 + math.e + math.e**2) / 3, 1e-9)
    assert_answer(call(folder / "build/slab-program", "slab.prm", cwd=source), math.expm1(2) / 2, 1e-8)

    points = [list(map(float, line.split())) for line in call(folder / "build/slab-study").splitlines()]
    assert points == [pytest.approx([k, 1 / (12 * k), -1 / (12 * k * k)], rel=1e-8) for k in (0.5, 1, 2)]

    on_deal_ii = call(folder / "build/disc", cwd=folder)
    assert_answer(on_deal_ii, math.pi / 8, 1e-10)
    assert float(re.search(r"L2 error (\S+)", on_deal_ii)[1]) < 1e-6
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(folder / "disc.vtu"))
    reader.Update()
    squared_radii = (vtk_to_numpy(reader.GetOutput().GetPoints().GetData())**2).sum(axis=1)
    assert squared_radii.max() == pytest.approx(1, abs=1e-6)
    for name in "uz":
        values = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray(name))
        assert values == pytest.approx((1 - squared_radii) / 4, abs=1e-5)


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    return next(folder.glob("*.deb"))


@pytest.fixture(scope="module")
def prefix(deb):
    call("dpkg-deb", "--extract", deb, deb.parent / "unpacked")
    return deb.parent / "unpacked/usr"


def test_the_package_names_its_dependencies(deb):
    depends = call("dpkg-deb", "--field", deb, "Depends")
    assert [name for name in ("libdeal.ii", "libgmsh", "libopenblas", "openmpi-bin") if name not in depends] == []
    assert re.findall(r"\S+-dev\b|g\+\+|\bgfortran|cmake|python", depends) == []


def test_the_binaries_are_stripped(prefix):
    for file in [*prefix.glob("bin/*"), *prefix.rglob("libhpgoal.so")]:
        assert ".symtab" not in call("readelf", "--sections", file), file


def test_the_manual_has_every_page_as_html_and_no_dead_link(prefix):
    manual = prefix / "share/doc/hpgoal"
    pages = [page.relative_to(ROOT) for page in (ROOT / "README.md", *ROOT.glob("doc/*.md"))]
    views = [page.with_name("index.html") if page.stem == "README" else page.with_suffix(".html") for page in pages]
    assert [file for file in (*pages, *views, "copyright", "LICENSE") if not (manual / file).is_file()] == []
    assert "<img" in (manual / "index.html").read_text()
    assert dead_links(manual) == []


def test_the_man_page_has_every_flag_and_no_path_of_the_build(prefix):
    page = gzip.decompress((prefix / "share/man/man1/hpgoal.1.gz").read_bytes()).decode().replace("\\-", "-")
    flags = re.findall(r"^  (--[\w-]+)", call(prefix / "bin/hpgoal", "--help"), re.M)
    assert "--check" in flags and [flag for flag in flags if flag not in page] == []
    assert str(ROOT) not in page and str(BUILD) not in page


def test_nothing_installed_leads_back_to_the_source_or_the_build(prefix):
    for file in [*prefix.glob("bin/*"), *prefix.rglob("libhpgoal.so"), *prefix.rglob("*.cmake")]:
        text = file.read_text() if file.suffix == ".cmake" else call("readelf", "--dynamic", file)
        assert str(ROOT) not in text and str(BUILD) not in text, file


def test_the_headers_are_the_public_ones_and_need_no_others(prefix):
    headers = {str(file.relative_to(prefix / "include")): file.read_text() for file in prefix.glob("include/**/*.h")}
    assert "hpgoal/driver/solve.h" in headers and "hpgoal/base/communicator.h" not in headers
    for name, text in headers.items():
        assert set(re.findall(r"#include <(hpgoal/\S+)>", text)) <= set(headers), name


def test_the_installed_programs_solve_a_benchmark_and_an_example(prefix, tmp_path):
    output = call(prefix / "bin/hpgoal-lshape", "--set", "Goal J/Tolerance=1e-5", cwd=tmp_path)
    assert_answer(output, 1.721609201866543e-2, 1e-5)
    assert str(prefix / "share/hpgoal/prm/lshape.geo") in (tmp_path / "output/lshape/parameters.prm").read_text()
    call(prefix / "bin/hpgoal", prefix / "share/hpgoal/prm/examples/fuel_pellet.prm", cwd=tmp_path)
    assert (tmp_path / "output/fuel_pellet/report.html").exists()


def test_an_outside_project_finds_the_installed_library(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "first place")
    prefix = (tmp_path / "first place").rename(tmp_path / "moved")
    build_and_run_outside_project(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")


@pytest.mark.skipif("HPGOAL_SLOW_TESTS" not in os.environ, reason="builds the library anew; set HPGOAL_SLOW_TESTS=1")
def test_an_outside_project_fetches_the_library(tmp_path):
    repository = tmp_path / "hpgoal.git"
    call("git", "clone", "--bare", ROOT, repository)
    call("git", "-C", repository, "update-ref", "refs/heads/main", "HEAD")
    build_and_run_outside_project(tmp_path, f"-DHPGOAL_URL={repository.as_uri()}")
