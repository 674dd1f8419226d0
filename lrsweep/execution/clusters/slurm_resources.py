"""A config's cluster section, as resources for Snakemake's Slurm plugin."""

import math
import re
import shlex
from typing import Any

from lrsweep.sweep.costs import worker_memory
from lrsweep.sweep.plan import Plan

# The plugin refuses these as extra options, and takes them as resources.
_RESOURCES = {
    **dict.fromkeys(("--qos", "-q"), "qos"),
    **dict.fromkeys(("--constraint", "-C"), "constraint"),
    **dict.fromkeys(("--account", "-A"), "slurm_account"),
    **dict.fromkeys(("--partition", "-p"), "slurm_partition"),
    "--gres": "gres",
}


def job_resources(plan: Plan) -> dict[str, Any]:
    cluster = plan.config.cluster
    resources = {
        "mem_mb": math.ceil(worker_memory(plan) / 1e6),
        "runtime": math.ceil(cluster.walltime_seconds / 60),
        "slurm_partition": cluster.queue,
        "slurm_account": cluster.account,
    }
    words, extra = iter([word for directive in cluster.directives for word in shlex.split(directive)]), []
    for word in words:
        option, value = re.findall(r"(--[\w-]*|-?\w?)=?(.*)", word)[0]
        if option in _RESOURCES:
            resources[_RESOURCES[option]] = value or next(words, "")
        else:
            extra.append(word)
    resources["slurm_extra"] = shlex.join(extra)  # the plugin hands this to a shell
    # Snakemake reads text as a number or an expression where it can, but leaves what a function returns alone.
    return {name: lambda wildcards, value=value: value for name, value in resources.items() if value}
