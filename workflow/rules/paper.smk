rule paper:
    output:
        claims="paper/claims.md",
    log:
        "work/logs/paper.log",
    threads: workflow.cores
    params:
        numerics=NUMERICS_VERSION,
    run:
        shell("{LRSWEEP:q} paper --out paper --cores {threads} 2>&1 | tee {log}")
