"""The commands behind the workflow's rules. Each runs in the output folder, and imports only its own needs."""

import argparse
import errno
import logging
import sys
from pathlib import Path
from typing import Any

from lrsweep.errors import InputError
from lrsweep.store.folder import Folder, write_atomically
from lrsweep.store.journal import Journal
from lrsweep.sweep.plan import Plan

log = logging.getLogger("lrsweep")


def generate(plan: Plan, folder: Folder, arguments: argparse.Namespace) -> None:
    from lrsweep.store.surfaces import generate_surfaces

    log.info("Generated %d surfaces", generate_surfaces(plan, folder))


def sweep(plan: Plan, folder: Folder, arguments: argparse.Namespace) -> None:
    from lrsweep.execution.driver import compute_cases
    from lrsweep.sweep.survey import Shard

    compute_cases(plan, folder, arguments.cores, arguments.shard and Shard(*arguments.shard))


def collect(plan: Plan, folder: Folder, arguments: argparse.Namespace) -> None:
    from lrsweep.store.collect import write_store

    write_store(plan, Journal(folder.cases), folder.draft_store)
    folder.publish_store()
    write_atomically(folder.steps / "collected", folder.store_inventory())
    log.info("Wrote %s", folder.store)


def _draw(plan: Plan, folder: Folder, where: Path) -> Any:
    """Everything that is made from the store in `where`. Returns that store."""
    from lrsweep.report.outputs import write_outputs
    from lrsweep.store.format import open_store
    from lrsweep.store.surfaces import height_source

    sweep, plots = open_store(where / "sweep.zarr"), plan.config.plots
    write_outputs(sweep, where, plots.formats, plots.dpi, folder.root, height_source(folder, plan))
    return sweep


def plot(plan: Plan, folder: Folder, arguments: argparse.Namespace) -> None:
    sweep = _draw(plan, folder, folder.root)
    log.info("Wrote report.html, summary.csv and figures/ beside it")
    if flagged := int(sweep["flagged"].sum()):
        log.info("Warning: %d of %d results are flagged. The report says why", flagged, sweep["flagged"].size)


def draw_partial(folder: Folder) -> Path:
    """Collect and plot beside a run, without touching its own store."""
    from lrsweep.store.collect import write_store

    plan, partial = folder.plan(), folder.root / "partial"
    write_store(plan, Journal(folder.cases), partial / "sweep.zarr")
    _draw(plan, folder, partial)
    return partial


def check(plan: Plan, folder: Folder, arguments: argparse.Namespace) -> None:
    attributes = folder.store_attributes()
    if unfinished := attributes["cases_failed"] + attributes["cases_pending"]:
        raise InputError(
            f"{unfinished} of {unfinished + attributes['cases_done']} cases failed, and the statistics leave "
            "them out. `lrsweep status` gives the reasons. The same command retries just those"
        )


STEPS = {step.__name__: step for step in (generate, sweep, collect, plot, check)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=STEPS)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--shard", type=int, nargs=2)
    arguments, folder = parser.parse_args(), Folder(".")
    logging.raiseExceptions = False  # a full disk is reported once, below
    screen = logging.StreamHandler()
    screen.setLevel(logging.INFO)
    log.setLevel(logging.DEBUG)
    log.addHandler(screen)
    try:
        log.addHandler(logging.FileHandler(arguments.log))
        STEPS[arguments.step](folder.plan(), folder, arguments)
        return
    except InputError as error:
        log.error("Error: %s", error)
    except KeyboardInterrupt:
        log.error("Interrupted. The same command carries on from here")
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        log.error(
            "Error: cannot write to %s: %s. Make room, and the same command carries on", folder.root, error.strerror
        )
    sys.exit(1)


if __name__ == "__main__":
    main()
