rule collect_results:
    input:
        cases=sweep_receipts,
    output:
        receipt="work/steps/collected",
    log:
        "work/logs/collect.log",
    localrule: True
    params:
        fingerprint=RUN.plan.fingerprint,
    run:
        shell("{STEP:q} collect --log {log}")
