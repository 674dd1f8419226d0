rule generate_surfaces:
    output:
        receipt=touch("work/steps/generated"),
    log:
        "work/logs/generate.log",
    localrule: True
    run:
        shell("{STEP:q} generate --log {log}")
