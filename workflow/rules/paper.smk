rule paper:
    output:
        claims="paper/claims.md",
    log:
        "work/logs/paper.log",
    threads: workflow.cores
    params:
        numerics=NUMERICS_VERSION,
    run:
        steps.run_step(steps.paper, RUN, log[0], threads)
