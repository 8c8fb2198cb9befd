rule metrics:
    input:
        demand=rules.scenario.output.demand,
        capacity=rules.scenario.output.capacity,
        plans=expand(rules.solve.output.plan, strategy=STUDY.strategies, allow_missing=True),
        appointments=expand(rules.solve.output.appointments, strategy=STUDY.strategies, allow_missing=True),
    output:
        metrics=f"{INSTANCE}/metrics.parquet",
        access_times=f"{INSTANCE}/access_times.parquet",
    log:
        f"{RESULTS}/logs/metrics/{{instance}}.log",
    priority: pictured_first
    group:
        "instance"
    conda:
        "../../environment.yml"
    params:
        objective=STUDY.objective,
        strategies=list(STUDY.strategies),
        code=code_digest("slotwise.study.jobs.metrics"),
    script:
        "../scripts/metrics.py"


# A target for each instance, as in `snakemake --cores 8 PSY_H_H`.
for name in STUDY.scenarios:

    rule:
        name:
            name
        input:
            expand(rules.metrics.output, instance=name),
