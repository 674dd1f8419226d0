rule collect_results:
    input:
        cases=rules.sweep_cases.output.receipt,
    output:
        receipt="work/steps/collected",
    log:
        "work/logs/collect.log",
    localrule: True
    params:
        fingerprint=RUN.plan.fingerprint,
    run:
        shell("{STEP:q} collect --log {log}")
