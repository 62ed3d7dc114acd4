"""What the module does to the process that hosts it. Each test starts a Python of its own."""

import subprocess
import sys

import pytest

ENDLESS = """{"model": MODEL, "observations": {"variance": 1}, "run": {"cycles": 10**8},
              "method": [{"name": "etkf", "members": 30, "inflation": 1.1}]}"""


def output_of(code):
    return subprocess.run([sys.executable, "-c", code], check=True, stdout=subprocess.PIPE,
                          text=True, timeout=120).stdout.split()


@pytest.mark.parametrize("model, function", [('{"name": "lorenz96"}', "None"),
                                             ('{"size": 3}', "lambda x, t, k: 0.9 * x")])
def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_work(model, function):
    assert output_of(f"""
import os, signal, threading, dasim
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    dasim.run({ENDLESS.replace("MODEL", model)}, model={function})
except KeyboardInterrupt:
    for thread in threading.enumerate()[1:]:
        thread.join()
    print("stopped")""") == ["stopped"]


def test_neither_numpys_threads_nor_the_signal_handlers_change():
    before, after = output_of("""
import ctypes, re, numpy
blas = ctypes.CDLL("libopenblas.so.0")
blas.openblas_set_num_threads(2)
def show():
    caught = re.search(r"SigCgt:\\s*(\\w+)", open("/proc/self/status").read())[1]
    print(f"{blas.openblas_get_num_threads()},{int(caught, 16) % 2**31}")
show()
import dasim
dasim.analyze(numpy.eye(3), {"index": 0, "value": 1, "std": 1}, "etkf")
show()""")
    assert before == after and before.startswith("2,")


def test_numpy_is_the_only_required_package():
    assert output_of("""
import sys
sys.modules.update(pandas=None, xarray=None)
import dasim
print(*dasim.run("lorenz96/benchmark", quick=True, set={"run.cycles": 450})["summary"]["status"])
""")[0] == "ok"
