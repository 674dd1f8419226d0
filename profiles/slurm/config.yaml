# snakemake --profile profiles/slurm --configfile my.yaml
# Memory, walltime, queue and account come from the sweep's own `cluster` section.
executor: slurm
jobs: 100
cores: 100
local-cores: 1
latency-wait: 60
# A job that meets its walltime has kept what it finished, so a retry carries on from there.
retries: 5
keep-going: true
# squeue works on every cluster; sacct needs accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
