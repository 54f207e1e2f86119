"""What ./run says and calls on each kind of system. The PATH holds stand-ins for apt, CMake and the like."""
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DEBIAN_12 = 'PRETTY_NAME="Debian GNU/Linux 12 (bookworm)"\nID=debian\nVERSION_ID="12"\n'
DEBIAN_13 = 'PRETTY_NAME="Debian GNU/Linux 13 (trixie)"\nID=debian\nVERSION_ID="13"\n'
LMDE = 'PRETTY_NAME="LMDE 6 (faye)"\nID=linuxmint\nID_LIKE=debian\nVERSION_ID="6"\nDEBIAN_CODENAME=bookworm\n'
UBUNTU = 'PRETTY_NAME="Ubuntu 22.04 LTS"\nID=ubuntu\nID_LIKE=debian\nVERSION_ID="22.04"\n'
ROCKY = "PRETTY_NAME='Rocky Linux 9.4'\nID=rocky\nVERSION_ID=9.4\n"
CMAKE = {"cmake": ""}


def apt(deal_ii):
    """A system where nothing is installed yet, and whose packages have that version of deal.II."""
    return CMAKE | {"apt-get": "", "sudo": '"$@"', "dpkg-query": "exit 1", "dpkg": f'{shutil.which("dpkg")} "$@"',
                    "apt-cache": f"echo '  Candidate: {deal_ii}'"}


@pytest.fixture
def run(tmp_path):
    """Returns the exit code and all that was printed. A stand-in prints its call on a line that starts with `+`."""
    def call(release, stand_ins, *words, kernel="Linux", **variables):
        tools, checkout = tmp_path / "tools", tmp_path / "check out"
        scripts = {tools / name: body if name == "dpkg-query" else f'echo "+ {name} $*" >&2\n{body}'
                   for name, body in stand_ins.items()}
        scripts |= {tools / "uname": f"echo {kernel}", checkout / "build/bin/hpgoal-lshape": "echo solved"}
        for path, body in scripts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"#!/bin/sh\n{body}\n")
            path.chmod(0o755)
        for name in "awk bash dirname env grep mkdir nproc rm sed tr".split():
            (tools / name).symlink_to(shutil.which(name))
        if release:
            (tmp_path / "os-release").write_text(release)
        done = subprocess.run([shutil.copy(ROOT / "run", checkout), *words], stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, encoding="utf-8",
                              env={"PATH": tools, "HPGOAL_OS_RELEASE": tmp_path / "os-release", **variables})
        return done.returncode, done.stdout
    return call


def installed(output):
    return [word for line in output.splitlines() if line.startswith("+ apt-get") and " install " in line
            for word in line.split()]


def assert_opens_with_needs(output, system):
    before_any_call = output.split("\n+ ")[0]
    assert before_any_call.startswith(f"This is {system}")
    assert [word for word in ("deal.II 9.4", "container", "DEAL_II_DIR", "doc/installing.md")
            if word not in before_any_call] == []


@pytest.mark.parametrize("release", [DEBIAN_12, LMDE], ids=["debian", "lmde"])
def test_debian_12_installs_and_builds_without_remarks(run, release):
    code, output = run(release, apt("9.4.1-1"))
    assert code == 0 and output.startswith("Installing") and output.endswith("solved\n"), output
    assert "libdeal.ii-dev" in installed(output) and "WERROR" not in output


def test_a_relative_with_a_recent_deal_ii_is_told_and_goes_on(run):
    code, output = run(DEBIAN_13, apt("9.10.0-2"))
    assert_opens_with_needs(output, "Debian GNU/Linux 13")
    assert code == 0 and "libdeal.ii-dev" in installed(output) and "-DHPGOAL_WERROR=OFF" in output, output


@pytest.mark.parametrize("version, said", [("9.3.2-1", "have 9.3.2-1"), ("(none)", "have none")])
def test_a_relative_without_one_downloads_nothing(run, version, said):
    code, output = run(UBUNTU, apt(version), "test")
    assert_opens_with_needs(output, "Ubuntu 22.04")
    assert code == 1 and said in output and installed(output) == [] and "\n+ cmake" not in output, output


def test_with_ones_own_deal_ii_only_the_rest_is_installed(run):
    code, output = run(UBUNTU, apt("9.3.2-1"), DEAL_II_DIR="/opt/dealii")
    assert code == 0 and output.endswith("solved\n"), output
    assert "libgmsh-dev" in installed(output) and "libdeal.ii-dev" not in installed(output)


@pytest.mark.parametrize("release, system", [(ROCKY, "Rocky Linux 9.4,"), (None, "Linux,")], ids=["rocky", "nameless"])
def test_another_linux_builds_with_what_it_has(run, release, system):
    code, output = run(release, CMAKE)
    assert_opens_with_needs(output, system)
    assert code == 0 and "+ cmake --build build" in output and output.endswith("solved\n"), output


@pytest.mark.parametrize("stand_ins, words, kernel, last_words", [
    ({}, [], "Linux", "There is no cmake"),
    ({"cmake": "exit 1"}, [], "Linux", "doc/installing.md lists what hpgoal needs"),
    (CMAKE, ["package"], "Linux", "only be made on Debian"),
    (CMAKE, [], "Darwin", "take the container")])
def test_what_cannot_work_ends_with_the_reason(run, stand_ins, words, kernel, last_words):
    code, output = run(None, stand_ins, *words, kernel=kernel)
    assert_opens_with_needs(output, kernel)
    assert code == 1 and last_words in output.splitlines()[-1] and "--build" not in output, output


def test_the_package_is_built_apart_for_any_processor_and_its_path_comes_last(run, tmp_path):
    folder = tmp_path / "check out/build-package"
    folder.mkdir(parents=True)
    (folder / "hpgoal_0.9_amd64.deb").touch()
    code, output = run(DEBIAN_12, apt("9.4.1-1") | {"cpack": ": > build-package/hpgoal_1.0_amd64.deb"}, "package")
    assert code == 0 and output.splitlines()[-1] == str(folder / "hpgoal_1.0_amd64.deb"), output
    configure = next(line for line in output.splitlines() if line.startswith("+ cmake -S"))
    assert "-B build-package" in configure and "-DHPGOAL_NATIVE=OFF" in configure
    assert "0.9" not in output and "dpkg-dev" in installed(output)
