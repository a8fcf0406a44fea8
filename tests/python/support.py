"""Small scenarios, and the command as the independent side of a comparison."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests/data"

MODULATIONS = [{"efficiency": 4, "reach_km": 1200}, {"efficiency": 2, "reach_km": 4500}]
# Each blocks a tenth of its requests or so.
MODELS = {
    "capacity": {
        "network": {"topology": "nsfnet", "capacity": 100},
        "traffic": {"erlangs": 200, "bandwidth": {"distribution": "weibull"}},
    },
    "wavelength": {
        "model": "wavelength",
        "network": {"topology": "nsfnet", "wavelengths": 8},
        "traffic": {"erlangs": 110},
    },
    "flexgrid": {
        "model": "flexgrid",
        "network": {"topology": "nsfnet", "slots": 70, "guard_slots": 1, "modulations": MODULATIONS},
        "traffic": {"erlangs": 160, "bandwidth": {"distribution": "choice", "values": [25, 100, 200]}},
    },
}


def small(model, requests=1500):
    return {**MODELS[model], "run": {"warmup": 2, "requests": requests}}


def command(*arguments):
    words = [sys.executable, "-m", "defragsim", *map(str, arguments)]
    return subprocess.run(words, check=False, capture_output=True, text=True)


def erlang_b(servers, erlangs):
    blocking = 1.0
    for count in range(1, servers + 1):
        blocking = erlangs * blocking / (count + erlangs * blocking)
    return blocking
