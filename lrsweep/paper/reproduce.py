"""Writes the figures and the table of claims."""

import logging
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from lrsweep.errors import InputError
from lrsweep.paper.claims import measures
from lrsweep.paper.ensembles import describe_ensemble, ensembles, run_ensemble
from lrsweep.paper.evidence import Finding, weigh
from lrsweep.paper.figures import paper_figures
from lrsweep.report.canvas import journal_style, save
from lrsweep.report.figures import drawn

_FORMATS = ("png", "pdf")
log = logging.getLogger(__name__)


def markdown_table(findings: Sequence[Finding]) -> str:
    lines = ["| claim | measure | surfaces | estimate (95% interval) | holds if | verdict |", "|---" * 6 + "|"]
    lines += [
        f"| {row.claim} | {row.measure} | {row.surfaces} | {row.estimate:.3g} ({row.low:.3g} to {row.high:.3g}) "
        f"| {row.criterion} | **{row.verdict}** |"
        for row in findings
    ]
    return "\n".join(lines)


@journal_style()
def write_figures(folder: Path) -> None:
    for number, (name, figure) in enumerate(paper_figures(), 1):
        save(figure, folder / f"{number:02d}_{name}", _FORMATS)


def reproduce(out: Path, cores: int, large: bool = False) -> None:
    configs = ensembles(large)
    sweeps = {name: run_ensemble(config, out / "ensembles" / name, cores) for name, config in configs.items()}
    write_figures(out / "figures")
    save(drawn(sweeps["neumann"], "spectral_radius"), out / "figures" / "forward_backward", _FORMATS)
    findings = [weigh(measure) for measure in measures(sweeps)]
    pd.DataFrame(findings).to_csv(out / "claims.csv", index=False, float_format="%.6g", encoding="utf-8-sig")
    listing = "\n".join(describe_ensemble(name, sweep) for name, sweep in sweeps.items())
    page = f"# The claims of arXiv:2508.12342\n\n{markdown_table(findings)}\n\nSeed 1, wavelength 1.\n\n{listing}\n"
    (out / "claims.md").write_text(page, encoding="utf-8")
    log.info("Wrote claims.md, claims.csv and figures/ in %s", out)
    if failed := [str(out / "ensembles" / name) for name, sweep in sweeps.items() if sweep.attrs["cases_failed"]]:
        raise InputError(
            f"cases failed in {', '.join(failed)}, and the claims leave them out. `lrsweep status` on that folder "
            "gives the reasons. The same command retries just those"
        )
