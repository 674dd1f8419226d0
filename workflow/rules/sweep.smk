rule sweep_cases:
    input:
        surfaces=rules.generate_surfaces.output.receipt,
    output:
        receipt=touch("work/steps/swept"),
    log:
        "work/logs/sweep.log",
    localrule: True
    threads: workflow.cores
    run:
        steps.run_step(steps.sweep, RUN, log[0], threads)


# Under a cluster executor the sweep is dealt out to jobs, each with a journal of its own.
rule sweep_shard:
    input:
        surfaces=rules.generate_surfaces.output.receipt,
    output:
        receipt="work/steps/swept-{number}-of-{shards}",
    log:
        "work/logs/sweep-{number}-of-{shards}.log",
    # A job that meets its walltime has kept what it finished, so a retry carries on from there.
    retries: 5
    threads: 1
    resources:
        **job_resources(RUN.plan),
    run:
        steps.run_step(steps.sweep, RUN, log[0], threads, wildcards.number, wildcards.shards)
        # By the job itself, so that one which never got here is not taken for a success.
        Path(output.receipt).touch()
