"""What happens when a library is not installed. Releases come from files here, never from the network."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def configure(source, folder, *options):
    words = ["cmake", "-S", source, "-B", folder, *options]
    return subprocess.run(words, capture_output=True, encoding="utf-8", check=False)


def project(folder, *names):
    lines = ["cmake_minimum_required(VERSION 3.25)", "project(user NONE)", f'include("{ROOT}/cmake/fetch.cmake")']
    lines += [f"saltus_fall_back({name} {name}::all file://{folder}/{name}.tar.gz HEADERS .)" for name in names]
    (folder / "CMakeLists.txt").write_text("\n".join(lines))


def test_a_release_is_downloaded_once(tmp_path):
    (tmp_path / "release").mkdir()
    (tmp_path / "release/found.hpp").touch()
    archive = shutil.make_archive(tmp_path / "found", "gztar", tmp_path, "release")
    project(tmp_path, "found")
    for _ in range(2):
        done = configure(tmp_path, tmp_path / "build")
        assert done.returncode == 0, done.stderr
        assert (tmp_path / "build/_deps/found-src/found.hpp").exists()
        Path(archive).unlink(missing_ok=True)


def test_a_failed_download_names_all_that_is_missing(tmp_path):
    project(tmp_path, "first", "second")
    done = configure(tmp_path, tmp_path / "build")
    assert done.returncode != 0
    assert "which are not installed: first, second\n" in done.stderr
    assert "first.tar.gz" in done.stderr


def test_saltus_says_what_to_install_when_it_can_download_nothing(tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("fmt", "hwy", "yaml-cpp", "Boost", "pugixml")]
    done = configure(ROOT, tmp_path, "-DBUILD_TESTING=OFF", "-DFETCHCONTENT_FULLY_DISCONNECTED=ON", *hidden)
    assert done.stderr.count("CMake Error") == 1
    assert "not installed: fmt, hwy, yaml-cpp, " in done.stderr
    assert "sudo apt-get install libboost-dev " in done.stderr
