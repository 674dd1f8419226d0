rule sweep_cases:
    input:
        surfaces=rules.generate_surfaces.output.receipt,
    output:
        receipt=touch("work/steps/swept"),
    log:
        "work/logs/sweep.log",
    threads: workflow.cores
    run:
        shell("{STEP:q} sweep --cores {threads} --log {log}")
