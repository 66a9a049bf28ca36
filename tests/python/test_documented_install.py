"""The pip and napari commands of the docs, as they are written."""

import subprocess
import sys
import sysconfig

from pages import ROOT, pages_of, run_script, script_of

# In place of the event loop, which would wait for a person.
SHOW_AND_QUIT = """
import sys
if sys.orig_argv[1:] and sys.orig_argv[1].endswith("/napari"):
    import napari
    from qtpy.QtWidgets import QApplication
    def show(*_):
        viewer = napari.current_viewer()
        print("layers:", *viewer.layers, "widgets:", *viewer.window.dock_widgets)
        viewer.close()
    QApplication.exec = QApplication.exec_ = show
"""


def test_pip_and_napari(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    # The suite's own packages meet the requirements, which saves fetching them again.
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "suite.pth").write_text(sysconfig.get_path("purelib"))
    (tmp_path / "sitecustomize.py").write_text(SHOW_AND_QUIT)
    printed = run_script(
        "\n".join(script_of(page, "python") for page in pages_of("python")),
        ROOT,
        PATH=f"{tmp_path}/venv/bin:{sysconfig.get_path('scripts')}:/usr/bin:/bin",
        PYTHONPATH=tmp_path,
        # pip reads this one backwards.
        PIP_NO_BUILD_ISOLATION=0,
        PIP_WHEEL_DIR=tmp_path,
        XDG_CONFIG_HOME=tmp_path,
    )
    assert "layers: gravel widgets: Fractal dimension" in printed
    assert len([*tmp_path.glob("fuzzyfd-*.whl")]) == 1
    assert (packages / "fuzzyfd/napari.yaml").exists()
