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
        # Snakemake does not notice a change in a dataclass, but does in its text.
        recipe=lambda wildcards: repr(STUDY.scenarios[wildcards.instance]),
        code=code_digest("slotwise.study.synthetic.scenario"),
    script:
        "../scripts/scenario.py"
