# snakemake --profile profiles/slurm --configfile my.yaml
# Memory, walltime, queue and account come from the sweep's own `cluster` section.
executor: slurm
# The sweep has as many jobs as cluster.workers says.
jobs: unlimited
cores: 1000000
local-cores: 1
latency-wait: 60
keep-going: true
# Otherwise the command goes through a second shell, which would expand the names of folders.
slurm-pass-command-as-script: true
# squeue works on every cluster; sacct needs accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
