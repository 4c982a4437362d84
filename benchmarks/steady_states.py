"""`fewnomial network --nonnegative` on each SBML file of some folders, against a long simulation in libroadrunner.

A model settles if the simulation, without its events, changes by less than a share of 1e-6 between the times 1e8 and
1e9, apart from species that are dying out, and if nothing drifts at a steady pace. Its end
must then be a listed state, or lie in a listed continuum. The exit
status is 1 if one is missed, or if an answer without a positive state gives no reason.
"""

import argparse
import json
import resource
import subprocess
import sys
from collections import Counter
from pathlib import Path

import libsbml
import numpy as np
import roadrunner


def answer(path, *flags):
    """The command's JSON, or None for a refusal, and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    words = [sys.executable, "-m", "fewnomial", "network", str(path), "--seed", "1", *flags]
    done = subprocess.run(words, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode not in (0, 2, 3):
        sys.exit(f"{path}: {done.stderr}")
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return (None if done.returncode == 2 else done.stdout), seconds


def settled(path, species):
    """The concentrations at the end, and below what size each counts as 0; None if the model doesn't settle."""
    document = libsbml.readSBML(str(path))
    model = document.getModel()
    while model.getNumEvents():
        model.removeEvent(0)
    simulator = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
    names = [name if model.getElementBySId(name) else name.rstrip("_") for name in species]
    simulator.selections = [f"[{name}]" if model.getSpecies(name) else name for name in names]
    start = np.abs(simulator.getSelectedValues())
    simulator.integrator.relative_tolerance = 1e-9
    simulator.integrator.absolute_tolerance = 1e-14
    simulator.integrator.maximum_num_steps = 100_000
    try:
        course = np.array(simulator.simulate(times=[0, *np.logspace(-3, 9, 13)]))
    except RuntimeError:
        return None
    earlier, before, end = course[-3:]
    if (
        (np.abs(end - before) > 1e-9 * np.abs(end))
        & np.isclose(end - before, 10 * (before - earlier), 0.01, 0)
    ).any():
        return None
    floor = 1e-5 * np.abs(course).max(axis=0) + 1e-12 * start.max()
    dying = (np.abs(end) < floor) & ((np.abs(end) < np.abs(before) / 2) | (np.abs(end) < 1e-4 * floor))
    return (end, dying * floor) if (dying | np.isclose(before, end, 1e-6, 0)).all() else None


def verdict(found, end, floor):
    if any(
        (np.abs(state["point"] - end) <= 1e-4 * np.abs(end) + floor).all() for state in found["steady_states"]
    ):
        return "listed"
    zero = {name for name, dead in zip(found["species"], floor > 0, strict=True) if dead}
    return "in a continuum" if any(zero >= set(c["vanishing"]) for c in found["continua"]) else "MISSED"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    answers, ends, slowest = Counter(), Counter(), 0.0
    for path in sorted(path for folder in parser.parse_args().folders for path in folder.glob("*.xml")):
        text, seconds = answer(path, "--json", "--nonnegative")
        found = text and json.loads(text)
        kind, end = "refused", "not simulated"
        if found and found["steady_states"] is not None:
            kind = "incomplete" if found["completeness"] == "incomplete" else "complete"
            end = (
                verdict(found, *reached) if (reached := settled(path, found["species"])) else "doesn't settle"
            )
            if not any(all(item["point"]) for item in found["steady_states"] + found["continua"]):
                ends["NO REASON"] += not found["why_none"]
                # The default then does more than this run did.
                seconds = max(seconds, answer(path)[1])
        answers[kind] += 1
        ends[end] += 1
        slowest = max(slowest, seconds)
        print(f"{path.stem:20} {kind:11} {end:15} {seconds:5.1f} s", flush=True)
    for counts in (answers, ends):
        print(", ".join(f"{count} {name}" for name, count in counts.most_common() if count))
    print(f"the slowest took {slowest:.1f} s of CPU time")
    sys.exit(bool(ends["MISSED"] or ends["NO REASON"]))


if __name__ == "__main__":
    main()
