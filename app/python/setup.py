"""Lets pip build the package with the project's own CMake files."""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[2]


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, ext: Extension) -> None:
        package = Path(self.get_ext_fullpath(ext.name)).resolve().parent
        options = ["-DDASIM_BUILD_PYTHON=ON", "-DDASIM_WITH_MPI=OFF",
                   f"-DPython_EXECUTABLE={sys.executable}", f"-DDASIM_PYTHON_PACKAGE={package}"]
        # Without pip's copy of pybind11, CMake finds the system's.
        if (pybind11 := importlib.util.find_spec("pybind11")) and pybind11.origin:
            options.append(f"-Dpybind11_ROOT={Path(pybind11.origin).parent}")
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        subprocess.run(["cmake", "-S", ROOT, "-B", self.build_temp, *options], check=True)
        subprocess.run(["cmake", "--build", self.build_temp, "--parallel", jobs,
                        "--target", "dasim_python"], check=True)


setup(version=re.findall(r"dasim VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      ext_modules=[Extension("dasim._core", [])], cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": str(ROOT / "build" / "pip")}})
