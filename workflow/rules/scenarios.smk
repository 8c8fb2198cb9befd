rule scenario:
    output:
        demand=f"{INSTANCE}/demand.parquet",
        capacity=f"{INSTANCE}/capacity.parquet",
    log:
        "results/logs/scenario/{instance}.log",
    priority: pictured_first
    group:
        "instance"
    conda:
        "../../environment.yml"
    params:
        scenario=lambda wildcards: STUDY.scenarios[wildcards.instance],
        code=digest("slotwise.study.synthetic.scenario"),
    script:
        "../scripts/scenario.py"
