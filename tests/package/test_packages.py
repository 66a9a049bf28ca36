"""The installed forms, used from outside the checkout."""

import os
import shutil
import subprocess

import pytest
from pages import ROOT, pages_of, run_script, script_of

BRICK = "1.608013"


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def package(build_folder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    run("cpack", "--config", build_folder / "CPackConfig.cmake", "-B", folder)
    (deb,) = folder.glob("*.deb")
    return deb


@pytest.fixture(scope="module")
def prefix(package):
    """The package's files, unpacked: a test must not change the machine's own packages."""
    run("dpkg-deb", "--extract", package, package.parent / "root")
    return package.parent / "root/usr"


def build_and_run_consumer(tmp_path, textures, *settings):
    source = shutil.copytree(ROOT / "tests/package/consumer", tmp_path / "consumer")
    run("cmake", "-G", "Ninja", "-S", source, "-B", tmp_path / "build", *settings)
    run("ninja", "-C", tmp_path / "build", "-j", os.cpu_count())
    return run(tmp_path / "build/consumer", textures / "brick.png").strip()


def test_the_deb_measures_a_folder(package, prefix, textures, tmp_path):
    assert BRICK in run(prefix / "bin/fuzzyfd", "measure", textures, cwd=tmp_path)
    assert str(ROOT) not in run("ldd", prefix / "bin/fuzzyfd")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libopencv-core", "libtbb", "libgdcm", "libtiff"))
    assert "gegl" not in depends
    assert "Inst fuzzyfd" in run("apt-get", "install", "--simulate", "--reinstall", package)


def test_the_manual_page_and_completion(prefix):
    assert "--save-foreground" in run("man", "-l", prefix / "share/man/man1/fuzzyfd.1")

    def completions(*words):
        script = (
            'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _fuzzyfd; echo ${COMPREPLY[*]}'
        )
        source = prefix / "share/bash-completion/completions/fuzzyfd"
        return run("bash", "-c", script, source, "fuzzyfd", *words).split()

    assert completions("mea") == ["measure"]
    assert completions("measure", "--thres") == ["--threshold"]
    assert completions("measure", "--method", "box,tes") == ["box,tessellation"]


def test_pkg_config_finds_the_c_plugin(prefix, tmp_path):
    (folder,) = prefix.glob("lib/**/pkgconfig")
    environment = os.environ | {"PKG_CONFIG_PATH": str(folder)}
    flags = run("pkg-config", "--cflags", "--libs", "fuzzyfd-plugin", env=environment).split()
    (tmp_path / "host.c").write_text(
        "#include <fuzzyfd/plugin.h>\nint main(void) { return fuzzyfd_abi_version() < 1; }\n"
    )
    run("cc", "-std=c99", "host.c", *flags, f"-Wl,-rpath,{folder.parent}", cwd=tmp_path)
    run(tmp_path / "a.out")


def test_the_docs_commands_install_into_a_home(textures, tmp_path):
    cache = run("ccache", "--get-config", "cache_dir").strip()
    script = "\n".join(script_of(page, "package") for page in pages_of("package"))
    # The example host draws a gasket, whose dimension is ln 3 / ln 2.
    assert "1.58496" in run_script(script, ROOT, HOME=tmp_path, CCACHE_DIR=cache)
    assert BRICK in run(tmp_path / ".local/bin/fuzzyfd", "measure", textures)


def test_find_package(build_folder, textures, tmp_path):
    run("cmake", "--install", build_folder, "--prefix", tmp_path / "installed")
    moved = (tmp_path / "installed").rename(tmp_path / "moved")
    assert build_and_run_consumer(tmp_path, textures, f"-DCMAKE_PREFIX_PATH={moved}") == BRICK


def test_fetch_content(textures, tmp_path):
    repository = tmp_path / "repository"
    for folder in ("cmake", "lib"):
        shutil.copytree(ROOT / folder, repository / folder)
    shutil.copy(ROOT / "CMakeLists.txt", repository)
    git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for words in (("init", "-b", "main"), ("add", "."), ("commit", "-m", "Snapshot")):
        run(*git, *words)
    setting = f"-DFUZZYFD_GIT={repository.as_uri()}"
    assert build_and_run_consumer(tmp_path, textures, setting) == BRICK
