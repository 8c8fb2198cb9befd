rule solve:
    input:
        demand=rules.scenario.output.demand,
        capacity=rules.scenario.output.capacity,
    output:
        plan=f"{INSTANCE}/{{strategy}}/capacity.parquet",
        appointments=f"{INSTANCE}/{{strategy}}/appointments.parquet",
        timing=f"{INSTANCE}/{{strategy}}/timing.parquet",
    log:
        f"{RESULTS}/logs/solve/{{instance}}/{{strategy}}.log",
    priority: pictured_first
    group:
        "instance"
    conda:
        "../../environment.yml"
    threads: solve_threads
    params:
        objective=STUDY.objective,
        strategy=lambda wildcards: STUDY.strategies[wildcards.strategy],
        code=code_digest("slotwise.study.jobs.solve"),
    script:
        "../scripts/solve.py"
